package trace

import (
	"cmp"
	"encoding/binary"
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// addresses are those of an IP packet.
type addresses struct{ source, destination netip.Addr }

// A flow is both directions of a conversation. End1 has the lower address.
type flow struct{ end1, end2 netip.AddrPort }

// flow returns the conversation that a packet belongs to, and the end that sent it.
func (a addresses) flow(sourcePort, destinationPort uint16) (flow, End) {
	from, to := netip.AddrPortFrom(a.source, sourcePort), netip.AddrPortFrom(a.destination, destinationPort)
	if from.Compare(to) > 0 {
		return flow{to, from}, End2
	}
	return flow{from, to}, End1
}

func (f flow) String() string {
	if !f.end1.IsValid() {
		return "without addresses"
	}
	return f.end1.String() + " - " + f.end2.String()
}

// network holds the layers that are decoded into, and the fragments that wait.
type network struct {
	ip4       layers.IPv4
	udp       layers.UDP
	tcp       layers.TCP
	datagrams table[datagramKey, fragments]
	// starts are those of the SIP messages among them.
	starts []datagramStart
	// hasNBAP is set by the signalling that gives UDP flows, on any port, to UMTS's framing protocol.
	// hasUnknown is set by any SCTP or UDP that is left to tshark, as that may be either.
	hasNBAP, hasUnknown bool
	// rtp then has the last packet from each end of a flow.
	rtp table[flow, [2]rtpPacket]
}

// nests reports whether one more header may follow depth others.
func (c *capture) nests(depth int) bool {
	if depth >= MaxNesting {
		c.refuse("frame %d nests more than %d headers", c.frame.number, MaxNesting)
	}
	return depth < MaxNesting
}

func (c *capture) readIP(b []byte, depth int) {
	const ip6HeaderLen = 40
	switch ip := &c.network.ip4; {
	case !c.nests(depth):
	case len(b) >= ip6HeaderLen && b[0]>>4 == 6:
		// gopacket's IPv6 layer allocates for extension headers, and knows no fragments.
		a := addresses{netip.AddrFrom16([16]byte(b[8:])), netip.AddrFrom16([16]byte(b[24:]))}
		payload := b[ip6HeaderLen:]
		if length := int(binary.BigEndian.Uint16(b[4:])); length != 0 {
			c.setIncomplete(length > len(payload))
			payload = payload[:min(length, len(payload))]
		}
		c.readTransport(a, layers.IPProtocol(b[6]), payload, depth+1)
	case len(b) > 0 && b[0]>>4 == 4 && ip.DecodeFromBytes(b, gopacket.NilDecodeFeedback) == nil:
		a := addresses{netip.AddrFrom4([4]byte(ip.SrcIP)), netip.AddrFrom4([4]byte(ip.DstIP))}
		if binary.BigEndian.Uint16(b[2:]) != 0 { // segmentation offload leaves it out
			c.setIncomplete(int(ip.Length) > len(b))
		}
		if more := ip.Flags&layers.IPv4MoreFragments != 0; more || ip.FragOffset != 0 {
			c.readFragment(datagramKey{a, uint32(ip.Id), ip.Protocol}, ip.FragOffset*8, more, ip.Payload, depth)
		} else {
			c.readTransport(a, ip.Protocol, ip.Payload, depth+1)
		}
	default:
		c.other(kindDamaged)
	}
}

// setIncomplete corrects the mark where a layer's own length tells whether all of it was captured.
func (c *capture) setIncomplete(incomplete bool) {
	if c.m.Marks &^= Incomplete; incomplete {
		c.m.Marks |= Incomplete
	}
}

func (c *capture) readTransport(a addresses, protocol layers.IPProtocol, b []byte, depth int) {
	const extensionUnit = 8
	switch protocol {
	case layers.IPProtocolTCP:
		c.readTCP(a, b)
	case layers.IPProtocolUDP:
		c.readUDP(a, b, depth)
	case layers.IPProtocolSCTP:
		c.readSCTP(a, b)
	case layers.IPProtocolIPv4, layers.IPProtocolIPv6:
		c.readIP(b, depth)
	case layers.IPProtocolIPv6HopByHop, layers.IPProtocolIPv6Routing, layers.IPProtocolIPv6Destination:
		if len(b) < extensionUnit || len(b) < (int(b[1])+1)*extensionUnit {
			c.other(kindDamaged)
		} else if c.nests(depth) {
			c.readTransport(a, layers.IPProtocol(b[0]), b[(int(b[1])+1)*extensionUnit:], depth+1)
		}
	case layers.IPProtocolIPv6Fragment:
		if len(b) < extensionUnit {
			c.other(kindDamaged)
		} else if c.nests(depth) {
			key, place := datagramKey{a, binary.BigEndian.Uint32(b[4:]), layers.IPProtocol(b[0])}, binary.BigEndian.Uint16(b[2:])
			c.readFragment(key, place&^7, place&1 != 0, b[extensionUnit:], depth)
		}
	case layers.IPProtocolICMPv4, layers.IPProtocolICMPv6, layers.IPProtocolIGMP, layers.IPProtocolOSPF, layers.IPProtocolVRRP:
		c.other("ICMP and IP routing")
	case layers.IPProtocolESP:
		c.other(kindIPsec)
	case layers.IPProtocolGRE:
		c.readGRE(b, depth)
	default:
		c.passFrame("other IP protocols", possible)
	}
}

// services are the well-known ports that carry no call control, so need not be shown to tshark.
var services = map[uint16]string{
	22: "SSH", 23: "Telnet", 53: "DNS", 67: "DHCP", 69: "TFTP", 80: "HTTP", 123: "NTP", 137: "NetBIOS",
	138: "NetBIOS", 161: "SNMP", 162: "SNMP", 443: "HTTPS", 445: "SMB", 514: "syslog", 547: "DHCP",
	1718: "H.225 RAS", 1719: "H.225 RAS", 1900: "SSDP", 2427: "MGCP", 2727: "MGCP", 4569: "IAX2",
	4500: kindIPsec, 5061: kindSecureSIP, 5353: "DNS", 5355: "DNS",
}

func service(source, destination uint16) string {
	return cmp.Or(services[destination], services[source])
}
