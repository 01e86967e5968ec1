package live

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/live/agent"
)

const (
	// After so many failed calls in a row the path may be down. At the end of a run, fewer raise that doubt.
	doubtAfter, doubtAtEnd = 12, 3
	busyPause              = time.Second
)

// busyStatuses may be the answer of a trunk that is full for the moment.
var busyStatuses = []agent.Status{agent.Busy, agent.Overloaded, agent.Unavailable, 600}

// ErrDown means that a path has stopped passing calls.
var ErrDown = errors.New("the path took calls at first, but now none comes back")

// probe places the first call, a plain one, answers it and clears it.
func (p *Path) probe(ctx context.Context) error {
	for busy := 1; ; {
		c, strangers := &call{Path: p, ctx: ctx}, p.arrivals.refused()
		err := c.place(nil, func() {})
		if err == nil && c.far != nil {
			err = c.answerPlainly()
		}
		endedWithStranger := p.arrivals.refused() > strangers && c.final() != nil && isEnded(c.near.View())
		c.clear()
		switch {
		case ctx.Err() != nil:
			return errors.New("interrupted")
		case err != nil || c.far != nil:
			return err
		case endedWithStranger && !p.arrivals.isBlind():
			// The box ended our call as we refused one, so that was ours with every mark gone.
			p.arrivals.goBlind()
		case c.wasRefusedWith(busyStatuses...) && busy < Tries:
			busy++
			p.pace.hold(busyPause)
		default:
			return fmt.Errorf("the first call, a plain one to %s through %s, did not come back to %s: %s\n%s",
				p.config.Called, p.config.Dial, p.callee.Address(), c.failure, c.advice())
		}
	}
}

// recheck places a plain call, with no other up, after so many have failed in a row. If that does
// not come back either, the path is down for good.
func (p *Path) recheck(ctx context.Context, failures int) error {
	if p.down != nil || p.pace.missedCalls() < failures {
		return p.down
	}
	p.playing.Wait()
	for tries := 1; p.down == nil; tries++ {
		switch c, err := p.try(ctx, nil); {
		case err != nil || c.far != nil:
			return err
		case c.refusal == nil || tries == Tries:
			p.down = fmt.Errorf("%w, not even a plain one: %s", ErrDown, c.failure)
		case c.wasRefusedWith(busyStatuses...):
			p.pace.hold(busyPause)
		}
	}
	return p.down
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

func (c *call) advice() string {
	switch {
	case c.failure == noReply:
		return "check the address, its transport and any firewall; a slow path needs a longer --timeout"
	case c.failure == elsewhere:
		return "that call has been cleared; route the number to the address of --answer"
	case c.refusal == nil:
		return "check the route of that number; a slow path needs a longer --timeout"
	case c.refusal.Status.IsChallenge() && c.config.Caller.User == "":
		return "it wants a password: give --dial-user"
	case c.refusal.Status.IsChallenge():
		return "the user or the password is wrong"
	case c.refusal.Status == agent.Forbidden:
		return "it may not trust this address or the calling number: see --from, --calling and --dial-user"
	case c.wasRefusedWith(busyStatuses...):
		return fmt.Sprintf("it was tried %d times: the trunk is busy or down, or the number has no route to the address of --answer", Tries)
	case c.refusal.Status.IsRedirection():
		return "no redirection is followed: give --dial the address that is to get the calls"
	}
	return "route the number to the address of --answer"
}
