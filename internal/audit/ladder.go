package audit

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit/boxes"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/calls"
	"github.com/uusfuzz/uusfuzz/internal/report/describe"
)

// A step is a message of a path: the one at index among those of a leg.
type step struct {
	*hop.Message
	leg, index int
}

// steps returns the messages of all legs, in order as far as that can be told.
func (p *Path) steps() (steps []step) {
	next := make([]int, len(p.Legs))
	for {
		var first step
		for i, l := range p.Legs {
			if next[i] == len(l.Messages) {
				continue
			}
			if s := (step{&l.Messages[next[i]], i, next[i]}); first.Message == nil || p.precedes(s, first) {
				first = s
			}
		}
		if first.Message == nil {
			return steps
		}
		steps, next[first.leg] = append(steps, first), first.index+1
	}
}

// precedes reports whether s comes before t, which is of an earlier leg.
func (p *Path) precedes(s, t step) bool {
	x, y := &p.Legs[s.leg], &p.Legs[t.leg]
	sTime, tTime := s.Time.Add(-x.Ahead), t.Time.Add(-y.Ahead)
	switch {
	case x.Trace == y.Trace && !x.isSorted:
		return s.Mark < t.Mark
	case t.index == 0:
		return false
	case !s.Time.IsZero() && !t.Time.IsZero() && !sTime.Equal(tTime):
		return sTime.Before(tTime)
	case s.Phase != t.Phase:
		return s.Phase < t.Phase
	}
	return s.Phase != hop.NoPhase && s.From == hop.Called
}

// isAt reports whether s is the message that the finding names.
func (s step) isAt(f *Finding) bool { return s.leg == f.Leg && s.Mark == f.Mark }

// parties returns the names of the ends and the boxes, and which of them is each end of each leg.
func (p *Path) parties() (names []string, ends [][2]int) {
	if l := &p.Legs[0]; len(p.Legs) == 1 && l.ISDN != nil {
		return []string{"user", "network"}, [][2]int{{int(l.ISDN.Interface), 1 - int(l.ISDN.Interface)}}
	}
	boxAt := make([][2]string, len(p.Legs))
	for i := range p.Hops {
		h := &p.Hops[i]
		boxAt[h.Out][hop.Caller] = h.Box
		if end := p.endAtBox(h); !slices.Contains(boxAt[h.In][:], h.Box) && boxAt[h.In][end] == "" {
			boxAt[h.In][end] = h.Box
		}
	}
	ends = make([][2]int, len(p.Legs))
	for i, l := range p.Legs {
		for end, role := range roles {
			name := cmp.Or(boxAt[i][end], boxes.EndOf(l.Leg, hop.Party(end)))
			party := slices.Index(names, name)
			if isOtherEnd := end > 0 && party == ends[i][0]; party < 0 || isOtherEnd {
				if isOtherEnd && boxAt[i][end] == "" {
					name = l.Ends[end]
				}
				party, names = len(names), append(names, report.Printable(cmp.Or(name, role)))
			}
			ends[i][end] = party
		}
	}
	return names, ends
}

// endAtBox returns the end of the leg before a hop at which its box is.
func (p *Path) endAtBox(h *Hop) hop.Party {
	if len(h.Transfers) > 0 {
		if sent := h.Transfers[0].Sent; sent != nil && sent.Phase == hop.Referral {
			return sent.From.Other()
		}
	}
	in, box := &p.Legs[h.In], boxes.EndOf(p.Legs[h.Out].Leg, hop.Caller)
	if box != "" && box == boxes.EndOf(in.Leg, hop.Caller) && box != boxes.EndOf(in.Leg, hop.Called) {
		return hop.Caller
	}
	return hop.Called
}

// draw returns the ladder of a call, around the finding if there is one.
func (r *Report) draw(p *Path, f *Finding) *report.Ladder {
	parties, ends := p.parties()
	var rungs []report.Rung
	bad := 0
	for _, s := range p.steps() {
		isBad := f != nil && s.isAt(f)
		// Over several boxes, the acknowledgements would bury the data.
		if isIdle := s.Phase == hop.NoPhase && len(s.Data) == 0; isIdle && !isBad && f != nil && f.Damage != 0 {
			continue
		}
		rung := r.rungOf(&p.Legs[s.leg], s)
		rung.From, rung.To = ends[s.leg][s.From], ends[s.leg][s.From.Other()]
		rung.Fields = parties[rung.From] + " to " + parties[rung.To] + ": " + rung.Fields
		if rungs = append(rungs, rung); isBad {
			if f.Missing {
				rungs = append(rungs, report.Rung{Text: string(f.Symptom)})
			}
			bad = len(rungs) - 1
			rungs[bad].Bad = true
		}
	}
	if f == nil {
		const most = 60
		return &report.Ladder{Parties: parties, Rungs: excerpt(rungs, most, 0, 0)}
	}
	const opening, before, after = 4, 12, 4
	return &report.Ladder{Parties: parties, Rungs: excerpt(rungs, max(opening, len(p.Legs)), bad-before, bad+after)}
}

