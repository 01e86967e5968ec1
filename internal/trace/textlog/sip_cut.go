package textlog

import (
	"bytes"
	"regexp"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
)

const warnCutPacket = "a SIP message is cut at the end of its packet, and packets in text are not put together; give the capture itself"

// packetStart finds the heading of a packet or a fragment that has no time.
var packetStart = regexp.MustCompile(`^(?:[UT]|IP6?) .*> |[\w\]] -?> [\w[-]*[.:]`)

func startsPacket(text []byte) bool {
	return bytes.Contains(text, []byte("> ")) && !isCommonHeader(text) && packetStart.Match(text)
}

// followPacket is for a message without a heading that comes after a packet's. TCP may have several in one.
func (m *sipMessage) followPacket(last *sipMessage, isNext bool) {
	if !bytes.Contains(last.head, []byte("SIP/2.0/TCP")) {
		return
	}
	if m.isPacket = true; isNext && last.blanks <= 1 {
		line, place := m.Line, m.place
		last.isFollowed = true
		m.sipHeading, m.Record = last.sipHeading, last.Record
		m.Line, m.place, m.Octets, m.Incomplete = line, place, nil, false
	}
}

// lacksStartOfMethod reports whether the packet before took the first letters of a request.
func lacksStartOfMethod(parsed *sip.Message) bool {
	_, method := parsed.CSeq()
	return parsed.IsRequest() && len(method) > 0 && method != parsed.Method
}

// isCutWithPacket reports whether the packet ended before the headers did, as a first fragment, a segment or a snap length has it.
func (m *sipMessage) isCutWithPacket() bool {
	switch {
	case len(m.body) > 0:
		return false
	case m.hasDots: // Only a line of one dot ends the headers.
		return !m.isEnded
	case m.blanks > 1 || m.blanks == 1 && m.isFollowed:
		return false
	case !m.seen[sip.ContentLength]:
		return true
	case m == m.writer.open: // Blank lines at the end of a text are often taken off.
		return m.strays > 0 && !m.isEnded
	}
	// The sniffer adds a line end of its own, which makes a blank line of one that was the message's.
	return m.writer.addsBlankLine || !m.isEnded && m.writer.keepsBlankLines
}
