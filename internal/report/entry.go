// Package report has the one rendering of a finding. A finding of check, suite, audit or a
// Go test becomes an [Entry], and a whole run a [Page]. This package writes them as text and
// gives their JSON; HTML, JUnit and pcap are packages beneath it, so that a user's test
// links none of them.
//
// Whatever a target, a scenario or a trace supplies is made printable on its way out.
package report

import (
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// An Entry is one finding, wherever it was found. Whatever is left empty is left out.
type Entry struct {
	// Violation gives all but the mark in the diagram, which is [Event.Bad].
	model.Violation
	// Place says where it is in a trace, such as "frame 12".
	Place string
	// Caveat is a word for a finding that was not confirmed. One of Facts explains it.
	Caveat string
	// Also lists the other rules that the same cause breaks.
	Also    []model.Rule
	Facts   []Fact
	Diagram Diagram
	// Log is the lines of the target's standard error.
	Log []string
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
	e.Also, e.Diagram, e.Repro, e.Saved = f.Also, DiagramOf(f.Scenario, f.Turns, f.Fault), f, saved
	if caveat := Caveat(f); caveat.Label != "" {
		e.Caveat, e.Facts = caveat.Label, []Fact{caveat}
	}
	return e
}

func entryOfFault(f *scenario.Fault) Entry {
	e := Entry{Violation: f.Violation}
	if f.Failure != nil && strings.TrimSpace(f.Failure.Log) != "" {
		e.Log = strings.Split(strings.ReplaceAll(strings.TrimSpace(f.Failure.Log), "\r\n", "\n"), "\n")
	}
	return e
}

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
	if e.Repro == nil {
		return e.Came
	}
	return strings.Join(append(e.Repro.Scenario.Settings.Words(), stepLines(e.Repro.Scenario)...), "; ")
}

// stepLines returns the steps as they stand in the text of s, which ends with them.
func stepLines(s *scenario.Scenario) []string {
	lines := strings.Split(strings.TrimSuffix(s.String(), "\n"), "\n")
	return lines[len(lines)-len(s.Steps):]
}
