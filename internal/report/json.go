package report

import (
	"encoding/json"
	"io"

	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/props"
)

// The JSON of check. Scripts rely on it: add fields, and change none.
type (
	checkJSON struct {
		Sequences int                    `json:"sequences"`
		Steps     int                    `json:"steps"`
		Seed      uint64                 `json:"seed"`
		Findings  []findingJSON          `json:"findings"`
		Exercised map[model.RuleName]int `json:"exercised"`
		Known     []knownJSON            `json:"known"`
		Corpus    corpusJSON             `json:"corpus"`
		Jobs      int                    `json:"jobs"`
		Complete  bool                   `json:"complete"`
		Suite     int                    `json:"suite"`
	}
	knownJSON struct {
		Rule   model.RuleName    `json:"rule"`
		Reason string            `json:"reason"`
		Status props.KnownStatus `json:"status"`
	}
	corpusJSON struct {
		Replayed int `json:"replayed"`
		Skipped  int `json:"skipped"`
	}
	findingJSON struct {
		Rule    model.RuleName   `json:"rule"`
		Clause  string           `json:"clause"`
		Side    string           `json:"side"`
		Steps   int              `json:"steps"`
		File    string           `json:"file"`
		Symptom model.Symptom    `json:"symptom"`
		Allowed string           `json:"allowed"`
		Came    string           `json:"came"`
		Also    []model.RuleName `json:"also"`
		Hits    int              `json:"hits"`
		Flaky   bool             `json:"flaky"`
		Pcap    string           `json:"pcap"`
	}
)

// WriteJSON writes the run as one object.
func (r *Run) WriteJSON(w io.Writer) error {
	out := checkJSON{
		r.Sequences, r.Steps, r.Options.Seed, []findingJSON{}, r.Exercised,
		[]knownJSON{}, corpusJSON{r.Replayed, r.Skipped}, r.Jobs, r.Err == nil && !r.GaveUp, r.SuiteScenarios,
	}
	for i, f := range r.Findings {
		also := []model.RuleName{}
		for _, rule := range f.Also {
			also = append(also, rule.Name)
		}
		out.Findings = append(out.Findings, findingJSON{
			f.Rule.Name, f.Rule.Clause, f.Side.String(), f.Turn + 1, r.Saved[i].Scenario,
			f.Symptom, f.Allowed, f.Came, also, f.Hits, f.Flaky, r.Saved[i].Pcap,
		})
	}
	for _, k := range r.Known {
		out.Known = append(out.Known, knownJSON{k.Rule, k.Reason, k.Status})
	}
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	return e.Encode(out)
}
