package terminal

import (
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// T303, T308 and T313 of Q.931 are short. T305 is long, as are all four in 24.008.
const (
	shortTimer = 4 * time.Second
	longTimer  = 30 * time.Second
)

// enter moves c to a state, and starts that state's timer.
func (t *Terminal) enter(c *call, state codec.CallState) {
	c.state, c.due, c.repeat = state, 0, nil
	switch state {
	case codec.StateCallInitiated, codec.StateConnectRequest, codec.StateReleaseRequest:
		if c.due = t.now + shortTimer; t.profile.Has(profile.LongTimers) {
			c.due = t.now + longTimer
		}
	case codec.StateDisconnectRequest:
		c.due = t.now + longTimer
	case codec.StateCallIndependentService:
		c.due = t.now + profile.RegistrationTimer
	default:
	}
}

func (t *Terminal) expire(c *call) {
	switch again := c.repeat; {
	case again != nil:
		t.enter(c, c.state)
		t.send(c, again)
	case c.state == codec.StateCallIndependentService:
		t.cleared(c, codec.Primitive{Cause: codec.CauseTimerExpiry})
		t.complete(c, codec.CauseNormalUnspecified)
	case c.state == codec.StateDisconnectRequest:
		t.release(c, codec.CauseTimerExpiry)
	case c.state == codec.StateReleaseRequest:
		t.forget(c)
	default:
		t.abandon(c, codec.CauseTimerExpiry)
	}
}
