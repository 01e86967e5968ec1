package textlog

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
)

// A sipMessage is put together line by line. Its lines end with LF alone, so that nobody trusts its Content-Length.
type sipMessage struct {
	Record
	sipHeading
	writer *sipWriter
	// prefix is what stood before the start line, and may stand before each line.
	prefix []byte
	// hasDots says that ngrep has shown each CR as a dot, and isStamped that the start line has a time.
	hasDots, isStamped bool

	// head has the start line and the headers. The last of them starts at last, and has the name lastName.
	head     []byte
	last     int
	lastName sip.Name
	seen     [sip.XUui + 1]bool
	// width and sequence are those of the last line.
	width, sequence int
	// blanks and strays count the lines since then that were empty, and that were of something else.
	blanks, strays int
	isDoubleSpaced bool
	// sent is how many octets the lines so far had on the wire.
	sent int

	part messagePart
	sipBody
	// isEnded says that something has shown where the headers end, and isHarmed that some may be missing.
	isEnded, isHarmed, isDone bool
	// isFollowed says that another message comes after it in the same packet, and isCut that the packet ends first.
	isFollowed, isCut bool
	// isWrapped says that a header was wrapped, and isMended that it was one with user data.
	isWrapped, isMended bool
}

type messagePart uint8

const (
	inHeaders messagePart = iota
	inBody
	pastEnd
)

const (
	// maxStrays is how many lines of something else may come between two headers.
	maxStrays = 16
	// narrowest is the least width at which text is wrapped.
	narrowest = 60
	crlf      = len("\r\n")
)

func newSIPMessage(w *sipWriter, first *peel.Line, start int) *sipMessage {
	text := first.Text[first.Body:]
	m := &sipMessage{writer: w, prefix: text[:start], width: len(first.Text), sequence: first.Sequence}
	m.isStamped = first.IsStamped() && len(bytes.TrimSpace(m.prefix)) == 0
	if ascii.IsLetter(ascii.At(m.prefix, start-1)) { // The last octets of a packet's own header.
		m.prefix = nil
	}
	line := undecorated(bytes.TrimRight(text[start:], " "))
	line, m.hasDots = bytes.CutSuffix(line, []byte("."))
	if _, end := sip.FindStart(line); end > len("SIP/2.0") { // A remark may follow a request line.
		line = line[:end]
	}
	m.head, m.sent = append(make([]byte, 0, 1024), line...), len(line)+crlf
	return m
}

func (m *sipMessage) hasHeaders() bool { return m.last > 0 }

// awaitsStartLine reports whether the next line is the body of a NOTIFY (RFC 3420).
func (m *sipMessage) awaitsStartLine() bool {
	isNext := m.part == inHeaders && m.strays == 0 && (m.blanks > 0 || m.seen[sip.ContentLength])
	return isNext && ascii.Starts(m.head, "NOTIFY") && bytes.Contains(m.head, []byte("message/sipfrag"))
}

// take reports whether a line is the message's.
func (m *sipMessage) take(line *peel.Line) bool {
	if m.part == inHeaders && len(m.head) > sip.MaxHeaders {
		m.part, m.isHarmed = pastEnd, true
	}
	if m.part == pastEnd {
		return false
	}
	text := m.unwrapped(line)
	if !m.hasHeaders() && m.strays == 0 && line.IsStamped() && len(text) < len(line.Text[line.Body:]) && isCommonHeader(ascii.Unindent(text)) {
		m.isStamped = true // Each line has a time, and the same words after it.
	}
	if m.part == inHeaders {
		text = undecorated(text)
	}
	isOwn := !line.IsStamped() || m.isStamped
	switch {
	case m.isPacket && m.hasHeaders() && (!isOwn || startsPacket(text)):
		m.close()
		return false
	case m.hasDots && m.isPacket && m.part == inHeaders && len(ascii.Unindent(line.Text[line.Body:])) == 0:
		return isOwn // It is the sniffer's, for it lacks the dot.
	case len(ascii.Unindent(text)) == 0:
		if m.blanks++; isOwn && m.blanks == 1 && m.part == inHeaders {
			m.follow(line)
		}
		if !isOwn || m.strays > 0 {
			m.blanks--
		}
		return isOwn
	case m.part == inBody:
		return m.takeBody(line, text, isOwn)
	case isOwn && m.takeHeader(line, text):
		m.follow(line)
		m.width, m.blanks, m.strays = len(line.Text), 0, 0
		return true
	case m.hasHeaders() && m.strays == 0 && (m.blanks > 0 || isOwn && endsHeaders.Match(text) || m.awaitsStartLine()):
		m.endHeaders()
		return m.takeBody(line, text, isOwn)
	}
	m.isHarmed = m.isHarmed || m.strays == 0 && omission.Match(text)
	if m.strays++; m.strays > maxStrays {
		m.part = pastEnd
	}
	return false
}

