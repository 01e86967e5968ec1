package audit

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A Report is the result of an audit.
type Report struct {
	Traces []Trace
	// Messages counts call-control messages, and UserUser those with a User-user element.
	Messages, UserUser int
	// Protocols counts the same by protocol, with those that are not Q.931 or GSM call control.
	Protocols Protocols
	// Calls counts calls and parts of calls, and Paired those seen on both interfaces.
	Calls, Paired int
	// Profiles are those that calls were judged by, the commonest first.
	Profiles []*profile.Profile
	// Findings are in the order of the traces. Omitted counts those past [MaxFindings].
	Findings []*Finding
	Omitted  int
	// Notes are faults that a setting or the other choice of sides would excuse: the first of each kind.
	Notes []*Finding
	// Assumed says what the audit took for granted, and Warnings what it could not read or judge.
	Assumed, Warnings []string
	Exercised         map[model.RuleName]int
}

// Fails reports whether a finding has at least the severity.
func (r *Report) Fails(least finding.Severity) bool {
	return slices.ContainsFunc(r.Findings, func(f *Finding) bool { return finding.SeverityOf(&f.Violation) >= least })
}

// Protocols has the counts of each protocol. Scripts rely on its JSON.
type Protocols struct {
	Q931  Counts `json:"q931"`
	GSM   Counts `json:"gsm"`
	Group Counts `json:"group"`
	SIP   Counts `json:"sip"`
	ISUP  Counts `json:"isup"`
}

// Counts are the messages of one protocol, and those of them with user data.
type Counts struct {
	Messages int `json:"messages"`
	UserUser int `json:"user_user"`
}

func (c *Counts) add(hasData bool) { c.Messages, c.UserUser = c.Messages+1, c.UserUser+count(hasData) }

// add counts a message of Q.931 or GSM call control.
func (r *Report) add(protocol *Counts, hasData bool) {
	r.Messages, r.UserUser = r.Messages+1, r.UserUser+count(hasData)
	protocol.add(hasData)
}

// IsEmpty reports whether no message of any protocol was read.
func (r *Report) IsEmpty() bool { return r.Protocols == Protocols{} }

// A Trace is a trace and what it held.
type Trace struct {
	*trace.Trace
	trace.Summary
}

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
	// Diagram is drawn for the first few findings of each kind.
	Diagram *report.Diagram
	// Count is how many of its kind a note stands for.
	Count int
}

// unlessSides is the [model.Fault.Unless] of a fault that needs the sides to be as they were guessed.
const unlessSides profile.Key = "network"

// A kind is what findings that are shown together have in common.
type kind struct {
	rule    model.RuleName
	symptom model.Symptom
	unless  profile.Key
}

func (f *Finding) kind() kind { return kind{f.Rule.Name, f.Symptom, f.Unless} }

// A tally counts what the assumptions and warnings speak of.
type tally struct {
	h225, gaps, untimed, incomplete int // messages
	midCall, oneWay, ambiguous, cut int // calls
	untied, crowded                 int // handovers; legs of SIP and ISUP
	// redirected has the messages whose direction was not believed, and foreign those with another discriminator than was given.
	redirected, foreign places
	// clocks says of each trace whose clock was set by how much.
	clocks         []string
	discriminators []codec.Protocol // the national ones
	sides          [clues]sideTally
	profiles       map[*profile.Profile]int
	kinds          map[kind]int
	// compared counts the data that was followed across a box, by its rule.
	compared map[model.RuleName]int
}

func (a *auditor) tallyCall(c *call, p *profile.Profile) {
	a.tallySides(c, c.verdict)
	a.tally.midCall += count(!c.fromSetup && c.records[0].kind != codec.MsgRegister)
	a.tally.oneWay += count(!c.link.isTwoWay())
	a.tally.profiles[p]++
}

// counts reports whether f is a fault however the network is set up, or as it is said to be.
func (a *auditor) counts(f *model.Fault) bool {
	return f.Unless == "" || slices.Contains(a.Given, f.Unless)
}

