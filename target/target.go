// Package target defines the thing under test: a Go interface, and the line
// protocol that carries the same interface to a program in any language.
package target

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A Target is an implementation of UUS with two interfaces and a virtual clock.
// A SETUP from interface A is offered to B, whatever number it names. A target
// with the role [codec.User] is a [Terminal] instead.
//
// Send and Wait return the messages that the target sends as a result, in
// order. The caller reads them only until its next call, so a target may reuse
// their storage. A target must copy any input that it keeps.
type Target interface {
	// Describe says what the target implements.
	Describe() Description
	// Reset forgets every call and sets the clock to 0.
	Reset(p *profile.Profile, s profile.Settings) error
	// Send hands the target one layer 3 message, which may be malformed.
	Send(f codec.Frame) ([]codec.Frame, error)
	// Wait moves the clock on by d and runs every timer that is due up to and
	// including the new time.
	Wait(d time.Duration) ([]codec.Frame, error)
}

// A Description says what a target implements, and so what it is judged on.
type Description struct {
	Name string
	Role codec.Side
	// Profiles are the standards that it follows. None means Q.957.
	Profiles []profile.Name
	// Services are those that it offers. None means all.
	Services profile.Services
	// Settings are the keys that Reset honours.
	Settings []profile.Key
	// BasicRate asks for call references of one octet instead of two.
	BasicRate bool
	// Discriminators are those of the user data that a terminal can read. None means all.
	Discriminators []codec.Discriminator
	// Coverage says that it is [Instrumented].
	Coverage bool
	// Clock is nil unless it runs in real time.
	Clock Clock
}

// Follows reports whether the target implements profile p.
func (d Description) Follows(p *profile.Profile) bool {
	if len(d.Profiles) == 0 {
		return p.Name == profile.Q957.Name
	}
	return slices.Contains(d.Profiles, p.Name)
}

// Offers returns the services of profile p that the target is judged on.
func (d Description) Offers(p *profile.Profile) profile.Services {
	if d.Services == 0 {
		return p.Services
	}
	return d.Services & p.Services
}

// Honours reports whether Reset takes the setting key.
func (d Description) Honours(key profile.Key) bool { return slices.Contains(d.Settings, key) }
