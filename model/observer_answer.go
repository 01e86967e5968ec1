package model

import (
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// seeAnswer judges a result, an error or a reject.
func (o *Observer) seeAnswer(v *view, c *component) {
	r := v.find(o.from.Other(), c.InvokeID)
	switch {
	case c.Kind == codec.Reject && (c.NoInvokeID || c.answer == 0 || r == nil || r.given != 0):
		// It is about nothing in particular, or about an answer.
		v.letGo(o.from.Other())
		for s, service := range v.services {
			v.services[s] = min(service, uncertain)
		}
		return
	case r == nil:
		o.seeStrayAnswer(v, c)
		return
	case !r.Service.Valid():
		r.given = c.answer
		return
	case r.given != 0:
		o.seeSecondAnswer(v, r, c.answer)
		return
	}
	o.test(answerOriginDuty[o.from])
	r.given, r.givenIn, r.givenAt = c.answer, o.m.Type, o.now
	if o.from == codec.Network && !r.inSetup {
		v.pay(owesAnswer)
	}
	// Q.932 has errors and rejects of its own, for which UUS has no procedure.
	r.free = r.free || c.answer&(accepted|byUser|byNetwork) == 0
	proper := !r.free && o.checkCarrier(v, r) && o.checkAnswer(v, r)
	switch {
	case r.Service == codec.Service1:
	case r.given == accepted && proper:
		v.services[r.Service] = activated
	case r.given == accepted || v.services[r.Service] == activated:
		v.doubt(r.Service)
	}
	r.free = r.free || !proper
}

// seeStrayAnswer judges an answer to no invoke, if it may be meant for UUS.
func (o *Observer) seeStrayAnswer(v *view, c *component) {
	ours := c.answer&(byUser|byNetwork) != 0 || c.answer == accepted && (!c.HasResult || c.Code.Equal(o.profile().Operation))
	awaited := slices.ContainsFunc(v.invokes, func(r invocation) bool { return r.from != o.from && r.isOpenRequest() })
	if !ours {
		return
	}
	if v.whole && !v.garbled && awaited {
		o.blame(answerOriginDuty[o.from], WrongInvokeID, fmt.Sprintf("nothing for invoke %d, which the %s did not send on this call", c.InvokeID, o.from.Other()),
			fmt.Sprintf("%s with %s for invoke %d", o.sent(), c.answer, c.InvokeID))
	}
	if awaited {
		v.letGo(o.from.Other())
		v.doubtAll()
	}
}

func (o *Observer) seeSecondAnswer(v *view, r *invocation, given answer) {
	// A called user that expects contention answers in both ALERTING and CONNECT (1.4.1).
	if given == r.given && (o.from == codec.User || isRestatement(r.givenIn, o.m.Type)) {
		return
	}
	if v.whole && !v.garbled && !r.free {
		var unless profile.Key
		if o.from == codec.User && r.inSetup && v.terminal == 0 && o.m.CallRef.Len == 1 {
			unless = profile.KeyTerminals
		}
		o.blameUnless(unless, answerOriginDuty[o.from], "second answer", "nothing more for "+r.String()+", which has had "+r.given.String(), o.sent()+" with "+given.String())
	}
	r.free = true
	v.doubt(r.Service)
}

// answerRule returns the rule under which the network gives r its answer.
func (r *invocation) answerRule() ruleID {
	rules := requestRules{acceptance: activeAcceptance, userRejection: activeUserRejection, networkRejection: activeNetworkRejection}
	if r.inSetup {
		rules = setupRules[r.Service]
	}
	switch {
	case r.given == accepted:
		return rules.acceptance
	case r.given == byUser:
		return rules.userRejection
	case r.Required:
		return rules.refusedCall
	}
	return rules.networkRejection
}

// checkCarrier reports whether the present message may hold the answer to r.
func (o *Observer) checkCarrier(v *view, r *invocation) bool {
	t, rule := o.m.Type, duty{r.answerRule(), userMisplacedAnswer}[o.from]
	o.test(rule)
	carriers := facilityOnly
	if r.inSetup {
		carriers = userCarriers[r.Service]
	}
	// The tables of 1.4.1 let either side reject a request before ALERTING.
	early := !v.alerted && (t == codec.MsgSetupAcknowledge || t == codec.MsgCallProceeding || t == codec.MsgProgress)
	switch rejects := r.inSetup && r.given != accepted; {
	case t.IsClearing() || slices.Contains(carriers, t):
	case rejects && r.given == byNetwork && slices.Contains(o.profile().NetworkRejectionIn[r.Service], t):
	case rejects && early && r.given == byUser && o.profile().MayRejectEarly(r.Service):
	case rejects && t == codec.MsgConnect && (!v.alerted || slices.Contains(o.profile().NetworkRejectionIn[r.Service], t)):
	default:
		allowed := r.given.String() + " for " + r.String() + " in " + carriers[0].String()
		if len(carriers) > 1 {
			allowed += " or " + carriers[1].String()
		}
		o.blame(rule, wrongMessage, allowed, o.sent()+" with it")
		return false
	}
	return true
}

// checkAnswer reports whether the procedure lets r have its answer.
func (o *Observer) checkAnswer(v *view, r *invocation) bool {
	before := len(o.faults)
	came := func() string { return o.sent() + " with " + r.given.String() + " for " + r.String() }
	if r.collides && o.profile().Has(profile.Collision) {
		if o.test(collisionDuty[o.from]); r.given == accepted {
			o.blame(collisionDuty[o.from], r.given.symptom(), "a rejection: the "+o.from.String()+"'s own request was outstanding", came())
		}
	}
	switch {
	case r.given == accepted:
		if o.from == codec.Network && o.judge.isBarred(r.Service) {
			o.blame(r.answerRule(), r.given.symptom(), "rejectedByNetwork: "+r.Service.String()+" is unsubscribed or unavailable", came())
		}
	case !r.inSetup:
	case o.from == codec.User && r.given == byNetwork:
		o.blameUnless(profile.KeyPrivate, userRejectionError, r.given.symptom(), "rejectedByUser", came())
	case o.from == codec.User:
		if o.test(userRejectionError); r.Required && !o.profile().Has(profile.RejectionCause) {
			o.checkRefusal(v, r, userRequiredRejection, []codec.CauseValue{o.profile().Rejected})
		}
	case r.Required && r.given == byNetwork:
		o.checkRefusal(v, r, r.answerRule(), o.refusalCauses(v))
	}
	return len(o.faults) == before
}

// refusalCauses returns the causes with which the network may refuse any of the call's required services.
func (o *Observer) refusalCauses(v *view) []codec.CauseValue {
	causes := slices.Clone(o.profile().Unsubscribed)
	for _, r := range v.invokes {
		if r.inSetup && r.Required {
			causes = append(causes, o.profile().Unavailable[r.Service]...)
		}
	}
	slices.Sort(causes)
	return slices.Compact(causes)
}

// otherEnds are causes that end a call whatever becomes of its requests.
var otherEnds = append([]codec.CauseValue{
	codec.CauseNoUserResponding, codec.CauseNoAnswer, codec.CauseTimerExpiry, incompatibleDestination,
}, busyCauses...)

const incompatibleDestination codec.CauseValue = 88

// checkRefusal demands that the rejection of a required service clears the call, with one of the causes.
func (o *Observer) checkRefusal(v *view, r *invocation, rule ruleID, causes []codec.CauseValue) {
	m, symptom := &o.m, WrongCause
	o.test(rule)
	switch {
	case !m.Type.IsClearing():
		symptom = callNotCleared
	case v.isClearing() || v.connected || m.hasCause(causes...) || m.hasCause(otherEnds...) || m.complains():
		return
	}
	o.blame(rule, symptom, "a clearing message with "+causeList(causes, " or ")+" and "+r.given.String()+" for "+r.String(),
		m.withCauses()+" from the "+o.from.String()+" with "+r.given.String())
}
