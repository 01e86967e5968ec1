package stack

import (
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props/uustest"
	"github.com/uusfuzz/uusfuzz/target"
)

func TestUUS(t *testing.T) { uustest.Check(t, &adapter{}) }

func FuzzUUS(f *testing.F) { uustest.Fuzz(f, &adapter{}) }

// An adapter implements target.Target. Keep its four methods, and have them call your code.
type adapter struct {
	network *network
	sent    []codec.Frame
}

// Describe says what to judge. Yours may add profile.Explicit1, Explicit2 and Explicit3.
func (*adapter) Describe() target.Description {
	return target.Description{Name: "toy network", Services: profile.Implicit}
}

// Reset forgets every call and sets the clock to 0.
func (a *adapter) Reset(*profile.Profile, profile.Settings) error {
	a.network = &network{transmit: func(to user, message []byte) {
		a.sent = append(a.sent, codec.Frame{Interface: codec.Interface(to - 'A'), Octets: message})
	}}
	return nil
}

// Send takes a layer 3 message from A or B, and returns those that the stack sends.
func (a *adapter) Send(f codec.Frame) ([]codec.Frame, error) {
	a.sent = nil
	a.network.receive('A'+user(f.Interface), f.Octets)
	return a.sent, nil
}

// Wait moves the clock on, and returns what the timers send.
func (a *adapter) Wait(d time.Duration) ([]codec.Frame, error) {
	a.sent = nil
	a.network.advance(d)
	return a.sent, nil
}
