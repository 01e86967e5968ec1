// This is all that it takes to check a stack from go test. The project's own exchange
// stands in for yours.
package gotest

import (
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/exchange"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props/uustest"
	"github.com/uusfuzz/uusfuzz/target"
)

func TestUUS(t *testing.T) { uustest.Check(t, &stack{}) }

func FuzzUUS(f *testing.F) { uustest.Fuzz(f, &stack{}) }

// A stack implements target.Target.
type stack struct{ pbx *exchange.Exchange }

// Describe says what to judge. What it leaves out means a Q.957 network with all services.
func (*stack) Describe() target.Description { return target.Description{Name: "my stack"} }

// Reset forgets every call and sets the clock to 0.
func (s *stack) Reset(p *profile.Profile, settings profile.Settings) error {
	if s.pbx == nil {
		s.pbx = exchange.New(p, settings)
	}
	s.pbx.Reset(p, settings)
	return nil
}

// Send takes a layer 3 message from A or B, and returns those that the stack sends.
func (s *stack) Send(f codec.Frame) ([]codec.Frame, error) { return s.pbx.Receive(f), nil }

// Wait moves the clock on, and returns what the timers send.
func (s *stack) Wait(d time.Duration) ([]codec.Frame, error) { return s.pbx.Advance(d), nil }
