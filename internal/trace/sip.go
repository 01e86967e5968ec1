package trace

import (
	"bytes"
	"net/netip"
	"strconv"
	"sync"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
)

const (
	sipPort       = 5060
	kindBesideSIP = "keep-alives and other data beside SIP"
)

type sipState struct {
	links table[flow, sipLink]
	// recent has the latest messages, by their digests.
	recent  [1024]sipSighting
	scanner sip.Message
}

// A sipLink is a pair of addresses, whatever transports and connections are between them.
type sipLink struct{ sip, qsig *Link }

// A sipSighting is what the copy of a message is known by.
type sipSighting struct {
	link   *Link
	at     time.Time
	digest uint32
	from   End
}

// copyTime is how soon a mirror port or a second interface shows a message again. SIP itself waits far longer.
const copyTime = 50 * time.Millisecond

// isCopy notes a message, and reports whether it has just been seen.
func (s *sipState) isCopy(m *Message, b []byte) bool {
	now := sipSighting{m.Link, m.Time, digest(b), m.From}
	last := &s.recent[int(now.digest>>1)%len(s.recent)]
	isSame := last.digest == now.digest && last.link == now.link && last.from == now.from
	if isSame && now.at.Sub(last.at).Abs() < copyTime {
		return true
	}
	*last = now
	return false
}

func (f flow) hasPort(port uint16) bool { return f.end1.Port() == port || f.end2.Port() == port }

// afterKeepAlive returns b without the line ends that may come between messages (RFC 3261 7.5).
func afterKeepAlive(b []byte) []byte { return bytes.TrimLeft(b, "\r\n") }

// isBesideSIP reports whether a datagram that is no message is a keep-alive, or else is sent where SIP is.
func (c *capture) isBesideSIP(a addresses, source, destination uint16, b []byte) bool {
	f, _ := a.flow(source, destination)
	return len(b) > 0 && len(afterKeepAlive(b)) == 0 || f.hasPort(sipPort) || c.sip.links.find(f) != nil
}

func (c *capture) readSIPDatagram(a addresses, source, destination uint16, b []byte) {
	c.giveUpAnswered(a, b)
	var f flow
	f, c.m.From = a.flow(source, destination)
	c.emitSIP(f, b)
}

// emitSIP delivers a message of a flow. The message being built has its sender.
func (c *capture) emitSIP(f flow, b []byte) {
	l := c.placeSIP(f, b)
	b = c.m.Octets
	c.emit(b)
	c.emitQSIG(f, l, b)
}

// readDissectedSIP delivers a message that tshark has found under other layers.
func (c *capture) readDissectedSIP(outer packet, b []byte) bool {
	if !sip.Starts(b) {
		return false
	}
	end := func(side string) (netip.Addr, uint16) {
		address, _ := netip.ParseAddr(outer.address("ip."+side, "ipv6."+side, "exported_pdu.ipv4_"+side, "exported_pdu.ipv6_"+side))
		port, _ := strconv.ParseUint(outer.last("udp."+side+"port", "tcp."+side+"port", "sctp."+side+"port", "exported_pdu."+side+"_port"), 10, 16)
		return address, uint16(port)
	}
	source, sourcePort := end("src")
	destination, destinationPort := end("dst")
	f, from := addresses{source, destination}.flow(sourcePort, destinationPort)
	c.m.From = from
	c.placeSIP(f, b)
	c.deliver(&c.m)
	return true
}

// placeSIP gives the message being built its link, its octets and its marks.
func (c *capture) placeSIP(f flow, b []byte) *sipLink {
	l := c.sip.links.get(f)
	if l.sip == nil {
		l.sip = &Link{name: sync.OnceValue(func() string { return "SIP " + f.String() })}
		if f.end1.IsValid() && f.end2.IsValid() {
			l.sip.Addresses = [2]string{f.end1.String(), f.end2.String()}
		}
	}
	if c.m.Protocol, c.m.Link = SIP, l.sip; f.end1 == f.end2 {
		c.m.From = UnknownEnd
	}
	if c.m.Marks.Has(Incomplete) {
		b = c.withoutCutHeader(b)
	}
	if !c.m.Marks.Has(Repeat) && c.sip.isCopy(&c.m, b) {
		c.m.Marks |= Repeat
	}
	c.m.Octets = b
	return l
}

// withoutCutHeader takes off a last line that lacks its end, lest its data seem to have been cut by a box.
func (c *capture) withoutCutHeader(b []byte) []byte {
	c.sip.scanner.Parse(b)
	if end := bytes.LastIndexByte(b, '\n'); end >= 0 && !c.sip.scanner.Ended {
		return b[:end+1]
	}
	return b
}

// emitQSIG delivers the Q.931 that a message carries in its body (RFC 3204).
func (c *capture) emitQSIG(f flow, l *sipLink, b []byte) {
	const discriminator = 0x08 // which no text has
	if bytes.IndexByte(b, discriminator) < 0 || !c.sip.scanner.Parse(b) {
		return
	}
	for _, part := range c.sip.scanner.AppendParts(nil) {
		if part.Is("application/qsig") && layer3.IsQ931(part.Content) {
			if l.qsig == nil {
				l.qsig = namedLink("QSIG in SIP " + f.String())
			}
			c.m.Protocol, c.m.Link = Layer3, l.qsig
			c.emit(part.Content)
		}
	}
}

// sipStream is the framing of SIP over TCP.
type sipStream struct{}

func (sipStream) size(c *capture, b []byte) int {
	if n := len(b) - len(afterKeepAlive(b)); n > 0 {
		return n
	}
	return c.sip.scanner.Size(b)
}

func (sipStream) skip(c *capture, b []byte) []byte {
	c.other("TCP data outside any SIP message")
	if start, _ := sip.FindStart(b[1:]); start >= 0 {
		return b[1+start:]
	}
	if end := bytes.LastIndexByte(b, '\n'); end >= 0 && sip.MayStart(b[end+1:]) {
		return b[end+1:]
	}
	return nil
}

func (sipStream) read(c *capture, t *tcpConnection, b []byte) {
	if !sip.Starts(b) {
		c.other(kindBesideSIP)
		return
	}
	t.isKnown = true
	c.m.takeGap(&t.gap)
	c.emitSIP(t.flow, b)
}

// hasLaterSIP reports whether a message starts on a later line of b, as when a capture begins inside one.
func hasLaterSIP(b []byte) bool {
	start, _ := sip.FindStart(b)
	return start > 0 && bytes.HasSuffix(b[:start], []byte("\r\n"))
}
