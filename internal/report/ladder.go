package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/describe"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A rung is one row of a ladder: a message, or a note across the whole width.
type rung struct {
	text      string
	note      bool
	at        codec.Interface
	toNetwork bool
	// bad marks the message at fault, or the place of a missing one.
	bad bool
}

// The limits on a ladder's columns, in characters.
const (
	minColumn = 24
	maxColumn = 44
	// arrowRoom is what an arrow needs around its text.
	arrowRoom = 6
)

// Ladder draws the turns as a diagram, with a mark at each of the faults.
func Ladder(p *profile.Profile, turns []scenario.Turn, faults ...scenario.Fault) string {
	rungs := rungsOf(p, turns, faults)
	width := [2]int{minColumn, minColumn}
	for _, r := range rungs {
		if !r.note {
			width[r.at] = min(max(width[r.at], len(r.text)+arrowRoom), maxColumn)
		}
	}
	var b strings.Builder
	fmt.Fprintf(&b, "   A%*s%*s\n", width[codec.A]+len("work"), "network", width[codec.B]-len("rk"), "B")
	for _, r := range rungs {
		margin := "   "
		if r.bad {
			margin = "!! "
		}
		if r.note {
			gap := max(width[codec.A]+1+width[codec.B]-len(r.text), 0)
			fmt.Fprintf(&b, "%s:%*s%s%*s:\n", margin, gap/2, "", r.text, gap-gap/2, "")
			continue
		}
		for i, line := range wrap(r.text, width[r.at]-arrowRoom) {
			cells := [2]string{strings.Repeat(" ", width[codec.A]), strings.Repeat(" ", width[codec.B])}
			if cells[r.at] = fmt.Sprintf("   %-*s", width[r.at]-len("   "), line); i == 0 {
				cells[r.at] = arrow(line, width[r.at], r.toNetwork == (r.at == codec.A))
			}
			fmt.Fprintf(&b, "%s|%s|%s|\n", margin, cells[codec.A], cells[codec.B])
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

// wrap breaks text at spaces into lines of at most width, unless a word is longer.
func wrap(text string, width int) []string {
	var lines []string
	for len(text) > width {
		at := strings.LastIndex(text[:width+1], ", ") + 1
		if at <= 0 {
			at = strings.LastIndex(text[:width+1], " ")
		}
		if at <= 0 {
			break
		}
		lines, text = append(lines, text[:at]), text[at+1:]
	}
	return append(lines, text)
}

func rungsOf(p *profile.Profile, turns []scenario.Turn, faults []scenario.Fault) []rung {
	several := hasSeveralCalls(p, turns)
	var rungs, previous []rung
	repeats := 0
	flush := func() {
		if repeats > 0 {
			rungs = append(rungs, rung{text: "the same " + moreTimes(repeats), note: true})
		}
		repeats = 0
	}
	for i := range turns {
		next := turnRungs(p, &turns[i], several)
		for _, f := range faults {
			switch {
			case f.Turn != i:
			case f.Failure != nil:
				next = append(next, rung{text: "the target " + string(f.Symptom), note: true, bad: true})
			case f.Output == model.NoOutput:
				next = append(next, rung{text: string(f.Symptom), note: true, bad: true})
			default:
				next[1+f.Output].bad = true
			}
		}
		if i > 0 && slices.Equal(next, previous) {
			repeats++
			continue
		}
		flush()
		rungs, previous = append(rungs, next...), next
	}
	flush()
	return rungs
}

func moreTimes(n int) string {
	if n == 1 {
		return "once more"
	}
	return fmt.Sprintf("%d more times", n)
}

// turnRungs returns a rung for the turn's input, and then one for each output.
func turnRungs(p *profile.Profile, turn *scenario.Turn, withRef bool) []rung {
	message := func(f codec.Frame, from codec.Side) rung {
		text := describe.Summary(p, f.Octets, from)
		if ref, ok := callRef(p, f, from); ok && withRef {
			text = fmt.Sprintf("[%d] %s", ref, text)
		}
		return rung{text: text, at: f.Interface, toNetwork: from == codec.User}
	}
	first := rung{text: (&scenario.Step{Kind: turn.Kind, Duration: turn.Wait}).String(), note: true}
	if turn.Kind == scenario.Send {
		first = message(turn.In, codec.User)
	}
	rungs := []rung{first}
	for _, f := range turn.Out {
		rungs = append(rungs, message(f, codec.Network))
	}
	return rungs
}

func callRef(p *profile.Profile, f codec.Frame, from codec.Side) (codec.CallRefValue, bool) {
	var m codec.Message
	_ = p.Decode(&m, f.Octets, from) // A message with no header is left with no reference.
	return m.CallRef.Value, m.CallRef.IsCall()
}

// hasSeveralCalls reports whether the reader needs call references to follow the turns.
func hasSeveralCalls(p *profile.Profile, turns []scenario.Turn) bool {
	var last [2]codec.CallRefValue
	several := false
	note := func(f codec.Frame, from codec.Side) {
		if ref, ok := callRef(p, f, from); ok {
			several = several || last[f.Interface] != 0 && last[f.Interface] != ref
			last[f.Interface] = ref
		}
	}
	for _, turn := range turns {
		note(turn.In, codec.User)
		for _, f := range turn.Out {
			note(f, codec.Network)
		}
	}
	return several
}
