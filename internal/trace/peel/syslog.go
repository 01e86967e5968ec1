package peel

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/stamp"
)

// priorityLen returns the length of <191> at the start of text, or 0. Over TCP a count may come first (RFC 6587).
func priorityLen(text []byte) int {
	const highest = 191
	start := 0
	if _, n := ascii.DigitsAt(text, 0); n > 0 && ascii.At(text, n) == ' ' {
		start = n + 1
	}
	if ascii.At(text, start) != '<' {
		return 0
	}
	value, n := ascii.DigitsAt(text, start+1)
	isNumber := n == 1 || n > 1 && text[start+1] != '0'
	if !isNumber || value > highest || ascii.At(text, start+1+n) != '>' {
		return 0
	}
	return start + n + 2
}

// openSyslog takes off a priority and a header, or either.
func (r *Reader) openSyslog(l *Line) bool {
	n := priorityLen(l.Text)
	l.Text = l.Text[n:]
	if !r.openModern(l, n > 0) && !r.openTraditional(l, n > 0) && n == 0 {
		return false
	}
	// IOS numbers what it sends.
	text := ascii.Unindent(l.Text)
	if number, digits := ascii.DigitsAt(text, 0); digits > 0 && ascii.At(text, digits) == ':' && ascii.At(text, digits+1) <= ' ' {
		l.Text, l.Sequence = bytes.TrimPrefix(text[digits+1:], []byte(" ")), number
	}
	r.found("in syslog")
	return true
}

// modernHeader has the time and the host of RFC 5424 6.
var modernHeader = regexp.MustCompile(`^1 (-|\d{4}-\S+) (\S+) \S+ \S+ \S+ (?:-|(?:\[(?:[^\]"]|"(?:[^"\\]|\\.)*")*\])+)(?: |$)`)

func (r *Reader) openModern(l *Line, hadPriority bool) bool {
	if !hadPriority || !ascii.Starts(l.Text, "1 ") {
		return false
	}
	m := modernHeader.FindSubmatch(l.Text)
	if m != nil {
		r.envelopes.name(l, m[2])
		l.logged, l.Text = stamp.Find(m[1]), l.Text[len(m[0]):]
	}
	return m != nil
}

// selector is a facility and a severity, which Kiwi puts before the host and BusyBox after it.
var selector = regexp.MustCompile(`(?i)^(?:local\d|daemon|user|kern|syslog)\.(?:debug|info|notice|warn|err|crit|alert|emerg)\w*$`)

func isSelector(word []byte) bool { return bytes.IndexByte(word, '.') > 0 && selector.Match(word) }

// openTraditional reads a time, a host and a tag (RFC 3164 4.1). A log's own line may start much the same.
func (r *Reader) openTraditional(l *Line, hadPriority bool) bool {
	mayBeDate := ascii.At(l.Text, 3) == ' ' && l.Text[0]-'A' < 26 || ascii.At(l.Text, 4) == '-'
	if !mayBeDate {
		return false
	}
	s := stamp.Find(l.Text)
	if s.Start > 0 || !s.HasDate() || !ascii.IsBlank(ascii.At(l.Text, s.End)) {
		return false
	}
	host, rest := cutWord(ascii.Unindent(l.Text[s.End:]))
	rest = ascii.Unindent(rest)
	tag, text := cutWord(rest)
	switch {
	case isSelector(host):
		host = tag
	case !isHost(host):
		return false
	case isSelector(tag):
		if tag, after := cutWord(text); isTag(tag) {
			text = after
		}
	case !isTag(tag):
		if own := stamp.Find(rest); own.IsZero() || own.Start > 1 || r.layouts.IsLabel(host) {
			return false
		}
		text = rest // The writer's own time shows where the header ends.
	default:
		isNumbered := ascii.IsDigit(tag[0]) || bytes.HasSuffix(tag, []byte("]:"))
		isSyslogTime := l.Text[3] == ' ' || l.Text[len("2006-01-02")] == 'T'
		isPlainWord := host[0]-'A' < 26 && !bytes.ContainsAny(host, "0123456789.-")
		hasLabel := r.layouts.IsLabel(tag) || r.layouts.IsLabel(host) && !isNumbered
		if hasLabel || !isNumbered && (isPlainWord || !isSyslogTime && !hadPriority) {
			return false
		}
	}
	if number, digits := ascii.DigitsAt(tag, 0); digits > 0 && digits == len(tag)-1 {
		l.Sequence = number
	}
	r.envelopes.name(l, host)
	l.logged, l.Text = s, text
	return true
}

func isHost(word []byte) bool {
	isNumber := len(bytes.Trim(word, "0123456789")) == 0
	return !isNumber && word[0] != '-' && word[len(word)-1] != ':' && isMadeOf(word, ".-_:")
}

func isTag(word []byte) bool {
	isPointer := ascii.Starts(word, "[0x") // and no process's number
	return len(word) > 1 && word[len(word)-1] == ':' && !isPointer && isMadeOf(word[:len(word)-1], ".-_/@()[]")
}

// isMadeOf reports whether word has only letters, digits and some marks.
func isMadeOf(word []byte, marks string) bool {
	return !slices.ContainsFunc(word, func(b byte) bool {
		return !ascii.IsLetter(b) && !ascii.IsDigit(b) && bytes.IndexByte([]byte(marks), b) < 0
	})
}
