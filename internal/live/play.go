package live

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/live/agent"
	"github.com/uusfuzz/uusfuzz/internal/live/carry"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// refusals are the responses for the causes that have one of their own. Any other is 486.
var refusals = map[codec.CauseValue]agent.Status{1: agent.NotFound, 19: agent.Unavailable, 21: agent.Declined}

// A play is one scenario on its way over a path.
type play struct {
	*Path
	ctx      context.Context //nolint:containedctx // It is the play's life.
	scenario *scenario.Scenario
	// begun is called as each call is placed.
	begun func()
	// all has every call so far, and open the latest with each number.
	all  []*playedCall
	open map[scenario.CallNumber]*playedCall
	// wasUnlucky says that a message did not come through, and another time may.
	wasUnlucky bool
	// wasIgnored says that a call had no reply at all. The play then ends, as each more would cost the timeout.
	wasIgnored bool
}

// A playedCall is a call and the steps that were sent on it.
type playedCall struct {
	call
	number scenario.CallNumber
	// script has all its steps, sent or not.
	script *script
	moves  []move
}

// A move is a step that was sent.
type move struct {
	step int
	way  carry.Way
	// data is "" if it had none, or was not allowed any.
	data scenario.Octets
	time time.Time
}

// Playable returns an error if s has a step that means nothing over SIP.
func Playable(s *scenario.Scenario) error {
	if s.Role != codec.Network {
		return fmt.Errorf("the scenario is for the role %s, and a path is a network", s.Role)
	}
	for i := range s.Steps {
		step := &s.Steps[i]
		isOfB := step.Type == codec.MsgAlerting || step.Type == codec.MsgConnect || step.Type == codec.MsgFacility && step.Refers
		isOfCall := step.Type.IsClearing() || step.Type == codec.MsgSetup && step.From == codec.A || isOfB && step.From == codec.B
		isPlain := step.Kind == scenario.Send && len(step.Components) == 0 && step.Times() <= 1
		if fits := step.Kind == scenario.Wait || isPlain && isOfCall; !fits {
			return fmt.Errorf("step %d (%s) cannot be played over SIP, which has only implicit service 1 on calls from A", i+1, step)
		}
	}
	return nil
}

func (x *play) run() (*scenario.Result, error) {
	err := Playable(x.scenario)
	x.open = map[scenario.CallNumber]*playedCall{}
	for i := 0; err == nil && !x.wasIgnored && i < len(x.scenario.Steps); i++ {
		switch step := &x.scenario.Steps[i]; {
		case step.Kind == scenario.Wait:
			err = sleep(x.ctx, step.Duration)
		case step.Type == codec.MsgSetup:
			err = x.setUp(i)
		default:
			x.goOn(i)
			err = x.ctx.Err()
		}
	}
	for _, c := range x.all {
		if x.open[c.number] == c {
			c.clear()
		}
	}
	if len(x.all) == 0 && err != nil {
		return nil, err
	}
	return x.result(), err
}

func (x *play) setUp(i int) error {
	step := &x.scenario.Steps[i]
	if earlier := x.open[step.CallNumber()]; earlier != nil {
		earlier.clear()
	}
	c := &playedCall{call: call{Path: x.Path, ctx: x.ctx}, number: step.CallNumber(), script: x.history.add(x.scenario, i)}
	x.all, x.open[c.number] = append(x.all, c), c
	headers := HeadersFor(dataOf(step), step.Header)
	err := c.place(headers, func() {
		c.moves = append(c.moves, move{i, carry.Offer, dataOf(step), time.Now()})
		x.begun()
	})
	if c.refusal != nil && mustBeCarried(step) {
		err = x.examine(x.ctx, c.refusal.Status, headers)
	}
	if err == nil {
		err = c.uphold()
	}
	x.wasUnlucky, x.wasIgnored = x.wasUnlucky || c.far == nil && c.objection() == nil, c.failure == noReply
	return err
}

func dataOf(step *scenario.Step) scenario.Octets {
	if !step.HasUserUser {
		return ""
	}
	return step.UserUser
}

// mustBeCarried reports whether the step has data that no box may discard (RFC 7434 6, 8).
func mustBeCarried(step *scenario.Step) bool {
	size := len(dataOf(step))
	return size > 0 && size <= 1+carry.MostData && step.Header&(scenario.Twice|scenario.DraftPurpose) == 0
}

