package trace

import "github.com/uusfuzz/uusfuzz/internal/codec/sip"

// A framing is a way of parting a TCP stream into units.
type framing interface {
	// size returns the length of the unit that starts b, or 0 if none does. It is over len(b) while more must come.
	size(c *capture, b []byte) int
	// skip returns b, which starts no unit, from the next one on, or nil.
	skip(c *capture, b []byte) []byte
	// read takes a unit. The message being built has its frame, time, sender and marks.
	read(c *capture, t *tcpConnection, unit []byte)
}

// framingOf returns the framing that a segment seems to have, or nil.
func framingOf(f flow, b []byte) framing {
	const telnetPort, syslogPort = 23, 514
	switch {
	case startsTPKT(b):
		return tpkt{}
	case f.hasPort(telnetPort) || f.hasPort(syslogPort): // SIP there is a log's copy.
		return nil
	case sip.MayStart(afterKeepAlive(b)):
		return sipStream{}
	case startsHEP3(b):
		return hepStream{}
	case startsSIPInWebSocket(b):
		return webSocket{}
	case service(f.end1.Port(), f.end2.Port()) == "" && hasLaterSIP(b):
		return sipStream{}
	}
	return nil
}

// readStream reads the next octets of a stream, which s brought.
func (c *capture) readStream(t *tcpConnection, from End, s *segment, b []byte) {
	stream := &t.streams[from-1]
	if len(stream.partial) > 0 {
		if c.keep(&stream.partial, b); len(stream.partial) < stream.wanted {
			return
		}
		b = c.take(&stream.partial)
	}
	t.guessFraming(b)
	for len(b) > 0 {
		switch n := t.framing.size(c, b); {
		case n == 0:
			t.gap, b = Gap, t.framing.skip(c, b)
		case n > len(b):
			stream.wanted = n
			c.keep(&stream.partial, b)
			return
		default:
			c.readUnit(t, from, s, b[:n], 0)
			b = b[n:]
		}
	}
}

func (t *tcpConnection) guessFraming(b []byte) {
	if !t.isKnown {
		if f := framingOf(t.flow, b); f != nil {
			t.framing = f
		}
	}
}

// readOld reads the whole units of a segment that lies before the stream's next octet.
func (c *capture) readOld(t *tcpConnection, from End, s *segment, marks Marks) {
	b := s.data
	for n := t.framing.size(c, b); n > 0 && n <= len(b); n = t.framing.size(c, b) {
		c.readUnit(t, from, s, b[:n], marks)
		b = b[n:]
	}
	if len(b) == len(s.data) {
		c.other("TCP retransmissions")
	}
}

// loseRest delivers the start of a unit whose end is not in the capture.
func (c *capture) loseRest(t *tcpConnection, from End, s *segment) {
	if b := c.take(&t.streams[from-1].partial); len(b) > 0 {
		c.readUnit(t, from, s, b, Incomplete)
	}
}

func (c *capture) readUnit(t *tcpConnection, from End, s *segment, unit []byte, marks Marks) {
	current := c.m
	c.m = Message{Frame: s.frame, Time: s.time, TEI: NoTEI, From: from, Marks: marks}
	t.framing.read(c, t, unit)
	c.m = current
}

// skipTo returns b from the first place at which a unit starts, or nil.
func skipTo(b []byte, starts func([]byte) bool) []byte {
	for ; len(b) > 0; b = b[1:] {
		if starts(b) {
			return b
		}
	}
	return nil
}
