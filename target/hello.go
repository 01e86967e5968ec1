package target

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// echoGrace is how long a command has to finish once it has repeated hello. An
// adapter may do that, since unknown keys are ignored, but so does cat, which
// would otherwise sit out the whole start-up timeout.
const echoGrace = time.Second

// greet asks the peer to describe itself. Its error is never a [*Failure]: a
// command that does not get through hello is no target, so there is no finding.
func (c *link) greet(limit time.Duration) (Description, error) {
	var d Description
	var last string
	err := c.ask([]byte(hello+"\n"), limit, func(line []byte) error {
		if last == "" && string(line) == hello {
			c.watchdog.Reset(echoGrace)
		}
		if last = string(line); strings.EqualFold(last, aheadKey) {
			// A connection that drops may take answers with it, and so shift the blame.
			_, c.readsAhead = c.peer.(*child)
		}
		return d.parseLine(strings.Fields(last))
	})
	f, ok := errors.AsType[*Failure](err)
	if !ok {
		return d, err
	}
	what := "wrote no line"
	if last != "" {
		what = "last wrote " + quoteLine([]byte(last))
	}
	switch {
	case f.Reason == connectionClosed:
		what += " and closed the connection"
	case f.Kind == Exited:
		what += " and ended with " + f.Reason
	case last == hello:
		what += ", an echo of its input"
	case last != "":
		what += fmt.Sprintf(" and no more in %v", limit)
	default:
		what += fmt.Sprintf(" in %v (does it flush its output?)", limit)
	}
	return d, unansweredError(fmt.Sprintf("%s: expected an answer to %q that ends with the line %q%s", what, hello, endOfAnswer, quoteLog(f.Log)))
}

// An unansweredError says that the answer to hello broke off.
type unansweredError string

func (e unansweredError) Error() string { return string(e) }
