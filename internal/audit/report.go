package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit/boxes"
	"github.com/uusfuzz/uusfuzz/internal/audit/when"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/report/calls"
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
	Boxes             boxes.Sums
	Delivery          Delivery
	Known             []Known
	// Selection is nil without a filter. With one, only the counts of messages are of all calls.
	Selection *Selection

	// zone is that in which the times of captures are shown.
	zone string
	// routes and table are kept for [Options.Survey].
	routes routes
	table  calls.Table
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
	clock when.Clock
}

// unlessSides is the [model.Fault.Unless] of a fault that needs the sides to be as they were guessed.
const unlessSides profile.Key = "network"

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
	if r.Delivery.finish(r.Traces); r.zone != "" {
		r.Assumed = append(r.Assumed, "The times of a capture are shown in "+r.zone+" (the variable TZ).")
	}
	if s := r.Selection; s != nil {
		s.Among, r.Calls, r.Paired = r.Calls, len(s.serials), s.paired
	}
}
