package observer

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/model/internal/uus"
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
	if !a.isPlain() || !b.isPlain() || a.main.garbled || b.main.garbled {
		return
	}
	for s := codec.Service1; s <= codec.Service3; s++ {
		o.compareRequest(a, b, a.request(s), b.request(s), rules.For(s, true))
	}
	o.compareCause(a, b)
	for _, way := range [...][2]*journey{{a, b}, {b, a}} {
		made, one := way[0].onlyRequestInCall(codec.User)
		passed, other := way[1].onlyRequestInCall(codec.Network)
		if one && other {
			o.compareRequest(way[0], way[1], made, passed, rules.For(codec.Service3, false))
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
func (o *Observer) compareRequest(from, to *journey, made, passed *invocation, own *rules.OfRequest) {
	switch {
	case made == nil && passed == nil:
	case made == nil:
		if passed.inSetup || o.covers(from, passed.at) {
			o.blameAt(passed.at, rules.RequestOrigin, "request out of nowhere", "no request: the other user made none", "a request for "+passed.Request.String())
		}
	case made.free || passed != nil && passed.free:
	case passed == nil:
		// One that the network rejects may be left out.
		at := to.passages[0].at
		if !made.inSetup {
			at = made.givenAt
		}
		rejectedByOther := made.given == uus.ByUser && !made.givenIn.IsClearing() && !o.Settings.ZeroScreening
		if (made.given == uus.Accepted || rejectedByOther) && (made.inSetup || o.covers(to, at)) {
			unless := map[uus.Answer]profile.Key{uus.ByUser: profile.KeyScreening}[made.given]
			o.unless(unless, o.blameAt(at, own.Request, rules.RequestMissing, "a request to the other user for "+made.Request.String(), "none, though the requester got "+made.given.String()))
		}
	case passed.Request != made.Request:
		o.blameAt(passed.at, own.Request, "preferred and required mixed up", "a request for "+made.Request.String(), "a request for "+passed.Request.String())
	default:
		o.test(own.Request)
		o.compareAnswer(from, to, made, passed, own)
	}
}

// compareAnswer judges the answer that the requester got against the one that the other user gave.
func (o *Observer) compareAnswer(from, to *journey, made, passed *invocation, own *rules.OfRequest) {
	rule := own.Acceptance
	if passed.given == uus.ByUser {
		rule = own.UserRejection
	}
	o.test(rule)
	blame := func(rule rules.ID, allowed string) *Fault {
		return o.blameAt(made.givenAt, rule, made.given.Symptom(), allowed, made.givenIn.String()+" with "+made.given.String()+" for "+made.String())
	}
	expiry := made.at.after(o.Profile.T1)
	switch {
	case made.given == 0:
		o.compareSilence(from, to, made, passed, rule)
	case (passed.given == 0 || o.isOpen(to)) && !o.covers(to, made.givenAt):
	case len(to.Track.views) > 2 && made.givenIn.IsClearing(): // It may be that of any terminal (1.5.2.1.2).
	case made.given == uus.Accepted && passed.given != uus.Accepted:
		blame(rule, "no acceptance: the other user gave "+passed.given.String())
	case made.given != uus.ByUser || made.givenIn.IsClearing() || len(to.Track.views) > 2:
	case !made.inSetup && !o.precedes(made.givenAt, expiry):
	case passed.given == uus.Accepted && !o.precedes(made.givenAt, passed.givenAt) && !passed.givenIn.IsClearing():
		blame(rule, "the acceptance that the other user gave")
	case !made.inSetup && o.hadNotRejected(to, passed, made.givenAt):
		o.unless(o.ifAssumed(profile.KeyT1), blame(rules.S3T1, "no rejection until T1 has run for "+o.Profile.T1.String()))
	}
}

// hadNotRejected reports whether by the moment the user of j had neither rejected r nor cleared.
func (o *Observer) hadNotRejected(j *journey, r *invocation, at moment) bool {
	clearedLater := r.given == 0 && o.precedes(at, j.main.clearedAt[codec.User])
	return r.given != uus.ByUser && !j.main.isClearing() || clearedLater
}

// compareSilence demands that an answer in the called user's clearing message reaches the caller in DISCONNECT.
func (o *Observer) compareSilence(from, to *journey, made, passed *invocation, rule rules.ID) {
	sent, got := to.find(codec.User, codec.MessageType.IsClearing), from.find(codec.Network, codec.MessageType.IsClearing)
	if sent == nil || got == nil {
		return
	}
	mustBePassedOn := o.Profile.Has(profile.RejectionInClearing) && (made.Required || !o.Profile.Has(profile.OnlyRequiredInClearing))
	isUsersToAnswer := made.inSetup && !o.IsBarred(made.Service) && len(to.Track.views) <= 1
	rejectsByClearing := passed.given == uus.ByUser && passed.givenAt == sent.at && sent.first && sent.kind != codec.MsgRelease
	relaysClearing := got.first && got.kind == codec.MsgDisconnect && got.cause == sent.cause && !from.main.announced
	if mustBePassedOn && isUsersToAnswer && rejectsByClearing && relaysClearing {
		o.blameAt(got.at, rule, rules.AnswerMissing, from.to(got)+" with rejectedByUser for "+made.String(), from.to(got)+" with no answer to it")
	}
}
