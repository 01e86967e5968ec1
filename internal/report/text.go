// Package report puts findings into words, diagrams and files. Whatever a target
// or a scenario supplies is made printable before it reaches a terminal.
package report

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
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
	return fmt.Sprintf("  %-*s %s\n", indent-3, label, strings.Join(lines, "\n"+strings.Repeat(" ", indent)))
}

func indent(text string) string {
	return "  " + strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\n  ") + "\n"
}

// headline names a fault in one line.
func headline(f *model.Violation) string {
	return fmt.Sprintf("%s: %s (%s)", f.Rule.Name, f.Symptom, f.Rule.Clause)
}

// explain says what the rule allows and what came.
func explain(f *model.Violation, log []string) string {
	text := field("rule", f.Rule.Statement) + field("allowed", f.Allowed) + field("came", f.Came)
	label := "stderr"
	for _, line := range log[max(len(log)-logLines, 0):] {
		text += field(label, line)
		label = ""
	}
	return text
}

// logOf returns the last lines that a failed target wrote to its standard error.
func logOf(f *scenario.Fault) []string {
	if f.Failure == nil || strings.TrimSpace(f.Failure.Log) == "" {
		return nil
	}
	return strings.Split(strings.ReplaceAll(strings.TrimSpace(f.Failure.Log), "\r\n", "\n"), "\n")
}

// caveat returns a word and a sentence for a finding that was not confirmed.
func caveat(f *props.Finding) (word, sentence string) {
	switch {
	case f.Flaky:
		return "flaky", "It does not come on every replay. The target may keep state over a reset, or depend on real time."
	case f.Unfinished:
		return "unshrunk", "The search ended before it could be shrunk and replayed."
	}
	return "", ""
}

// Opening returns the start of the text of a search.
func Opening(d target.Description, o props.Options) string {
	shard := ""
	if o.Shard.Count > 0 {
		shard = fmt.Sprintf(", shard %d/%d", o.Shard.Index, o.Shard.Count)
	}
	return fmt.Sprintf("Checking %s against %s (services %s) with seed %d%s.\n\n",
		Printable(cmp.Or(d.Name, "the target")), o.Profile.Standard, strings.Join(d.Offers(o.Profile).Words(), ", "), o.Seed, shard)
}

// Finding returns the text of one finding. replay is the command that replays it,
// or "" if it could not be saved; the text then holds the scenario.
func Finding(number int, f *props.Finding, replay string) string {
	text := fmt.Sprintf("Finding %d. %s\n%s", number, headline(&f.Violation), explain(&f.Violation, logOf(&f.Fault)))
	text += alsoField(f.Also)
	if words := f.Scenario.Settings.Words(); len(words) > 0 {
		text += field("settings", strings.Join(words, " "))
	}
	if word, sentence := caveat(f); word != "" {
		text += field(word, sentence)
	}
	if len(f.Turns) > 0 {
		text += "\n" + indent(DiagramOf(f.Scenario, f.Turns, f.Fault).Text())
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
	for _, rule := range judged(p, r.Exercised) {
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
	for _, remark := range remarks(r) {
		text += Printable(remark) + "\n"
	}
	return text + fmt.Sprintf("\n%s in %s (%s, %s).\n", countFindings(len(r.Findings), len(r.Known) > 0),
		count(r.Sequences, "sequence"), count(r.Steps, "step"), took.Round(100*time.Millisecond))
}

// remarks returns what else a reader must know of a search.
func remarks(r *props.Report) []string {
	var lines []string
	if r.SuiteScenarios > 0 {
		lines = append(lines, fmt.Sprintf("Short suite: %s, played first.", count(r.SuiteScenarios, "scenario")))
	}
	if r.Replayed+r.Skipped > 0 {
		lines = append(lines, fmt.Sprintf("Corpus: %d replayed, %d skipped for a profile, role or setting that the target lacks.", r.Replayed, r.Skipped))
	}
	if len(r.Known) > 0 {
		tally := map[props.KnownStatus]int{}
		for _, k := range r.Known {
			tally[k.Status]++
		}
		lines = append(lines, fmt.Sprintf("Known faults: %d of %d still present.", tally[props.KnownPresent], len(r.Known)))
	}
	for _, k := range r.Known {
		switch {
		case k.Status == props.KnownGone:
			lines = append(lines, fmt.Sprintf("Gone: %s (%s). Its repro now passes, so remove the entry.", k.Rule, k.Reason))
		case k.Status == props.KnownUndecided && k.Scenario == nil:
			lines = append(lines, fmt.Sprintf("Not seen in this run: %s (%s). It has no repro to decide by.", k.Rule, k.Reason))
		case k.Status == props.KnownUndecided:
			lines = append(lines, fmt.Sprintf("Undecided: %s (%s). The target could not play its repro to the end.", k.Rule, k.Reason))
		}
	}
	if r.OpenErr != nil {
		lines = append(lines, fmt.Sprintf("Ran %s, as one more did not start: %v", count(r.Jobs, "job"), r.OpenErr))
	}
	if r.GaveUp {
		lines = append(lines, "The search ended early, because the target kept hanging.")
	}
	return lines
}

func countFindings(n int, besideKnown bool) string {
	if besideKnown {
		return count(n, "new finding")
	}
	return count(n, "finding")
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
		indent(DiagramOf(s, r.Turns, r.Faults...).Text()))
	for _, i := range r.Skipped {
		text += fmt.Sprintf("\nStep %d was skipped, as the target sent nothing for it to answer: %s\n", i+1, stepLines(s)[i])
	}
	for _, f := range r.Faults {
		text += fmt.Sprintf("\nStep %d. %s\n%s", f.Step+1, headline(&f.Violation), explain(&f.Violation, logOf(&f)))
	}
	return text
}

// stepLines returns the steps as they stand in the text of s, which ends with them.
func stepLines(s *scenario.Scenario) []string {
	lines := strings.Split(strings.TrimSuffix(s.String(), "\n"), "\n")
	return lines[len(lines)-len(s.Steps):]
}

// Rules returns the list of a network's rules.
func Rules(p *profile.Profile) string { return RulesFor(p, codec.Network) }

// RulesFor returns the list of one side's rules.
func RulesFor(p *profile.Profile, side codec.Side) string {
	var b strings.Builder
	for _, r := range model.RulesFor(p, side) {
		fmt.Fprintf(&b, "%-28s %-20s %s\n", r.Name, r.Clause, r.Statement)
	}
	return b.String()
}
