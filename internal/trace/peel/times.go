package peel

import (
	"bytes"
	"regexp"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/stamp"
)

// looseForms are tried in turn on lines without a plain stamp.
var looseForms = [...]stamp.Form{stamp.Dotted, stamp.Compact, stamp.Counted}

const compactForm = 1

// times is what the lines so far have shown of each loose form.
type times struct {
	proved, refuted [len(looseForms)]bool
	stamps          []stamp.Stamp
}

// clocks keep apart the kinds of time in a text, so that a step from one to another is not taken for midnight.
type clocks struct{ logged, aside, dated, dateless stamp.Clock }

func (c *clocks) of(l *Line) *stamp.Clock {
	switch {
	case l.isAside:
		return &c.aside
	case l.Stamp.HasDate():
		return &c.dated
	}
	return &c.dateless
}

var (
	// prompt is that of Asterisk or IOS.
	prompt = regexp.MustCompile(`^ *(?:(?:[\w.-]*\*CLI>|[\w.()-]+#) ?)+`)
	// origin is Asterisk's level, thread, call and source file.
	origin = regexp.MustCompile(`^(?:VERBOSE|DEBUG)(?:\[[\w-]+\])+:? [\w.]+:(?:\d+ \w+:)? ?`)
)

// tailLen returns the length of the rest of a prefix after its stamp: a zone, marks, and where it came from.
func tailLen(text []byte) (n int) {
	capitals := 0
	for ascii.At(text, 1+capitals)-'A' < 26 {
		capitals++
	}
	if (capitals == 3 || capitals == 4) && text[0] == ' ' && ascii.At(text, 1+capitals) == ':' {
		n = capitals + 2
	}
	for ascii.At(text, n) == ']' || ascii.At(text, n) == ':' {
		n++
	}
	if ascii.At(text, n) == ' ' {
		n++
	}
	if ascii.Starts(text[n:], "VERBOSE[") || ascii.Starts(text[n:], "DEBUG[") {
		n += len(origin.Find(text[n:]))
	}
	return n
}

// readPrefix finds the stamp and the body of l.
func (r *Reader) readPrefix(l *Line) {
	for range 3 { // a terminal or a log server may have added its own
		rest := l.Text[l.Body:]
		if word, _ := cutWord(ascii.Unindent(rest)); bytes.IndexByte(word, '#') >= 0 || bytes.IndexByte(word, '*') >= 0 {
			l.Body += len(prompt.Find(rest))
			rest = l.Text[l.Body:]
		}
		s := stamp.Find(rest)
		if s.IsZero() || r.layouts.IsContent(rest[:s.Start], rest[s.End:]) {
			return
		}
		if l.IsStamped() && s.IsLike(&l.Stamp) && s.Start > len("[ ") { // that of a line which was joined to this
			return
		}
		s.Start, s.End = s.Start+l.Body, s.End+l.Body
		// The innermost is the writer's own, and gives way only if it is in whole seconds.
		if !l.IsStamped() || s.Tick < time.Second || s.Tick <= l.Stamp.Tick {
			l.Stamp, l.isAside = s, slices.ContainsFunc(l.Text[l.Body:s.Start], ascii.IsLetter)
		}
		l.Body = s.End + tailLen(l.Text[s.End:])
	}
}

// readTimes appends the lines with their stamps, and parts those that have been joined.
func (r *Reader) readTimes(out, lines []Line) []Line {
	stamped := 0
	for i := range lines {
		out = append(out, lines[i])
		for {
			l := &out[len(out)-1]
			if r.readPrefix(l); !l.IsStamped() {
				break
			}
			stamped++
			cut := nextStart(l)
			if cut == 0 {
				break
			}
			r.found("with lines joined")
			next := lines[i]
			l.Text, next.Text = l.Text[:cut], l.Text[cut:]
			out = append(out, next)
		}
	}
	for form := range looseForms {
		if stamped <= len(out)/2 && r.readLoose(out, form, stamped) {
			break
		}
	}
	return out
}

