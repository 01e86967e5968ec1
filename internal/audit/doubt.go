package audit

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/hop"
)

func (a *auditor) noteDoubt() {
	t := &a.trial
	p, first := &t.path, &t.members[0]
	isContested := slices.ContainsFunc(t.members, func(m member) bool { return m.joined != nil && m.joined.Contested })
	switch {
	case p.Doubt != NoDoubt || isContested:
		p.Doubt = Ambiguous
		a.tally.ambiguous++
	case len(p.Hops) > 0:
		a.tally.cut += count(slices.ContainsFunc(t.members, func(m member) bool { return m.call != nil && !m.call.closed }))
		if clocksAgree := a.Pairing != PairInOrder; clocksAgree && t.isOutlived() {
			p.Doubt = Outlived
		}
	case a.Pairing == PairNever || len(a.report.Traces) > MaxMerged:
		p.Doubt = NotJoined
	case first.record.Offer() == nil:
		p.Doubt = NoOffer
	default:
		p.Doubt = OneLeg
	}
	if first.call != nil && first.call.successor != nil && len(p.Hops) == 0 {
		a.tally.untied++
	}
}

// isOutlived reports whether a leg whose offer had data was cleared long after all that it led to.
func (t *trial) isOutlived() bool {
	onward := make([]time.Time, len(t.members)) // has, for each leg, when the last of those was cleared
	for i, l := range slices.Backward(t.path.Legs) {
		end, offer := l.clearedAt(), l.Offer()
		isKept := !end.Equal(never) && !onward[i].IsZero() && end.Sub(onward[i]) > relayTime
		if isKept && offer != nil && len(offer.Data) > 0 && t.wasPutThrough(i) {
			return true
		}
		if parent := t.members[i].parent; parent >= 0 {
			onward[parent] = slices.MaxFunc([]time.Time{onward[parent], onward[i], end}, time.Time.Compare)
		}
	}
	return false
}

// wasPutThrough reports whether the i-th leg was answered by a box that offered the call on, and did not only transfer it.
func (t *trial) wasPutThrough(i int) bool {
	return slices.ContainsFunc(t.members, func(m member) bool { return m.parent == i && m.referral == nil }) &&
		slices.ContainsFunc(t.members[i].record.Messages, func(m hop.Message) bool { return m.Phase == hop.Answer })
}

// never is later than any trace.
var never = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)

// clearedAt returns when the leg began to be cleared, by the clock of the first leg, or never if that is not known.
func (l *PathLeg) clearedAt() time.Time {
	at := never
	for i := range l.Messages {
		switch m := &l.Messages[i]; {
		case m.Phase == hop.Offer:
			at = never // What came before was a challenge.
		case at.Equal(never) && !m.Time.IsZero() && (m.Phase == hop.Clearing || m.IsRedirection()):
			at = m.Time.Add(-l.Ahead)
		}
	}
	return at
}
