package report

import (
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/model"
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
	Unless string `json:"unless,omitempty"`
	*reproJSON
}

// JSONOf returns what every finding has.
func JSONOf(v *model.Violation, file string) FindingJSON {
	return FindingJSON{Rule: v.Rule.Name, Clause: v.Rule.Clause, Side: v.Side.String(), File: file, Symptom: v.Symptom, Allowed: v.Allowed, Came: v.Came}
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
	}
	reproJSON struct {
		Also  []model.RuleName `json:"also"`
		Hits  int              `json:"hits"`
		Flaky bool             `json:"flaky"`
		Pcap  string           `json:"pcap"`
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
		r.Sequences, r.Steps, r.Options.Seed, []FindingJSON{}, r.Exercised,
		[]knownJSON{}, corpusJSON{r.Replayed, r.Skipped}, r.Jobs, r.Err == nil && !r.GaveUp, r.SuiteScenarios,
	}
	for i, f := range r.Findings {
		j := JSONOf(&f.Violation, r.Saved[i].File)
		j.Steps, j.reproJSON = new(f.Turn+1), &reproJSON{[]model.RuleName{}, f.Hits, f.Flaky, r.Saved[i].Pcap}
		for _, rule := range f.Also {
			j.Also = append(j.Also, rule.Name)
		}
		out.Findings = append(out.Findings, j)
	}
	for _, k := range r.Known {
		out.Known = append(out.Known, knownJSON{k.Rule, k.Reason, k.Status})
	}
	return out
}
