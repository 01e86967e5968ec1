package exchange

import "github.com/uusfuzz/uusfuzz/codec"

func (x *Exchange) sendStatus(l *leg, cause codec.CauseValue) {
	x.send(l, codec.MsgStatus, message{causes: because(cause), state: l.state})
}

// reportLeftovers tells the sender what was not used of a message that was
// acted on: user data (1.5.2.1.4.3) and other optional elements (5.8.7).
func (x *Exchange) reportLeftovers(l *leg) {
	for _, cause := range [...]codec.CauseValue{x.in.discarded, x.in.skipped} {
		if cause != noCause && l.state != codec.StateNull {
			x.sendStatus(l, cause)
		}
	}
}

// receiveStatus acts only when the user has forgotten the call (5.8.11). Other
// differences of state arise whenever messages cross, and the timers cover them.
func (x *Exchange) receiveStatus(l *leg) {
	if state, ok := x.in.callState(); ok && state == codec.StateNull {
		x.enterNull(l)
		x.disconnect(l.far, networkCause(codec.CauseTemporaryFailure), codec.Element{})
	}
}
