// Package report has the one rendering of a finding. A finding of check, suite, audit or a
// Go test becomes an [Entry], and a whole run a [Page]. This package writes them as text and
// gives their JSON; HTML, JUnit and pcap are packages beneath it, so that a user's test
// links none of them.
//
// Whatever a target, a scenario or a trace supplies is made printable on its way out.
package report

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// An Entry is one finding, wherever it was found. Whatever is left empty is left out.
type Entry struct {
	// Violation gives all but the mark in the ladder, which is [Rung.Bad].
	model.Violation
	Severity finding.Severity
	// Cause says what trips the fault, and tells it from others with the same symptom.
	Cause string
	// Place says where it is in a trace, such as "frame 12".
	Place string
	// Box, if not "", is who broke the rule, in place of a side.
	Box string
	// Caveat is a word for a finding that was not confirmed. One of Facts explains it.
	Caveat string
	// Also lists the other rules that the same cause breaks.
	Also  []model.Rule
	Facts []Fact
	// Call gives the time and the numbers of its call in a trace, and Again those of others with the same fault.
	Call   string
	Again  []string
	Ladder Ladder
	// Stack is the target's own frames at a crash, and Log the last lines of its standard error.
	Stack, Log []string
	// Repro is the finding of a search, whose scenario shows it again.
	Repro *finding.Finding
	Saved
}

// A Fact is a value and its label.
type Fact struct{ Label, Value string }

// Saved holds the paths of a finding's scenario and capture, and the command that shows it again.
// Each is "" if there is none.
type Saved struct{ File, Pcap, Replay string }

// EntryOf returns the entry for a finding of a search.
func EntryOf(f *finding.Finding, saved Saved) Entry {
	e := entryOfFault(&f.Fault)
	e.Also, e.Ladder, e.Repro, e.Saved = f.Also, ladderOf(f.Scenario, f.Turns, f.Fault), f, saved
	e.Severity, e.Cause = f.Severity(), f.Cause()
	if caveat := Caveat(f); caveat.Label != "" {
		e.Caveat, e.Facts = caveat.Label, []Fact{caveat}
	}
	return e
}

func entryOfFault(f *scenario.Fault) Entry {
	e := Entry{Violation: f.Violation, Severity: finding.SeverityOf(&f.Violation)}
	if crash := finding.CrashOf(f); crash != nil {
		e.Cause = crash.String()
		for _, frame := range crash.Frames {
			e.Stack = append(e.Stack, frame.String())
		}
	}
	// What follows a sanitizer's stack is its legend.
	if f.Failure != nil && e.Stack == nil {
		e.Log = LastLines(f.Failure.Log)
	}
	return e
}

var lineEnd = regexp.MustCompile(`\r*\n`)

// LastLines returns as much of the end of a log as a report shows.
func LastLines(log string) []string {
	const lines, octets = 15, 4 << 10
	if log = strings.TrimSpace(log); log == "" {
		return nil
	}
	all := lineEnd.Split(log[max(len(log)-octets, 0):], -1)
	return all[max(len(all)-lines, 0):]
}

// Title is the headline with the cause.
func (e *Entry) Title() string {
	if e.Cause == "" {
		return Headline(&e.Violation)
	}
	return Headline(&e.Violation) + ": " + e.Cause
}

// Culprit names who broke the rule.
func (e *Entry) Culprit() string { return cmp.Or(e.Box, "the "+e.Side.String()) }

// Caveat returns a word and a sentence for a finding that was not confirmed.
func Caveat(f *finding.Finding) Fact {
	switch {
	case f.Flaky:
		return Fact{"flaky", "It does not come on every replay. The target may keep state over a reset, or depend on real time."}
	case f.Unfinished:
		return Fact{"unshrunk", "The search ended before it could be shrunk and replayed."}
	}
	return Fact{}
}

// Gist tells the entry from others under its rule, in a list of findings.
func (e *Entry) Gist() string {
	if e.Repro == nil && e.Call != "" {
		return e.Call
	} else if e.Repro == nil {
		return e.Came
	}
	parts := e.Repro.Scenario.Settings.Words()
	for _, line := range e.Repro.Scenario.Lines() {
		parts = append(parts, strings.TrimSpace(line))
	}
	return strings.Join(parts, "; ")
}