var (
	// endsHeaders finds the first line of a body, or the rule under a message.
	endsHeaders = regexp.MustCompile(`^\s*(?:v=0|--[^-\s]|[A-Z]{3},\s*$|<?-{3,}>?\s*$)`)
	// omission finds what people and programs put in place of lines.
	omission = regexp.MustCompile(`(?i)^\W*\.\.\.|^\W*(?:snip|cut)\W*$|omitted|truncated|rate.limit|(?:messages?|lines?) (?:were )?(?:dropped|suppressed|lost)|suppressed \d`)
)

// unwrapped returns a line without what the start line too had round it.
func (m *sipMessage) unwrapped(line *peel.Line) []byte {
	text := line.Text[line.Body:]
	isAlike := func(x, y byte) bool { return x == y || ascii.IsDigit(x) && ascii.IsDigit(y) }
	if n := len(m.prefix); len(text) >= n && slices.EqualFunc(text[:n], m.prefix, isAlike) {
		text = text[n:]
	} else if slices.EqualFunc(bytes.TrimRight(text, " "), bytes.TrimRight(m.prefix, " "), isAlike) {
		return nil
	}
	if m.hasDots {
		return bytes.TrimSuffix(bytes.TrimRight(text, " "), []byte("."))
	}
	return text
}

// follow notes where the numbers that a router gives its lines show that a log server missed some.
func (m *sipMessage) follow(line *peel.Line) {
	if m.sequence > 0 && line.Sequence > m.sequence+1 && m.blanks <= 1 {
		m.isHarmed = true
	}
	m.sequence = line.Sequence
}

func (m *sipMessage) takeHeader(line *peel.Line, text []byte) bool {
	unindented := ascii.Unindent(text)
	word := headerName(unindented)
	name, isKept := sip.NameOf(word)
	isIndented, isNext := len(unindented) < len(text), m.strays == 0 && (m.blanks == 0 || m.blanks == 1 && m.isDoubleSpaced)
	isAgain := m.seen[name] && slices.Contains([]sip.Name{sip.From, sip.To, sip.CallID, sip.CSeq, sip.ContentLength}, name)
	switch {
	case !m.hasHeaders() && bytes.HasSuffix(m.prefix, []byte(" SIP: ")) && !isCommonHeader(unindented):
		return false // The octets of the packet's own headers follow tcpdump's copy of a start line.
	case word != nil && !m.hasHeaders() && m.strays == 0:
		m.isDoubleSpaced = m.blanks > 0
	case isAgain && isNext: // The lines of two messages are mixed.
		m.isHarmed, m.part = true, pastEnd
		return true
	case isAgain:
		return false
	case isNext && word != nil && (!isIndented || isCommonHeader(unindented)):
	case isNext && m.continues(line, text):
		return true
	case isKept && len(word) > 1 || (m.strays > 0 || !m.seen[sip.ContentLength]) && isCommonHeader(unindented):
		m.isHarmed, m.isDoubleSpaced = m.isHarmed || m.strays > 0, m.isDoubleSpaced || m.strays == 0
	default:
		return false
	}
	m.head = append(m.head, '\n')
	m.last, m.lastName, m.seen[name] = len(m.head), name, true
	m.head, m.sent = append(m.head, unindented...), m.sent+len(text)+crlf
	return true
}

var (
	// logged finds the start of what a log writes between two messages.
	logged = regexp.MustCompile(`^\s*(?:[-=]{2}\s|[-=]{3}|<-|[>%#\[]|\{"|< |\.\.\.|v=0|--\w|[A-Z]{3},$|PRI |Sent:|Received:|(?:send|recv) \d)`)
	// endsBeforeBlank finds the places in a header that a blank must follow.
	endsBeforeBlank = regexp.MustCompile(`(?:SIP/2\.0/(?:UDP|TCP|TLS|SCTP|WSS)|^CSeq: *\d+)$`)
)

// continues adds a line to the last header, if its sender folded it or something has wrapped it.
func (m *sipMessage) continues(line *peel.Line, text []byte) bool {
	first, _, hasWords := bytes.Cut(bytes.TrimSpace(text), []byte(" "))
	isLong := m.width+len(first) >= narrowest
	isProse := hasWords && !bytes.ContainsAny(first, `;,<>@=/"`) && m.lastName != 0
	isMark := logged.Match(text) && (len(first) > 1 || hasWords || !isLong) // and not the > that ends a URI
	switch {
	case isMark || line.IsStamped() || layouts{}.PartOf(text) != 0:
		return false
	case ascii.IsBlank(text[0]) && m.hasHeaders():
		m.head, m.sent = append(m.head, '\n'), m.sent+crlf
	case !isLong && line.Sequence <= m.sequence || isProse:
		return false
	case endsBeforeBlank.Match(m.head[m.last:]):
		m.head = append(m.head, ' ')
	}
	if !ascii.IsBlank(text[0]) {
		m.isWrapped, m.isMended = true, m.isMended || mayHoldData(m.lastName)
	}
	m.head, m.sent = append(m.head, text...), m.sent+len(text)
	return true
}

