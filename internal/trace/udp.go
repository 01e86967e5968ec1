package trace

import (
	"encoding/binary"

	"github.com/gopacket/gopacket"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
)

func (c *capture) readUDP(a addresses, b []byte, depth int) {
	const gsmtapPort, sctpPort, vxlanPort, vxlanHeaderLen = 4729, 9899, 4789, 8
	udp := &c.network.udp
	if udp.DecodeFromBytes(b, gopacket.NilDecodeFeedback) != nil {
		c.other(kindDamaged)
		return
	}
	source, destination, b := uint16(udp.SrcPort), uint16(udp.DstPort), udp.Payload
	if sip.Starts(b) {
		c.readSIPDatagram(a, source, destination, b)
		return
	}
	switch kind := service(source, destination); {
	case isHEP(b):
		c.readHEP(b)
	case source == gsmtapPort || destination == gsmtapPort:
		c.readGSMTAP(a, b)
	case source == sctpPort || destination == sctpPort:
		c.readSCTP(a, b)
	case destination == vxlanPort && len(b) > vxlanHeaderLen:
		c.readEthernet(b[vxlanHeaderLen:], depth)
	case c.network.hasNBAP: // Its bearers may have any port and any first octets, and tshark needs every frame of them.
		c.passFrame("other UDP", possible)
	case kind != "":
		c.other(kind)
	case looksLikeRTP(b) && (!c.network.hasUnknown || c.continuesRTP(a, source, destination, b)):
		c.other("RTP or RTCP")
	case looksLikeGSMTAP(b):
		c.readGSMTAP(a, b)
	case looksLikeSTUN(b) || looksLikeDTLS(b):
		c.other("STUN or DTLS")
	case sip.Starts(afterKeepAlive(b)):
		c.readSIPDatagram(a, source, destination, afterKeepAlive(b))
	case c.isBesideSIP(a, source, destination, b):
		c.other(kindBesideSIP)
	default:
		c.network.hasUnknown = true
		c.passFrame("other UDP", possible)
	}
}

func looksLikeRTP(b []byte) bool {
	const shortestRTCP, version = 8, 2
	return len(b) >= shortestRTCP && b[0]>>6 == version
}

// looksLikeSTUN knows the magic cookie (RFC 8489 5).
func looksLikeSTUN(b []byte) bool { return len(b) >= 8 && binary.BigEndian.Uint32(b[4:]) == 0x2112a442 }

// looksLikeDTLS knows the type and the version of a record (RFC 6347 4.1).
func looksLikeDTLS(b []byte) bool {
	return len(b) >= 3 && b[0] >= 20 && b[0] <= 23 && b[1] == 0xfe && b[2] >= 0xfd
}

// An rtpPacket is what the next packet of a stream is known by (RFC 3550 5.1).
type rtpPacket struct {
	source   uint32
	sequence uint16
}

// continuesRTP notes a datagram, and reports whether it is the next packet of an RTP stream.
// One in four frames of UMTS's framing protocol starts as RTP does.
func (c *capture) continuesRTP(a addresses, source, destination uint16, b []byte) bool {
	const headerLen = 12
	if len(b) < headerLen {
		return false
	}
	key, from := a.flow(source, destination)
	last := &c.network.rtp.get(key)[from-1]
	expected := rtpPacket{last.source, last.sequence + 1}
	*last = rtpPacket{binary.BigEndian.Uint32(b[8:]), binary.BigEndian.Uint16(b[2:])}
	return *last == expected && last.source != 0
}
