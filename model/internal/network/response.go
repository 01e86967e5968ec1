package network

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/model/internal/uus"
	"github.com/uusfuzz/uusfuzz/profile"
)

// respond takes the called user's ALERTING or CONNECT.
func (j *Judge) respond(in *message) {
	c := in.leg.call
	j.readComponents(in)
	passed := j.find(c.calling, in.Type)
	if passed != nil {
		passed.explained = true
	}
	failed := c.failedRequest(in.Type)
	// Clearing in the same step does not excuse connecting a call that failed.
	connectedAnyway := in.Type == codec.MsgConnect && failed != nil && passed != nil
	switch {
	case !connectedAnyway && j.judgeClearingByNetwork(in):
		j.carryIfAny(in)
		return
	case failed != nil:
		j.breachCallGoesOn(failed, passed)
		j.carryIfAny(in)
		return
	case passed == nil && in.Type == codec.MsgAlerting && c.alerted:
		// The caller has had ALERTING from another terminal, or from the forwarding user.
	case passed == nil:
		j.breachNotPassedOn(in, in.Type.String())
		return
	}

	for _, r := range c.requests {
		if passed != nil {
			r.reach(in.Type)
		}
	}
	switch {
	case c.contended:
		j.discardFromContender(in)
	case in.Type == codec.MsgAlerting && c.alerted:
		j.carryIfAny(in)
	case j.carry(in, passed):
		j.expectNotice(rules.S1DiscardStatus, in.leg, codec.CauseAccessInformationDiscarded)
	}
	c.phase, c.alerted = alerting, true
	if in.Type == codec.MsgConnect {
		c.phase, c.awaited, c.unacknowledged = active, nil, j.Profile.Has(profile.Confirmation)
	}
}

// breachNotPassedOn reports that the other user was not told of the message in.
func (j *Judge) breachNotPassedOn(in *message, what string) {
	c, far := in.leg.call, in.leg.far()
	if c.usesUUS {
		j.breach(CallContinues, notPassedOn, nil, what+" to "+far.at.String(), j.sentTo(far))
	}
	c.loosen()
	j.receiveLoose(in)
}

// hasDeadline reports whether the called user's message of type t is its last
// chance to answer r, a request in SETUP.
func (r *request) hasDeadline(t codec.MessageType) bool {
	if r.kind != inSetup {
		return t == codec.MsgConnect && r.kind == unknownInSetup
	}
	if r.Service == codec.Service2 && !r.postponed {
		return t == codec.MsgAlerting
	}
	return t == codec.MsgConnect
}

// reach makes the answer to r due if the caller is sent its deadline message.
func (r *request) reach(t codec.MessageType) {
	switch {
	case !r.isOpen() || r.free:
	case t == codec.MsgAlerting && r.mayBeRefusedInConnect():
		r.presumeRejected()
		if r.postponed = true; r.carriers != nil {
			r.carriers = r.refusalsIn
		}
	case r.hasDeadline(t):
		// A required service that is in doubt may leave the clearing to the user.
		r.due = !r.Required || !r.vague
		r.presumeRejected()
	case t == codec.MsgConnect && r.kind == inSetup:
		// The text does not foresee service 2 on a call that has no ALERTING.
		r.blur()
	}
}

// mayBeRefusedInConnect reports whether r is for preferred service 2, has no acceptance,
// and is under a standard that lets the refusal wait (GSM 04.87 4.2.1).
func (r *request) mayBeRefusedInConnect() bool {
	unaccepted := r.barred || !r.granted || r.vague
	return r.Service == codec.Service2 && !r.Required && unaccepted && slices.Contains(r.refusalsIn, codec.MsgConnect)
}

// presumeRejected takes the called user's silence for a rejection.
func (r *request) presumeRejected() {
	if r.replied || !r.forwarded {
		return
	}
	r.may |= uus.ByUser
	if !r.barred {
		r.rule = rules.InSetup[r.Service].NoAnswer
	}
}
