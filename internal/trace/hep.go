package trace

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
)

// HEP is how a SIP server or a probe sends copies of its messages to a collector such as Homer.

// A hepPacket is a copy, and what is said of it.
type hepPacket struct {
	addresses
	sourcePort, destinationPort uint16
	seconds, microseconds       uint32
	correlation, payload        []byte
	isCompressed                bool
}

// hep3HeaderLen is the magic and the length of the whole packet. A chunk's has its vendor, type and length.
const hep3Magic, hep3HeaderLen, hepChunkHeaderLen = "HEP3", 6, 6

// The types of chunk.
const (
	hepSource4, hepDestination4, hepSource6, hepDestination6 = 3, 4, 5, 6
	hepSourcePort, hepDestinationPort                        = 7, 8
	hepSeconds, hepMicroseconds                              = 9, 10
	hepPayload, hepCompressedPayload, hepCorrelation         = 15, 16, 17
)

func startsHEP3(b []byte) bool {
	return len(b) >= hep3HeaderLen && string(b[:len(hep3Magic)]) == hep3Magic && hep3Len(b) >= hep3HeaderLen
}

func hep3Len(b []byte) int { return int(binary.BigEndian.Uint16(b[len(hep3Magic):])) }

func isHEP(b []byte) bool {
	if startsHEP3(b) {
		return true
	}
	return len(b) > 0 && (b[0] == 1 || b[0] == 2) && sip.Starts(parseOldHEP(b).payload)
}

func parseHEP3(b []byte) (p hepPacket) {
	for b = b[hep3HeaderLen:min(hep3Len(b), len(b))]; len(b) >= hepChunkHeaderLen; {
		vendor, kind, length := binary.BigEndian.Uint16(b), binary.BigEndian.Uint16(b[2:]), int(binary.BigEndian.Uint16(b[4:]))
		if length < hepChunkHeaderLen {
			break
		}
		value := b[hepChunkHeaderLen:min(length, len(b))]
		if b = b[hepChunkHeaderLen+len(value):]; vendor == 0 {
			p.take(kind, value)
		}
	}
	return p
}

func (p *hepPacket) take(kind uint16, value []byte) {
	var number uint32
	for _, octet := range value[:min(len(value), 4)] {
		number = number<<8 | uint32(octet)
	}
	switch kind {
	case hepSource4, hepSource6:
		p.source, _ = netip.AddrFromSlice(value)
	case hepDestination4, hepDestination6:
		p.destination, _ = netip.AddrFromSlice(value)
	case hepSourcePort:
		p.sourcePort = uint16(number)
	case hepDestinationPort:
		p.destinationPort = uint16(number)
	case hepSeconds:
		p.seconds = number
	case hepMicroseconds:
		p.microseconds = number
	case hepPayload:
		p.payload = value
	case hepCompressedPayload:
		p.isCompressed = true
	case hepCorrelation:
		p.correlation = value
	}
}

// parseOldHEP reads version 1 or 2: the version, a length, the family, the transport, two ports and two
// addresses. Version 2 adds a time, which is in its sender's byte order, and the number of the sender.
func parseOldHEP(b []byte) (p hepPacket) {
	const addressesAt, familyIPv4, timeLen = 8, 2, 12
	size := 16
	if len(b) > addressesAt && b[2] == familyIPv4 {
		size = 4
	}
	end := addressesAt + 2*size
	if len(b) < end+timeLen {
		return p
	}
	p.sourcePort, p.destinationPort = binary.BigEndian.Uint16(b[4:]), binary.BigEndian.Uint16(b[6:])
	p.take(hepSource4, b[addressesAt:end-size])
	p.take(hepDestination4, b[end-size:end])
	if p.payload = b[end:]; b[0] == 2 {
		p.seconds, p.microseconds, p.payload = binary.LittleEndian.Uint32(b[end:]), binary.LittleEndian.Uint32(b[end+4:]), b[end+timeLen:]
	}
	return p
}

func (c *capture) readHEP(b []byte) {
	var p hepPacket
	if startsHEP3(b) {
		p = parseHEP3(b)
	} else {
		p = parseOldHEP(b)
	}
	if p.isCompressed {
		c.warnAt(c.m.Frame, "left unread: HEP with a compressed payload; have its sender not compress")
	}
	if !sip.Starts(p.payload) {
		c.other("HEP without SIP")
		return
	}
	if p.seconds != 0 {
		c.m.Time = time.Unix(int64(p.seconds), int64(p.microseconds)*int64(time.Microsecond)).UTC()
		c.reach(c.m.Time)
	}
	var f flow
	f, c.m.From = p.flow(p.sourcePort, p.destinationPort)
	c.m.Correlation = string(p.correlation)
	c.emitSIP(f, p.payload)
}

// hepStream is the framing of version 3 over TCP.
type hepStream struct{}

func (hepStream) size(_ *capture, b []byte) int {
	switch {
	case startsHEP3(b):
		return hep3Len(b)
	case len(b) > 0 && len(b) < hep3HeaderLen && bytes.HasPrefix([]byte(hep3Magic), b[:min(len(b), len(hep3Magic))]):
		return hep3HeaderLen
	}
	return 0
}

func (hepStream) skip(c *capture, b []byte) []byte {
	c.other("TCP data outside any HEP packet")
	return skipTo(b, startsHEP3)
}

func (hepStream) read(c *capture, t *tcpConnection, b []byte) {
	if startsHEP3(b) {
		t.isKnown = true
		c.m.takeGap(&t.gap)
		c.readHEP(b)
	}
}
