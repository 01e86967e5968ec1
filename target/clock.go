package target

import (
	"time"

	"github.com/uusfuzz/uusfuzz/model"
)

// A Clock is how a target that runs in real time is paced and timed. Package realtime has
// one. It is part of the target's [Description], so any wrapper passes it on.
type Clock interface {
	// Tolerance is how much earlier or later than its value a timer may seem to expire.
	Tolerance() time.Duration
	// Length returns how long a wait of d is to last.
	Length(d time.Duration) time.Duration
	// Lap returns the time since the last Lap or Reset, in two parts: up to the output of the
	// one call between them, and since.
	Lap() (before, after time.Duration)
	// Slow sets the pace for the nth repeat of a play, or with 0 the usual one.
	Slow(n int)
	// Doubt notes a fault that did not come again at a slower pace.
	Doubt(model.RuleName)
	// Hurry is for shrinking, whose result is confirmed afterwards. Until the function
	// returned is called, Hurried reports true and one play decides.
	Hurry() (restore func())
	Hurried() bool
}