// drawnPerKind is how many findings of one kind have a diagram.
const drawnPerKind = 3

// keep records a finding or a note.
func (a *auditor) keep(f *Finding) {
	a.tally.kinds[f.kind()]++
	r, nth := &a.report, a.tally.kinds[f.kind()]
	switch {
	case f.Unless != "" || f.Excuse != "":
		if nth == 1 {
			r.Notes = append(r.Notes, f)
		}
	case len(r.Findings) >= MaxFindings && nth > 1:
		r.Omitted++
	default:
		if r.Findings = append(r.Findings, f); nth <= drawnPerKind {
			f.Diagram = a.draw(f)
		}
	}
}

// draw returns the current call around the finding.
func (a *auditor) draw(f *Finding) *report.Diagram {
	const opening, before, after = 4, 12, 4
	d := &report.Diagram{Profile: cmp.Or(a.trial.current.Profile, profile.Q957), Parties: [3]string{"user", "network", ""}}
	if len(a.trial.current.Legs) == 0 {
		return d
	}
	paired := len(a.trial.current.Legs) == 2
	if paired {
		d.Parties = [3]string{"caller", "network", "called"}
	}
	var events []report.Event
	bad := 0
	a.trial.current.Each(func(l *Leg, m *model.Sighting) {
		_, frame := l.Locate(m)
		e := report.Event{Frame: codec.Frame{Octets: m.Octets}, From: m.From, Time: m.Time - a.trial.current.Legs[0].call.began, Label: fmt.Sprint("#", frame)}
		if paired {
			e.Interface = l.Interface
		}
		if l.call.broadcast {
			e.Terminal = m.Terminal - min(m.Terminal, 1) // the TEI
		}
		if events = append(events, e); m.Mark == f.Mark {
			if f.Missing {
				events = append(events, report.Event{Note: string(f.Symptom), Time: e.Time})
			}
			bad = len(events) - 1
			events[bad].Bad = true
		}
	})
	for i, e := range events {
		switch {
		case i < opening || i >= bad-before && i <= bad+after:
			e.Octets = slices.Clone(e.Octets)
			d.Events = append(d.Events, e)
		case i == opening || i == bad+after+1:
			d.Events = append(d.Events, report.Event{Note: "more messages", Time: e.Time})
		}
	}
	return d
}

func (r *Report) place(index, frame int) string {
	t, unit := &r.Traces[index], "frame"
	if t.Text {
		unit = "line"
	}
	file, frame := t.Locate(frame)
	if len(r.Traces) > 1 || t.HasPieces() {
		return fmt.Sprintf("%s %d of %s", unit, frame, file)
	}
	return fmt.Sprintf("%s %d", unit, frame)
}

// Place says where a finding is, as "frame 12" or "line 3 of a.log".
func (r *Report) Place(f *Finding) string { return r.place(f.Trace, f.Frame) }

// finish puts the report in order, and words what was assumed.
func (a *auditor) finish() {
	r, t := &a.report, &a.tally
	inOrder := func(x, y *Finding) int { return cmp.Or(x.Trace-y.Trace, x.Frame-y.Frame) }
	slices.SortStableFunc(r.Findings, inOrder)
	slices.SortStableFunc(r.Notes, inOrder)
	for _, note := range r.Notes {
		note.Count = t.kinds[note.kind()]
	}
	r.Profiles = slices.DeleteFunc(profile.All(), func(p *profile.Profile) bool { return t.profiles[p] == 0 })
	slices.SortStableFunc(r.Profiles, func(p, q *profile.Profile) int { return t.profiles[q] - t.profiles[p] })
	r.Exercised = t.compared
	for _, p := range r.Profiles {
		for _, side := range []codec.Side{codec.Network, codec.User} {
			for name, n := range a.observer(p).Exercised(side) {
				r.Exercised[name] += n
			}
		}
	}
	a.assume()
	a.warn()
}
