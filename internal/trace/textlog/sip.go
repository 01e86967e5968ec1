package textlog

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
)

const (
	warnBareStart = "the log has only the first line of a SIP message, which is skipped"
	warnNoStart   = "the log lacks the first line of a SIP message, which is skipped"
)

// sipLog takes the SIP messages out of any text. A message is known by its start line, so a log's
// layout matters only for the heading before that.
type sipLog struct {
	out     *output
	writers map[string]*sipWriter // by host
	// layout names the first heading, or is sipAsText. It is empty until a message is found.
	layout string
}

const sipAsText = "SIP as text"

// A sipWriter is what is known of the lines of one host.
type sipWriter struct {
	// open is the last message.
	open *sipMessage
	// before has the last lines that were part of no message.
	before []peel.Line
	// keepsBlankLines is set by a message whose headers end with one.
	keepsBlankLines bool
	// addsBlankLine is set by a sniffer's packet that ends with two.
	addsBlankLine bool
	ngrep         ngrepPacket
	tree          sipTree
	stream        sipStream
}

// maxHeading is the lines that a heading and its time may take, when they are wrapped.
// maxBefore is for those that have a line for each field, or a packet's octets after them.
const maxHeading, maxBefore = 4, 24

// filter reads the SIP in lines, and appends the others to rest.
func (s *sipLog) filter(rest, lines []peel.Line) []peel.Line {
	var w *sipWriter
	read := func(line *peel.Line) {
		if !s.read(w, line) {
			rest = append(rest, *line)
		}
	}
	for i := range lines {
		line := &lines[i]
		if i == 0 || line.Host != lines[i-1].Host {
			w = s.writer(line.Host)
		}
		switch {
		case w.ngrep.take(line, read), w.tree.take(line, read), w.stream.take(line, read):
		case isJoinedSIP(line.Text[line.Body:]):
			for _, piece := range splitJoinedSIP(line) {
				read(&piece)
			}
		default:
			read(line)
		}
	}
	return rest
}

// readTrees reads the SIP in tshark's output, whose other lines only quote it.
func (s *sipLog) readTrees(lines []peel.Line) {
	w := s.writer("")
	for i := range lines {
		w.tree.take(&lines[i], func(line *peel.Line) { s.read(w, line) })
	}
}

func (s *sipLog) writer(host string) *sipWriter {
	if s.writers == nil || len(s.writers) == maxSpans {
		s.writers = map[string]*sipWriter{}
	}
	if s.writers[host] == nil {
		s.writers[host] = new(sipWriter)
	}
	return s.writers[host]
}

// read reports whether a line is a message's. A start line is not, for it may be another protocol's data.
func (s *sipLog) read(w *sipWriter, line *peel.Line) bool {
	text := line.Text[line.Body:]
	m := w.open
	if (m == nil || !m.awaitsStartLine()) && s.begin(w, line) {
		return false
	}
	if m != nil && m.take(line) {
		if len(ascii.Unindent(text)) > 0 {
			w.before = w.before[:0]
		}
		if m.hasHeaders() && (s.layout == "" || s.layout == sipAsText) {
			s.layout = cmp.Or(m.layout, sipAsText)
		}
		return true
	}
	if len(bytes.Trim(text, "- \t")) > 0 || line.IsStamped() {
		if w.before = append(w.before, *line); len(w.before) == 2*maxBefore {
			w.before = slices.Delete(w.before, 0, maxBefore)
		}
	}
	mayBeItsRest := m != nil && (m.isHarmed || m.isPacket && !m.isEnded && !m.seen[sip.CSeq])
	if s.layout != "" && ascii.Starts(ascii.Unindent(text), "CSeq: ") && !mayBeItsRest {
		s.out.Warn(line.Number, warnNoStart)
	}
	return false
}

// begin starts a message if line has a start line, or the end of one that was wrapped.
func (s *sipLog) begin(w *sipWriter, line *peel.Line) bool {
	first := *line
	before := w.before[max(len(w.before)-maxBefore, 0):]
	start := findStartLine(first.Text[first.Body:])
	if start < 0 && len(before) > 0 && !line.IsStamped() {
		first, before = before[len(before)-1], before[:len(before)-1]
		first.Text, start = mendStartLine(first.Text, first.Body, line.Text[line.Body:])
	}
	if start < 0 {
		return false
	}
	m := newSIPMessage(w, &first, start)
	m.readHeading(before, &first, start)
	switch last := w.open; {
	case last == nil || m.isHeaded:
	case !last.isDone && !last.hasHeaders() && (last.strays == 0 || last.isRepeatedBy(m, before)):
		// tcpdump ends its heading with a copy of the start line.
		m.sipHeading, m.Record, last.isHeaded = last.sipHeading, last.Record, false
	case string(last.prefix) == "\t" && string(m.prefix) != "\t" && !first.IsStamped() && last.isRepeatedBy(m, before):
		m.isCopy = true // With -v and -A, it shows the whole message twice.
	case last.isPacket:
		m.followPacket(last, len(before) == 0)
	}
	if w.open != nil {
		w.open.close()
	}
	w.open, w.before = m, w.before[:0]
	s.out.ahead = append(s.out.ahead, m)
	return true
}

// isRepeatedBy reports whether next has the same start line, and is in the same packet of a sniffer.
func (m *sipMessage) isRepeatedBy(next *sipMessage, between []peel.Line) bool {
	isStamped := func(l peel.Line) bool { return l.IsStamped() }
	return m.layout == snifferLayout && bytes.HasPrefix(m.head, next.head) && !slices.ContainsFunc(between, isStamped)
}

// finish ends the messages that are open at the end of the text.
func (s *sipLog) finish(isCut bool) {
	for _, w := range s.writers {
		w.ngrep.flush(func(line *peel.Line) { s.read(w, line) })
		if m := w.open; m != nil {
			m.isHarmed = m.isHarmed || isCut && m.part == inHeaders && m.blanks == 0
			m.close()
		}
	}
}

// findStartLine returns the offset of a start line in text, or -1.
func findStartLine(text []byte) int {
	start, end := sip.FindStart(text)
	if start < 0 {
		if rest := ascii.Unindent(text); sip.Starts(rest) { // with a rare method, or a URI that is blanked out
			return len(text) - len(rest)
		}
		return -1
	}
	before := text[:start]
	// Asterisk's parser shows each line again, and some headers quote a status.
	isInMarks := bytes.HasSuffix(before, []byte("'")) && bytes.IndexByte(text[start:], '\'') >= 0
	isQuoted := bytes.Contains(before, []byte("Header ")) || isCommonHeader(ascii.Unindent(before)) || isInMarks
	if isQuoted || hexRow.Match(before) || end < len(text) && text[end] != ' ' && text[end] != '.' {
		return -1
	}
	return start
}

// mendStartLine joins to a line the next, if that completes a request line. start is from body on, or -1.
func mendStartLine(line []byte, body int, next []byte) (mended []byte, start int) {
	next = bytes.TrimSpace(next)
	if !bytes.HasSuffix(next, []byte("0")) || !bytes.Contains(line, []byte(" sip")) && !bytes.Contains(next, []byte("sip")) {
		return nil, -1
	}
	for _, gap := range []string{"", " "} {
		mended = slices.Concat(line, []byte(gap), next)
		if start = findStartLine(mended[body:]); start >= 0 && sip.Starts(mended[body+start:]) {
			return mended, start
		}
	}
	return nil, -1
}
