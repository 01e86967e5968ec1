package exchange

import (
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A timerName says what a running timer is waiting for.
type timerName uint8

const (
	t301            timerName = iota // CONNECT, after ALERTING
	t302                             // further digits
	t303                             // any response to SETUP
	t305                             // RELEASE, after DISCONNECT
	t308                             // RELEASE COMPLETE, after RELEASE
	t310                             // ALERTING or CONNECT, after CALL PROCEEDING
	t312                             // the last first response to a broadcast SETUP
	t313                             // CONNECT ACKNOWLEDGE from a calling mobile
	t1                               // the answer to a service 3 request during a call
	tFlow                            // the end of a flow control period, Q.957's T
	tAnnouncement                    // the end of an announcement
	tNoReply                         // CONNECT from a user who forwards on no reply
	tAuthentication                  // the answer to a challenge
	timerNames
)

// durations are the network's defaults (Q.931 9.1), which also serve where 24.008
// leaves a value to the operator. The UUS timers are the profile's.
var durations = [timerNames]time.Duration{
	t301:            3 * time.Minute,
	t302:            15 * time.Second,
	t303:            4 * time.Second,
	t305:            30 * time.Second,
	t308:            4 * time.Second,
	t310:            10 * time.Second,
	t312:            6 * time.Second,
	t313:            30 * time.Second,
	tAnnouncement:   10 * time.Second,
	tNoReply:        15 * time.Second,
	tAuthentication: profile.AuthenticationTimer,
}

func (x *Exchange) start(t *timer, name timerName) { x.clock.start(t, name, durations[name]) }

// enter puts l in a state that the named timer supervises.
func (x *Exchange) enter(l *leg, state codec.CallState, name timerName) {
	l.state = state
	x.start(&l.supervision, name)
}

func (x *Exchange) expire(t *timer) {
	l := t.leg
	switch t.name {
	case t302:
		x.disconnect(l, networkCause(causeAddressIncomplete), nil)
	case t303:
		x.expireT303(l)
	case t310:
		x.clearUnanswered(l, codec.CauseNoUserResponding)
	case t301:
		x.clearUnanswered(l, codec.CauseNoAnswer)
	case t312:
		x.expireT312(l.call)
	case t313:
		x.clearUnanswered(l, codec.CauseTimerExpiry)
	case t305:
		x.release(l, &message{causes: causes{l.disconnectCause}})
	case t308:
		if !x.repeatOnce(l) {
			x.enterNull(l)
		}
	case t1:
		x.expireT1(l)
	case tFlow:
		x.replenish(l)
	case tAnnouncement:
		x.disconnect(l, l.disconnectCause, nil)
	case tNoReply:
		x.forwardOnNoReply(l.call)
	case tAuthentication:
		x.endChallenge(l, codec.TimerExpiry)
	}
}

// expireT303 follows 5.2.1, and 5.2.5.3 when terminals have only refused.
func (x *Exchange) expireT303(l *leg) {
	switch c := l.call; {
	case c.contention.refusals > 0:
		x.returnRefusal(c)
	case !x.repeatOnce(l):
		x.clearUnanswered(l, codec.CauseNoUserResponding)
	case c.isContested():
		x.start(&c.contention.t312, t312)
	}
}

// repeatOnce sends SETUP or RELEASE again on the first expiry of its timer
// (5.2.1, 5.3.4), and returns false on the second.
func (x *Exchange) repeatOnce(l *leg) bool {
	if len(l.repeat) == 0 {
		return false
	}
	x.out.add(l.place, append(x.out.octets, l.repeat...))
	l.repeat = l.repeat[:0]
	x.enter(l, l.state, l.supervision.name)
	return true
}
