package exchange

import "github.com/uusfuzz/uusfuzz/codec"

// receiveClearing takes DISCONNECT, RELEASE or RELEASE COMPLETE in any state
// (5.3.3 to 5.3.5, 5.8.4). However damaged, they still clear the call (5.8.6).
func (x *Exchange) receiveClearing(l *leg) {
	t, fault := x.in.Type, x.in.fault(l)
	userUser := x.clearingData(l)
	if l.isUp() {
		x.readComponents(l)
		x.disconnect(l.far, x.causeForFarEnd(l, fault), userUser)
	}

	if fault == noCause {
		fault = x.in.skipped
	}
	// 1.5.2.1.4.3 puts #43 in the next clearing message instead of in STATUS.
	reply := message{causes: causes{networkCause(x.in.discarded), networkCause(fault)}, components: x.in.replies}
	released := l.state == codec.StateReleaseRequest
	switch {
	case t == codec.MsgDisconnect && released:
		// The RELEASE that answers it is already on its way.
	case t == codec.MsgDisconnect:
		x.release(l, reply)
	case t == codec.MsgRelease && !released:
		x.send(l, codec.MsgReleaseComplete, reply)
		x.enterNull(l)
	default:
		x.enterNull(l)
	}
}

// causeForFarEnd returns the cause to pass on from a first clearing message.
func (x *Exchange) causeForFarEnd(l *leg, fault codec.CauseValue) codec.Cause {
	// Of the three services, only service 2 has the cause replaced when the
	// called user clears without a word on a required request (1.5.2.2.4.1).
	r := l.call.request(codec.Service2)
	if ignored := l.isCalled() && r.state == pending && r.required; !ignored && fault == noCause {
		e, _ := x.in.Find(codec.IECause)
		if cause, err := e.Cause(); err == nil && cause.Value != noCause {
			return cause
		}
	}
	return networkCause(codec.CauseNormalUnspecified)
}

// clearUnanswered gives up on the called user of leg l (5.2.5.4).
func (x *Exchange) clearUnanswered(l *leg, cause codec.CauseValue) {
	x.disconnect(l.far, networkCause(cause), codec.Element{})
	x.disconnect(l, networkCause(codec.CauseTimerExpiry), codec.Element{})
}

// clearForRequiredService ends a call whose called user goes on without a
// required service (1.5.2.1.4.2, 1.5.2.2.4.1, 1.5.2.3.6.1).
func (x *Exchange) clearForRequiredService(c *call) {
	x.disconnect(&c.calling, networkCause(codec.CauseFacilityNotImplemented), codec.Element{})
	x.disconnect(&c.called, networkCause(codec.CauseNormalUnspecified), codec.Element{})
}

// disconnect starts to clear l (5.3.4), unless that has begun already.
func (x *Exchange) disconnect(l *leg, cause codec.Cause, userUser codec.Element) {
	if !l.isUp() {
		return
	}
	x.stopServiceTimers(l)
	l.call.closeRequests(l.far, codec.MsgDisconnect)
	x.send(l, codec.MsgDisconnect, message{
		causes:     causes{cause},
		components: x.answers(l, codec.MsgDisconnect),
		userUser:   userUser,
	})
	cause.Diagnostic = nil // it points into the message just received
	l.disconnectCause = cause
	x.enter(l, codec.StateDisconnectIndication, t305)
}

func (x *Exchange) release(l *leg, m message) {
	x.stopServiceTimers(l)
	l.repeat = append(l.repeat[:0], x.send(l, codec.MsgRelease, m)...)
	x.enter(l, codec.StateReleaseRequest, t308)
}

func (x *Exchange) enterNull(l *leg) {
	x.stopServiceTimers(l)
	x.clock.stop(&l.supervision)
	x.references.release(l)
	l.state = codec.StateNull
}

func (x *Exchange) stopServiceTimers(l *leg) {
	x.clock.stop(&l.t1)
	x.clock.stop(&l.bucket.timer)
}
