package audit

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// JSON is the object that audit prints. Scripts rely on it: add fields, and change none.
type JSON struct {
	Messages int            `json:"messages"`
	UserUser int            `json:"user_user"`
	Findings []findingJSON  `json:"findings"`
	Omitted  int            `json:"findings_omitted"`
	Notes    []findingJSON  `json:"notes"`
	Calls    int            `json:"calls"`
	Paired   int            `json:"paired"`
	Profiles []profile.Name `json:"profiles"`
	Assumed  []string       `json:"assumed"`
	Warnings []string       `json:"warnings"`
	Complete bool           `json:"complete"`
}

type findingJSON struct {
	Rule    model.RuleName `json:"rule"`
	Clause  string         `json:"clause"`
	Side    string         `json:"side"`
	Frame   int            `json:"frame"`
	File    string         `json:"file"`
	Symptom model.Symptom  `json:"symptom"`
	Allowed string         `json:"allowed"`
	Came    string         `json:"came"`
	Unless  string         `json:"unless,omitempty"`
}

// JSON returns the report for scripts. complete says that every trace was read to its end.
func (r *Report) JSON(complete bool) JSON {
	convert := func(findings []*Finding) []findingJSON {
		list := make([]findingJSON, len(findings))
		for i, f := range findings {
			list[i] = findingJSON{f.Rule.Name, f.Rule.Clause, f.Side.String(), f.Frame, r.Traces[f.Trace].Name, f.Symptom, f.Allowed, f.Came, excuses[f.Unless]}
		}
		return list
	}
	names := []profile.Name{}
	for _, p := range r.Profiles {
		names = append(names, p.Name)
	}
	return JSON{
		r.Messages, r.UserUser, convert(r.Findings), r.Omitted, convert(r.Notes), r.Calls, r.Paired, names,
		append([]string{}, r.Assumed...), append([]string{}, r.Warnings...), complete,
	}
}

// excuses says what would make a note legal, and how to rule that out.
var excuses = map[profile.Key]string{
	profile.KeyPrivate:    "the user is a private ISDN; if not, give --set private=none",
	profile.KeyBurst:      "the network has another allowance; if not, give --set burst=16",
	profile.KeyPeriod:     "the network has another period T; if not, give --set period=10s",
	profile.KeyT1:         "the network has another T1; if not, give --set t1=10s",
	profile.KeySetupLimit: "the network has a higher limit in SETUP; if not, give --set setup-limit=35",
	profile.KeyTerminals:  "several terminals answered; if not, give --set terminals=none",
	profile.KeyScreening:  "the called mobile's SS screening indicator is zero; if not, give --set screening=1",
	model.UnlessServices:  "the network lacks the service; if not, give --services implicit,1,2,3",
	unlessSides:           "the caller is the network; if not, give --network called",
}

// An entry is a finding with a diagram, and the further ones of its kind that have none.
type entry struct {
	*Finding
	further []*Finding
}

func (r *Report) entries() []*entry {
	var entries []*entry
	last := map[kind]*entry{}
	for _, f := range r.Findings {
		if f.Diagram != nil {
			last[f.kind()] = &entry{Finding: f}
			entries = append(entries, last[f.kind()])
		}
	}
	for _, f := range r.Findings {
		if e := last[f.kind()]; f.Diagram == nil {
			e.further = append(e.further, f)
		}
	}
	return entries
}

// again lists where else the entry's fault is.
func (r *Report) again(e *entry) string {
	const most = 10
	var places []string
	for _, f := range e.further[:min(len(e.further), most)] {
		places = append(places, r.Place(f))
	}
	if len(e.further) > most {
		places = append(places, strconv.Itoa(len(e.further)-most)+" more, which --json lists")
	}
	return strings.Join(places, ", ")
}

func (r *Report) noteText(f *Finding) string {
	more := ""
	if f.Count > 1 {
		more = fmt.Sprintf(" and %d more", f.Count-1)
	}
	return fmt.Sprintf("At %s%s, the %s may have broken %s. Allowed: %s. Came: %s. It is legal if %s.",
		r.Place(f), more, f.Side, report.Headline(&f.Violation), f.Allowed, f.Came, excuses[f.Unless])
}

