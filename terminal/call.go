package terminal

import (
	"math"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A call is one call, or one call-independent transaction.
type call struct {
	// id is 0 once the application has no more to do with the call.
	id codec.CallID
	// ref is the call reference as the terminal writes it.
	ref   codec.CallRef
	state codec.CallState
	// channel is the B-channel that the terminal has chosen, or 0.
	channel uint8

	services [codec.Service3 + 1]service
	// service2Sent counts USER INFORMATION under service 2.
	service2Sent int
	congested    bool
	lastInvoke   codec.InvokeID

	// due is when the state's timer expires, or 0.
	due time.Duration
	// repeat is the message to send once more when it does.
	repeat *outbound
}

// A service is how far one service of a call has come.
type service struct {
	stage    stage
	required bool
	invoke   codec.InvokeID
	// since is when the network passed on a request in the Active state.
	since time.Duration
}

type stage uint8

const (
	idle    stage = iota
	asking        // the terminal has requested it
	pending       // the other user has
	active
)

func (c *call) clearing() bool {
	return c.state == codec.StateDisconnectRequest || c.state == codec.StateReleaseRequest
}

// establishing reports whether the call has yet to be answered.
func (c *call) establishing() bool {
	switch c.state {
	case codec.StateCallInitiated, codec.StateOutgoingCallProceeding, codec.StateCallDelivered,
		codec.StateIncomingCallProceeding, codec.StateCallReceived:
		return true
	default:
		return false
	}
}

// hasService1 reports whether service 1 has been requested, and not turned down.
func (c *call) hasService1() bool { return c.services[codec.Service1].stage != idle }

// nextInvoke returns an identifier that fits one octet, as every standard allows.
func (c *call) nextInvoke() codec.InvokeID {
	c.lastInvoke = c.lastInvoke%math.MaxInt8 + 1
	return c.lastInvoke
}

// lapse ends the requests that a message of type t should have answered. It reports
// whether a service that the call requires has thereby failed.
func (c *call) lapse(t codec.MessageType) (failed bool) {
	for n := codec.Service1; n <= codec.Service3; n++ {
		s := &c.services[n]
		if s.stage != active && (t == codec.MsgConnect || t == codec.MsgAlerting && n == codec.Service2) {
			s.stage = idle
		}
		failed = failed || s.required && s.stage == idle
	}
	return failed
}

// accepts reports whether a message of type t may accept a request in SETUP for s
// (Q.957 1.5.2.1.1.2, 1.5.2.2.1, 1.5.2.3.1).
func accepts(t codec.MessageType, s codec.Service) bool {
	switch t {
	case codec.MsgAlerting:
		return s != codec.Service3
	case codec.MsgConnect:
		return s != codec.Service2
	default:
		return s == codec.Service1 && t.IsClearing()
	}
}
