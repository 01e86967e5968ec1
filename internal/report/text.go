// Package report puts findings into words, diagrams and files. Whatever a target
// or a scenario supplies is made printable before it reaches a terminal.
package report

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

const (
	lineWidth = 100
	// logLines is how much of a failed target's standard error is shown.
	logLines = 15
)

// Printable replaces what is not printable in one line of text by its escape.
func Printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if strconv.IsPrint(r) || r == '\t' {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}

// field returns one labelled paragraph.
func field(label, text string) string {
	const indent = 11
	lines := wrap(Printable(text), lineWidth-indent)
	return fmt.Sprintf("  %-*s%s\n", indent-2, label, strings.Join(lines, "\n"+strings.Repeat(" ", indent)))
}

func indent(text string) string {
	return "  " + strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\n  ") + "\n"
}

// headline names a fault in one line.
func headline(f *scenario.Fault) string {
	return fmt.Sprintf("%s: %s (%s)", f.Rule.Name, f.Symptom, f.Rule.Clause)
}

// explain says what the rule allows and what came.
func explain(f *scenario.Fault) string {
	text := field("rule", f.Rule.Statement) + field("allowed", f.Allowed) + field("came", f.Came)
	if f.Failure == nil || strings.TrimSpace(f.Failure.Log) == "" {
		return text
	}
	label, lines := "stderr", strings.Split(strings.TrimSpace(f.Failure.Log), "\n")
	for _, line := range lines[max(len(lines)-logLines, 0):] {
		text += field(label, strings.TrimRight(line, "\r"))
		label = ""
	}
	return text
}

// Opening returns the start of the text of a search.
func Opening(d target.Description, o props.Options) string {
	return fmt.Sprintf("Checking %s against %s (services %s) with seed %d.\n\n",
		Printable(cmp.Or(d.Name, "the target")), o.Profile.Standard, strings.Join(d.Offers(o.Profile).Words(), ", "), o.Seed)
}

// Finding returns the text of one finding. replay is the command that replays it,
// or "" if it could not be saved; the text then holds the scenario.
func Finding(number int, f *props.Finding, replay string) string {
	text := fmt.Sprintf("Finding %d. %s\n%s", number, headline(&f.Fault), explain(&f.Fault))
	if len(f.Also) > 0 {
		text += field("also", "breaks "+ruleNames(f.Also))
	}
	if f.Flaky {
		text += field("flaky", "It did not come again on replay. The target may keep state over a reset, or depend on real time.")
	}
	if len(f.Turns) > 0 {
		text += "\n" + indent(Ladder(f.Scenario.Profile, f.Turns, f.Fault))
	}
	if replay == "" {
		return text + "\n" + indent(f.Scenario.String())
	}
	return text + "\n  " + Printable(replay) + "\n"
}

func ruleNames(rules []model.Rule) string {
	names := make([]string, len(rules))
	for i, r := range rules {
		names[i] = string(r.Name)
	}
	return strings.Join(names, ", ")
}

// Summary returns the end of the text of a search.
func Summary(p *profile.Profile, r *props.Report, took time.Duration) string {
	var exercised, missed []model.Rule
	for _, rule := range model.Rules(p) {
		if r.Exercised[rule.Name] > 0 {
			exercised = append(exercised, rule)
		} else {
			missed = append(missed, rule)
		}
	}
	text := fmt.Sprintf("Exercised %d of %d rules:\n", len(exercised), len(exercised)+len(missed))
	text += indent(strings.Join(wrap(ruleNames(exercised), lineWidth-2), "\n"))
	if len(missed) > 0 {
		text += "Not exercised:\n" + indent(strings.Join(wrap(ruleNames(missed), lineWidth-2), "\n"))
	}
	if r.GaveUp {
		text += "The search ended early, because the target kept hanging.\n"
	}
	return text + fmt.Sprintf("\n%s in %s (%s, %s).\n", count(len(r.Findings), "finding"),
		count(r.Sequences, "sequence"), count(r.Steps, "step"), took.Round(100*time.Millisecond))
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Replay returns the text of one replayed scenario.
func Replay(name string, s *scenario.Scenario, r *scenario.Result) string {
	text := fmt.Sprintf("%s: %s in %s\n\n%s", Printable(name), count(len(r.Faults), "finding"), count(r.Sent, "step"),
		indent(Ladder(s.Profile, r.Turns, r.Faults...)))
	for _, i := range r.Skipped {
		text += fmt.Sprintf("\nStep %d was skipped, as the target sent nothing for it to answer: %s\n", i+1, &s.Steps[i])
	}
	for i := range r.Faults {
		text += fmt.Sprintf("\nStep %d. %s\n%s", r.Faults[i].Step+1, headline(&r.Faults[i]), explain(&r.Faults[i]))
	}
	return text
}

// Rules returns the list of rules.
func Rules(p *profile.Profile) string {
	var b strings.Builder
	for _, r := range model.Rules(p) {
		fmt.Fprintf(&b, "%-28s %-20s %s\n", r.Name, r.Clause, r.Statement)
	}
	return b.String()
}