func mayHoldData(name sip.Name) bool {
	return name >= sip.UserToUser || name == sip.ReferTo || name == sip.Contact
}

func (m *sipMessage) endHeaders() {
	m.part, m.isEnded = inBody, true
	m.writer.keepsBlankLines = m.writer.keepsBlankLines || m.blanks > 0 && !m.isDoubleSpaced
	m.expectBody()
}

// close ends the message, as the next begins.
func (m *sipMessage) close() {
	if m.part == inHeaders && m.blanks > 0 && m.hasHeaders() {
		m.endHeaders()
	}
	m.part = pastEnd
	m.writer.addsBlankLine = m.writer.addsBlankLine || m.isPacket && m.blanks > 1 && len(m.body) == 0
}

// finish gives the record its octets, unless there is only a start line. It may be called again.
func (m *sipMessage) finish() {
	if m.isDone {
		return
	}
	m.close()
	if m.isDone = true; !m.hasHeaders() || !slices.Contains(m.seen[1:], true) {
		return
	}
	var parsed sip.Message
	if !parsed.Parse(m.head) {
		return
	}
	if m.isCut = m.isPacket && (m.isCutWithPacket() || lacksStartOfMethod(&parsed)); m.isCut {
		m.isEnded, m.isHarmed = false, true
	}
	switch isDataSure := m.isDataSure(&parsed); {
	case !isDataSure:
		m.Octets, m.Incomplete = withoutData(m.head), true
	case m.mayLackHeaders(&parsed):
		if m.isCut || !m.isEnded && mayHoldData(m.lastName) { // The last header may be cut itself.
			m.head = m.head[:m.last-1]
		}
		m.Octets, m.Incomplete = slices.Concat(m.head, []byte("\n")), true
	default:
		m.Octets = slices.Concat(m.head, []byte("\n\n"), m.body)
		m.Incomplete = m.mayLackBody(&parsed)
	}
}

// shortestData is the length of the least line that carries user data.
const shortestData = len("User-to-User:00\r\n")

// mayLackHeaders holds a log to more than a paste, which often has only the headers that matter.
func (m *sipMessage) mayLackHeaders(parsed *sip.Message) bool {
	hidesData := m.isWrapped && !parsed.HasUUI() && bytes.Contains(bytes.ToLower(m.head), []byte("to-user:"))
	if m.isHarmed || hidesData {
		return true
	}
	lacksMandatory := !parsed.Has(sip.CallID) || !parsed.Has(sip.CSeq) || !parsed.Has(sip.From) || !parsed.Has(sip.To)
	if !m.isHeaded || lacksMandatory {
		return lacksMandatory && (m.isHeaded || m.isWrapped)
	}
	length, hasLength := parsed.ContentLength()
	if m.size > 0 {
		// Blanking out names shortens a message too, and does no harm where a parameter shows that the data is whole.
		isShort := m.size-(m.sent+crlf+max(length, len(m.body))) >= shortestData
		return isShort && bytes.IndexByte(parsed.Get(sip.UserToUser), ';') < 0
	}
	return !m.isEnded && m.lastName != sip.ContentLength && (m.writer.keepsBlankLines || !hasLength)
}

// masked finds what stands for octets that somebody has taken out.
var masked = regexp.MustCompile(`(?i)\.\.\.|xxx|\*\*|omitted|truncated|redacted|removed|snip`)

// isDataSure reports whether the user data is as it was sent, as far as the text shows.
func (m *sipMessage) isDataSure(parsed *sip.Message) bool {
	values := parsed.AppendUUI(nil)
	if m.isWrapped && parsed.HasUUI() && len(values) == 0 {
		return false
	}
	for _, name := range []sip.Name{sip.ReferTo, sip.Contact} {
		values = parsed.Address(name).URI.AppendUUI(values)
	}
	return !slices.ContainsFunc(values, func(u sip.UUI) bool {
		// Wrapping may have taken a blank out of text, or joined prose to a parameter.
		isHex := !u.Malformed && (len(u.Encoding) == 0 || bytes.EqualFold(u.Encoding, []byte("hex")))
		isMisjoined := m.isWrapped && u.Malformed || m.isMended && (!isHex || bytes.ContainsAny(u.Text, `\{}`))
		return isMisjoined || bytes.IndexByte(u.Text, peel.Foreign) >= 0 || u.Malformed && masked.Match(u.Text)
	})
}

// withoutData returns the start line and headers, but for those that may hold user data.
func withoutData(head []byte) (kept []byte) {
	isKept := true
	for line := range bytes.Lines(append(head, '\n')) {
		if !ascii.IsBlank(line[0]) {
			name, _ := sip.NameOf(headerName(line))
			isKept = !mayHoldData(name)
		}
		if isKept {
			kept = append(kept, line...)
		}
	}
	return kept
}