// goOn sends a later step of a call, if its state allows, and waits for it at the other end.
func (x *play) goOn(i int) {
	step := &x.scenario.Steps[i]
	c := x.open[step.CallNumber()]
	if c == nil || c.far == nil {
		return
	}
	way, ok := c.wayOf(step)
	if !ok {
		return
	}
	m := move{i, way, dataOf(step), time.Now()}
	// Without data in the INVITE neither end may send any (RFC 7434 7, 8), nor ever in CANCEL.
	isCancel := way == carry.CallersBye && !isFinal(c.near.View())
	hasService := len(dataIn(&c.far.View().Messages[0])) > 0 && c.moves[0].data != ""
	if mayHaveData := (hasService || step.Refers) && !isCancel; !mayHaveData {
		m.data = ""
	}
	c.moves = append(c.moves, m)
	if isCancel {
		c.near.Clear()
		c.await(c.far, c.habits.patience(), isOver)
	} else if !c.send(way, step, HeadersFor(m.data, step.Header)) {
		x.wasUnlucky = true
	}
}

// wayOf returns what the step is in the call's present state, if it is anything.
func (c *playedCall) wayOf(step *scenario.Step) (way carry.Way, ok bool) {
	if step.From == codec.B && c.far.View().State == agent.Answered {
		c.await(c.far, c.config.Timeout, func(v agent.View) bool { return v.State != agent.Answered })
	}
	isOffered, isActive := c.far.View().State == agent.Proceeding, c.far.View().State == agent.Active
	switch {
	case step.From == codec.A:
		way, ok = carry.CallersBye, !isOver(c.near.View())
	case step.Type == codec.MsgAlerting:
		way, ok = carry.Ringing, isOffered
	case step.Type == codec.MsgConnect:
		way, ok = carry.Answer, isOffered
	case step.Type == codec.MsgFacility:
		way, ok = carry.Transfer, isActive
	case !isOffered:
		way, ok = carry.CalledsBye, isActive
	case step.Refers:
		way, ok = carry.Redirection, true
	default:
		way, ok = carry.Refusal, true
	}
	return way, ok && !slices.ContainsFunc(c.moves, func(m move) bool { return m.way == way })
}

// send reports whether the message came through.
func (c *playedCall) send(way carry.Way, step *scenario.Step, headers []agent.Header) bool {
	switch way {
	case carry.Ringing:
		own := c.habits.rangItself(len(provisionals(c.near.View())))
		c.far.Proceed(agent.Ringing, headers...)
		return c.await(c.near, c.habits.patience(), func(v agent.View) bool {
			came := provisionals(v)
			return len(came) > own || slices.ContainsFunc(came, func(m agent.Message) bool { return len(dataIn(&m)) > 0 })
		})
	case carry.Answer:
		c.far.Answer(headers...)
		return c.await(c.near, c.config.Timeout, isFinal)
	case carry.Refusal:
		status, named := refusals[step.Cause]
		if !named {
			status = agent.Busy
		}
		defer c.arrivals.takeTurn(c.ctx)()
		c.far.Refuse(status, headers...)
		return c.await(c.near, c.config.Timeout, isFinal)
	case carry.CallersBye:
		c.near.Clear(headers...)
		return c.awaitBye(c.near, c.far)
	case carry.CalledsBye:
		c.far.Clear(headers...)
		return c.awaitBye(c.far, c.near)
	default:
		return c.refer(way, headers)
	}
}

// awaitBye leaves time for a box that has confirmed a BYE to repeat its own, but no more.
func (c *call) awaitBye(sender, receiver *agent.Call) bool {
	const repeats = 1500 * time.Millisecond
	return c.await(sender, c.config.Timeout, isEnded) && refusalOf(agent.Bye, sender.View()) == nil &&
		c.await(receiver, repeats+c.habits.patience(), isOver)
}

// refer names our own number at our own address. The box may call that, or pass the referral on
// to the caller, who never does.
func (c *playedCall) refer(way carry.Way, headers []agent.Header) bool {
	defer c.arrivals.takeTurn(c.ctx)()
	mark := newMark()
	e := c.arrivals.expect(mark, c.mark)
	uri := c.callee.Address().URI(c.config.Called) + ";x-uusfuzz=" + mark + embedded(headers)
	if way == carry.Redirection {
		c.far.Refuse(agent.Moved, agent.Header{Name: "Contact", Value: "<" + uri + ">"})
		c.onward = c.awaitArrival(e, isEnded)
	} else {
		c.far.Refer(uri, agent.Header{Name: "Referred-By", Value: "<" + c.callee.Address().URI(mark) + ">"})
		c.onward = c.awaitTransfer(e)
	}
	return c.onward != nil || c.near.View().Received(isReferral) != nil
}

func (c *call) awaitTransfer(e *expected) *agent.Call {
	hasReply := func(v agent.View) bool { m := lastReplyTo(agent.Refer, v); return m != nil && !m.Status.IsChallenge() }
	if !c.await(c.far, c.config.Timeout, hasReply) || refusalOf(agent.Refer, c.far.View()) != nil {
		return c.arrivals.forget(e)
	}
	return c.awaitArrival(e, func(agent.View) bool { return false })
}

func isReferral(m *agent.Message) bool {
	return m.Method == agent.Refer && m.Status == 0 || m.Method == agent.Invite && m.Status.IsRedirection()
}
