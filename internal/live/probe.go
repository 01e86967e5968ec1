package live

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/live/agent"
)

// busyStatuses may be the answer of a trunk that is full for the moment.
var busyStatuses = []agent.Status{agent.Busy, agent.Overloaded, agent.Unavailable, 600}

// probe places a plain call, answers it and clears it.
func (p *Path) probe(ctx context.Context) error {
	for busy := 1; ; {
		c, strangers := &call{Path: p, ctx: ctx}, p.arrivals.refused()
		err := c.place(nil, func() {})
		if err == nil && c.far != nil {
			err = c.answerPlainly()
		}
		c.clear()
		final := c.final()
		switch {
		case ctx.Err() != nil:
			return errors.New("interrupted")
		case err != nil || c.far != nil:
			return err
		case p.arrivals.refused() > strangers && !p.arrivals.isBlind():
			// Our call failed as we refused one, so that was ours with every mark gone.
			p.arrivals.goBlind()
		case final != nil && slices.Contains(busyStatuses, final.Status) && busy < Tries:
			busy++
			p.pace.hold(time.Second)
		default:
			return fmt.Errorf("the first call, a plain one to %s through %s, did not come back to %s: %s%s",
				p.config.Called, p.config.Dial, p.callee.Address(), c.failure, p.advice(c))
		}
	}
}

// answerPlainly first leaves the box time to show whether it rings or answers by itself.
func (c *call) answerPlainly() error {
	if c.await(c.near, c.habits.patience(), isFinal); c.isAnswered() {
		c.habits.ownAnswer.Store(true)
	}
	c.habits.rangItself(len(provisionals(c.near.View())))
	c.far.Answer()
	if c.await(c.near, c.config.Timeout, isFinal); c.isAnswered() {
		return nil
	}
	seen := fmt.Sprintf("nothing in %s\na slow path needs a longer --timeout", c.config.Timeout)
	if final := c.final(); final != nil {
		seen = final.Name
	}
	return fmt.Errorf("the first call, a plain one, came back to %s, but for its answer the caller got %s", c.callee.Address(), seen)
}

func (p *Path) advice(c *call) string {
	switch final := c.final(); {
	case c.failure == noReply:
		return "\ncheck the address, its transport and any firewall; a slow path needs a longer --timeout"
	case final == nil || c.failure == noOutcome:
		return "\ncheck the route of that number; a slow path needs a longer --timeout"
	case final.Status.IsChallenge() && p.config.Caller.User == "":
		return "\nit wants a password: give --dial-user"
	case final.Status.IsChallenge():
		return "\nthe user or the password is wrong"
	case final.Status == agent.Forbidden:
		return "\nit may not trust this address or the calling number: see --from, --calling and --dial-user"
	case slices.Contains(busyStatuses, final.Status):
		return fmt.Sprintf("\nit was tried %d times: the trunk is busy or down, or the number has no route to the address of --answer", Tries)
	case final.Status.IsSuccess():
		return "\nthat call has been cleared; route the number to the address of --answer"
	case final.Status.IsRedirection():
		return "\nno redirection is followed: give --dial the address that is to get the calls"
	}
	return "\nroute the number to the address of --answer"
}
