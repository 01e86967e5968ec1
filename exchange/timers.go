package exchange

import (
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A timerName says what a running timer is waiting for.
type timerName uint8

const (
	t301  timerName = iota // CONNECT, after ALERTING
	t303                   // any response to SETUP
	t305                   // RELEASE, after DISCONNECT
	t308                   // RELEASE COMPLETE, after RELEASE
	t310                   // ALERTING or CONNECT, after CALL PROCEEDING
	t1                     // the answer to a service 3 request during a call
	tFlow                  // the end of a flow control period, Q.957's T
)

// supervisionTimes are the network's defaults (Q.931 9.1). The UUS timers are
// the profile's.
var supervisionTimes = [...]time.Duration{
	t301: 3 * time.Minute,
	t303: 4 * time.Second,
	t305: 30 * time.Second,
	t308: 4 * time.Second,
	t310: 10 * time.Second,
}

// enter puts l in a state that the named timer supervises.
func (x *Exchange) enter(l *leg, state codec.CallState, name timerName) {
	l.state = state
	x.clock.start(&l.supervision, name, supervisionTimes[name])
}

func (x *Exchange) expire(t *timer) {
	l := t.leg
	switch t.name {
	case t303:
		if !x.repeatOnce(l) {
			x.clearUnanswered(l, codec.CauseNoUserResponding)
		}
	case t310:
		x.clearUnanswered(l, codec.CauseNoUserResponding)
	case t301:
		x.clearUnanswered(l, codec.CauseNoAnswer)
	case t305:
		x.release(l, message{causes: causes{l.disconnectCause}})
	case t308:
		if !x.repeatOnce(l) {
			x.enterNull(l)
		}
	case t1:
		x.expireT1(l)
	case tFlow:
		x.replenish(l)
	}
}

// repeatOnce sends SETUP or RELEASE again on the first expiry of its timer
// (5.2.1, 5.3.4), and returns false on the second.
func (x *Exchange) repeatOnce(l *leg) bool {
	if len(l.repeat) == 0 {
		return false
	}
	x.out.resend(l.on, l.repeat)
	l.repeat = l.repeat[:0]
	x.enter(l, l.state, l.supervision.name)
	return true
}
