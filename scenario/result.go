package scenario

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/target"
)

// A Result is what came of playing a scenario.
type Result struct {
	// Sent counts the turns: what the target was sent after its reset.
	Sent int
	// Skipped lists, by index, the steps that could not be played: B's on a call
	// that was not offered, and answers to a request that did not come.
	Skipped []int
	// Offered says that a SETUP reached the called user, or that a terminal placed or took a
	// call. Through lists the steps that brought that about, or had a call put on hold.
	Offered bool
	Through []int
	Faults  []Fault
	// Inherited is set if the target stopped working in the opening reset and was
	// started again. That fault belongs to whatever was played before.
	Inherited *Fault
	// Turns is filled in only by [Player.Record].
	Turns []Turn
}

// A Fault is a violation and its place.
type Fault struct {
	model.Violation
	// Step is the index of the scenario's step, and Turn that of the turn.
	Step, Turn int
	// Waited is how far into a wait the fault showed, in real time.
	Waited time.Duration
	// Failure is set if the target stopped working.
	Failure *target.Failure
}

// A Turn is one message, wait or reset, and what the target sent as a result.
type Turn struct {
	// Kind is [Send] for any message, and for what an application asks.
	Kind StepKind
	In   codec.Frame
	Wait time.Duration
	Out  []codec.Frame
	// Ask, if it is set, is what a terminal's application asked. In is then empty.
	Ask *codec.Primitive
	// Told is what the application was told.
	Told []codec.Primitive
	// Wire is nil unless the turn was played over SIP.
	Wire *Wire
}

// A recorder copies turns. It cuts their storage from blocks, as a search records millions.
type recorder struct {
	octets []byte
	frames []codec.Frame
}

func (r *recorder) clone(t *Turn) Turn {
	c := *t
	c.In.Octets, c.Out = cloneInto(&r.octets, t.In.Octets), cloneInto(&r.frames, t.Out)
	for i := range c.Out {
		c.Out[i].Octets = cloneInto(&r.octets, c.Out[i].Octets)
	}
	c.Told = slices.Clone(t.Told)
	for i := range c.Told {
		c.Told[i] = c.Told[i].Clone()
	}
	return c
}

// cloneInto is [slices.Clone] into the spare capacity of block, which it replaces when full.
func cloneInto[E any](block *[]E, items []E) []E {
	const blockSize = 512
	if len(items) == 0 {
		return slices.Clone(items)
	}
	if len(items) > cap(*block) {
		*block = make([]E, 0, max(len(items), blockSize))
	}
	c := append(*block, items...)
	*block = c[len(c):]
	return slices.Clip(c)
}
