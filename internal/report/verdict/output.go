package verdict

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
)

func sizeOf(run *report.Run) string {
	if run.Options.Suite == props.FullSuite {
		return "full"
	}
	return "short"
}

// Opening returns the start of the text of a run.
func Opening(run *report.Run) string {
	p := run.Options.Profile
	return fmt.Sprintf("Playing the %s suite of %s against %s (services %s).\n\n", sizeOf(run), p.Standard,
		report.Printable(cmp.Or(run.Target.Name, "the target")), strings.Join(run.Target.Offers(p).Words(), ", "))
}

// Text returns the findings, a line for each clause and for each rule that did not pass,
// and the totals.
func (s *Sheet) Text() string {
	var b strings.Builder
	for i, f := range s.Findings {
		b.WriteString(report.Finding(i+1, f, s.Saved[i].Replay) + "\n")
	}
	tally := map[Verdict]int{}
	for _, c := range s.Clauses {
		tally[c.Verdict]++
		fmt.Fprintf(&b, "%-26s %s\n", c.Clause, c.Verdict)
		for _, r := range c.Rules {
			if r.Verdict != Passed {
				fmt.Fprintf(&b, "    %s: %s\n", r.Name, r.words())
			}
		}
	}
	if s.Err != nil {
		b.WriteString("\nThe suite did not reach its end.")
	}
	fmt.Fprintf(&b, "\nClauses: %d passed, %d failed, %d not reached, %d not applicable (%d scenarios, %d steps, %s).\n",
		tally[Passed], tally[Failed], tally[NotReached], tally[NotApplicable], s.SuiteScenarios, s.Steps, s.Took.Round(100*time.Millisecond))
	return b.String()
}

func (r *Rule) words() string {
	if r.Verdict != Failed {
		return fmt.Sprintf("%s, as %s", r.Verdict, r.Reason)
	}
	numbers := make([]string, len(r.findings))
	for i, n := range r.findings {
		numbers[i] = strconv.Itoa(n)
	}
	return "failed, see finding " + strings.Join(numbers, ", ")
}

// The JSON of suite. Scripts rely on it: add fields, and change none.
type sheetJSON struct {
	Profile   profile.Name    `json:"profile"`
	Size      string          `json:"size"`
	Scenarios int             `json:"scenarios"`
	Steps     int             `json:"steps"`
	Complete  bool            `json:"complete"`
	Clauses   []Clause        `json:"clauses"`
	Findings  json.RawMessage `json:"findings"`
}

// WriteJSON writes the run as one object, whose findings are as those of check.
func (s *Sheet) WriteJSON(w io.Writer) error {
	var check bytes.Buffer
	var out sheetJSON
	if err := s.Run.WriteJSON(&check); err != nil {
		return err
	}
	if err := json.Unmarshal(check.Bytes(), &struct{ Findings *json.RawMessage }{&out.Findings}); err != nil {
		return err
	}
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	return e.Encode(sheetJSON{s.Options.Profile.Name, sizeOf(s.Run), s.SuiteScenarios, s.Steps, s.Err == nil, s.Clauses, out.Findings})
}

// Page returns the run as a page, for HTML and JUnit.
func (s *Sheet) Page() *report.Page {
	p := s.Run.Page()
	p.Command, p.Remarks = "suite", nil
	p.Facts = slices.DeleteFunc(p.Facts, func(f report.Fact) bool { return f.Label == "Seed" || f.Label == "Sequences" })
	p.Facts = append(p.Facts, report.Fact{Label: "Size", Value: sizeOf(s.Run)}, report.Fact{Label: "Scenarios", Value: strconv.Itoa(s.SuiteScenarios)})
	for _, c := range s.Clauses {
		for _, r := range c.Rules {
			remark := fmt.Sprintf("%s: %s.", r.Name, r.words())
			if r.Verdict != Passed && r.Verdict != Failed && !slices.Contains(p.Remarks, remark) {
				p.Remarks = append(p.Remarks, remark)
			}
		}
	}
	return p
}
