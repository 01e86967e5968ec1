package trace

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// A Summary says what a trace held.
type Summary struct {
	// Format is, for example, "pcapng", "gzipped pcap" or "libpri debug log".
	Format string
	// Frames counts frames, or lines if Text is set.
	Frames int
	Text   bool
	// End is the latest time of any frame of a capture, or of any message of a log. It may be zero.
	End time.Time
	// Messages counts call-control messages, and Repeats the further copies of them.
	Messages, Repeats int
	// Other lists what was not call control, or was left unread.
	Other []Content
	// Warnings are sentences for the user, safe to print. They include what was
	// left unread for want of tshark.
	Warnings []string

	// layout is that of a text, without its containers and wrappings.
	layout string
}

// A Content is one kind of thing in a trace that gave no message.
type Content struct {
	Kind  string
	Count int
	// Unread says that it may hold call control, and that only tshark can tell.
	Unread bool
}

// unit is what Frames counts.
func (s *Summary) unit() string {
	if s.Text {
		return "line"
	}
	return "frame"
}

// Held says in one line what the trace held besides call control.
func (s *Summary) Held() string {
	held := s.Format + ", " + plural(s.Frames, s.unit())
	contents := slices.Clone(s.Other)
	for i, c := range contents {
		if c.Unread {
			contents[i].Kind = "unread " + c.Kind
		}
	}
	if len(contents) > 0 {
		held += ": " + list(contents)
	}
	return held
}

func list(contents []Content) string {
	const most = 8
	var words []string
	for _, c := range contents[:min(len(contents), most)] {
		words = append(words, fmt.Sprintf("%s (%d)", c.Kind, c.Count))
	}
	if len(contents) > most {
		words = append(words, plural(len(contents)-most, "other kind"))
	}
	return strings.Join(words, ", ")
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// maxKinds bounds the kinds of content and of warning that are told apart.
const maxKinds = 64

// A tally gathers a Summary.
type tally struct {
	Summary
	notes []note
}

// A note is a warning that may apply at many places.
type note struct {
	text         string
	first, count int
}

func (t *tally) reach(at time.Time) {
	if at.After(t.End) {
		t.End = at
	}
}

func (t *tally) other(kind string) { t.count(kind, false) }

func (t *tally) count(kind string, unread bool) {
	const rest = "further kinds"
	switch i := slices.IndexFunc(t.Other, func(c Content) bool { return c.Kind == kind && c.Unread == unread }); {
	case i >= 0:
		t.Other[i].Count++
	case len(t.Other) >= maxKinds && kind != rest:
		t.count(rest, unread)
	default:
		t.Other = append(t.Other, Content{kind, 1, unread})
	}
}

func (t *tally) warnf(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); len(t.Warnings) < maxKinds && !slices.Contains(t.Warnings, text) {
		t.Warnings = append(t.Warnings, text)
	}
}

// warnAt gives one warning for all the frames that have the same text.
func (t *tally) warnAt(frame int, text string) {
	if i := slices.IndexFunc(t.notes, func(n note) bool { return n.text == text }); i >= 0 {
		t.notes[i].count++
	} else if len(t.notes) < maxKinds {
		t.notes = append(t.notes, note{text, frame, 1})
	}
}

func (t *tally) finish(trace *Trace) Summary {
	for _, n := range t.notes {
		file, number := trace.Locate(n.first)
		place := fmt.Sprintf("%s %d", t.unit(), number)
		if trace.HasPieces() {
			place += " of " + file
		}
		if n.count > 1 {
			place += fmt.Sprintf(" and %d more", n.count-1)
		}
		t.Warnings = append(t.Warnings, place+": "+n.text)
	}
	slices.SortStableFunc(t.Other, func(a, b Content) int { return b.Count - a.Count })
	return t.Summary
}
