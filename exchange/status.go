package exchange

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

func (x *Exchange) sendStatus(l *leg, cause codec.CauseValue) {
	x.send(l, codec.MsgStatus, &message{causes: because(cause), state: l.state})
}

// reportLeftovers tells the sender what was not used of a message that was
// acted on: user data (1.5.2.1.4.3) and other optional elements (5.8.7).
func (x *Exchange) reportLeftovers(l *leg) {
	if l.state == codec.StateNull {
		return
	}
	if x.in.discarded != noCause {
		x.reportDiscard(l, x.in.discarded)
	}
	if x.in.skipped != noCause && x.control.reportsOptional {
		x.sendStatus(l, x.in.skipped)
	}
}

// reportDiscard tells of lost user data, but not to a private ISDN (1.7.2).
func (x *Exchange) reportDiscard(l *leg, cause codec.CauseValue) {
	if x.profile.Has(profile.DiscardNotice) && !x.isPrivate(l) {
		x.sendStatus(l, cause)
	}
}

func (x *Exchange) isPrivate(l *leg) bool { return x.settings.Private.Has(l.on) }

// receiveStatus acts only when the user has forgotten the call (5.8.11). Other
// differences of state arise whenever messages cross, and the timers cover them.
func (x *Exchange) receiveStatus(l *leg) {
	if state, ok := x.in.callState(); !ok || state != codec.StateNull {
		return
	}
	c, wasUp, cause := l.call, l.isUp(), networkCause(codec.CauseTemporaryFailure)
	switch x.enterNull(l); {
	case !wasUp:
	case l.isContender():
		c.retain(l, cause, nil)
		x.reviewContention(c)
	default:
		x.disconnect(l.far, cause, nil)
	}
}