// nextStart returns the offset at which another line with a stamp like its own was joined to l, or 0.
func nextStart(l *Line) int {
	before := l.Text[:l.Stamp.Start]
	for from := l.Body; ; {
		s := stamp.FindFrom(l.Text, from, len(l.Text))
		if s.IsZero() {
			return 0
		}
		from = s.End
		start := s.Start - len(before)
		if start <= l.Body || !s.IsLike(&l.Stamp) || shapeOf(l.Text[start:s.Start]) != shapeOf(before) {
			continue
		}
		if ascii.IsBlank(l.Text[start-1]) && !endsQuoted(l.Text[l.Body:start]) && s.End < len(l.Text) {
			return start
		}
	}
}

// endsQuoted reports whether text ends inside 'quoted text'.
func endsQuoted(text []byte) bool {
	text = text[max(len(text)-maxQuoted, 0):]
	last := bytes.LastIndexByte(text, '\'')
	return ascii.At(text, last-1) == ' ' && !ascii.IsBlank(ascii.At(text, last+1))
}

// readLoose gives the lines stamps in a loose form, if those move as a clock does and outnumber the plain ones.
func (r *Reader) readLoose(lines []Line, form, plain int) bool {
	t := &r.times
	t.stamps = t.stamps[:0]
	var steps steps
	for i := 0; i < len(lines) && !t.refuted[form]; i++ {
		var s stamp.Stamp
		if l := &lines[i]; !l.IsStamped() {
			var refutes bool
			s, refutes = looseForms[form](l.Text[l.Body:])
			t.refuted[form] = refutes && !t.proved[form]
		}
		t.stamps = append(t.stamps, s)
		steps.add(&s)
	}
	isCounter := steps.bySecond > 1 && steps.bySecond == steps.count-1
	// A step or two back among many other lines are likelier pieces of addresses than a reason to turn the text round.
	isReversed := steps.goBack() && (steps.back > 2 || steps.count > len(lines)/2)
	isClock := (steps.goForward() || isReversed) && !isCounter && steps.count > plain
	if t.refuted[form] || !isClock && !t.proved[form] {
		return false
	}
	t.proved[form] = true
	first := -1
	for i := range lines {
		l, s := &lines[i], t.stamps[i]
		if s.IsZero() {
			continue
		}
		s.Start, s.End = s.Start+l.Body, s.End+l.Body
		l.Stamp, l.Body = s, s.End+tailLen(l.Text[s.End:])
		if first < 0 {
			first = i
		}
		if form == compactForm && first < len(lines) && mayBeSeconds(&lines[first], l) {
			r.warn(l.Number, "times of six digits are read as hhmmss, though they may be seconds")
			first = len(lines)
		}
	}
	return true
}

// mayBeSeconds reports whether the time between two compact stamps depends on how they are read, and nothing tells.
func mayBeSeconds(first, l *Line) bool {
	const hoursAndMinutes = 4
	x, y := first.Text[first.Stamp.Start:first.Stamp.End], l.Text[l.Stamp.Start:l.Stamp.End]
	_, digits := ascii.DigitsAt(x, 0)
	isMorning := x[0] == '0' && x[1] != '0'
	return digits == len("hhmmss") && !isMorning && !bytes.Equal(x[:hoursAndMinutes], y[:hoursAndMinutes])
}

// steps counts how a run of stamps moves.
type steps struct {
	last                           stamp.Stamp
	count, forward, back, bySecond int
}

func (s *steps) add(next *stamp.Stamp) {
	if next.IsZero() {
		return
	}
	if s.count++; s.count > 1 && next.HasDate() == s.last.HasDate() {
		switch step := next.Since(&s.last); {
		case step == time.Second && next.IsBare():
			s.bySecond++
			s.forward++
		case step > 0:
			s.forward++
		case step < 0:
			s.back++
		}
	}
	s.last = *next
}

// A few steps the other way are a clock that was set, or threads that wrote out of turn.
func (s *steps) goForward() bool { return s.forward > 3*s.back }
func (s *steps) goBack() bool    { return s.back > 3*s.forward }
