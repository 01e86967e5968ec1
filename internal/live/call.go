package live

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/live/agent"
)

// What may be seen of a call that does not reach the far end, beside a refusal.
const (
	noReply   = "no reply"
	noOutcome = "taken, but neither refused nor brought to the far end"
	elsewhere = "answered by someone else"
)

// A call is one of ours, at both ends of the path.
type call struct {
	*Path
	ctx  context.Context //nolint:containedctx // It ends each wait.
	mark string
	// near is the call as it was placed, and far as it came back. onward is the one that a referral led to.
	near, far, onward *agent.Call
	// failure says why far is nil, and refusal is the response if it was one.
	failure string
	refusal *agent.Message
	// mayBeObjectedTo says that it has data, and that no plain call has just been refused as it was.
	mayBeObjectedTo bool
}

// place sends the INVITE when it is due, calls placed, and waits for it at the far end.
func (c *call) place(headers []agent.Header, placed func()) error {
	// Numbers that start so are kept for fiction in North America.
	const madeUp = "555"
	c.mark, c.mayBeObjectedTo = newMark(), len(headers) > 0
	var e *expected
	var unreachable error
	endTurn := func() {}
	defer func() { endTurn() }()
	if err := c.pace.call(c.ctx, func() error {
		if endTurn = c.arrivals.takeTurn(c.ctx); c.ctx.Err() != nil {
			return c.ctx.Err()
		}
		e = c.arrivals.expect(c.mark)
		c.near, unreachable = c.caller.Place(agent.Offer{
			Via: c.config.Dial, Called: c.config.Called, Calling: cmp.Or(c.config.Calling, madeUp+c.mark), Name: "uusfuzz " + c.mark,
			Session: c.mark, Headers: append(slices.Clip(headers), agent.Header{Name: markHeader, Value: c.mark}),
		})
		return nil
	}); err != nil {
		return err
	}
	placed()
	if start := time.Now(); unreachable != nil {
		c.arrivals.forget(e)
		c.failure = unreachable.Error()
	} else if c.far = c.awaitArrival(e, isEnded); c.far != nil {
		c.habits.took(time.Since(start))
		c.pace.passed()
	} else if c.ctx.Err() != nil {
		c.tally.AddCall("")
		return c.ctx.Err()
	} else if c.failure, c.refusal = c.outcome(); c.arrivals.isBlind() {
		// Should it come late, it must not be taken for the next.
		c.near.Clear()
		c.await(c.near, c.config.Timeout, isEnded)
	}
	if c.tally.AddCall(c.failure); c.objection() != nil {
		c.pace.objected()
	} else if c.failure != "" {
		c.pace.failed(c.failure == noReply || c.failure == noOutcome)
	}
	return nil
}

// try places a call, and clears it as soon as it has come to the far end or failed.
func (p *Path) try(ctx context.Context, headers []agent.Header) (*call, error) {
	c := &call{Path: p, ctx: ctx}
	defer c.clear()
	return c, c.place(headers, func() {})
}

// awaitArrival returns the call that is expected, or nil if the timeout passes or what the caller sees makes it hopeless.
func (c *call) awaitArrival(e *expected, isHopeless func(agent.View) bool) *agent.Call {
	timeout := time.After(c.config.Timeout)
	for {
		view, changed := c.near.Watch()
		if isHopeless(view) {
			return c.arrivals.forget(e)
		}
		select {
		case came := <-e.came:
			return came
		case <-changed:
		case <-timeout:
			return c.arrivals.forget(e)
		case <-c.ctx.Done():
			return c.arrivals.forget(e)
		}
	}
}

// outcome says what the caller has seen of a call that did not reach the far end.
func (c *call) outcome() (failure string, refusal *agent.Message) {
	switch final := c.final(); {
	case c.isAnswered():
		return elsewhere, nil
	case final != nil && isEnded(c.near.View()):
		return final.Name, final
	case c.near.View().Received(func(*agent.Message) bool { return true }) == nil:
		return noReply, nil
	}
	return noOutcome, nil
}

// final returns the caller's last final response, or nil.
func (c *call) final() *agent.Message {
	if c.near == nil {
		return nil
	}
	return lastReplyTo(agent.Invite, c.near.View())
}

// lastReplyTo returns the last final response that came for a method, or nil.
func lastReplyTo(method agent.Method, v agent.View) *agent.Message {
	for _, m := range slices.Backward(v.Messages) {
		if !m.Sent && m.Method == method && m.Status >= agent.OK {
			return &m
		}
	}
	return nil
}

// refusalOf returns that response unless it is a 2xx.
func refusalOf(method agent.Method, v agent.View) *agent.Message {
	if m := lastReplyTo(method, v); m != nil && !m.Status.IsSuccess() {
		return m
	}
	return nil
}

func (c *call) wasRefusedWith(statuses ...agent.Status) bool {
	return c.refusal != nil && slices.Contains(statuses, c.refusal.Status)
}

// isAnswered reports whether the caller has had a 2xx.
func (c *call) isAnswered() bool {
	final := c.final()
	return final != nil && final.Status.IsSuccess()
}

func isFinal(v agent.View) bool { return v.State > agent.Proceeding }
func isOver(v agent.View) bool  { return v.State >= agent.Clearing }
func isEnded(v agent.View) bool { return v.State == agent.Ended }

func isRinging(m *agent.Message) bool {
	return m.Method == agent.Invite && m.Status.IsProvisional() && m.Status != agent.Trying
}

// provisionals returns those that came after 100, without repeats.
func provisionals(v agent.View) (all []agent.Message) {
	for _, m := range v.Messages {
		if !m.Sent && isRinging(&m) && !slices.ContainsFunc(all, func(had agent.Message) bool { return bytes.Equal(had.Octets, m.Octets) }) {
			all = append(all, m)
		}
	}
	return all
}

// await reports whether the condition came to hold at an end within the limit.
func (c *call) await(end *agent.Call, limit time.Duration, holds func(agent.View) bool) bool {
	ctx, cancel := context.WithTimeout(c.ctx, min(limit, c.config.Timeout))
	defer cancel()
	return end.Await(ctx, holds)
}

// clear ends whatever is left of the call. It lets the box pass the clearing on, so that it
// has the channel free for the next.
func (c *call) clear() {
	if c.near == nil {
		return
	}
	if c.onward != nil {
		c.onward.Refuse(agent.Declined)
	}
	if c.far != nil {
		if state := c.far.View().State; state == agent.Proceeding {
			// Unlike 486 or 480, this tells the box to try nobody else.
			endTurn := c.arrivals.takeTurn(c.ctx)
			c.far.Refuse(agent.Declined)
			c.await(c.near, c.habits.patience(), isOver)
			endTurn()
		} else if state < agent.Clearing {
			c.near.Clear()
			c.await(c.far, c.habits.patience(), isOver)
		}
		c.far.Clear()
	}
	c.near.Clear()
	c.await(c.near, c.habits.patience(), isEnded)
}
