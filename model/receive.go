package model

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// receive hands a user's message to the procedure for it.
func (j *Judge) receive(in *message) {
	if !in.readable || !in.CallRef.IsCall() {
		j.restart(in)
		j.bindOutputs()
		j.loosenDisturbed()
		return
	}
	if in.Type == codec.MsgSetup && j.setup(in) {
		return
	}
	l := j.legFor(userKey(in))
	in.leg = l
	l.strayed = l.strayed || l.released
	j.bindOutputs()
	c := l.call
	c.usesUUS = c.usesUUS || in.usesUUS()

	switch {
	case c.loose:
		j.receiveLoose(in)
	case c.phase == clearing:
		j.receiveWhileClearing(in)
	case in.Type == codec.MsgUserInformation:
		j.userInformation(in)
	case in.form == irregular || !isInOrder(in):
		j.receiveUnexpected(in)
	case in.Type.IsClearing():
		j.clear(in)
	case in.Type == codec.MsgAlerting || in.Type == codec.MsgConnect:
		j.respond(in)
	default:
		j.receiveOther(in)
	}
	if (in.Type == codec.MsgRelease || in.Type == codec.MsgReleaseComplete) && in.form != irregular &&
		j.find(l, codec.MsgStatus) == nil {
		l.released = true
	}
}

// isInOrder reports whether in is a message that its call's state expects.
func isInOrder(in *message) bool {
	c := in.leg.call
	called := in.leg == c.called
	switch in.Type {
	case codec.MsgCallProceeding:
		return called && c.phase == offered
	case codec.MsgAlerting:
		return called && c.phase < alerting
	case codec.MsgConnect:
		return called && c.phase < active
	case codec.MsgProgress:
		return called && (c.phase == proceeding || c.phase == alerting)
	case codec.MsgConnectAcknowledge:
		return !called && c.phase == active
	case codec.MsgFacility, codec.MsgCongestionControl:
		return c.phase == active
	default:
		return in.Type.IsClearing()
	}
}

// receiveOther takes a message that is in order and may not carry user data.
func (j *Judge) receiveOther(in *message) {
	c := in.leg.call
	j.readComponents(in)
	// A network without service 3 need not know FACILITY or CONGESTION CONTROL.
	owed := in.Type == codec.MsgCallProceeding ||
		in.Type == codec.MsgFacility && j.declares(profile.Explicit3) ||
		in.Type == codec.MsgCongestionControl && c.services[codec.Service3] == activated
	known := owed || in.Type == codec.MsgProgress || in.Type == codec.MsgConnectAcknowledge
	if known && j.judgeClearingByNetwork(in) {
		return
	}
	if in.Type == codec.MsgCongestionControl && owed && in.form == plain {
		j.expectStatus(flowFromUser, in.leg, codec.CauseProtocolError)
		owed = false
	}
	if j.forbidData(misplacedData, in) && owed && in.form == plain && j.declares(anyService1) {
		j.expectStatus(discardStatus, in.leg, codec.CauseAccessInformationDiscarded)
	}
	if in.Type == codec.MsgCallProceeding {
		c.phase = proceeding
	}
}

// receiveUnexpected takes a message that is malformed or out of order. The model
// keeps track of the call only if the message cannot have changed its state.
func (j *Judge) receiveUnexpected(in *message) {
	in.form = irregular
	refused := len(j.out) == 1 &&
		j.findStatus(in.leg, codec.CauseMessageTypeUnknown, codec.CauseMessageUnexpected, codec.CauseWrongCallState) != nil
	switch in.Type {
	case codec.MsgFacility, codec.MsgCongestionControl, codec.MsgNotify, codec.MsgInformation, codec.MsgStatusEnquiry:
		refused = true
	default:
	}
	if !refused {
		in.leg.call.loosen()
		j.receiveLoose(in)
		return
	}
	j.readComponents(in)
	j.forbidData(misplacedData, in)
}

// loosenDisturbed gives up on the calls in which garbage made the network act.
func (j *Judge) loosenDisturbed() {
	for _, m := range j.out {
		if m.leg != nil && m.Type != codec.MsgStatus && m.leg.call.phase != clearing {
			m.leg.call.loosen()
		}
	}
}

// receiveLoose takes a message on a call whose state is not known. All that can
// be said is where its user data may go.
func (j *Judge) receiveLoose(in *message) {
	c, far := in.leg.call, in.leg.far()
	if in.has(codec.IEFacility) || len(in.components) > 0 || in.damaged {
		c.doubt(codec.Service3)
	}
	switch {
	case in.Type == codec.MsgUserInformation:
		passed := j.find(far, codec.MsgUserInformation)
		switch {
		case c.services[codec.Service2] != inactive && (c.phase < active || c.services[codec.Service3] == inactive):
			j.permitInformation(service2Data, in, passed)
		case c.services[codec.Service3] != inactive:
			j.permitInformation(service3Data, in, passed)
		default:
			j.forbidInformation(unexpectedInformation, passed)
		}
	case carriesService1(in.Type):
		j.carryIfAny(in)
		if in.Type.IsClearing() {
			j.hold(in, false)
		}
	default:
		j.forbidData(misplacedData, in)
	}
}
