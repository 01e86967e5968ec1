// Package exchange is the network side of User-to-User Signalling (Q.957 1.5)
// between two point-to-point interfaces, on top of Q.931 basic call control.
//
// It does no I/O and reads no clock: messages and time go in, messages come
// out, and the same input always gives the same output. A SETUP from either
// interface is offered to the other, en bloc, whatever number it names. There
// are no B-channels behind the signalling, so none run out or can be restarted.
//
// Clause numbers that start with 1 are Q.957's; those that start with 4 or 5
// are Q.931's.
package exchange

import (
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// An Exchange connects calls between interfaces A and B. Make one with [New].
// It is not safe for concurrent use.
type Exchange struct {
	profile  *profile.Profile
	settings profile.Settings
	flow     profile.Flow

	clock      clock
	calls      callPool
	references referenceTable

	in  inbound
	out outbox
}

// New returns an exchange with no calls, at time 0.
func New(p *profile.Profile, s profile.Settings) *Exchange {
	x := &Exchange{references: newReferenceTable()}
	x.Reset(p, s)
	return x
}

// Reset forgets every call and sets the time to 0. It keeps its storage, and
// takes time only for the calls that were still held.
func (x *Exchange) Reset(p *profile.Profile, s profile.Settings) {
	x.profile, x.settings, x.flow = p, s, s.Flow(p)
	x.clock.reset()
	x.references.reset(x.calls.held())
	x.calls.reset()
}

// Receive takes one layer 3 message from a user, which may be malformed, and
// returns the messages that the exchange sends as a result, in order. They are
// valid until the next call of a method. Receive does not keep f.Octets.
func (x *Exchange) Receive(f codec.Frame) []codec.Frame {
	x.out.reset()
	if f.Interface <= codec.B && x.in.read(x.profile, f) {
		x.dispatch()
	}
	return x.out.frames
}

// Advance moves the time on by d and runs every timer that is due up to and
// including the new time: the earliest first, and ties in the order that they
// were started. A negative d counts as 0. The result is as for [Exchange.Receive].
func (x *Exchange) Advance(d time.Duration) []codec.Frame {
	x.out.reset()
	end := x.clock.after(max(d, 0))
	for t := x.clock.runUntil(end); t != nil; t = x.clock.runUntil(end) {
		x.expire(t)
		x.calls.dropIfCleared(t.leg.call)
	}
	return x.out.frames
}

// Calls returns the number of calls for which anything is still held, which is
// so until both of a call's references are released.
func (x *Exchange) Calls() int { return len(x.calls.held()) }