// excerpt keeps the opening rungs and those from first to last, and marks where it leaves some out.
func excerpt(rungs []report.Rung, opening, first, last int) (kept []report.Rung) {
	for i, rung := range rungs {
		switch {
		case i < opening || first <= i && i <= last:
			kept = append(kept, rung)
		case i == opening || i == last+1:
			kept = append(kept, report.Rung{Text: "more messages"})
		}
	}
	return kept
}

func (r *Report) rungOf(l *PathLeg, s step) report.Rung {
	t := &r.Traces[l.Trace]
	_, frame := t.Locate(FrameOf(s.Mark))
	rung := report.Rung{Label: fmt.Sprint("#", frame), Time: t.clock.At(s.Time).OfDay()}
	if l.ISDN != nil {
		m := &l.ISDN.Messages[s.index]
		rung.Text, rung.Hex = describe.Summary(l.Profile, m.Octets, m.From), fmt.Sprintf("% x", m.Octets)
		rung.Fields, _ = describe.Message(l.Profile, m.Octets, m.From) // Damage is marked in the text.
		if isBroadcast := l.ISDN.call != nil && l.ISDN.call.broadcast; isBroadcast && m.Terminal > 1 {
			rung.Text = codec.Frame{Interface: l.ISDN.Interface, Terminal: m.Terminal - 1}.Place() + ": " + rung.Text
		}
		return rung
	}
	var pieces []string
	rung.Fields = fmt.Sprintf("%s\n  %s %s", s.Name, l.Protocol, l.Reference)
	for i := range s.Data {
		d := &s.Data[i]
		pieces = append(pieces, describeData(d))
		rung.Fields += fmt.Sprintf("\n  %v\n    hex   %x\n    text  %s", d, d.Octets, dotted(d.Octets))
	}
	rung.Text = phrase(" ", nameOf(s.Message), strings.Join(pieces, ", "))
	return rung
}

func nameOf(m *hop.Message) string {
	if m.Target != "" {
		return m.Name + " to " + m.Target
	}
	return m.Name
}

func describeData(d *hop.Data) string {
	return describe.Data(d) + map[hop.Form]string{hop.Escaped: " escaped", hop.Garbled: " not hex"}[d.Form]
}

// rowOf returns the call for the table of a page.
func (r *Report) rowOf(p *Path) *calls.Call {
	c := &calls.Call{Serial: p.Serial, Time: r.startOf(p).String(), Calling: report.Printable(p.Calling), Called: report.Printable(p.Called)}
	c.Grade, c.Result = p.result()
	c.Result = report.Printable(c.Result)
	for _, l := range p.Legs {
		for _, number := range [...]string{l.Calling, l.Called} {
			if alias := report.Printable(number); number != "" && number != p.Calling && number != p.Called && !slices.Contains(c.Aliases, alias) {
				c.Aliases = append(c.Aliases, alias)
			}
		}
	}
	var ends [][2]int
	c.Parties, ends = p.parties()
	var start time.Time
	for _, s := range p.steps() {
		l := &p.Legs[s.leg]
		m := calls.Message{From: ends[s.leg][s.From], To: ends[s.leg][s.From.Other()], Name: report.Printable(s.Name), IsTimed: !s.Time.IsZero()}
		m.File, m.Frame = r.Traces[l.Trace].Locate(FrameOf(s.Mark))
		m.File = report.Printable(m.File)
		m.IsBad = slices.ContainsFunc(p.Findings, func(f *Finding) bool { return !f.isNote() && s.isAt(f) })
		if m.IsTimed {
			if start.IsZero() {
				start = s.Time.Add(-l.Ahead)
			}
			m.After = s.Time.Add(-l.Ahead).Sub(start)
		}
		for i := range s.Data {
			m.Data = append(m.Data, calls.Data{Hex: hex.EncodeToString(s.Data[i].Octets), Words: describeData(&s.Data[i])})
		}
		c.Messages = append(c.Messages, m)
	}
	return c
}
