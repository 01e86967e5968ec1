// Package peel turns text as it was saved, logged or mailed back into the lines that were written.
// It stands ahead of every reader of text, and knows no protocol.
package peel

import (
	"bufio"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/stamp"
)

// A Line is one line as its writer wrote it, in ASCII. Blank lines and indentation are kept.
type Line struct {
	// Number is that of the line in the file. Lines that were joined into one share it.
	Number int
	// Place counts the lines in the order in which they are given.
	Place int
	// Sequence is the number that a router gave the line for its log server, or 0.
	Sequence int
	// Host is the writer, if a log server or a container names it.
	Host string
	// Text lasts, and may not be changed.
	Text []byte
	// Stamp is the writer's own time in Text, and Body the offset of what follows that and any prompt.
	Stamp stamp.Stamp
	Body  int
	// Time is that of Stamp or, without one, that at which the line was logged. It may be zero.
	Time time.Time
	Tick time.Duration
	// Quoted says that the line has been through a mail program.
	Quoted bool

	logged stamp.Stamp
	// isAside says that words come before Stamp, as in "On 1 March at 10:02:11" or "duration 00:00:12".
	isAside bool
}

// IsStamped reports whether the line has a time of its own.
func (l *Line) IsStamped() bool { return !l.Stamp.IsZero() }

func (l *Line) isBlank() bool { return len(ascii.Unindent(l.Text)) == 0 }

// Layouts is what the readers know of their lines, for where a wrapping looks like content.
type Layouts interface {
	// IsLabel reports whether a word says who sent a message, and so is no host or tag of syslog.
	IsLabel(word []byte) bool
	// NeedsMark reports whether a line that starts so, and is so followed, always has a < or > before it.
	NeedsMark(text, next []byte) bool
	// IsContent reports whether a time with this text around it is part of a message.
	IsContent(before, after []byte) bool
	// PartOf says which part of a message of several lines a line is.
	PartOf(body []byte) Part
}

// A Part is the place of a line in a message.
type Part uint8

// The parts. Zero is unknown.
const (
	First Part = iota + 1
	Later
)

// A Reader gives the lines of a text, some thousands at a time.
type Reader struct {
	layouts Layouts
	warn    func(line int, text string)
	// wrappings names what has been taken off.
	wrappings []string

	splitter     splitter
	isPrintable  bool
	outer, inner unquoter
	envelopes    envelopes
	times        times
	tangled      []Line
	copies       copies
	order        order
	clocks       clocks

	raw, opened, stamped []Line
	given                int
	ended                bool
	err                  error
}

// NewReader reads the pieces that next gives, until it gives nil. next is told how many lines have
// been read. They may be in UTF-8, UTF-16 or any code page that extends ASCII.
func NewReader(next func(lines int) *bufio.Reader, layouts Layouts, warn func(line int, text string)) *Reader {
	return &Reader{layouts: layouts, warn: warn, splitter: splitter{next: next}, inner: unquoter{isStrict: true}}
}

// Next returns more lines, oldest first, or none at the end. The slice lasts until the next call.
func (r *Reader) Next() (lines []Line) {
	for len(lines) == 0 && !r.ended && r.err == nil {
		r.raw, r.ended, r.err = r.splitter.fill(r.raw[:0])
		r.raw = r.decodeMail(r.raw)
		r.unescapeHTML(r.raw)
		r.unquote(&r.outer, r.raw)
		r.opened = r.openAll(r.opened[:0], r.raw)
		if r.envelopes.any {
			r.unquote(&r.inner, r.opened)
		}
		r.stamped = r.readTimes(r.stamped[:0], r.opened)
		lines = r.oldestFirst(r.dropCopies(r.untangle(r.stamped)))
	}
	for i := range lines {
		r.given++
		lines[i].Place = r.given
		if l := &lines[i]; l.IsStamped() {
			l.Time, l.Tick = r.clocks.of(l).Time(&l.Stamp), l.Stamp.Tick
		} else if !l.logged.IsZero() {
			l.Time, l.Tick = r.clocks.logged.Time(&l.logged), l.logged.Tick
		}
	}
	return lines
}

// Err returns the limit, if any, that ended the reading.
func (r *Reader) Err() error { return r.err }

// Count returns how many lines of the file have been read.
func (r *Reader) Count() int { return r.splitter.count }

// Wrappings names what has been taken off the lines, as "quoted in mail".
func (r *Reader) Wrappings() []string { return r.wrappings }

func (r *Reader) found(wrapping string) {
	if !slices.Contains(r.wrappings, wrapping) {
		r.wrappings = append(r.wrappings, wrapping)
	}
}

// holdBack moves the last n lines to held, for a step that must see what follows them.
func (r *Reader) holdBack(held *[]Line, lines []Line, n int) []Line {
	if r.ended {
		n = 0
	}
	cut := max(len(lines)-n, 0)
	*held = slices.Clone(lines[cut:])
	return lines[:cut]
}

// shape is how a line starts, with all digits alike.
type shape [6]byte

func shapeOf(text []byte) (s shape) {
	for i := range min(len(text), len(s)) {
		if s[i] = text[i]; ascii.IsDigit(text[i]) {
			s[i] = '0'
		}
	}
	return s
}
