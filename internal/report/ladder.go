package report

import (
	"fmt"
	"slices"
	"strings"
)

// A Ladder is messages between any number of parties, in any protocol, as they are drawn.
// Its strings may hold anything.
type Ladder struct {
	Parties []string
	Rungs   []Rung
}

// A Rung is a message or, if From and To are the same, a remark across the ladder.
type Rung struct {
	// From and To are indexes into the parties.
	From, To int
	Text     string
	// Label, such as a frame number, stands beside it. A page shows Time there too.
	Label, Time string
	// Fields and Hex are what a page shows when the message is opened.
	Fields, Hex string
	// Bad marks the message at fault, or the place of a missing one.
	Bad bool
}

// IsRemark reports whether r is no message.
func (r Rung) IsRemark() bool { return r.From == r.To }

// Lanes returns the first lane that r crosses, and the one past its last. Lane i is to the right of party i.
func (r Rung) Lanes() (first, end int) { return min(r.From, r.To), max(r.From, r.To) }

// The limits on a ladder's lanes, in characters.
const (
	minLane, maxLane = 24, 44
	// allLanes is shared out where there are many.
	allLanes = 108
	// arrowRoom is what an arrow needs around its text.
	arrowRoom = 6
)

// Text draws the ladder for a terminal. A message's label follows its arrow.
func (l Ladder) Text() string {
	var b strings.Builder
	bars := l.bars()
	b.WriteString("   " + l.heading(bars) + "\n")
	empty := []byte(strings.Repeat(" ", bars[len(bars)-1]+1))
	for _, at := range bars {
		empty[at] = '|'
	}
	for _, r := range l.Rungs {
		margin, text := "   ", Printable(r.Text)
		if r.Bad {
			margin = "!! "
		}
		if r.IsRemark() {
			gap := max(len(empty)-len("::")-len(text), 0)
			fmt.Fprintf(&b, "%s:%*s%s%*s:\n", margin, gap/2, "", text, gap-gap/2, "")
			continue
		}
		first, end := r.Lanes()
		left, right := bars[first]+1, bars[end]
		for i, line := range wrap(text, right-left-arrowRoom) {
			cell, label := fmt.Sprintf("   %-*s", right-left-len("   "), line), ""
			if i == 0 {
				cell, label = arrow(line, right-left, r.From < r.To), Printable(r.Label)
			}
			b.WriteString(strings.TrimSuffix(margin+string(empty[:left])+cell+string(empty[right:])+" "+label, " ") + "\n")
		}
	}
	return b.String()
}

// bars returns the column of each party's line.
func (l Ladder) bars() []int {
	lanes := len(l.Parties) - 1
	widths, most := slices.Repeat([]int{minLane}, lanes), min(max(allLanes/lanes, minLane), maxLane)
	for _, r := range l.Rungs {
		if first, end := r.Lanes(); end == first+1 {
			text := Printable(r.Text)
			for _, line := range wrap(text, most-arrowRoom) {
				widths[first] = max(widths[first], min(len(text)+arrowRoom, most), len(line)+arrowRoom)
			}
		}
	}
	bars := make([]int, len(l.Parties))
	for i, width := range widths {
		left, right := Printable(l.Parties[i]), Printable(l.Parties[i+1])
		names := len(left) - l.overhang(i, left) + l.overhang(i+1, right)
		bars[i+1] = bars[i] + 1 + max(width, names+1)
	}
	return bars
}

// overhang returns how much of a party's name stands to the left of its line.
func (l Ladder) overhang(party int, name string) int {
	switch party {
	case 0:
		return 0
	case len(l.Parties) - 1:
		return len(name) - 1
	}
	return (len(name) - 1) / 2
}

func (l Ladder) heading(bars []int) (line string) {
	for i, name := range l.Parties {
		name = Printable(name)
		line += strings.Repeat(" ", max(bars[i]-l.overhang(i, name)-len(line), 0)) + name
	}
	return line
}

func arrow(text string, width int, right bool) string {
	shaft := strings.Repeat("-", max(width-len(text)-arrowRoom, 0))
	if right {
		return "-- " + text + " " + shaft + "->"
	}
	return "<- " + text + " " + shaft + "--"
}
