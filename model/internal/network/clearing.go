package network

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/model/internal/uus"
	"github.com/uusfuzz/uusfuzz/profile"
)

// clear takes the first clearing message of a call (1.5.2.1.2).
func (j *Judge) clear(in *message) {
	c, far := in.leg.call, in.leg.far()
	passed := j.findClearing(far)
	rejects := in.leg == c.called && c.phase < active
	// The network may play an announcement to the caller first, or wait for the
	// called user's first response.
	announces := rejects && j.find(far, codec.MsgProgress) != nil
	awaitsResponse := !rejects && c.phase == offered
	deferred := passed == nil && (announces || awaitsResponse)
	refusesSetup := rejects && c.phase == offered
	switch {
	case passed == nil && !deferred && refusesSetup && in.Type != codec.MsgReleaseComplete,
		len(in.Causes) == 0:
		// A SETUP is properly refused by RELEASE COMPLETE, and with a cause (5.3.2).
		j.receiveUnexpected(in)
		return
	case passed == nil && !deferred:
		j.breachNotPassedOn(in, "a clearing message")
		return
	}
	if c.usesUUS {
		j.exercise(CallContinues)
	}

	j.readComponents(in)
	// Only a RELEASE COMPLETE that refuses a SETUP is sure to carry data (1.4.1).
	carries := in.Type != codec.MsgReleaseComplete || refusesSetup || j.Profile.Has(profile.DataInReleaseComplete)
	if rejects && carries && in.Type != codec.MsgRelease {
		j.rejectCall(in, passed)
	}
	j.clearForwardingUser(in)
	switch {
	case !carries:
		j.carryIfAny(in)
	case j.carry(in, passed):
		j.expectDiscardCause(in)
	}
	if deferred {
		j.hold(in, carries && c.services[codec.Service1] == uus.Activated)
	}
	c.beginClearing()
}

// rejectCall makes every open request due, now that the called user has cleared. passed is
// nil if an announcement comes first.
func (j *Judge) rejectCall(in, passed *message) {
	for _, r := range in.leg.call.requests {
		if r.kind != inSetup || !r.isOpen() || r.free {
			continue
		}
		// The lists of messages for rejectedByNetwork leave out DISCONNECT.
		r.due = !r.barred && (!r.vague || !r.granted)
		r.due = r.due && (!r.replied || r.granted || j.Profile.Has(profile.RejectionInClearing))
		r.due = r.due && (r.Required && !r.granted || !j.Profile.Has(profile.OnlyRequiredInClearing))
		r.presumeRejected()
		if passed == nil {
			r.due, r.deferred = false, r.due
		}
		if r.Required && r.due && r.isRejected() && j.Profile.Has(profile.RejectionCause) {
			j.checkRejectionCause(in, passed)
		}
		if r.Service == codec.Service2 && r.Required && r.due && !r.replied {
			j.checkService2Cause(in, passed)
		}
	}
}

// endAnnouncement makes the answers that waited for it due, if m is the DISCONNECT with
// which a timer ends one.
func (j *Judge) endAnnouncement(m *message) {
	if l := m.leg; j.in == nil && m.Type == codec.MsgDisconnect && !l.last.kind.IsClearing() {
		for _, r := range l.call.requests {
			waited := r.deferred && r.from == l && r.isOpen() && !r.free
			r.due = r.due || waited
		}
	}
}

// checkRejectionCause follows Annex A of GSM 04.87, which does not say whether its
// cause replaces one that the called user gave.
func (j *Judge) checkRejectionCause(in, passed *message) {
	j.exercise(rules.RequiredRejected)
	if want := j.Profile.Rejected; !passed.hasCause(want) && !passed.hasCause(in.Causes...) {
		j.breach(rules.RequiredRejected, rules.WrongCause, passed, passed.to()+" with "+want.String(), passed.WithCauses())
	}
}

// checkService2Cause follows the last sentence of 1.5.2.2.4.1, which is garbled.
// It names #31; its twins for services 1 and 3 leave the user's cause alone.
func (j *Judge) checkService2Cause(in, passed *message) {
	causes := append(slices.Clone(in.Causes), codec.CauseNormalUnspecified, codec.CauseFacilityNotImplemented)
	if rejected := j.Profile.Rejected; !slices.Contains(causes, rejected) {
		causes = append(causes, rejected) // The user may have rejected another service.
	}
	if !passed.hasCause(causes...) {
		j.breach(rules.InSetup[codec.Service2].NoAnswer, rules.WrongCause, passed,
			passed.to()+" with "+rules.Join(causes, " or "), passed.WithCauses())
	}
}

// expectDiscardCause demands cause #43 in the answer to a clearing message, if it has one.
func (j *Judge) expectDiscardCause(in *message) {
	if !j.owesNotice(in.leg) {
		return
	}
	j.exercise(rules.S1DiscardCause)
	if in.Type == codec.MsgReleaseComplete {
		if status := j.findStatus(in.leg, codec.CauseAccessInformationDiscarded); status != nil {
			j.breach(rules.S1DiscardCause, "STATUS after release", status, "nothing more to "+in.at.String(), j.sentTo(in.leg))
		}
		return
	}
	if next := j.findClearing(in.leg); !next.hasCause(codec.CauseAccessInformationDiscarded) {
		want := codec.MsgRelease
		if in.Type == codec.MsgRelease {
			want = codec.MsgReleaseComplete
		}
		j.breach(rules.S1DiscardCause, "no cause #43", next, want.String()+" #43 to "+in.at.String(), j.sentTo(in.leg))
	}
}

// receiveWhileClearing takes a message on a call that is being cleared, or is
// over. Nothing in it may reach the other user.
func (j *Judge) receiveWhileClearing(in *message) {
	l := in.leg
	crosses := in.Type == codec.MsgDisconnect && in.form == plain && !l.released && l.last.kind == codec.MsgDisconnect
	wouldPass := len(in.fitting()) > 0 && l.call.services[codec.Service1] == uus.Activated && !l.isBystander()
	if crosses && wouldPass && j.owesNotice(l) {
		j.judgeCollision(in)
	}
	if in.form == irregular && !l.released {
		l.strayed = true
	}
	in.form = max(in.form, extended)
	j.readComponents(in)
	far := l.far()
	switch {
	case in.Type == codec.MsgUserInformation:
		j.forbidInformation(rules.InfoUnexpected, j.findFar(l, codec.MsgUserInformation))
	case in.Type.IsClearing() && far != nil && !far.released && !far.last.kind.IsClearing():
		// The network has cleared this leg only, so the data is still in time.
		j.carryIfAny(in)
	default:
		j.forbidData(rules.S1WrongMessage, in)
	}
}

var S1ClearingCollision = rules.ForNetwork("s1-clearing-collision", rules.Everywhere("1.5.2.1.2", ""),
	"User data in a DISCONNECT that crosses the network's own is discarded without notice.")

// judgeCollision demands silence about data that came too late (1.5.2.1.2).
func (j *Judge) judgeCollision(in *message) {
	const discarded = codec.CauseAccessInformationDiscarded
	// RELEASE may repeat the cause of either DISCONNECT.
	if in.hasCause(discarded) || slices.Contains(in.leg.last.causes, discarded) {
		return
	}
	j.exercise(S1ClearingCollision)
	for _, m := range j.out {
		if m.leg == in.leg && m.hasCause(discarded) {
			j.breach(S1ClearingCollision, "discard notified", m, "no cause #43", m.WithCauses()+" to "+m.at.String())
			return
		}
	}
}
