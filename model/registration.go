package model

import (
	"cmp"
	"fmt"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// register takes a REGISTER, and reports whether it began a transaction (6.3.2).
func (j *Judge) register(in *message) bool {
	old := j.legs[userKey(in)]
	if !j.config.Profile.Has(profile.CellStation) || in.CallRef.Flag || old != nil && !old.released {
		return false
	}
	c := &call{phase: independent}
	j.addCall(c, in)
	j.bindOutputs()
	invoke := in.invokeOf(codec.OpRegistration)
	c.loose = invoke == nil || len(in.components) > 1 || in.form != plain || old != nil && (old.strayed || old.call.loose) || j.disowns(in.leg)
	if !c.loose {
		in.leg.begin(invoke)
		in.leg.operation.expiry = j.now + profile.RegistrationTimer
		j.readComponents(in)
	}
	return true
}

// registrationFailures are the causes that E.1.3.2 names for a registration that fails.
var registrationFailures = []codec.CauseValue{
	codec.CauseFacilityRejected, codec.CauseNormalUnspecified, codec.CauseNetworkOutOfOrder, codec.CauseSwitchingCongestion,
}

// judgeRegistration judges m, which ends the registration o with the reply or with none.
func (j *Judge) judgeRegistration(o *operation, m *message, reply *component) {
	c := m.leg.call
	if c.loose {
		return
	}
	// A network that refuses every registration has shown nothing of the procedure.
	if reply != nil && reply.Kind == codec.ReturnResult {
		j.exercise(registrationOutcome)
	}
	j.exercise(registrationTimer)
	if o.passed || o.failed {
		j.exercise(authenticationVerdict)
	}
	came := m.withCauses() + " with " + reply.outcome()
	switch {
	case reply == nil && o.sound && !o.failed && m.Type == codec.MsgReleaseComplete && m.hasCause(codec.CauseNormalClearing):
		symptom := answerMissing
		if _, stray := j.strayAnswer(m.leg); stray != nil {
			symptom = WrongInvokeID
		}
		j.breach(registrationOutcome, symptom, m, fmt.Sprintf("RELEASE COMPLETE #16 with a result for invoke %d", o.id), came)
	case reply == nil || reply.Kind == codec.Reject:
		// The network may be congested, or not know the operation.
	case o.failed && reply.Kind == codec.ReturnResult:
		j.breach(authenticationVerdict, wrongResultPassed, m, "an error", came)
	case o.passed && reply.isError(codec.AuthenticationError):
		j.breach(authenticationVerdict, "right result failed", m, "no authenticationError", came)
	case m.Type == codec.MsgFacility && reply.Kind == codec.ReturnError:
		// To clear on an error is a "may" (E.1.3.2).
	case m.Type != codec.MsgReleaseComplete:
		j.breach(registrationOutcome, wrongMessage, m, "RELEASE COMPLETE with "+reply.outcome(), came)
	case reply.Kind == codec.ReturnResult && !m.hasCause(codec.CauseNormalClearing):
		j.breach(registrationOutcome, WrongCause, m, "RELEASE COMPLETE #16 with a result", came)
	case reply.Kind == codec.ReturnError && !m.hasCause(registrationFailures...):
		j.breach(registrationOutcome, WrongCause, m, "RELEASE COMPLETE #29 with "+reply.outcome(), came)
	}
	c.loosen()
}

// expireRegistration demands an outcome by the time the cell station gives up. One
// that fails need have none (E.1.3.2).
func (j *Judge) expireRegistration(c *call) {
	l := c.calling
	if o := l.operation; c.phase == independent && !c.loose && o != nil && o.sound && !o.failed && !l.challenge.open &&
		j.now >= o.expiry+j.config.Tolerance && cmp.Or(j.findClearing(l), j.find(l, codec.MsgFacility)) == nil {
		j.breach(registrationTimer, answerMissing, nil, "RELEASE COMPLETE to "+l.String()+" by now", j.sentTo(l))
		c.loosen()
	}
}
