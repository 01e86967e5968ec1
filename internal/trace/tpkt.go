package trace

import (
	"encoding/binary"

	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
)

// tpktHeaderLen is the version 3, a zero and the length of the whole packet (RFC 1006).
const tpktHeaderLen = 4

// startsTPKT reports whether b is the start of a packet, as far as b goes.
func startsTPKT(b []byte) bool {
	hasVersion := len(b) > 0 && b[0] == 3 && (len(b) < 2 || b[1] == 0)
	return hasVersion && (len(b) < tpktHeaderLen || tpktLen(b) >= tpktHeaderLen)
}

func tpktLen(b []byte) int { return int(binary.BigEndian.Uint16(b[2:])) }

// tpkt is the framing of Q.931 over TCP.
type tpkt struct{}

func (tpkt) size(_ *capture, b []byte) int {
	switch {
	case !startsTPKT(b):
		return 0
	case len(b) < tpktHeaderLen:
		return tpktHeaderLen
	}
	return tpktLen(b)
}

// skip looks for a whole packet of well-formed Q.931.
func (f tpkt) skip(c *capture, b []byte) []byte {
	const maxTries, longest = 16, tpktHeaderLen + 4096
	c.other("TCP data outside any TPKT packet")
	for tries := 0; len(b) > 0 && tries < maxTries; b = b[1:] {
		if n := f.size(c, b); n > 0 && n <= min(len(b), longest) && layer3.IsKnownQ931(b[tpktHeaderLen:n]) {
			if tries++; layer3.IsWhole(b[tpktHeaderLen:n]) {
				return b
			}
		}
	}
	return nil
}

func (tpkt) read(c *capture, t *tcpConnection, packet []byte) {
	const dummyHeaderLen = 3
	b := packet[min(tpktHeaderLen, len(packet)):]
	// H.245 is in TPKT too, and can start with the same octets. A connection has to show a call first.
	if t.link == nil && layer3.IsKnownQ931(b) && (b[1] > 0 || len(b) > dummyHeaderLen && layer3.IsWhole(b)) {
		flow := t.flow
		t.link, t.isKnown = &Link{name: func() string { return "TCP " + flow.String() }}, true
	}
	if t.link == nil || !layer3.IsQ931(b) {
		c.other("TPKT without Q.931")
		return
	}
	if layer3.StartsH225(b) {
		c.m.Marks |= H225
	}
	c.m.Link = t.link
	c.m.takeGap(&t.gap)
	c.emit(b)
}
