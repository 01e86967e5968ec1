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
	}
)

// WriteJSON writes the report as one object. files holds each finding's scenario file.
func WriteJSON(w io.Writer, r *props.Report, seed uint64, files []string) error {
	out := checkJSON{r.Sequences, r.Steps, seed, []findingJSON{}, r.Exercised}
	for i, f := range r.Findings {
		also := []model.RuleName{}
		for _, rule := range f.Also {
			also = append(also, rule.Name)
		}
		out.Findings = append(out.Findings, findingJSON{
			f.Rule.Name, f.Rule.Clause, f.Side.String(), f.Turn + 1, files[i], f.Symptom, f.Allowed, f.Came, also, f.Hits, f.Flaky,
		})
	}
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	return e.Encode(out)
}
