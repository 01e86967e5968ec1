package report

import (
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/props"
)

// Scripts rely on all the JSON here: add fields, and change none.

// FindingJSON is a finding of any command.
type FindingJSON struct {
	Rule   model.RuleName `json:"rule"`
	Clause string         `json:"clause"`
	Side   string         `json:"side"`
	// Steps is for a repro and Frame for a trace, and File is the one or the other.
	Steps   *int          `json:"steps,omitempty"`
	Frame   *int          `json:"frame,omitempty"`
	File    string        `json:"file"`
	Symptom model.Symptom `json:"symptom"`
	Allowed string        `json:"allowed"`
	Came    string        `json:"came"`
	// Unless says what would make a note legal.
	Unless   string           `json:"unless,omitempty"`
	Severity finding.Severity `json:"severity"`
	*reproJSON
}

// JSONOf returns what every finding has.
func JSONOf(v *model.Violation, file string) FindingJSON {
	return FindingJSON{
		Rule: v.Rule.Name, Clause: v.Rule.Clause, Side: v.Side.String(), File: file,
		Symptom: v.Symptom, Allowed: v.Allowed, Came: v.Came, Severity: finding.SeverityOf(v),
	}
}

func reproJSONOf(f *finding.Finding, saved Saved) FindingJSON {
	j, e := JSONOf(&f.Violation, saved.File), entryOfFault(&f.Fault)
	j.Steps, j.Severity = new(f.Turn+1), f.Severity()
	j.reproJSON = &reproJSON{[]model.RuleName{}, f.Hits, f.Flaky, saved.Pcap, f.Cause(), e.Stack, e.Log}
	for _, rule := range f.Also {
		j.Also = append(j.Also, rule.Name)
	}
	if f.Unless != nil {
		j.Unless = unless(f)
	}
	return j
}

type (
	// CheckJSON is the object that check prints.
	CheckJSON struct {
		Sequences int                    `json:"sequences"`
		Steps     int                    `json:"steps"`
		Seed      uint64                 `json:"seed"`
		Findings  []FindingJSON          `json:"findings"`
		Exercised map[model.RuleName]int `json:"exercised"`
		Known     []knownJSON            `json:"known"`
		Corpus    corpusJSON             `json:"corpus"`
		Jobs      int                    `json:"jobs"`
		Complete  bool                   `json:"complete"`
		Suite     int                    `json:"suite"`
		NotTried  []props.Omission       `json:"not_tried"`
		Notes     []FindingJSON          `json:"notes"`
		// Untested says why the lack of findings proves nothing.
		Untested string `json:"untested,omitempty"`
		// Path is what the target carried, if it is a path.
		Path     *pathJSON     `json:"path,omitempty"`
		Coverage *coverageJSON `json:"coverage,omitempty"`
	}
	reproJSON struct {
		Also  []model.RuleName `json:"also"`
		Hits  int              `json:"hits"`
		Flaky bool             `json:"flaky"`
		Pcap  string           `json:"pcap"`
		Cause string           `json:"cause"`
		Stack []string         `json:"stack,omitempty"`
		Log   []string         `json:"stderr,omitempty"`
	}
	knownJSON struct {
		Rule   model.RuleName      `json:"rule"`
		Reason string              `json:"reason"`
		Status finding.KnownStatus `json:"status"`
	}
	corpusJSON struct {
		Replayed int `json:"replayed"`
		Skipped  int `json:"skipped"`
	}
)

// JSON returns the run for scripts.
func (r *Run) JSON() CheckJSON {
	out := CheckJSON{
		Sequences: r.Sequences, Steps: r.Steps, Seed: r.Options.Seed, Exercised: r.Exercised, Jobs: r.Jobs, Suite: r.SuiteScenarios,
		Findings: []FindingJSON{}, Notes: []FindingJSON{}, Known: []knownJSON{}, Corpus: corpusJSON{r.Replayed, r.Skipped},
		Complete: r.Err == nil && !r.GaveUp && r.Untested == nil, Untested: r.whyUntested(),
		NotTried: append([]props.Omission{}, r.NotTried...), Coverage: r.coverageJSON(),
	}
	for i, f := range r.Findings {
		out.Findings = append(out.Findings, reproJSONOf(f, r.Saved[i]))
	}
	for _, f := range r.Notes {
		out.Notes = append(out.Notes, reproJSONOf(f, Saved{}))
	}
	for _, k := range r.Known {
		out.Known = append(out.Known, knownJSON{k.Rule, k.Reason, k.Status})
	}
	r.addPath(&out)
	return out
}
