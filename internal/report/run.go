package report

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/target"
)

// A Run is a search and its circumstances.
type Run struct {
	*props.Report
	Target  target.Description
	Options props.Options
	Took    time.Duration
	// Err says why the search did not reach its end.
	Err error
	// Saved has an element for each finding.
	Saved []Saved
}

// Saved holds the paths of a finding's files and the command that replays it. Each is
// "" if there is none.
type Saved struct{ Scenario, Pcap, Replay string }

// Text returns the findings and the summary.
func (r *Run) Text() string {
	var b strings.Builder
	for i, f := range r.Findings {
		b.WriteString(Finding(i+1, f, r.Saved[i].Replay) + "\n")
	}
	if r.Err != nil {
		b.WriteString("The search did not reach its end.\n")
	}
	return b.String() + Summary(r.Options.Profile, r.Report, r.Took)
}

// Page returns the run as a page.
func (r *Run) Page() *Page {
	o := r.Options
	p := &Page{
		Command: "check", Subject: cmp.Or(r.Target.Name, "the target"), Profile: o.Profile,
		Remarks: remarks(r.Report), Exercised: r.Exercised, Took: r.Took,
		Facts: []Fact{
			{"Standard", o.Profile.Standard},
			{"Services", strings.Join(r.Target.Offers(o.Profile).Words(), ", ")},
			{"Settings", strings.Join(o.Settings.Words(), " ")},
			{"Seed", fmt.Sprint(o.Seed)},
			{"Sequences", fmt.Sprint(r.Sequences)},
			{"Steps", fmt.Sprint(r.Steps)},
		},
	}
	if o.Shard.Count > 0 {
		p.Facts = append(p.Facts, Fact{"Shard", fmt.Sprintf("%d/%d", o.Shard.Index, o.Shard.Count)})
	}
	if r.Err != nil {
		p.Unfinished = r.Err.Error()
	}
	for i, f := range r.Findings {
		p.Findings = append(p.Findings, entryOf(f, r.Saved[i]))
	}
	for _, k := range r.Known {
		if k.Finding != nil {
			e := entryOf(k.Finding, Saved{})
			e.Facts = append(e.Facts, Fact{"Accepted", k.Reason})
			p.Known = append(p.Known, e)
		}
	}
	return p
}

func entryOf(f *props.Finding, saved Saved) Entry {
	e := Entry{
		Violation: f.Violation, Also: f.Also, Diagram: DiagramOf(f.Scenario, f.Turns, f.Fault),
		Log: logOf(&f.Fault), Command: saved.Replay, Scenario: f.Scenario.String(),
	}
	e.Gist = strings.Join(append(f.Scenario.Settings.Words(), stepLines(f.Scenario)...), "; ")
	if word, sentence := caveat(f); word != "" {
		e.Facts, e.Place = []Fact{{word, sentence}}, word
	}
	stem := strings.TrimSuffix(filepath.Base(cmp.Or(saved.Scenario, string(f.Rule.Name))), ".uus")
	e.Files = []File{{stem + ".uus", []byte(e.Scenario)}}
	if capture, err := Pcap(f.Scenario, f.Turns, f.Fault); err == nil && len(f.Turns) > 0 {
		e.Files = append(e.Files, File{stem + ".pcap", capture})
	}
	return e
}
