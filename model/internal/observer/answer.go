package observer

import (
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/model/internal/uus"
	"github.com/uusfuzz/uusfuzz/profile"
)

// seeAnswer judges a result, an error or a reject.
func (o *Observer) seeAnswer(v *view, c *uus.Component) {
	r := v.find(o.from.Other(), c.InvokeID)
	namesOpenInvoke := !c.NoInvokeID && c.Answer != 0 && r != nil && r.given == 0
	switch {
	case c.Kind == codec.Reject && !namesOpenInvoke:
		// It is about nothing in particular, or about an answer.
		v.letGo(o.from.Other())
		for s, service := range v.services {
			v.services[s] = min(service, uus.Uncertain)
		}
		return
	case r == nil:
		o.seeStrayAnswer(v, c)
		return
	case !r.Service.Valid():
		r.given = c.Answer
		return
	case r.given != 0:
		o.seeSecondAnswer(v, r, c.Answer)
		return
	}
	o.test(o.either(rules.AnswerOrigin, UserAnswerOrigin))
	r.given, r.givenIn, r.givenAt = c.Answer, o.m.Type, o.now
	if o.from == codec.Network && !r.inSetup {
		v.pay(owesAnswer)
	}
	// Q.932 has errors and rejects of its own, for which UUS has no procedure.
	r.free = r.free || c.Answer&(uus.Accepted|uus.ByUser|uus.ByNetwork) == 0
	proper := !r.free && o.checkCarrier(v, r) && o.checkAnswer(v, r)
	switch {
	case r.Service == codec.Service1:
	case r.given == uus.Accepted && proper:
		v.services[r.Service] = uus.Activated
	case r.given == uus.Accepted || v.services[r.Service] == uus.Activated:
		v.doubt(r.Service)
	}
	r.free = r.free || !proper
}

var UserAnswerOrigin = rules.ForUser("user-answer-origin", rules.Explicit("Q.932 8.2.3.1", "TS 24.080 3.6"),
	"A user's result or error bears the identifier of an invoke of that call, and does not undo an earlier answer.")

// seeStrayAnswer judges an answer to no invoke, if it may be meant for UUS.
func (o *Observer) seeStrayAnswer(v *view, c *uus.Component) {
	ours := c.Answer&(uus.ByUser|uus.ByNetwork) != 0 || c.Answer == uus.Accepted && (!c.HasResult || c.Code.Equal(o.Profile.Operation))
	awaited := slices.ContainsFunc(v.invokes, func(r invocation) bool { return r.from != o.from && r.isOpenRequest() })
	if !ours {
		return
	}
	if v.whole && !v.garbled && awaited {
		o.blame(o.either(rules.AnswerOrigin, UserAnswerOrigin), rules.WrongInvokeID, fmt.Sprintf("nothing for invoke %d, which the %s did not send on this call", c.InvokeID, o.from.Other()),
			fmt.Sprintf("%s with %s for invoke %d", o.sent(), c.Answer, c.InvokeID))
	}
	if awaited {
		v.letGo(o.from.Other())
		v.doubtAll()
	}
}

func (o *Observer) seeSecondAnswer(v *view, r *invocation, given uus.Answer) {
	// A called user that expects contention answers in both ALERTING and CONNECT (1.4.1).
	if given == r.given && (o.from == codec.User || uus.IsRestatement(r.givenIn, o.m.Type)) {
		return
	}
	if v.whole && !v.garbled && !r.free {
		var unless profile.Key
		if o.from == codec.User && r.inSetup && v.terminal == 0 && o.m.CallRef.Len == 1 {
			unless = profile.KeyTerminals
		}
		o.unless(unless, o.blame(o.either(rules.AnswerOrigin, UserAnswerOrigin), "second answer", "nothing more for "+r.String()+", which has had "+r.given.String(), o.sent()+" with "+given.String()))
	}
	r.free = true
	v.doubt(r.Service)
}

// answerRule returns the rule under which the network gives r its answer.
func (r *invocation) answerRule() rules.ID {
	own := rules.For(r.Service, r.inSetup)
	switch {
	case r.given == uus.Accepted:
		return own.Acceptance
	case r.given == uus.ByUser:
		return own.UserRejection
	case r.Required:
		return own.RequiredRefused
	}
	return own.NetworkRejection
}

var UserAnswerMessage = rules.ForUser("user-answer-message", rules.Explicit("1.5.2.1.1.2, 1.5.2.2.1, 1.5.2.3", "5"),
	"A user answers service 1 in ALERTING or CONNECT, 2 in ALERTING and 3 in CONNECT, or as it clears; a request in FACILITY, in FACILITY.")

