package basiccall

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// receiveClearing follows 5.3.3 to 5.3.5. However damaged, the message still clears (5.8.6).
func (j *judge) receiveClearing(l *leg) {
	in, first := j.in, l.isUp()
	var mandatory elements
	if in.Type == codec.MsgDisconnect || first && !j.profile.Has(profile.TolerantErrorHandling) {
		mandatory = elements{cause}
	}
	f, forwards := j.flawsOf(in, mandatory), l.in(n6, n9) && j.settings.Forwarding == profile.ForwardBusy && !l.call.forwarded
	switch {
	case l.state == n19 && in.Type == codec.MsgDisconnect:
		j.demandOnly(clearingRule, "wrong answer", append([]reaction{silence}, j.outOfTurn...)...)
	case l.state == n19 || in.Type == codec.MsgReleaseComplete:
		if m := j.firstTo(l.key); m != nil {
			j.breach(clearingRule, "wrong answer", m, silence.String(), m.String())
		}
		j.enter(l, n0, j.span)
	default:
		j.checkAnswer(f)
		j.enter(l, n11, j.span)
	}
	if !first {
		return
	}
	passed := j.passedCauses(f)
	if forwards && slices.Equal(passed, causes{codec.CauseUserBusy}) && !slices.ContainsFunc(j.out, reaction{t: codec.MsgSetup}.matches) {
		j.missing(forwardingRule, "call not forwarded", "a new offer, as the user is busy")
	}
	j.passOn(l, passed)
}

// checkAnswer judges the message that answers a DISCONNECT or a RELEASE.
func (j *judge) checkAnswer(f flaws) {
	answer := reaction{t: codec.MsgReleaseComplete}
	if j.in.Type == codec.MsgDisconnect {
		answer.t = codec.MsgRelease
	}
	j.demand(clearingRule, "wrong answer", answer)
	switch {
	case len(f.certain) > 0:
		answer.causes = f.refusals()
	case f.unassigned && !j.profile.Has(profile.TolerantErrorHandling): // 5.8.7.1 makes this report a must only in clearing.
		answer.causes = append(f.refusals(), codec.CauseElementUnknown, codec.CauseInvalidElementContents)
	}
	j.demand(elementRule, "error not reported", answer)
	j.checkNoFalseError(f)
}

// passedCauses returns those that the other user may get for the input, or nil for any.
func (j *judge) passedCauses(f flaws) causes {
	switch e, ok := j.in.Find(cause); {
	case ok && j.quality(e) == sound && len(f.refusals()) == 0:
		return j.in.causes()[:1]
	case ok && j.quality(e) == sound:
		return causes{j.in.causes()[0], codec.CauseNormalUnspecified}
	case (!ok || j.quality(e) == damaged) && !j.profile.Has(profile.TolerantErrorHandling):
		return causes{codec.CauseNormalUnspecified}
	}
	return nil
}

// passOn notes that the user of l has cleared, and which causes the other end may get.
func (j *judge) passOn(l *leg, passed causes) {
	c, far := l.call, l.far()
	if len(passed) > 0 && c.hasComponents && l == c.called {
		// A required service that is lost has causes of its own, which the model judges.
		passed = append(passed, codec.CauseNormalUnspecified, codec.CauseFacilityNotImplemented, j.profile.Rejected)
	}
	switch {
	case l.isContender() && c.isContested():
		j.refuse(c, passed)
	case far.isUp():
		far.causes = passed
	}
}
