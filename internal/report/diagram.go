package report

import (
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/report/describe"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A Diagram is the messages on one or two interfaces, in order.
type Diagram struct {
	Profile *profile.Profile
	// Parties names the three lines: the far end of A, the middle, and the far end of
	// B. The zero value is A, network and B.
	Parties [3]string
	// Middle is the side that the middle line takes on both interfaces.
	Middle codec.Side
	Events []Event
}

// An Event is a message or, if Note is set, a remark across the diagram.
type Event struct {
	codec.Frame
	From codec.Side
	// Primitive stands in place of the octets between a terminal and its application.
	Primitive *codec.Primitive
	Note      string
	Time      time.Duration
	// Label, such as a frame number, stands beside the message in place of the time.
	Label string
	// Bad marks the message at fault, or the place of a missing one.
	Bad bool
}

// Names returns the parties as they are drawn.
func (d Diagram) Names() [3]string {
	if d.Parties == [3]string{} {
		return [3]string{"A", "network", "B"}
	}
	return [3]string{Printable(d.Parties[0]), Printable(d.Parties[1]), Printable(d.Parties[2])}
}

// Route says who sent a message to whom.
func (d Diagram) Route(e Event) string {
	names := d.Names()
	from, to := names[2*e.Interface], names[1]
	if e.Terminal != 0 {
		from = e.Place()
	}
	if e.From == d.Middle {
		from, to = to, from
	}
	return from + " to " + to
}

// DiagramOf returns the diagram of a play of s, with a mark at each of the faults.
// What is repeated is drawn once.
func DiagramOf(s *scenario.Scenario, turns []scenario.Turn, faults ...scenario.Fault) Diagram {
	d := Diagram{Profile: s.Settings.Adjust(s.Profile), Middle: s.Role}
	if s.Role == codec.User {
		d.Parties = [3]string{"network", "terminal", "application"}
	}
	d.Events = d.foldBlocks(d.foldTurns(EventsOf(s, turns, faults)))
	return d
}

// EventsOf returns for each turn its input, and then its outputs. What comes during a
// wait has the time of the wait's end, which is all that the target protocol tells.
func EventsOf(s *scenario.Scenario, turns []scenario.Turn, faults []scenario.Fault) [][]Event {
	all := make([][]Event, len(turns))
	var now time.Duration
	for i, turn := range turns {
		now += turn.Wait
		events := []Event{{Frame: turn.In, From: s.Role.Other(), Time: now}}
		if events[0].Primitive = turn.Ask; turn.Ask != nil {
			events[0].Frame = codec.Frame{Interface: codec.B}
		} else if turn.Kind != scenario.Send {
			events[0].Note = (&scenario.Step{Kind: turn.Kind, Duration: turn.Wait}).String()
		}
		for _, f := range turn.Out {
			events = append(events, Event{Frame: f, From: s.Role, Time: now})
		}
		for _, told := range turn.Told {
			events = append(events, Event{Frame: codec.Frame{Interface: codec.B}, From: s.Role, Primitive: &told, Time: now})
		}
		for _, f := range faults {
			switch {
			case f.Turn != i:
			case f.Failure != nil:
				events = append(events, Event{Note: "the target " + string(f.Symptom), Time: now, Bad: true})
			case f.Output == model.NoOutput:
				events = append(events, Event{Note: string(f.Symptom), Time: now, Bad: true})
			default:
				events[1+f.Output].Bad = true
			}
		}
		all[i] = events
	}
	return all
}

// Ladder returns the events as they are drawn.
func (d Diagram) Ladder() Ladder {
	names, several, shown := d.Names(), d.hasSeveralCalls(), time.Duration(-1)
	l := Ladder{Parties: slices.DeleteFunc(names[:], func(name string) bool { return name == "" })}
	for _, e := range d.Events {
		r := Rung{Text: d.text(e, several), Label: e.Label, Bad: e.Bad}
		if e.Time != shown {
			r.Time, shown = fmt.Sprintf("%g s", e.Time.Round(time.Millisecond).Seconds()), e.Time
		}
		if e.Note == "" {
			if r.From, r.To = 2*int(e.Interface), 1; e.From == d.Middle {
				r.From, r.To = r.To, r.From
			}
			r.Fields, r.Hex = d.Route(e)+": "+d.fields(e), fmt.Sprintf("% x", e.Octets)
		}
		l.Rungs = append(l.Rungs, r)
	}
	return l
}

func (d Diagram) fields(e Event) string {
	if e.Primitive != nil {
		return e.Primitive.String()
	}
	text, _ := describe.Message(d.Profile, e.Octets, e.From) // Damage is marked in the text.
	return text
}

// Text draws the diagram for a terminal.
func (d Diagram) Text() string { return d.Ladder().Text() }

// longWord matches what would not fit in a ladder, such as long data in hex.
var longWord = regexp.MustCompile(`(\S{25})\S{4,}`)

func (d Diagram) text(e Event, withRef bool) string {
	if e.Note != "" {
		return Printable(e.Note)
	}
	if e.Primitive != nil {
		return longWord.ReplaceAllString(Printable(e.Primitive.String()), "$1...")
	}
	text := describe.Summary(d.Profile, e.Octets, e.From)
	if ref, ok := d.callRef(e); ok && withRef {
		text = fmt.Sprintf("[%d] %s", ref, text)
	}
	if e.Terminal != 0 {
		text = e.Place() + ": " + text
	}
	return text
}

func (d Diagram) callRef(e Event) (codec.CallRefValue, bool) {
	var m codec.Message
	_ = d.Profile.Decode(&m, e.Octets, e.From) // A message with no header is left with no reference.
	return m.CallRef.Value, m.CallRef.IsCall()
}

// hasSeveralCalls reports whether the reader needs call references to follow the events.
func (d Diagram) hasSeveralCalls() bool {
	last := map[codec.Interface]codec.CallRefValue{}
	for _, e := range d.Events {
		if ref, ok := d.callRef(e); ok {
			if before, seen := last[e.Interface]; seen && before != ref {
				return true
			}
			last[e.Interface] = ref
		}
	}
	return false
}
