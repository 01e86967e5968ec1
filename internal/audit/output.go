package audit

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// JSON is the object that audit prints. Scripts rely on it: add fields, and change none.
type JSON struct {
	Messages  int                  `json:"messages"`
	UserUser  int                  `json:"user_user"`
	Findings  []report.FindingJSON `json:"findings"`
	Omitted   int                  `json:"findings_omitted"`
	Notes     []report.FindingJSON `json:"notes"`
	Calls     int                  `json:"calls"`
	Paired    int                  `json:"paired"`
	Profiles  []profile.Name       `json:"profiles"`
	Assumed   []string             `json:"assumed"`
	Warnings  []string             `json:"warnings"`
	Complete  bool                 `json:"complete"`
	Protocols Protocols            `json:"protocols"`
}

// JSON returns the report for scripts. complete says that every trace was read to its end.
func (r *Report) JSON(complete bool) JSON {
	convert := func(findings []*Finding) []report.FindingJSON {
		list := make([]report.FindingJSON, len(findings))
		for i, f := range findings {
			file, frame := r.Traces[f.Trace].Locate(f.Frame)
			list[i] = report.JSONOf(&f.Violation, file)
			list[i].Frame, list[i].Unless = &frame, excuses[f.Unless]
		}
		return list
	}
	names := []profile.Name{}
	for _, p := range r.Profiles {
		names = append(names, p.Name)
	}
	return JSON{
		r.Messages, r.UserUser, convert(r.Findings), r.Omitted, convert(r.Notes), r.Calls, r.Paired, names,
		append([]string{}, r.Assumed...), append([]string{}, r.Warnings...), complete, r.Protocols,
	}
}

// excuses says what would make a note legal, and how to rule that out.
var excuses = map[profile.Key]string{
	profile.KeyPrivate:       "the user is a private ISDN; if not, give --set private=none",
	profile.KeyBurst:         "the network has another allowance; if not, give --set burst=16",
	profile.KeyPeriod:        "the network has another period T; if not, give --set period=10s",
	profile.KeyT1:            "the network has another T1; if not, give --set t1=10s",
	profile.KeyTerminals:     "several terminals answered; if not, give --set terminals=none",
	profile.KeyScreening:     "the called mobile's SS screening indicator is zero; if not, give --set screening=1",
	profile.KeyForwardedData: "the provider forwards data only for subscribers; if not, give --set forwarded-data=allowed",
	model.UnlessServices:     "the network lacks the service; if not, give --services implicit,1,2,3",
	unlessSides:              "the caller is the network; if not, give --network called",
}

// entries returns the findings that have a diagram. The last of each kind says where else its fault is.
func (r *Report) entries() (entries []report.Entry) {
	const mostPlaces = 10
	last, further := map[kind]int{}, map[kind][]string{}
	for _, f := range r.Findings {
		if f.Diagram == nil {
			further[f.kind()] = append(further[f.kind()], r.Place(f))
			continue
		}
		last[f.kind()] = len(entries)
		entries = append(entries, report.Entry{Violation: f.Violation, Severity: finding.SeverityOf(&f.Violation), Place: r.Place(f), Ladder: f.Diagram.Ladder()})
	}
	for k, places := range further {
		if more := len(places) - mostPlaces; more > 0 {
			places = append(places[:mostPlaces], strconv.Itoa(more)+" more, which --json lists")
		}
		entries[last[k]].Facts = []report.Fact{{Label: "Again at", Value: strings.Join(places, ", ")}}
	}
	return entries
}

// notes returns the text of each note.
func (r *Report) notes() (texts []string) {
	for _, f := range r.Notes {
		more := ""
		if f.Count > 1 {
			more = fmt.Sprintf(" and %d more", f.Count-1)
		}
		texts = append(texts, fmt.Sprintf("At %s%s, the %s may have broken %s It is legal if %s.",
			r.Place(f), more, f.Side, report.Sentences(&f.Violation), excuses[f.Unless]))
	}
	return texts
}

// Text returns the report for a terminal.
func (r *Report) Text() string {
	var b strings.Builder
	b.WriteString(report.Findings(r.entries()))
	section := func(title string, lines []string) {
		if len(lines) > 0 {
			b.WriteString(title + "\n")
			for _, line := range lines {
				b.WriteString(report.Bullet(line))
			}
			b.WriteString("\n")
		}
	}
	var traces []string
	for _, t := range r.Traces {
		if t.Format != "" {
			traces = append(traces, t.Name+": "+t.Held())
		}
	}
	section("Notes, which are not findings:", r.notes())
	section("Read:", traces)
	section("Assumed:", r.Assumed)
	fmt.Fprintf(&b, "%s in %s (%s, %d with user data).\n",
		report.Count(len(r.Findings)+r.Omitted, "finding"), report.Count(r.Calls, "call"), report.Count(r.Messages, "message"), r.UserUser)
	if group := r.Protocols.Group; group.Messages > 0 {
		fmt.Fprintf(&b, "Group and broadcast calls are not judged (%s, %d with user data).\n", report.Count(group.Messages, "message"), group.UserUser)
	}
	if r.Omitted > 0 {
		fmt.Fprintf(&b, "Only %d are listed.\n", len(r.Findings))
	}
	return b.String()
}

// Page returns the report for HTML and JUnit. command is the one that shows it again.
func (r *Report) Page(command string) *report.Page {
	p := &report.Page{
		Command: "audit", Profile: profile.Q957, Findings: r.entries(),
		Exercised: r.Exercised, Remarks: slices.Concat(r.Warnings, r.Assumed, r.notes()),
	}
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
	for i := range p.Findings {
		p.Findings[i].Replay = command
	}
	return p
}
