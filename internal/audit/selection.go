package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/report"
)

// A Selection is the calls that a filter took.
type Selection struct {
	// Flags gives the filter, Among counts all calls, and Untimed those without a time for it to go by.
	Flags          string
	Among, Untimed int
	// first has the first few, and serials all, as a long call comes in parts.
	first   []selected
	serials map[int]bool
	paired  int
}

type selected struct {
	serial int
	line   string
	ladder *report.Ladder
}

// The most calls of a selection that the text names, and that it draws.
const mostNamed, mostDrawn = 20, 3

// selects reports whether the filter takes the call.
func (a *auditor) selects(p *Path) bool {
	s, only := a.report.Selection, &a.Only
	if p.Continued {
		return s.serials[p.Serial]
	}
	has := func(isOn func(*hop.Leg) bool) bool {
		return slices.ContainsFunc(p.Legs, func(l PathLeg) bool { return isOn(l.Leg) })
	}
	start := a.report.startOf(p)
	s.Untimed += count(!only.CanPlace(start))
	if !has(only.Number.IsOn) || !has(only.Data.IsOn) || !only.Holds(start) {
		return false
	}
	s.serials[p.Serial], s.paired = true, s.paired+count(len(p.Hops) > 0)
	return true
}

func (r *Report) addSelected(p *Path) {
	s := r.Selection
	if len(s.first) == mostNamed {
		return
	}
	_, result := p.result()
	first := &p.Legs[0]
	call := selected{serial: p.Serial, line: callLine(r.startOf(p), p.Calling, p.Called)}
	if len(first.Messages) > 0 {
		call.line = phrase(", ", call.line, r.place(first.Trace, FrameOf(first.Messages[0].Mark)))
	}
	call.line += ": " + result
	if isDrawn := slices.ContainsFunc(p.Findings, func(f *Finding) bool { return f.Ladder != nil && f.known == nil }); !isDrawn && len(s.first) < mostDrawn {
		call.ladder = r.draw(p, nil)
	}
	s.first = append(s.first, call)
}

// MatchesNothing reports whether a filter left no call, so that there is no verdict.
func (r *Report) MatchesNothing() bool { return r.Selection != nil && r.Calls == 0 }

// text names the first calls, and draws them if they are few.
func (s *Selection) text() string {
	if s == nil || len(s.first) == 0 {
		return ""
	}
	slices.SortFunc(s.first, func(x, y selected) int { return x.serial - y.serial })
	text := "Calls with " + report.Printable(s.Flags) + ":\n"
	for _, call := range s.first {
		if text += report.Bullet(call.line); call.ladder != nil && len(s.serials) <= mostDrawn {
			text += "\n" + report.Indent(call.ladder.Text()) + "\n"
		}
	}
	if more := len(s.serials) - len(s.first); more > 0 {
		text += report.Bullet(fmt.Sprintf("and %d more, which --list gives", more))
	}
	return strings.TrimRight(text, "\n") + "\n\n"
}
