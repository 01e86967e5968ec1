package audit

import (
	"github.com/uusfuzz/uusfuzz/internal/audit/join"
	"github.com/uusfuzz/uusfuzz/internal/audit/track"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// A trackedLeg is a leg of SIP or ISUP.
type trackedLeg struct {
	*track.Leg
	source *source
	joined *join.Leg
	// taken counts the messages that the joiner has had.
	serial, taken int
}

// Record returns the leg as the tracker has it.
func (l *trackedLeg) Record() *hop.Leg { return &l.Leg.Leg }

func (a *auditor) addSIP(s *source, arrival *track.Arrival) {
	m := &arrival.Traced
	a.advance(s, m)
	a.follow(s, m, s.tracker.AddSIP(arrival, m.Frame<<frameShift))
}

func (a *auditor) addISUP(s *source, m *trace.Message) {
	a.advance(s, m)
	a.follow(s, m, s.tracker.AddISUP(m, m.Frame<<frameShift))
}

// follow tells the joiner what m has added to its leg, if it has one.
func (a *auditor) follow(s *source, m *trace.Message, leg *track.Leg) {
	a.report.Delivery.incomplete += count(m.Marks.Has(trace.Incomplete))
	if leg == nil {
		return
	}
	l, isBegun := leg.Owner.(*trackedLeg)
	if !isBegun {
		l = a.beginTracked(s, leg, m)
	}
	for ; l.taken < len(l.Messages); l.taken++ {
		next := &l.Messages[l.taken]
		a.origins.note(next, l.joined, l.serial)
		if next.Phase != hop.Referral {
			a.joiner.Step(l.joined, next, l.Cause)
			continue
		}
		if next.IsRedirection() {
			a.joiner.Step(l.joined, &hop.Message{Phase: hop.Clearing, From: hop.Called}, 0)
		}
		a.joiner.Refer(l.joined, next, l.IDs)
	}
}

func (a *auditor) beginTracked(s *source, leg *track.Leg, m *trace.Message) *trackedLeg {
	if s.tracker.Ended == nil {
		s.tracker.Ended = a.endTracked
	}
	a.serial++
	j := a.joiner.NewLeg()
	l := &trackedLeg{Leg: leg, source: s, joined: j, serial: a.serial}
	leg.Owner = l
	j.Owner, j.Protocol, j.Ends, j.Hosts, j.Writers = l, l.Protocol, l.Ends, l.Hosts, writerOf(m, l.CallerEnd)
	j.From, j.To = a.faceOf(l.faceKey(hop.Caller)), a.faceOf(l.faceKey(hop.Called))
	j.Calling, j.Called = join.NumberOf(l.Calling), join.NumberOf(l.Called)
	offer := l.Offer()
	if offer == nil {
		s.joined.Partial = true
	} else if a.merging {
		j.Print = l.print(offer)
	}
	a.joiner.Begin(j, &s.joined, offer, l.IDs)
	return l
}

func (l *trackedLeg) faceKey(end hop.Party) faceKey {
	switch {
	case l.Protocol == hop.ISUP && l.Ends[end] != "":
		return faceKey{name: l.Ends[end]} // Many point codes may be behind one host.
	case l.Hosts[end] != "":
		return faceKey{name: l.Hosts[end]}
	case end == hop.Called:
		return faceKey{source: l.source, protocol: l.Protocol, end: l.CallerEnd.Other()}
	}
	return faceKey{source: l.source, protocol: l.Protocol, end: l.CallerEnd}
}

// print returns what is the same for the leg wherever it is traced. Addresses are not, behind a NAT.
func (l *trackedLeg) print(offer *hop.Message) join.Key {
	key := join.KeyOf(l.Reference).With(join.KeyOf(l.Called)).With(cargoOf(offer))
	for _, id := range l.IDs {
		if id.Kind == hop.Branch {
			return key.With(join.KeyOf(id.Value))
		}
	}
	return key.With(join.KeyOf(l.Ends[hop.Caller])).With(join.KeyOf(l.Ends[hop.Called]))
}

// cargoOf returns a key for the part that a message has in carrying data.
func cargoOf(m *hop.Message) join.Key {
	key := join.Key(m.Phase)<<2 | join.Key(m.From)<<1
	for i := range m.Data {
		key = key.With(join.KeyOfOctets(m.Data[i].Octets)).With(join.Key(m.Data[i].Form) << 1)
	}
	return key
}

func (a *auditor) endTracked(leg *track.Leg) {
	l := leg.Owner.(*trackedLeg)
	j := l.joined
	j.Calling, j.Called = join.NumberOf(l.Calling), join.NumberOf(l.Called)
	for i := range l.Messages {
		m := &l.Messages[i]
		if j.Lossy = j.Lossy || m.Doubtful; m.Phase != hop.NoPhase {
			j.Cargo = j.Cargo.With(cargoOf(m))
		}
	}
	a.joiner.End(j)
}

// closeTracked ends the legs of SIP and ISUP that are open at the end of a trace, and counts its messages.
func (a *auditor) closeTracked(s *source) {
	t, p := &s.tracker, &a.report.Protocols
	t.Close(a.report.Traces[s.index].End)
	p.SIP = Counts{p.SIP.Messages + t.SIP.Messages, p.SIP.UserUser + t.SIP.UserUser}
	p.ISUP = Counts{p.ISUP.Messages + t.ISUP.Messages, p.ISUP.UserUser + t.ISUP.UserUser}
	a.tally.crowded += t.Crowded
}
