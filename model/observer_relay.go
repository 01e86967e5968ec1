package model

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// request returns the request for a service in the journey's SETUP, or nil.
func (j *journey) request(s codec.Service) *invocation {
	v := j.main
	if v == nil {
		v = &j.Track.views[0]
	}
	for i := range v.invokes {
		if r := &v.invokes[i]; r.inSetup && r.Service == s {
			return r
		}
	}
	return nil
}

// compareRequests judges how the network passed requests and answers between two journeys.
func (o *Observer) compareRequests(a, b *journey) {
	if a.main == nil || b.main == nil || a.main.garbled || b.main.garbled || a.interworking || b.interworking {
		return
	}
	for s := codec.Service1; s <= codec.Service3; s++ {
		o.compareRequest(a, b, a.request(s), b.request(s), setupRules[s])
	}
	o.compareCause(a, b)
	rules := requestRules{request: activeRequest, acceptance: activeAcceptance, userRejection: activeUserRejection}
	for _, way := range [...][2]*journey{{a, b}, {b, a}} {
		made, one := way[0].onlyRequestInCall(codec.User)
		passed, other := way[1].onlyRequestInCall(codec.Network)
		if one && other {
			o.compareRequest(way[0], way[1], made, passed, rules)
		}
	}
}

// onlyRequestInCall returns the side's request outside SETUP, which may be nil. It
// reports false if there is any other, as there is then no telling which is which.
func (j *journey) onlyRequestInCall(from codec.Side) (*invocation, bool) {
	var found *invocation
	for i := range j.main.invokes {
		if r := &j.main.invokes[i]; !r.inSetup && r.Service.Valid() {
			if found != nil || r.from != from || r.free {
				return nil, false
			}
			found = r
		}
	}
	return found, true
}

// compareRequest judges the request that one user made against the one that the other got. Either may be nil.
func (o *Observer) compareRequest(from, to *journey, made, passed *invocation, rules requestRules) {
	blame := func(at moment, unless profile.Key, rule ruleID, symptom Symptom, allowed, came string) {
		o.report(rule, Fault{Mark: at.mark, Unless: unless}, symptom, allowed, came)
	}
	switch {
	case made == nil && passed == nil:
	case made == nil:
		if passed.inSetup || o.covers(from, passed.at) {
			blame(passed.at, "", requestOrigin, "request out of nowhere", "no request: the other user made none", "a request for "+passed.Request.String())
		}
	case made.free || passed != nil && passed.free:
	case passed == nil:
		// One that the network rejects may be left out.
		at := to.passages[0].at
		if !made.inSetup {
			at = made.givenAt
		}
		if (made.given == accepted || made.given == byUser && !made.givenIn.IsClearing() && !o.settings().ZeroScreening) && (made.inSetup || o.covers(to, at)) {
			unless := map[answer]profile.Key{byUser: profile.KeyScreening}[made.given]
			blame(at, unless, rules.request, requestMissing, "a request to the other user for "+made.Request.String(), "none, though the requester got "+made.given.String())
		}
	case passed.Request != made.Request:
		blame(passed.at, "", rules.request, "preferred and required mixed up", "a request for "+made.Request.String(), "a request for "+passed.Request.String())
	default:
		o.test(rules.request)
		o.compareAnswer(from, to, made, passed, rules)
	}
}

// compareAnswer judges the answer that the requester got against the one that the other user gave.
func (o *Observer) compareAnswer(from, to *journey, made, passed *invocation, rules requestRules) {
	rule := rules.acceptance
	if passed.given == byUser {
		rule = rules.userRejection
	}
	o.test(rule)
	blame := func(unless profile.Key, rule ruleID, allowed string) {
		o.report(rule, Fault{Mark: made.givenAt.mark, Unless: unless}, made.given.symptom(), allowed,
			made.givenIn.String()+" with "+made.given.String()+" for "+made.String())
	}
	expiry := made.at.after(o.profile().T1)
	switch {
	case made.given == 0:
		o.compareSilence(from, to, made, passed, rule)
	case (passed.given == 0 || o.isOpen(to)) && !o.covers(to, made.givenAt):
	case len(to.Track.views) > 2 && made.givenIn.IsClearing(): // It may be that of any terminal (1.5.2.1.2).
	case made.given == accepted && passed.given != accepted:
		blame("", rule, "no acceptance: the other user gave "+passed.given.String())
	case made.given != byUser || made.givenIn.IsClearing() || len(to.Track.views) > 2:
	case !made.inSetup && !o.precedes(made.givenAt, expiry):
	case passed.given == accepted && !o.precedes(made.givenAt, passed.givenAt) && !passed.givenIn.IsClearing():
		blame("", rule, "the acceptance that the other user gave")
	case !made.inSetup && passed.given != byUser && !to.main.isClearing() || !made.inSetup && passed.given == 0 && o.precedes(made.givenAt, to.main.clearedAt[codec.User]):
		blame(o.ifAssumed(profile.KeyT1), timerT1, "no rejection until T1 has run for "+o.profile().T1.String())
	}
}

// compareSilence demands that an answer in the called user's clearing message reaches the caller in DISCONNECT.
func (o *Observer) compareSilence(from, to *journey, made, passed *invocation, rule ruleID) {
	sent, got := to.find(codec.User, codec.MessageType.IsClearing), from.find(codec.Network, codec.MessageType.IsClearing)
	if !made.inSetup || passed.given != byUser || o.profile().Has(profile.OnlyRequiredInClearing) && !made.Required || !o.profile().Has(profile.RejectionInClearing) || len(to.Track.views) > 1 || o.judge.isBarred(made.Service) ||
		sent == nil || got == nil || !sent.first || !got.first || sent.kind == codec.MsgRelease || got.kind != codec.MsgDisconnect ||
		sent.at != passed.givenAt || sent.cause != got.cause || from.main.announced {
		return
	}
	o.blameAt(got, rule, answerMissing, from.to(got)+" with rejectedByUser for "+made.String(), from.to(got)+" with no answer to it")
}
