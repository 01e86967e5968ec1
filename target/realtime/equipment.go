package realtime

import (
	"fmt"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
)

// maxPending is far above what a harness that lets each message settle can reach.
const maxPending = 1000

// Equipment gives a target with a virtual clock the face of real equipment. Its clock is
// the wall's, whatever a wait says, and each call returns at once with what has come since
// the last. An input takes effect after the latency.
func Equipment(t target.Target, latency time.Duration) target.Terminal {
	return &equipment{Target: t, latency: latency}
}

type equipment struct {
	target.Target
	latency time.Duration
	// now is the moment that the virtual clock has reached.
	now     time.Time
	pending []input
	out     output
}

type input struct {
	due     time.Time
	deliver func() ([]codec.Frame, error)
}

func (e *equipment) Reset(p *profile.Profile, s profile.Settings) error {
	e.now, e.pending = time.Now(), nil
	e.out.clear()
	return e.Target.Reset(p, s)
}

func (e *equipment) Send(f codec.Frame) ([]codec.Frame, error) {
	f.Octets = slices.Clone(f.Octets)
	return e.queue(func() ([]codec.Frame, error) { return e.Target.Send(f) })
}

func (e *equipment) Ask(p codec.Primitive) ([]codec.Frame, error) {
	terminal, ok := e.Target.(target.Terminal)
	if !ok || e.Describe().Role != codec.User {
		return nil, errNoTerminal
	}
	p = p.Clone()
	return e.queue(func() ([]codec.Frame, error) { return terminal.Ask(p) })
}

func (e *equipment) Told() []codec.Primitive { return e.out.told }

func (e *equipment) queue(deliver func() ([]codec.Frame, error)) ([]codec.Frame, error) {
	if len(e.pending) == maxPending {
		return nil, fmt.Errorf("more than %d messages came within the latency", maxPending)
	}
	e.pending = append(e.pending, input{time.Now().Add(e.latency), deliver})
	return e.Wait(0)
}

func (e *equipment) Wait(time.Duration) ([]codec.Frame, error) {
	e.out.clear()
	now := time.Now()
	for ; len(e.pending) > 0 && !e.pending[0].due.After(now); e.pending = e.pending[1:] {
		if err := e.advance(e.pending[0].due); err != nil {
			return nil, err
		}
		if err := e.keep(e.pending[0].deliver()); err != nil {
			return nil, err
		}
	}
	err := e.advance(now)
	return e.out.frames, err
}

func (e *equipment) advance(to time.Time) error {
	d := to.Sub(e.now)
	e.now = to
	return e.keep(e.Target.Wait(d))
}

func (e *equipment) keep(frames []codec.Frame, err error) error {
	e.out.add(e.Target, frames)
	return err
}
