// Package terminal is the user side of UUS: a terminal that does what its application
// asks where the standard allows it, and refuses the rest. It has no I/O and no clock
// of its own, and shares no procedure with the model that judges it.
package terminal

import (
	"errors"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A Terminal has one point-to-point interface. It is not safe for concurrent use.
type Terminal struct {
	profile *profile.Profile
	cipher  profile.Cipher
	now     time.Duration
	calls   []*call
	// lastCall is the highest identifier so far, and lastRef the last reference taken.
	lastCall codec.CallID
	lastRef  codec.CallRefValue
	// sequence is a mobile's send sequence number.
	sequence uint8

	out      Output
	message  codec.Message
	facility codec.Facility
}

// Output is what one input causes. It belongs to the caller.
type Output struct {
	// Sent are the messages to the network, all on interface A.
	Sent []codec.Frame
	Told []codec.Primitive
}

// New returns a terminal with no calls, at time 0. A cell station answers a challenge
// with the cipher, or with an error if that is nil.
func New(p *profile.Profile, cipher profile.Cipher) *Terminal {
	return &Terminal{profile: p, cipher: cipher}
}

// Receive takes a message from the network, which may be malformed.
func (t *Terminal) Receive(octets []byte) Output {
	m := &t.message
	err := t.profile.Decode(m, octets, codec.Network)
	if (err == nil || errors.Is(err, codec.ErrTruncated)) && m.Protocol == t.profile.Protocol && m.CallRef.IsCall() {
		t.dispatch(m)
	}
	return t.flush()
}

// Ask takes a request of the application. What cannot be done gets [codec.TellRefused].
func (t *Terminal) Ask(p codec.Primitive) Output {
	if err := t.serve(&p); err != nil {
		t.out.Told = append(t.out.Told, codec.Primitive{Kind: codec.TellRefused, Reason: err.Error()})
	}
	return t.flush()
}

// Advance moves the clock on by d, and runs every timer that is due by then.
func (t *Terminal) Advance(d time.Duration) Output {
	end := t.now + max(d, 0)
	for {
		var first *call
		for _, c := range t.calls {
			if c.due != 0 && c.due <= end && (first == nil || c.due < first.due) {
				first = c
			}
		}
		if first == nil {
			t.now = end
			return t.flush()
		}
		t.now = first.due
		t.expire(first)
	}
}

func (t *Terminal) flush() Output {
	out := t.out
	t.out = Output{}
	return out
}

func (t *Terminal) tell(c *call, p codec.Primitive) {
	p.Call = c.id
	t.out.Told = append(t.out.Told, p)
}

func (t *Terminal) find(matches func(*call) bool) *call {
	if i := slices.IndexFunc(t.calls, matches); i >= 0 {
		return t.calls[i]
	}
	return nil
}

func (t *Terminal) forget(c *call) {
	t.calls = slices.DeleteFunc(t.calls, func(other *call) bool { return other == c })
}

// Calls returns the number of calls for which anything is still held.
func (t *Terminal) Calls() int { return len(t.calls) }
