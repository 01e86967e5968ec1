package report

import (
	"fmt"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
)

// The limits on a ladder's columns, in characters.
const (
	minColumn = 24
	maxColumn = 44
	// arrowRoom is what an arrow needs around its text.
	arrowRoom = 6
)

// Text draws the diagram for a terminal. A message's label follows its arrow.
func (d Diagram) Text() string {
	rungs := d.Rungs()
	width := [2]int{minColumn, minColumn}
	for _, r := range rungs {
		if r.Note == "" {
			width[r.Interface] = min(max(width[r.Interface], len(r.Text)+arrowRoom), maxColumn)
		}
	}
	var b strings.Builder
	names := d.Names()
	half := len(names[1]) / 2
	heading := fmt.Sprintf("   %s%*s%*s", names[0], width[codec.A]+2+half-len(names[0]), names[1], width[codec.B]+1-half, names[2])
	b.WriteString(strings.TrimRight(heading, " ") + "\n")
	for _, r := range rungs {
		margin := "   "
		if r.Bad {
			margin = "!! "
		}
		if r.Note != "" {
			gap := max(width[codec.A]+1+width[codec.B]-len(r.Text), 0)
			fmt.Fprintf(&b, "%s:%*s%s%*s:\n", margin, gap/2, "", r.Text, gap-gap/2, "")
			continue
		}
		for i, line := range wrap(r.Text, width[r.Interface]-arrowRoom) {
			cells, label := [2]string{strings.Repeat(" ", width[codec.A]), strings.Repeat(" ", width[codec.B])}, ""
			if cells[r.Interface] = fmt.Sprintf("   %-*s", width[r.Interface]-len("   "), line); i == 0 {
				cells[r.Interface], label = arrow(line, width[r.Interface], r.Rightwards), r.Label
			}
			row := margin + "|" + cells[codec.A] + "|"
			if names[2] != "" { // One interface needs no second column.
				row += cells[codec.B] + "|"
			}
			b.WriteString(strings.TrimSuffix(row+" "+label, " ") + "\n")
		}
	}
	return b.String()
}

func arrow(text string, width int, right bool) string {
	shaft := strings.Repeat("-", max(width-len(text)-arrowRoom, 0))
	if right {
		return "-- " + text + " " + shaft + "->"
	}
	return "<- " + text + " " + shaft + "--"
}