// Text returns the report for a terminal.
func (r *Report) Text() string {
	var b strings.Builder
	for i, e := range r.entries() {
		fmt.Fprintf(&b, "Finding %d. %s\n", i+1, report.Headline(&e.Violation))
		b.WriteString(report.Field("by", "the "+e.Side.String()+", at "+r.Place(e.Finding)))
		b.WriteString(report.Field("rule", e.Rule.Statement) + report.Field("allowed", e.Allowed) + report.Field("came", e.Came))
		if e.further != nil {
			b.WriteString(report.Field("again", r.again(e)))
		}
		b.WriteString("\n" + ladder(e.Diagram) + "\n")
	}
	section := func(title string, lines []string) {
		if len(lines) > 0 {
			b.WriteString(title + "\n")
			for _, line := range lines {
				b.WriteString(report.Bullet(line))
			}
			b.WriteString("\n")
		}
	}
	var notes, traces []string
	for _, f := range r.Notes {
		notes = append(notes, r.noteText(f))
	}
	for _, t := range r.Traces {
		if t.Format != "" {
			traces = append(traces, t.Name+": "+t.Held())
		}
	}
	section("Notes, which are not findings:", notes)
	section("Read:", traces)
	section("Assumed:", r.Assumed)
	fmt.Fprintf(&b, "%s in %s (%s, %d with user data).\n",
		report.Count(len(r.Findings)+r.Omitted, "finding"), report.Count(r.Calls, "call"), report.Count(r.Messages, "message"), r.UserUser)
	if r.Omitted > 0 {
		fmt.Fprintf(&b, "Only %d are listed.\n", len(r.Findings))
	}
	return b.String()
}

// ladder draws d with the frame of each message at the end of its line.
func ladder(d *report.Diagram) string {
	labelled := slices.DeleteFunc(slices.Clone(d.Events), func(e report.Event) bool { return e.Note != "" })
	var b strings.Builder
	for line := range strings.Lines(d.Text()) {
		line = strings.TrimSuffix(line, "\n")
		if d.Parties[2] == "" { // One interface needs no second column.
			line = strings.TrimRight(strings.TrimSuffix(line, "|"), " ")
		}
		if isArrow := strings.Contains(line, "|-- ") || strings.Contains(line, "|<- "); isArrow && len(labelled) > 0 {
			line, labelled = line+" "+labelled[0].Label, labelled[1:]
		}
		b.WriteString("  " + line + "\n")
	}
	return b.String()
}

// Page returns the report for HTML and JUnit. command is the one that shows it again.
func (r *Report) Page(command string) *report.Page {
	p := &report.Page{Command: "audit", Profile: profile.Q957, Exercised: r.Exercised, Remarks: slices.Concat(r.Warnings, r.Assumed)}
	if len(r.Profiles) > 0 {
		p.Profile = r.Profiles[0]
	}
	var names []string
	for _, t := range r.Traces {
		names = append(names, t.Name)
	}
	p.Subject = strings.Join(names, ", ")
	p.Facts = []report.Fact{
		{Label: "Messages", Value: strconv.Itoa(r.Messages)}, {Label: "With user data", Value: strconv.Itoa(r.UserUser)},
		{Label: "Calls", Value: strconv.Itoa(r.Calls)}, {Label: "Seen end to end", Value: strconv.Itoa(r.Paired)},
	}
	for _, f := range r.Notes {
		p.Remarks = append(p.Remarks, r.noteText(f))
	}
	for _, e := range r.entries() {
		entry := report.Entry{Violation: e.Violation, Place: r.Place(e.Finding), Diagram: *e.Diagram, Command: command}
		if e.further != nil {
			entry.Facts = []report.Fact{{Label: "Again at", Value: r.again(e)}}
		}
		p.Findings = append(p.Findings, entry)
	}
	return p
}
