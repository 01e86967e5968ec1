package report

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/target"
)

// A Run is a search and its circumstances.
type Run struct {
	*props.Report
	Target  target.Description
	Options props.Options
	Took    time.Duration
	// Path is nil unless the target is one.
	Path *Path
	// Err says why the search did not reach its end.
	Err error
	// Saved has an element for each finding.
	Saved  []Saved
	Stored Stored
}

// Opening returns the start of the text, which is printed before the search.
func (r *Run) Opening() string {
	if r.Path != nil {
		return r.pathOpening()
	}
	shard := ""
	if o := r.Options.Shard; o.Count > 0 {
		shard = fmt.Sprintf(", shard %d/%d", o.Index, o.Count)
	}
	return fmt.Sprintf("Checking %s against %s (services %s) with seed %d%s.\n\n",
		Printable(r.Subject()), r.Options.Profile.Standard, r.Services(), r.Options.Seed, shard)
}

// Subject names the target.
func (r *Run) Subject() string { return cmp.Or(r.Target.Name, "the target") }

// Services lists those that the target is judged on.
func (r *Run) Services() string {
	return strings.Join(r.Target.Offers(r.Options.Profile).Words(), ", ")
}

// Entries returns the findings.
func (r *Run) Entries() (entries []Entry) {
	for i, f := range r.Findings {
		entries = append(entries, EntryOf(f, r.Saved[i]))
	}
	return entries
}

// Text returns the findings and the summary.
func (r *Run) Text() string {
	text := Findings(r.Entries()) + r.NotesText()
	if r.Err != nil {
		text += "The search did not reach its end.\n"
	}
	var exercised, missed []model.Rule
	for _, rule := range judged(r.Options.Profile, r.Exercised) {
		if r.Exercised[rule.Name] > 0 {
			exercised = append(exercised, rule)
		} else {
			missed = append(missed, rule)
		}
	}
	text += fmt.Sprintf("Exercised %d of %d rules:\n", len(exercised), len(exercised)+len(missed)) + paragraph("  ", RuleNames(exercised))
	if len(missed) > 0 {
		text += "Not exercised:\n" + paragraph("  ", RuleNames(missed))
	}
	for _, remark := range r.remarks() {
		text += Printable(remark) + "\n"
	}
	return text + r.carriedText() + "\n" + r.Conclusion(fmt.Sprintf("%s in %s (%s, %s).", CountFindings(len(r.Findings), len(r.Known)),
		Count(r.Sequences, "sequence"), Count(r.Steps, "step"), r.Took.Round(100*time.Millisecond))+r.uncheckedOffers())
}

// NotesText returns the section of the notes, or "".
func (r *Run) NotesText() (text string) {
	for _, f := range r.Notes {
		text += Bullet(Note(f))
	}
	for _, n := range r.pathNotes() {
		text += Bullet(pathNote(&n))
	}
	if text == "" {
		return ""
	}
	return "Notes, which are not findings:\n" + text + "\n"
}

// Conclusion returns the last lines of the text: the totals, and what they do not show.
func (r *Run) Conclusion(totals string) string {
	switch {
	case r.Untested != nil && len(r.Findings) == 0:
		return "No verdict: " + Printable(r.whyUntested()) + ". " + totals + "\n"
	case r.Untested != nil:
		return paragraph("There may be more: ", r.whyUntested()+".") + totals + "\n"
	}
	return totals + "\n"
}

func (r *Run) whyUntested() string {
	if r.Untested == nil {
		return ""
	}
	return r.Untested.Error()
}

// Fails reports whether a finding is grave enough to fail the run.
func (r *Run) Fails() bool {
	return len(r.Findings) > 0 && r.Findings[0].Severity() >= r.Options.FailOn
}

// remarks returns what else a reader must know of a search.
func (r *Run) remarks() []string {
	var lines []string
	if r.SuiteScenarios > 0 {
		lines = append(lines, fmt.Sprintf("Short suite: %s, played first.", Count(r.SuiteScenarios, "scenario")))
	}
	if r.Replayed+r.Skipped > 0 {
		lines = append(lines, fmt.Sprintf("Corpus: %d replayed, %d skipped for a profile, role or setting that the target lacks.", r.Replayed, r.Skipped))
	}
	lines = append(lines, r.guidanceRemarks()...)
	lines = append(lines, r.pathRemarks()...)
	if len(r.Known) > 0 {
		tally := map[finding.KnownStatus]int{}
		for _, k := range r.Known {
			tally[k.Status]++
		}
		lines = append(lines, fmt.Sprintf("Known faults: %d of %d still present.", tally[finding.KnownPresent], len(r.Known)))
	}
	for _, k := range r.Known {
		switch {
		case k.Status == finding.KnownGone:
			lines = append(lines, fmt.Sprintf("Gone: %s (%s). Its repro now passes, so remove the entry.", k.Rule, k.Reason))
		case k.Status == finding.KnownUndecided && k.Scenario == nil:
			lines = append(lines, fmt.Sprintf("Not seen in this run: %s (%s). No finding is under that rule, and it has no repro to decide by.", k.Rule, k.Reason))
		case k.Status == finding.KnownUndecided:
			lines = append(lines, fmt.Sprintf("Undecided: %s (%s). The target did not get to the end of its repro.", k.Rule, k.Reason))
		}
	}
	for _, o := range r.NotTried {
		lines = append(lines, o.String())
	}
	if len(r.Findings) > 0 && !r.Fails() {
		lines = append(lines, fmt.Sprintf("No finding is %s, so none fails the run (--fail-on).", orWorse(r.Options.FailOn)))
	}
	if r.OpenErr != nil {
		lines = append(lines, fmt.Sprintf("Ran %s, as one more did not start: %v", Count(r.Jobs, "job"), r.OpenErr))
	}
	if r.GaveUp {
		lines = append(lines, "The search ended early, because the target kept hanging.")
	}
	return lines
}

// Page returns the run as a page.
func (r *Run) Page() *Page {
	o := r.Options
	p := &Page{
		Command: "check", Subject: r.Subject(), Profile: o.Profile, Findings: r.Entries(),
		Remarks: r.remarks(), Exercised: r.Exercised, Took: r.Took, FailOn: o.FailOn, Untested: r.whyUntested(),
		Facts: []Fact{
			{"Standard", o.Profile.Standard},
			{"Services", r.Services()},
			{"Settings", strings.Join(o.Settings.Words(), " ")},
			{"Seed", fmt.Sprint(o.Seed)},
			{"Sequences", fmt.Sprint(r.Sequences)},
			{"Steps", fmt.Sprint(r.Steps)},
		},
	}
	r.showPath(p)
	if o.Shard.Count > 0 {
		p.Facts = append(p.Facts, Fact{"Shard", fmt.Sprintf("%d/%d", o.Shard.Index, o.Shard.Count)})
	}
	if r.Err != nil {
		p.Unfinished = r.Err.Error()
	}
	for _, f := range r.Notes {
		p.Remarks = append(p.Remarks, Note(f))
	}
	for _, k := range r.Known {
		if k.Finding != nil {
			e := EntryOf(k.Finding, Saved{})
			e.Facts = append(e.Facts, Fact{"Accepted", k.Reason})
			p.Known = append(p.Known, e)
		}
	}
	return p
}
