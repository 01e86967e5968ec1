package exchange

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// Clause numbers in this file are those of B-IF2.01, and of Q.932 where it refers to that.

// receiveRegister begins a call-independent transaction (6.3.2.1). It is held as
// a call with one leg. Every number may register, so none is kept.
func (x *Exchange) receiveRegister(l *leg) {
	l.state = codec.StateCallIndependentService
	if cause := x.registerFault(l); cause != noCause {
		x.refuse(l, cause)
		return
	}
	x.readComponents(l)
	op := &x.in.operation
	l.call.registrationID = op.id
	switch {
	case op.number != nil && x.settings.Authenticate&profile.OnRegistration != 0:
		x.challenge(l, x.in.replies)
	case op.number != nil:
		x.endRegistration(l, 0, x.in.replies)
	case len(x.in.replies) > 0:
		x.refuse(l, codec.CauseFacilityRejected) // E.1.3.2
	default:
		// Nothing was asked, and the transaction is the cell station's to end.
	}
	x.reportLeftovers(l)
}

// registerFault adds to the usual faults a Facility element that is cut short or
// has the wrong protocol profile (6.3.6.4).
func (x *Exchange) registerFault(l *leg) codec.CauseValue {
	unreadable := func(e codec.Element) bool {
		return e.Is(codec.IEFacility) && x.in.facility.Decode(e) != nil && len(x.in.facility.Components) == 0
	}
	if x.in.cutShort == codec.IEFacility || slices.ContainsFunc(x.in.Elements, unreadable) {
		return codec.CauseInvalidElementContents
	}
	return x.fault(l)
}

// receiveInTransaction takes a message in the Call independent service state (6.3.6.4).
func (x *Exchange) receiveInTransaction(l *leg) {
	switch t, fault := x.in.Type, x.fault(l); {
	case t == codec.MsgReleaseComplete:
		x.enterNull(l)
	case t != codec.MsgFacility && t != codec.MsgStatus && t != codec.MsgStatusEnquiry:
		x.sendStatus(l, codec.CauseWrongCallState)
	case fault != noCause:
		x.sendStatus(l, fault)
	default:
		x.negotiate(l)
		x.act(l)
		x.reportLeftovers(l)
	}
}

// endRegistration gives the outcome, a success if failure is 0 (E.1.3). The expiry
// of the authentication timer has a cause of its own (E.2.3.2).
func (x *Exchange) endRegistration(l *leg, failure codec.CellError, others []codec.Component) {
	cause, outcome := codec.CauseNormalClearing, codec.Component{Kind: codec.ReturnResult, InvokeID: l.call.registrationID}
	if failure != 0 {
		cause, outcome.Kind, outcome.Code = codec.CauseFacilityRejected, codec.ReturnError, failure.Code()
	}
	if failure == codec.TimerExpiry {
		cause = codec.CauseNormalUnspecified
	}
	x.send(l, codec.MsgReleaseComplete, &message{causes: because(cause), components: x.joined(outcome, others)})
	x.enterNull(l)
}
