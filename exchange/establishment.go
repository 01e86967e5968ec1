package exchange

import "github.com/uusfuzz/uusfuzz/codec"

// receiveSetup takes a call request (5.1) and offers the call (5.2.1).
func (x *Exchange) receiveSetup(l *leg) {
	x.references.bind(l, x.in.CallRef.Reply())
	l.state = codec.StateCallInitiated
	if cause := x.admit(l); cause != noCause {
		x.send(l, codec.MsgReleaseComplete, message{causes: because(cause), components: x.in.replies})
		x.enterNull(l)
		return
	}
	l.state = codec.StateOutgoingCallProceeding
	x.send(l, codec.MsgCallProceeding, message{channel: x.in.grantedChannel(), components: x.in.replies})
	x.offer(l.far)
	x.reportLeftovers(l)
}

// admit reads the service requests and binds the called leg, or returns the
// cause for which the call cannot be offered.
func (x *Exchange) admit(l *leg) codec.CauseValue {
	if cause := x.in.fault(l); cause != noCause {
		return cause
	}
	if x.readComponents(l); x.in.refusal != noCause {
		return x.in.refusal
	}
	if !x.references.allocate(l.far, l.ref.Len) {
		return codec.CauseSwitchingCongestion
	}
	return noCause
}

func (x *Exchange) offer(l *leg) {
	bearer, _ := x.in.Find(codec.IEBearerCapability)
	setup := x.send(l, codec.MsgSetup, message{
		flag:       codec.Element{ID: codec.IESendingComplete},
		bearer:     bearer.Contents,
		channel:    offeredChannel(l),
		components: x.invokes(l.call),
		relayed:    relayedInSetup,
		userUser:   x.activateService1(l.call),
	})
	l.repeat = append(l.repeat[:0], setup...)
	x.enter(l, codec.StateCallPresent, t303)
}

// receiveAlerting follows 5.2.5.2 and 5.1.7.
func (x *Exchange) receiveAlerting(l *leg) {
	x.enter(l, codec.StateCallReceived, t301)
	l.far.state = codec.StateCallDelivered
	x.relayResponse(l)
}

// receiveConnect follows 5.2.8 and 5.1.8. With one terminal there is nobody to
// select, so the Connect request state passes at once.
func (x *Exchange) receiveConnect(l *leg) {
	x.clock.stop(&l.supervision)
	l.state, l.far.state = codec.StateActive, codec.StateActive
	x.send(l, codec.MsgConnectAcknowledge, message{})
	x.relayResponse(l)
}

func (x *Exchange) relayResponse(l *leg) {
	x.send(l.far, x.in.Type, message{
		components: x.answers(l.far, x.in.Type),
		relayed:    relayedInResponse,
		userUser:   x.service1Data(l.call),
	})
}