// checkCarrier reports whether the present message may hold the answer to r.
func (o *Observer) checkCarrier(v *view, r *invocation) bool {
	t, rule := o.m.Type, o.either(r.answerRule(), UserAnswerMessage)
	o.test(rule)
	carriers := uus.AnswerCarriers(r.Service, r.inSetup)
	// The tables of 1.4.1 let either side reject a request before ALERTING.
	early := !v.alerted && (t == codec.MsgSetupAcknowledge || t == codec.MsgCallProceeding || t == codec.MsgProgress)
	switch rejects := r.inSetup && r.given != uus.Accepted; {
	case t.IsClearing() || slices.Contains(carriers, t):
	case rejects && r.given == uus.ByNetwork && slices.Contains(o.Profile.NetworkRejectionIn[r.Service], t):
	case rejects && early && r.given == uus.ByUser && o.Profile.MayRejectEarly(r.Service):
	case rejects && t == codec.MsgConnect && (!v.alerted || slices.Contains(o.Profile.NetworkRejectionIn[r.Service], t)):
	default:
		o.blame(rule, rules.WrongMessage, r.given.String()+" for "+r.String()+" in "+rules.Join(carriers, " or "), o.sent()+" with it")
		return false
	}
	return true
}

var (
	UserRejectionError = rules.ForUser("user-rejection-error", rules.Explicit("1.5.2.1.4.2, 1.5.2.2.4.1, 1.5.2.3.6.1", "5"),
		"A user that does not accept a request in SETUP says rejectedByUser, not rejectedByNetwork.")
	UserRequiredRejection = rules.ForUser("user-required-rejection", rules.Explicit("1.5.2.1.4.2, 1.5.2.2.4.1, 1.5.2.3.6.1", ""),
		"A user rejects a required service by clearing the call with #69.")
	UserCollision = rules.ForUser("user-collision", rules.Explicit("1.5.2.3.6.2", ""),
		"A user does not accept a request for service 3 that came while its own was outstanding.")
)

// checkAnswer reports whether the procedure lets r have its answer.
func (o *Observer) checkAnswer(v *view, r *invocation) bool {
	before := len(o.faults)
	came := func() string { return o.sent() + " with " + r.given.String() + " for " + r.String() }
	if r.collides && o.Profile.Has(profile.Collision) {
		if o.test(o.either(rules.S3Collision, UserCollision)); r.given == uus.Accepted {
			o.blame(o.either(rules.S3Collision, UserCollision), r.given.Symptom(), "a rejection: the "+o.from.String()+"'s own request was outstanding", came())
		}
	}
	switch {
	case r.given == uus.Accepted:
		if o.from == codec.Network && o.IsBarred(r.Service) {
			o.blame(r.answerRule(), r.given.Symptom(), "rejectedByNetwork: "+r.Service.String()+" is unsubscribed or unavailable", came())
		}
	case !r.inSetup:
	case o.from == codec.User && r.given == uus.ByNetwork:
		o.unless(profile.KeyPrivate, o.blame(UserRejectionError, r.given.Symptom(), "rejectedByUser", came()))
	case o.from == codec.User:
		if o.test(UserRejectionError); r.Required && !o.Profile.Has(profile.RejectionCause) {
			o.checkRefusal(v, r, UserRequiredRejection, []codec.CauseValue{o.Profile.Rejected})
		}
	case r.Required && r.given == uus.ByNetwork:
		o.checkRefusal(v, r, r.answerRule(), o.refusalCauses(v))
	}
	return len(o.faults) == before
}

// refusalCauses returns the causes with which the network may refuse any of the call's required services.
func (o *Observer) refusalCauses(v *view) []codec.CauseValue {
	causes := slices.Clone(o.Profile.Unsubscribed)
	for _, r := range v.invokes {
		if r.inSetup && r.Required {
			causes = append(causes, o.Profile.Unavailable[r.Service]...)
		}
	}
	slices.Sort(causes)
	return slices.Compact(causes)
}

// otherEnds are causes that end a call whatever becomes of its requests.
var otherEnds = append([]codec.CauseValue{
	codec.CauseNoUserResponding, codec.CauseNoAnswer, codec.CauseTimerExpiry, incompatibleDestination,
}, uus.BusyCauses...)

const incompatibleDestination codec.CauseValue = 88

// checkRefusal demands that the rejection of a required service clears the call, with one of the causes.
func (o *Observer) checkRefusal(v *view, r *invocation, rule rules.ID, causes []codec.CauseValue) {
	m, symptom := &o.m, rules.WrongCause
	o.test(rule)
	hasOtherReason := v.isClearing() || v.connected || m.HasCause(otherEnds...) || complains(m)
	switch {
	case !m.Type.IsClearing():
		symptom = rules.CallNotCleared
	case m.HasCause(causes...) || hasOtherReason:
		return
	}
	o.blame(rule, symptom, "a clearing message with "+rules.Join(causes, " or ")+" and "+r.given.String()+" for "+r.String(),
		m.WithCauses()+" from the "+o.from.String()+" with "+r.given.String())
}
