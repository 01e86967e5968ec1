package textlog

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// A log reads the debug output of libpri and Cisco IOS. Lines may be wrapped
// anywhere and have anything before them, so it looks for phrases in running text.
type log struct {
	out   *output
	rules [256][]rule // by their first character

	// text is a window on the log, without timestamps and prompts. done is how much has been read.
	text  []byte
	lines []logLine
	done  int
	clock clock
	// width is the length of the longest line, and atWidth how many lines have it.
	width, atWidth int

	// probe looks for lines of a hex listing, and inHex says that the log's own hex may go on in the next line.
	probe listing
	inHex bool

	libpri libpri
	cisco  cisco
}

type logLine struct {
	offset, number int
	width          int // with the timestamp
	stamp          stamp
}

// A rule reads what follows a phrase. It fails the cursor if the phrase was something else.
type rule struct {
	phrase string
	read   func(c *cursor, start int)
}

// How far a rule may look. The longest phrase is a frame in hex.
const lookAhead, lookBehind = 8192, 256

func newLog(out *output) *log {
	l := &log{out: out}
	l.libpri, l.cisco = libpri{log: l, spans: map[string]*span{}}, cisco{log: l}
	for _, r := range slices.Concat(l.libpri.rules(), l.cisco.rules()) {
		l.rules[r.phrase[0]] = append(l.rules[r.phrase[0]], r)
	}
	return l
}

// recognize returns the kind of debug log that text is part of, or "".
func recognize(text []byte) string {
	const libpri, cisco = "libpri debug log", "Cisco debug log"
	for i, b := range text {
		if strings.IndexByte("Pps[I", b) < 0 { // the first characters of the phrases
			continue
		}
		switch c := (cursor{text: text[:min(i+lookAhead, len(text))], at: i}); {
		case c.accept("Protocol Discriminator: Q.931 (8) len="), c.accept("Informational frame:"):
			return libpri
		case c.accept("pd = 8 callref"), c.accept("sapi = 0 tei"):
			return cisco
		case c.accept("["):
			if frame := c.octets(); c.accept("]") && directionBefore(text, i) != 0 && new(Record).readFrame(frame) != notFrame {
				return libpri
			}
		}
	}
	return ""
}

var (
	// prompt is that of Asterisk or IOS.
	prompt = regexp.MustCompile(`^ *(?:(?:[\w.-]*\*CLI>|[\w.()-]+#) ?)+`)
	// afterStamp is the rest of a line's prefix: a zone, Asterisk's level, thread, call and source file.
	afterStamp = regexp.MustCompile(`^(?: [A-Z]{3,4}:)?[\]:]* ?(?:(?:VERBOSE|DEBUG)(?:\[[\w-]+\])+:? [\w.]+:(?:\d+ \w+:)? ?)?`)
)

// stripPrefix returns line without its prompt and its timestamp.
func stripPrefix(line []byte) (rest []byte, found stamp) {
	for range 3 { // a terminal or a log server may have added its own
		if bytes.ContainsAny(line, "*#") {
			line = line[len(prompt.Find(line)):]
		}
		s := findStamp(line)
		if s.end == 0 || isInElement(line[:s.start], line[s.end:]) {
			break
		}
		if found.end == 0 || s.tick <= found.tick {
			found = s
		}
		line = line[s.end+len(afterStamp.Find(line[s.end:])):]
	}
	return line, found
}

// isInElement reports whether the text around a time shows that it is part of a message.
func isInElement(before, after []byte) bool {
	return bytes.ContainsAny(before, "'`=(") || bytes.HasPrefix(after, []byte(" ]")) ||
		bytes.Contains(before, []byte("< ")) || bytes.Contains(before, []byte("ISDN"))
}

func (l *log) read(b *block) {
	for number, line := range b.lines() {
		if len(line) > l.width {
			l.width, l.atWidth = len(line), 0
		}
		if len(line) == l.width {
			l.atWidth++
		}
		if rest, s := stripPrefix(line); len(line) > 0 {
			l.noteListing(number, rest)
			l.lines = append(l.lines, logLine{len(l.text), number, len(line), s})
			l.text = append(append(l.text, rest...), '\n')
		}
	}
	l.scan(len(l.text) - lookAhead)

	if keep := l.lineAt(l.done - lookBehind); keep > 0 {
		cut := l.lines[keep].offset
		l.text, l.lines, l.done = slices.Delete(l.text, 0, cut), slices.Delete(l.lines, 0, keep), l.done-cut
		for i := range l.lines {
			l.lines[i].offset -= cut
		}
	}
}

// noteListing warns of a message in plain hex, which a debug log does not have.
func (l *log) noteListing(number int, line []byte) {
	if last := bytes.LastIndexAny(line, "[]=("); last >= 0 {
		value := bytes.TrimSpace(line[last+1:])
		l.inHex = line[last] == '[' || line[last] == '=' && (len(value) == 0 || value[0] == '0')
		return
	}
	p := &l.probe
	p.words = splitWords(p.words[:0], line)
	if r := p.findRun(line); !l.inHex && r.isQ931 && r.fit == wholeFit && !bytes.Contains(line, []byte("ISDN")) {
		l.out.Warn(number, "a message in plain hex is skipped in a debug log; give it in a file of its own")
	}
}

func (l *log) finish() {
	l.scan(len(l.text))
	l.libpri.drain(0)
	l.cisco.flush()
}

func (l *log) scan(end int) {
	var c cursor
	for l.done < end && l.out.err == nil {
		start := l.done
		l.done++
		for _, r := range l.rules[l.text[start]] {
			if c = (cursor{text: l.text[:min(start+lookAhead, len(l.text))], at: start}); !c.accept(r.phrase) {
				continue
			}
			if r.read(&c, start); !c.failed {
				l.done = c.at
				break
			}
		}
	}
}

// lineAt returns the index of the line that has an offset.
func (l *log) lineAt(offset int) int {
	i, _ := slices.BinarySearchFunc(l.lines, offset+1, func(line logLine, after int) int { return line.offset - after })
	return max(i-1, 0)
}

func (l *log) numberAt(offset int) int { return l.lines[l.lineAt(offset)].number }

// recordAt starts a record at an offset. Its time may be on a line before, if that was wrapped.
func (l *log) recordAt(offset int) Record {
	const longestPrefix = 80
	r := Record{Line: l.numberAt(offset)}
	for i := l.lineAt(offset); i >= 0; i-- {
		line := l.lines[i]
		if line.number != r.Line && (offset-line.offset > longestPrefix || isOwnLine.Match(l.text[line.offset:offset])) {
			break
		}
		if line.stamp.end > 0 {
			r.Line, r.Time, r.Tick = line.number, l.clock.time(line.stamp), line.stamp.tick
			break
		}
	}
	return r
}

// isOwnLine finds what shows that a line is not just the prefix of the next.
var isOwnLine = regexp.MustCompile(`NOTICE|WARNING|ERROR|--|%|=|[()]`)

// isHardWrap reports whether a terminal put the line end at an offset, without taking a space away.
func (l *log) isHardWrap(offset int) bool {
	return l.atWidth > 1 && l.lines[l.lineAt(offset)].width == l.width
}
