package exchange

import "github.com/uusfuzz/uusfuzz/codec"

// A bucket is the flow control of service 3 in one direction (1.5.2.3.5). Its
// timer T runs only while it is not full, so a quiet call has no timer at all.
type bucket struct {
	// spent is X - N, which makes the zero bucket a full one.
	spent int
	// notReady is set from the first discard until T expires.
	notReady bool
	timer    timer
}

// spend reports whether the user of l may send one more message. A private
// ISDN always may (1.7.2).
func (x *Exchange) spend(l *leg) bool {
	if x.isPrivate(l) {
		return true
	}
	b := &l.bucket
	if b.spent >= x.profile.Flow.Burst {
		if !b.notReady {
			b.notReady = true
			x.sendCongestionControl(l, codec.ReceiverNotReady)
		}
		return false
	}
	if b.spent == 0 {
		x.clock.start(&b.timer, tFlow, x.profile.Flow.Period)
	}
	b.spent++
	return true
}

func (x *Exchange) replenish(l *leg) {
	b := &l.bucket
	if b.spent = max(b.spent-x.profile.Flow.Replenishment, 0); b.spent > 0 {
		x.clock.start(&b.timer, tFlow, x.profile.Flow.Period)
	}
	if b.notReady {
		b.notReady = false
		x.sendCongestionControl(l, codec.ReceiverReady)
	}
}

// sendCongestionControl gives #43 at both levels: 1.4.1 makes the cause
// mandatory, and the procedure names no other.
func (x *Exchange) sendCongestionControl(l *leg, level codec.CongestionLevel) {
	x.send(l, codec.MsgCongestionControl, &message{
		flag:   codec.IECongestionLevel,
		level:  level,
		causes: because(codec.CauseAccessInformationDiscarded),
	})
}
