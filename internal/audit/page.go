package audit

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/profile"
)

// Page returns the report for HTML and JUnit. command is the one that shows it again.
func (r *Report) Page(command string) *report.Page {
	p := &report.Page{
		Command: "audit", Profile: profile.Q957, Findings: r.entries(drawnPerKind, mostAgain), Exercised: r.Exercised, Unchecked: r.doubt(),
		Remarks: r.Warnings, Assumed: slices.Concat(r.notes(), r.knownLines(), r.remarks(), r.read(), r.Assumed), Survey: r.survey(),
	}
	p.Further = len(r.Findings) + r.Omitted - len(p.Findings)
	if len(r.Profiles) > 0 {
		p.Profile = r.Profiles[0]
	}
	var names []string
	for _, t := range r.Traces {
		names = append(names, t.Name)
	}
	p.Subject = strings.Join(names, ", ")
	total := r.total()
	p.Facts = []report.Fact{
		{Label: "Messages", Value: strconv.Itoa(total.Messages)}, {Label: "With user data", Value: strconv.Itoa(total.UserUser)},
		{Label: "Calls", Value: strconv.Itoa(r.Calls)}, {Label: "Seen end to end", Value: strconv.Itoa(r.Paired)},
		{Label: "Delivery checked", Value: fmt.Sprintf("%d of %s", r.Delivery.Checked, report.Count(r.Delivery.WithData, "call"))}, {Label: "Time zone", Value: r.zone},
	}
	if s := r.Selection; s != nil {
		p.Facts = append(p.Facts, report.Fact{Label: "Only calls with", Value: fmt.Sprintf("%s, of %d in all", s.Flags, s.Among)})
	}
	for i := range p.Findings {
		p.Findings[i].Replay = command
	}
	for _, k := range r.Known {
		if k.first != nil {
			e := r.entryOf(k.first)
			e.Facts = append(e.Facts, report.Fact{Label: "Accepted", Value: fmt.Sprintf("%s (%s)", k.Reason, report.Count(k.Count, "finding"))})
			p.Known = append(p.Known, e)
		}
	}
	return p
}

func (r *Report) survey() *report.Survey {
	s := &report.Survey{Calls: r.table.Data()}
	s.Routes, s.OtherRoutes = r.routes.commonest()
	for _, summary := range r.summaries() {
		box := report.Box{Name: summary.Hop, Rest: summary.Rest}
		for _, h := range summary.Harms {
			box.Harms = append(box.Harms, h.Text)
		}
		s.Boxes = append(s.Boxes, box)
	}
	return s
}
