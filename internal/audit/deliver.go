package audit

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/audit/boxes"
	"github.com/uusfuzz/uusfuzz/internal/audit/when"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/report/calls"
)

// begin readies the report for what the options ask of it.
func (a *auditor) begin() {
	r := &a.report
	r.routes.byKey = map[string]*route{}
	for _, e := range a.Known {
		r.Known = append(r.Known, Known{Entry: e})
	}
	if !a.Only.IsZero() {
		r.Selection = &Selection{Flags: a.Only.String(), serials: map[int]bool{}}
	}
}

// deliver takes each call once it has been judged.
func (a *auditor) deliver(p *Path) {
	if a.Path != nil && a.err == nil {
		a.err = a.Path(p)
	}
	r := &a.report
	if r.Selection != nil && !a.selects(p) {
		return
	}
	for _, f := range p.Findings {
		a.keep(p, f)
	}
	for i := range p.Hops {
		h := &p.Hops[i]
		r.Boxes.Add(h.Box, &boxes.Passage{In: h.from, Out: p.Legs[h.Out].Leg, Clock: r.Traces[p.Legs[h.In].Trace].clock, Transfers: h.Transfers})
	}
	if !p.Continued {
		r.Delivery.add(p)
		if r.zone == "" {
			r.zone = r.startOf(p).Zone()
		}
		if r.Selection != nil {
			r.addSelected(p)
		}
	}
	if a.Survey {
		r.routes.add(p)
		r.table.Add(r.rowOf(p))
	}
	if a.List != nil && a.err == nil && (r.Selection != nil || p.hasData()) {
		a.err = a.List(r.listingOf(p))
	}
}

// startOf returns the time of a call, by the clock of the first leg that has one.
func (r *Report) startOf(p *Path) when.Time {
	for _, l := range p.Legs {
		if len(l.Messages) > 0 && !l.Messages[0].Time.IsZero() {
			return r.Traces[l.Trace].clock.At(l.Messages[0].Time)
		}
	}
	return when.Time{}
}

// result says in a few words how the call fared.
func (p *Path) result() (calls.Grade, string) {
	first := func(is func(*Finding) bool) *Finding {
		if i := slices.IndexFunc(p.Findings, is); i >= 0 {
			return p.Findings[i]
		}
		return nil
	}
	if f := first(func(f *Finding) bool { return !f.isNote() && f.known == nil }); f != nil {
		return calls.Faulty, f.gist()
	} else if f := first(func(f *Finding) bool { return f.known != nil }); f != nil {
		return calls.Plain, "known fault: " + f.gist()
	} else if f := first((*Finding).isNote); f != nil {
		return calls.Plain, "note: " + f.gist()
	}
	if !p.hasData() && !p.mayHideData() {
		return calls.Plain, "no user data"
	}
	if gap := p.gap(); gap.Reason != "" {
		return calls.Unchecked, "not checked: " + gap.Reason
	}
	if p.hasTransfer(func(t *hop.Transfer) bool { return t.Outcome == hop.Excused && t.SentData != nil }) {
		return calls.Plain, "data lost as a standard allows"
	}
	if p.hasTransfer(func(t *hop.Transfer) bool { return t.Outcome == hop.Unchecked }) {
		return calls.Intact, "data passed on unchanged, as far as it was seen"
	}
	return calls.Intact, "data passed on unchanged"
}

func (p *Path) hasData() bool {
	for _, l := range p.Legs {
		for i := range l.Messages {
			if len(l.Messages[i].Data) > 0 {
				return true
			}
		}
	}
	return false
}

func (p *Path) hasTransfer(is func(*hop.Transfer) bool) bool {
	for _, h := range p.Hops {
		for i := range h.Transfers {
			if is(&h.Transfers[i]) {
				return true
			}
		}
	}
	return false
}
