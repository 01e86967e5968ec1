package report

import (
	"fmt"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// Headline names a fault in one line.
func Headline(v *model.Violation) string {
	return fmt.Sprintf("%s: %s (%s)", v.Rule.Name, v.Symptom, v.Rule.Clause)
}

// Brief returns the lines that tell of a fault in a repro's comment or in an error.
func Brief(v *model.Violation) []string {
	return []string{Headline(v), "allowed: " + Printable(v.Allowed), "came: " + Printable(v.Came)}
}

// Sentences tells of a fault within running text.
func Sentences(v *model.Violation) string {
	return fmt.Sprintf("%s. Allowed: %s. Came: %s.", Headline(v), v.Allowed, v.Came)
}

// Findings returns the entries, numbered, with a blank line after each.
func Findings(entries []Entry) string {
	var b strings.Builder
	for i, e := range entries {
		fmt.Fprintf(&b, "Finding %d. %s\n", i+1, e.Text(e.Replay == ""))
	}
	return b.String()
}

// Text returns the entry as plain text. A reader who cannot get at the saved repro needs
// it withScenario.
func (e *Entry) Text(withScenario bool) string {
	text := Printable(Headline(&e.Violation)) + "\n" + field("severity", e.Severity.String())
	if e.Cause != "" {
		text += field("cause", e.Cause)
	}
	if e.Place != "" {
		text += field("by", e.Culprit()+", at "+e.Place)
	}
	text += field("rule", e.Rule.Statement) + field("allowed", e.Allowed) + field("came", e.Came)
	text += fields("stack", e.Stack) + fields("stderr", e.Log)
	if len(e.Also) > 0 {
		text += field("also", "breaks "+RuleNames(e.Also))
	}
	if e.Repro != nil && len(e.Repro.Scenario.Settings.Words()) > 0 {
		text += field("settings", strings.Join(e.Repro.Scenario.Settings.Words(), " "))
	}
	for _, f := range e.Facts {
		word, _, _ := strings.Cut(f.Label, " ") // There is room for no more.
		text += field(strings.ToLower(word), f.Value)
	}
	if e.Call != "" {
		text += field("call", e.Call)
	}
	text += fields("again", e.Again)
	if len(e.Ladder.Rungs) > 0 {
		text += "\n" + Indent(e.Ladder.Text())
	}
	if withScenario && e.Repro != nil {
		text += "\n" + Indent(PrintableLines(e.Repro.Scenario.String()))
	}
	if e.Replay != "" {
		text += "\n" + Indent(Printable(e.Replay))
	}
	return text
}

// Replay returns the text of one replayed scenario, and of the notes beside its faults.
func Replay(name string, s *scenario.Scenario, r *scenario.Result, notes ...*finding.Finding) string {
	text := fmt.Sprintf("%s: %s in %s\n\n%s", Printable(name), Count(len(r.Faults), "finding"), Count(r.Sent, "step"),
		Indent(ladderOf(s, r.Turns, r.Faults...).Text()))
	const mostListed = 100
	for _, i := range r.Skipped[:min(len(r.Skipped), mostListed)] {
		alone := *s
		alone.Steps = s.Steps[i : i+1]
		text += fmt.Sprintf("\nStep %d was skipped, as the target sent nothing for it to answer: %s\n", i+1, alone.Lines()[0])
	}
	if more := len(r.Skipped) - mostListed; more > 0 {
		text += fmt.Sprintf("\nSo were %d more.\n", more)
	}
	var faults strings.Builder
	for _, f := range r.Faults {
		e := entryOfFault(&f)
		fmt.Fprintf(&faults, "\nStep %d. %s", f.Step+1, e.Text(false))
	}
	if text += faults.String(); len(notes) > 0 {
		text += "\n" + paragraph("Note: ", Note(notes[0]))
	}
	return text
}
