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
	// allLanes is shared out where there are many. One with little text may then be as narrow as narrowLane.
	allLanes, narrowLane = 104, 16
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
		for i, line := range wrap(text, right-left-arrowRoom, ", ") {
			cell, label := fmt.Sprintf("   %-*s", right-left-len("   "), line), ""
			if i == 0 {
				cell, label = arrow(line, right-left, r.From < r.To), Printable(r.Label)
			}
			b.WriteString(strings.TrimSuffix(margin+string(empty[:left])+cell+string(empty[right:])+" "+label, " ") + "\n")
		}
	}
	return b.String()
}

// widths gives each lane room for its longest text, as far as all of them fit.
func (l Ladder) widths() []int {
	least := minLane
	if len(l.Parties) > 3 {
		least = narrowLane
	}
	widths := slices.Repeat([]int{least}, len(l.Parties)-1)
	widen := func(need func(text string, width int) int) {
		for _, r := range l.Rungs {
			if first, end := r.Lanes(); end == first+1 {
				widths[first] = max(widths[first], need(Printable(r.Text), widths[first]-arrowRoom)+arrowRoom)
			}
		}
	}
	widen(func(text string, _ int) int { return min(len(text), maxLane-arrowRoom) })
	total := 0
	for _, width := range widths {
		total += width
	}
	for ; total > allLanes && slices.Max(widths) > minLane; total-- {
		widths[slices.Index(widths, slices.Max(widths))]--
	}
	// A word is never broken.
	widen(func(text string, width int) int {
		return len(slices.MaxFunc(wrap(text, width, ", "), func(x, y string) int { return len(x) - len(y) }))
	})
	return widths
}

// bars returns the column of each party's line.
func (l Ladder) bars() []int {
	bars := make([]int, len(l.Parties))
	for i, width := range l.widths() {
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
