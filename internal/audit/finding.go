package audit

import (
	"slices"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/audit/when"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/finding/known"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A Finding is a fault and its place.
type Finding struct {
	model.Fault
	// Trace is an index into [Report.Traces].
	Trace, Frame int
	// Calling, Called and Time are the call's numbers and the time of the message, where the trace shows them.
	Calling, Called string
	Time            time.Time
	// Leg is the index in [Path.Legs] of the leg that has the message.
	Leg int
	// Hop is the [Hop.Box] of a fault that lies between two legs. Damage and Deed say what that did to data, if anything.
	Hop    string
	Damage hop.Damage
	Deed   string
	// Excuse, if not empty, makes it a note, as Unless does. It is a clause that says why a standard allows it.
	Excuse string
	// Ladder is drawn for the first few findings of each kind.
	Ladder *report.Ladder
	// Count is how many of its kind a note stands for.
	Count int

	known *Known
}

// Known is an entry of the known faults, and the findings that it accepted.
type Known struct {
	known.Entry
	Count int
	first *Finding
}

// A kind is what findings that are shown together have in common.
type kind struct {
	rule        model.RuleName
	symptom     model.Symptom
	unless      profile.Key
	hop, excuse string
	damage      hop.Damage
}

func (f *Finding) kind() kind {
	return kind{f.Rule.Name, f.Symptom, f.Unless, f.Hop, f.Excuse, f.Damage}
}

func (f *Finding) isNote() bool { return f.Unless != "" || f.Excuse != "" }

// harm returns the word of the known faults for what a box did to data, or "".
func (f *Finding) harm() known.Harm {
	if f.Hop == "" {
		return ""
	}
	return known.HarmOf(f.Symptom)
}

// gist says who did what.
func (f *Finding) gist() string {
	if f.Hop != "" && f.Deed != "" {
		return boxCalled(f.Hop) + " " + f.Deed
	}
	return string(f.Rule.Name) + ": " + string(f.Symptom)
}

// boxCalled returns a [Hop.Box] as the subject of a sentence.
func boxCalled(name string) string {
	if strings.Contains(name, " to ") {
		return "the box from " + name
	}
	return name
}

// drawnPerKind is how many findings of one kind have a ladder.
const drawnPerKind = 3

// knownOf returns the entry that accepts f, or nil.
func (a *auditor) knownOf(f *Finding) *Known {
	for i := range a.report.Known {
		if k := &a.report.Known[i]; !f.isNote() && k.Accepts(f.Rule.Name, f.Hop, f.harm()) {
			return k
		}
	}
	return nil
}

// keep records a finding, a note or a known fault of a call.
func (a *auditor) keep(p *Path, f *Finding) {
	r := &a.report
	if f.known = a.knownOf(f); f.known != nil {
		if f.known.Count++; f.known.first == nil {
			f.known.first, f.Ladder = f, r.draw(p, f)
		}
		return
	}
	a.tally.kinds[f.kind()]++
	switch nth := a.tally.kinds[f.kind()]; {
	case f.isNote():
		if nth == 1 {
			r.Notes = append(r.Notes, f)
		}
	case len(r.Findings) >= MaxFindings && nth > 1:
		r.Omitted++
	default:
		if r.Findings = append(r.Findings, f); nth <= drawnPerKind {
			f.Ladder = r.draw(p, f)
		}
	}
}

// Accepting returns the entries of known faults that would accept the findings.
func (r *Report) Accepting(reason string) (entries []known.Entry) {
	for _, f := range r.Findings {
		if !slices.ContainsFunc(entries, func(e known.Entry) bool { return e.Rule == f.Rule.Name && e.Hop == f.Hop && e.Harm == f.harm() }) {
			entries = append(entries, known.Entry{KnownFault: &finding.KnownFault{Rule: f.Rule.Name, Reason: reason}, Hop: f.Hop, Harm: f.harm()})
		}
	}
	return entries
}

func (r *Report) timeOf(f *Finding) when.Time { return r.Traces[f.Trace].clock.At(f.Time) }

// callOf names the call of a finding, and gives its time. It is "" if the trace shows neither.
func (r *Report) callOf(f *Finding) string { return callLine(r.timeOf(f), f.Calling, f.Called) }

func callLine(at when.Time, calling, called string) string {
	if called != "" {
		called = "to " + called
	} else if calling != "" {
		calling = "from " + calling
	}
	return phrase(", ", at.String(), phrase(" ", calling, called))
}

// phrase joins the parts that are not empty.
func phrase(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}
