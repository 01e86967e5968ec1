package target

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"
)

// The bounds of one answer, far above a burst of USER INFORMATION at the
// highest flow control setting.
const (
	maxAnswerLines = 10_000
	maxAnswerSize  = 4 << 20
)

var errEndless = fmt.Errorf(`expected "." within %d lines and %d MiB`, maxAnswerLines, maxAnswerSize>>20)

// A link carries the line protocol to one run of a target.
type link struct {
	peer
	requests io.Writer
	lines    *bufio.Reader
	// watchdog makes the peer's reads and writes fail. It costs what a pipe deadline
	// does, and unlike one it also works on Windows.
	watchdog *time.Timer
	// readsAhead says that the peer may be written ahead to, and ahead holds the requests
	// that have been, and whose answers have not been read.
	readsAhead bool
	ahead      []byte
}

// A peer is the far end of a link: a child, or a connection.
type peer interface {
	// failure stops the peer and says why an answer broke off.
	failure(limit time.Duration) *Failure
	// stop ends the peer at once, and dismiss first lets it leave by itself.
	stop()
	dismiss()
	// logged returns the end of its standard error.
	logged() string
}

// ask writes the request, unless it was written ahead, and hands take each line of the
// answer, trimmed. Any error leaves the peer stopped, and is a [*Failure] unless it talked nonsense.
func (c *link) ask(request []byte, limit time.Duration, take func(line []byte) error) error {
	c.watchdog.Reset(limit)
	if len(c.ahead) > 0 {
		c.ahead = c.ahead[len(request):]
	} else {
		c.write(request)
	}
	for count, size := 1, 0; ; count++ {
		line, err := c.lines.ReadSlice('\n')
		size += len(line)
		line = trimLine(line)
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			err = fmt.Errorf("expected a line of at most %d octets", maxLine)
		case err != nil:
			// Half a line is not nonsense: a crash can fall anywhere.
			return c.failure(limit)
		case string(line) == endOfAnswer:
			if !c.watchdog.Stop() {
				return c.failure(limit)
			}
			return nil
		case count > maxAnswerLines || size > maxAnswerSize:
			err = errEndless
		case len(line) > 0:
			err = take(line)
		}
		if err != nil {
			c.stop()
			return fmt.Errorf("answered %s with %s: %w%s",
				quoteLine(trimLine(request)), quoteLine(line), err, quoteLog(c.logged()))
		}
	}
}

// write has no error. A write fails when the peer is dead or deaf. Reading tells which,
// and makes the outcome the same whether it left just before the write or after.
func (c *link) write(requests []byte) { _, _ = c.requests.Write(requests) }

// quoteLog sets out a target's standard error as the last lines of an error.
func quoteLog(log string) string {
	log = strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}, log[max(len(log)-maxQuotedLog, 0):]))
	if log == "" {
		return ""
	}
	return "\nits standard error ends:\n    " + strings.ReplaceAll(log, "\n", "\n    ")
}
