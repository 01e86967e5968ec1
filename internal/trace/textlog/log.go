package textlog

import (
	"bytes"
	"regexp"
	"slices"
	"sort"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
	"github.com/uusfuzz/uusfuzz/internal/trace/stamp"
)

// A log reads the debug output of libpri, Cisco IOS and Yate. Lines may be wrapped
// anywhere and have anything before them, so it looks for phrases in running text.
type log struct {
	out   *output
	rules [256][]rule // by their first character

	// text is a window on the log, without timestamps and prompts. done is how much has been read.
	text  []byte
	lines []logLine
	done  int
	// width is the length of the longest line, and atWidth how many lines have it.
	width, atWidth int
	// wrapsAtSpaces is set once a line has been seen to break short of that.
	wrapsAtSpaces bool

	// probe looks for lines of a hex listing, and inHex says that the log's own hex may go on in the next line.
	probe listing
	inHex bool

	libpri libpri
	cisco  cisco
	yate   yate
}

type logLine struct {
	offset, number int
	place          int
	width          int // with the timestamp
	host           string
	// time is the line's own if isStamped, and otherwise that at which it was logged.
	time                time.Time
	tick                time.Duration
	isStamped, isQuoted bool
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
	l.libpri, l.cisco, l.yate = libpri{log: l, spans: map[spanName]*span{}}, cisco{log: l}, yate{log: l}
	for _, r := range slices.Concat(l.libpri.rules(), l.cisco.rules(), l.yate.rules()) {
		l.rules[r.phrase[0]] = append(l.rules[r.phrase[0]], r)
	}
	return l
}

func (l *log) read(lines []peel.Line) {
	for i := range lines {
		line := &lines[i]
		width := len(line.Text)
		if width > l.width {
			l.width, l.atWidth = width, 0
		}
		if width == l.width {
			l.atWidth++
		}
		if body := line.Text[line.Body:]; width > 0 {
			l.noteListing(line.Number, body)
			l.lines = append(l.lines, logLine{len(l.text), line.Number, line.Place, width, line.Host, line.Time, line.Tick, line.IsStamped(), line.Quoted})
			l.text = append(append(l.text, body...), '\n')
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
	l.cisco.unknown = l.cisco.unknown || l.out.IsCut()
	l.cisco.flush()
	l.yate.flush(false)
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
	return max(sort.Search(len(l.lines), func(i int) bool { return l.lines[i].offset > offset })-1, 0)
}

func (l *log) numberAt(offset int) int { return l.lines[l.lineAt(offset)].number }

// recordAt starts a record at an offset. Its time may be on a line before, if that was wrapped.
func (l *log) recordAt(offset int) Record {
	const longestPrefix = 80
	own := l.lineAt(offset)
	first := &l.lines[own]
	r := Record{Line: first.number, Host: first.host, Time: first.time, Tick: first.tick, IsLoggedTime: true, place: first.place}
	for i := own; i >= 0; i-- {
		line := &l.lines[i]
		if i != own && (offset-line.offset > longestPrefix || isOwnLine.Match(l.text[line.offset:offset])) {
			break
		}
		if line.isStamped || r.Time.IsZero() && !line.time.IsZero() {
			r.Line, r.Time, r.Tick, r.IsLoggedTime = line.number, line.time, line.tick, !line.isStamped
			return r
		}
	}
	if r.Time.IsZero() && stamp.Resembles(l.text[max(first.offset, offset-longestPrefix):offset]) {
		l.out.Warn(r.Line, warnUnreadTime)
	}
	return r
}

const warnUnreadTime = "the time cannot be read, so no timer is judged there; write it as hh:mm:ss.fff"

// isOwnLine finds what shows that a line is not just the prefix of the next.
var isOwnLine = regexp.MustCompile(`NOTICE|WARNING|ERROR|--|%|=|[()]`)

// noteWraps looks at the line ends inside a phrase, which its writer did not put there.
func (l *log) noteWraps(start, end int) {
	if bytes.IndexByte(l.text[start:end], '\n') < 0 {
		return
	}
	for i := l.lineAt(start); i < l.lineAt(end-1); i++ {
		l.wrapsAtSpaces = l.wrapsAtSpaces || l.lines[i].width < l.width
	}
}

// isHardWrap reports whether a terminal put the line end at an offset, without taking a space away.
func (l *log) isHardWrap(offset int) bool {
	return !l.wrapsAtSpaces && l.atWidth > 1 && l.lines[l.lineAt(offset)].width == l.width
}

// isMailWrap reports whether a mail program put the line end at an offset in place of a space.
func (l *log) isMailWrap(offset int) bool {
	line := &l.lines[l.lineAt(offset)]
	hasSpace := bytes.IndexByte(bytes.TrimSpace(l.text[line.offset:offset]), ' ') >= 0
	return (line.isQuoted || l.wrapsAtSpaces) && hasSpace && !isSpace(ascii.At(l.text, offset+1))
}
