package textlog

import (
	"bytes"
	"regexp"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
)

// A sipBody is the body of a message in a log. Blank lines are lost or doubled there, so it makes its own.
type sipBody struct {
	body []byte
	// boundary is that of a multipart body, with its dashes.
	boundary []byte
	// isFragment is set for the body of a NOTIFY, and mayHoldData for multipart, GTD and ISUP.
	isFragment, mayHoldData bool
	inPartHeaders, isClosed bool
}

// bodyLine finds a line of SDP or of GTD.
var bodyLine = regexp.MustCompile(`^(?:[a-z]=|[A-Z]{3},)`)

func (m *sipMessage) expectBody() {
	var parsed sip.Message
	parsed.Parse(m.head)
	mediaType, params := sip.Split(parsed.Get(sip.ContentType))
	part := sip.Part{Type: mediaType}
	if boundary := params.Get("boundary"); len(boundary) > 0 {
		m.boundary = append([]byte("--"), boundary...)
	}
	m.isFragment = part.Is("message/sipfrag")
	m.mayHoldData = m.boundary != nil || part.Is("application/gtd") || part.Is("application/isup")
}

// takeBody reports whether a line is the body's. Any other ends the message.
func (m *sipMessage) takeBody(line *peel.Line, text []byte, isOwn bool) bool {
	trimmed := bytes.TrimSpace(text)
	isFree := m.boundary != nil && len(m.body) > 0 && layouts{}.PartOf(text) == 0
	switch isBoundary := m.boundary != nil && bytes.HasPrefix(trimmed, m.boundary); {
	case !isOwn || len(m.body) > sip.MaxHeaders:
		m.part = pastEnd
		return false
	case isBoundary:
		if m.inPartHeaders, m.isClosed = true, ascii.Starts(trimmed[len(m.boundary):], "--"); m.isClosed {
			m.part = pastEnd
		}
	case m.isFragment && sip.Starts(trimmed):
		m.part = pastEnd
	case !isFree && !bodyLine.Match(trimmed) && !m.wrapsBody(line, trimmed):
		m.part = pastEnd
		return false
	case m.inPartHeaders && headerName(trimmed) == nil:
		m.body, m.inPartHeaders = append(m.body, '\n'), false
	}
	if m.wrapsBody(line, trimmed) {
		m.body = m.body[:len(m.body)-1]
	}
	m.body, m.width = append(append(m.body, trimmed...), '\n'), len(line.Text)
	return true
}

// wrapsBody reports whether text is the rest of a long line of hex in GTD.
func (m *sipMessage) wrapsBody(line *peel.Line, text []byte) bool {
	isHex := len(bytes.Trim(text, "0123456789abcdefABCDEF")) == 0
	return m.mayHoldData && isHex && !m.inPartHeaders && len(m.body) > 0 && m.width >= narrowest && len(line.Text) <= m.width
}

// mayLackBody reports whether user data may be missing from the body. It takes out ISUP, whose octets no log keeps.
func (m *sipMessage) mayLackBody(parsed *sip.Message) bool {
	const shortestLine = len("UUS,3,00\r\n")
	if !m.isEnded {
		m.expectBody()
	}
	if !m.mayHoldData {
		return false
	}
	parsed.Parse(m.Octets)
	length, _ := parsed.ContentLength()
	isText := true
	for _, part := range parsed.AppendParts(nil) {
		if part.Is("application/isup") && !bytes.EqualFold(part.TransferEncoding, []byte("base64")) {
			m.Octets = m.Octets[:len(m.head)+len("\n\n")]
			return true
		}
		isText = isText && !part.Is("application/x-q931") && !part.Is("application/qsig")
	}
	// A blank line may have ended each part.
	sent := len(m.body) + bytes.Count(m.body, []byte("\n")) + crlf*len(parsed.AppendParts(nil))
	return len(m.body) == 0 || m.boundary != nil && !m.isClosed || isText && length-sent >= shortestLine
}
