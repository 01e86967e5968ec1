package exchange

import "github.com/uusfuzz/uusfuzz/codec"

// dispatch finds the call of the message just read. It and receiveOnLeg make
// their checks in the order of precedence that 5.8 gives.
func (x *Exchange) dispatch() {
	ref := x.in.CallRef
	switch l := x.references.find(x.in.on, ref.Reply()); {
	case l != nil:
		l.ref.Len = ref.Len
		x.receiveOnLeg(l)
		x.calls.dropIfCleared(l.call)
	case ref.IsCall():
		x.receiveUnknownReference()
	case ref.Len > 0:
		x.receiveGlobalReference()
	default:
		// No service offered here uses the dummy reference.
	}
}

// receiveUnknownReference follows 5.8.3.2, and 5.8.11 for STATUS.
func (x *Exchange) receiveUnknownReference() {
	switch x.in.Type {
	case codec.MsgSetup:
		// With the flag set, the value is one that only the network may choose.
		if !x.in.CallRef.Flag {
			c := x.calls.take(x.in.on)
			x.receiveSetup(&c.calling)
			x.calls.dropIfCleared(c)
		}
	case codec.MsgReleaseComplete:
	case codec.MsgStatusEnquiry:
		x.sendBack(codec.MsgStatus, message{causes: because(codec.CauseResponseToStatusEnquiry)})
	case codec.MsgStatus:
		if state, ok := x.in.callState(); ok && state != codec.StateNull {
			x.sendBack(codec.MsgReleaseComplete, message{causes: because(codec.CauseWrongCallState)})
		}
	default:
		x.sendBack(codec.MsgReleaseComplete, message{causes: because(codec.CauseInvalidCallReference)})
	}
}

// receiveGlobalReference follows 5.8.3.2 f).
func (x *Exchange) receiveGlobalReference() {
	switch x.in.Type {
	case codec.MsgStatus, codec.MsgRestartAcknowledge:
	case codec.MsgRestart:
		x.sendBack(codec.MsgStatus, message{causes: because(codec.CauseMessageTypeUnknown)})
	default:
		x.sendBack(codec.MsgStatus, message{causes: because(codec.CauseInvalidCallReference)})
	}
}

func (x *Exchange) receiveOnLeg(l *leg) {
	if x.in.Type == codec.MsgSetup {
		return // 5.8.3.2 e)
	}
	if x.in.Type.IsClearing() {
		x.receiveClearing(l)
		return
	}
	cause := l.objection(x.in.Type)
	if cause == noCause {
		cause = x.in.fault(l)
	}
	if cause != noCause {
		x.sendStatus(l, cause)
		return
	}
	if l.isUp() && x.negotiate(l) {
		x.clearForRequiredService(l.call)
	} else {
		x.act(l)
	}
	x.reportLeftovers(l)
}

// objection returns the cause with which l refuses a message in its present
// state (5.8.4), if it does.
func (l *leg) objection(t codec.MessageType) codec.CauseValue {
	var expected bool
	switch t {
	case codec.MsgUserInformation:
		if !l.takesUserInformation() {
			return codec.CauseAccessInformationDiscarded // 1.5.2.2.4.2, 1.5.2.3.6.3
		}
		expected = true
	case codec.MsgCongestionControl:
		return codec.CauseProtocolError // 1.5.2.3.5
	case codec.MsgCallProceeding:
		expected = l.state == codec.StateCallPresent
	case codec.MsgAlerting:
		expected = l.state == codec.StateCallPresent || l.state == codec.StateIncomingCallProceeding
	case codec.MsgProgress:
		expected = l.state == codec.StateIncomingCallProceeding || l.state == codec.StateCallReceived
	case codec.MsgConnect:
		expected = l.awaitsAnswer()
	case codec.MsgConnectAcknowledge, codec.MsgNotify:
		expected = l.state == codec.StateActive
	case codec.MsgFacility, codec.MsgInformation:
		expected = l.isUp()
	case codec.MsgStatus, codec.MsgStatusEnquiry:
		expected = true
	case codec.MsgSetupAcknowledge:
		// Never expected: the SETUP said that sending was complete.
	default:
		return codec.CauseMessageTypeUnknown
	}
	if !expected {
		return codec.CauseWrongCallState
	}
	return noCause
}

func (x *Exchange) act(l *leg) {
	switch x.in.Type {
	case codec.MsgCallProceeding:
		x.enter(l, codec.StateIncomingCallProceeding, t310)
	case codec.MsgAlerting:
		x.receiveAlerting(l)
	case codec.MsgConnect:
		x.receiveConnect(l)
	case codec.MsgProgress:
		x.send(l.far, codec.MsgProgress, message{relayed: relayedInResponse})
	case codec.MsgNotify:
		x.send(l.far, codec.MsgNotify, message{relayed: relayedInNotify})
	case codec.MsgUserInformation:
		x.receiveUserInformation(l)
	case codec.MsgStatusEnquiry:
		x.sendStatus(l, codec.CauseResponseToStatusEnquiry)
	case codec.MsgStatus:
		x.receiveStatus(l)
	default:
		// FACILITY, INFORMATION and CONNECT ACKNOWLEDGE hold nothing to act on
		// but their components.
	}
}
