package report

import (
	"fmt"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/live/carry"
)

// A Path is the target of a run that places real calls.
type Path struct {
	// Plan says which calls are to be placed, and how many at most.
	Plan string
	// Carried is set when the search has ended.
	Carried *carry.Summary
}

const (
	pathStandard = "RFC 7433 and RFC 7434"
	carriedTitle = "What the path carried"
)

func (r *Run) pathOpening() string {
	return PrintableLines(fmt.Sprintf("Checking %s against %s with seed %d.\n%s", r.Subject(), pathStandard, r.Options.Seed, r.Path.Plan)) + "\n\n"
}

// carried returns what the path carried, if the target is one.
func (r *Run) carried() (rows []Fact) {
	if r.Path == nil {
		return nil
	}
	for _, row := range r.Path.Carried.Rows() {
		rows = append(rows, Fact{row.Label, row.Text})
	}
	return rows
}

func (r *Run) carriedText() string {
	var b strings.Builder
	for i, row := range r.carried() {
		if i == 0 {
			b.WriteString("\n" + carriedTitle + ":\n")
		}
		b.WriteString(paragraph(fmt.Sprintf("  %-24s ", row.Label), row.Value))
	}
	return b.String()
}

// uncheckedOffers returns a sentence for the last line, if many calls with data did not get through.
func (r *Run) uncheckedOffers() string {
	if r.Path == nil || r.Path.Carried == nil {
		return ""
	}
	offers := &r.Path.Carried.Messages[carry.Offer]
	if !AreMany(offers.Unchecked, offers.Sent) {
		return ""
	}
	return fmt.Sprintf(" The data of %d of %s was not checked.", offers.Unchecked, Count(offers.Sent, "call"))
}

func (r *Run) pathNotes() []carry.Note {
	if r.Path == nil {
		return nil
	}
	return r.Path.Carried.Notes
}

func pathNote(n *carry.Note) string {
	return fmt.Sprintf("%s %s as allowed: %s.", n.Symptom, times(n.Count), n.Why)
}

func times(n int) string {
	if n == 1 {
		return "once"
	}
	return fmt.Sprintf("%d times", n)
}

func (r *Run) pathRemarks() []string {
	if r.Unconfirmed == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Data was harmed %s in a way that did not come again, which is no finding. A longer run may confirm it.", times(r.Unconfirmed))}
}

// addPath puts a path's part into the JSON of its run.
func (r *Run) addPath(out *CheckJSON) {
	if r.Path == nil {
		return
	}
	out.Path = &pathJSON{r.Path.Carried, r.Unconfirmed}
	for _, n := range r.pathNotes() {
		note := JSONOf(&n.Violation, "")
		note.Unless = n.Why
		out.Notes = append(out.Notes, note)
	}
}

type pathJSON struct {
	*carry.Summary
	Unconfirmed int `json:"unconfirmed"`
}

// showPath puts it into the page.
func (r *Run) showPath(p *Page) {
	if r.Path == nil {
		return
	}
	p.Facts[0].Value, p.Carried = pathStandard, r.carried()
	for _, n := range r.pathNotes() {
		p.Remarks = append(p.Remarks, "Note: "+pathNote(&n))
	}
}
