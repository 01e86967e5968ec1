// Package realtime drives a target whose timers run on the wall clock and whose answers
// come late, and gives a virtual one such a face. The player of scenarios does the
// judging.
package realtime

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
)

// A Timing says how far a target's times can be trusted.
type Timing struct {
	// Settle is the longest that it takes to send all that a message causes.
	Settle time.Duration
	// Tolerance is how much earlier or later than its value a timer may expire.
	Tolerance time.Duration
}

const (
	// pollsPerSettle fixes how exactly the time of a timer's message is known.
	pollsPerSettle = 4
	// mostSettles bounds the wait for a target that never falls quiet.
	mostSettles = 10
)

// A Target is another target, run in real time. Each call takes the time that it says.
type Target struct {
	ctx     context.Context //nolint:containedctx // It ends a sleep, and a target's methods take none.
	inner   target.Target
	timing  Timing
	timeout time.Duration
	doubts  *Doubts

	// pace multiplies the settling time after a message.
	pace    int
	hurried bool

	// lapped is the time up to which the model has been told, heard when the target last
	// said something, and due the end of all the waits that it has been sent.
	lapped, heard, due time.Time
	out                output
}

// A timed target has a limit on the time that one answer may take.
type timed interface {
	Timeout() time.Duration
	SetTimeout(time.Duration)
}

// New returns t in real time. Its calls end early with ctx, and it notes in doubts the
// faults that were put down to timing.
func New(ctx context.Context, t target.Target, timing Timing, doubts *Doubts) *Target {
	r := &Target{ctx: ctx, inner: t, timing: timing, doubts: doubts, pace: 1}
	if slow, ok := t.(timed); ok {
		r.timeout = slow.Timeout()
	}
	return r
}

// Describe implements [target.Target], and gives t as the clock.
func (t *Target) Describe() target.Description {
	d := t.inner.Describe()
	d.Clock = t
	return d
}

// Timeout returns how long one answer may take, beside the time that it was told to wait.
func (t *Target) Timeout() time.Duration { return t.timeout }

// SetTimeout sets what Timeout returns.
func (t *Target) SetTimeout(d time.Duration) { t.timeout = d; t.allow(0) }

func (t *Target) allow(extra time.Duration) {
	if slow, ok := t.inner.(timed); ok && t.timeout > 0 {
		slow.SetTimeout(t.timeout + extra)
	}
}

// Tolerance returns the model's tolerance. When a timer starts, and when its message
// comes, are known only to the settling time.
func (t *Target) Tolerance() time.Duration { return t.timing.Tolerance + t.timing.Settle }

// Reset implements [target.Target]. It drops what is still on its way from earlier calls.
func (t *Target) Reset(p *profile.Profile, s profile.Settings) error {
	if err := t.inner.Reset(p, s); err != nil {
		return err
	}
	t.heard, t.due = time.Now(), time.Now()
	err := t.untilQuiet()
	t.out.clear()
	t.lapped = time.Now()
	return err
}

// Send implements [target.Target]. It returns all that comes in the settling time.
func (t *Target) Send(f codec.Frame) ([]codec.Frame, error) { return t.settle(t.inner.Send(f)) }

// Ask implements [target.Terminal], as Send does.
func (t *Target) Ask(p codec.Primitive) ([]codec.Frame, error) {
	terminal, ok := t.inner.(target.Terminal)
	if !ok {
		return nil, errNoTerminal
	}
	return t.settle(terminal.Ask(p))
}

var errNoTerminal = errors.New("only a target with the role user has an application")

// Told implements [target.Terminal].
func (t *Target) Told() []codec.Primitive { return t.out.told }

func (t *Target) settle(frames []codec.Frame, err error) ([]codec.Frame, error) {
	if t.out.clear(); err != nil {
		return nil, err
	}
	t.out.add(t.inner, frames)
	t.due = time.Now()
	err = t.pass(t.settling())
	t.heard = t.lapped // The model takes an answer to be immediate.
	return t.out.frames, err
}

func (t *Target) settling() time.Duration { return time.Duration(t.pace) * t.timing.Settle }

// Wait lets a short part of d pass, so that the caller sees when each thing comes. If
// something does, it goes on until the target is quiet: one timer may send several messages.
func (t *Target) Wait(d time.Duration) ([]codec.Frame, error) {
	t.out.clear()
	err := t.pass(min(d, t.timing.Settle/pollsPerSettle))
	if t.out.isEmpty() {
		t.heard = time.Now()
	} else if err == nil {
		err = t.untilQuiet()
	}
	return t.out.frames, err
}

// Lap implements [target.Clock].
func (t *Target) Lap() (before, after time.Duration) {
	from := t.lapped
	t.lapped = time.Now()
	return t.heard.Sub(from), t.lapped.Sub(t.heard)
}

func (t *Target) untilQuiet() error {
	for start := time.Now(); time.Since(t.heard) < t.settling() && time.Since(start) < mostSettles*t.settling(); {
		if err := t.pass(t.timing.Settle / pollsPerSettle); err != nil {
			return err
		}
	}
	return nil
}

// pass lets d go by and collects what comes. A target may sleep on a wait; for one that
// answers at once, the sleep is here.
func (t *Target) pass(d time.Duration) error {
	d = (d + time.Millisecond - 1).Truncate(time.Millisecond)
	t.due = t.due.Add(d)
	if err := t.collect(d); err != nil || !time.Now().Before(t.due) {
		return err
	}
	select {
	case <-t.ctx.Done():
		return t.ctx.Err()
	case <-time.After(time.Until(t.due)):
		return t.collect(0)
	}
}

func (t *Target) collect(d time.Duration) error {
	t.allow(d)
	defer t.allow(0)
	frames, err := t.inner.Wait(d)
	if err != nil {
		return err
	}
	if t.out.add(t.inner, frames) {
		t.heard = time.Now()
	}
	return t.ctx.Err()
}

// An output is what a target did in several calls.
type output struct {
	frames []codec.Frame
	told   []codec.Primitive
}

// clear keeps no storage, so that the results of several calls can be joined.
func (o *output) clear()        { *o = output{} }
func (o *output) isEmpty() bool { return len(o.frames)+len(o.told) == 0 }

// add copies what t did in the call that returned frames, and reports whether it did anything.
func (o *output) add(t target.Target, frames []codec.Frame) bool {
	before := len(o.frames) + len(o.told)
	for _, f := range frames {
		f.Octets = slices.Clone(f.Octets)
		o.frames = append(o.frames, f)
	}
	if terminal, ok := t.(target.Terminal); ok {
		for _, told := range terminal.Told() {
			o.told = append(o.told, told.Clone())
		}
	}
	return len(o.frames)+len(o.told) > before
}
