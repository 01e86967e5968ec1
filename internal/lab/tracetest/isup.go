package tracetest

import (
	"net/netip"
	"slices"
	"time"

	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
)

// A Node is a signalling point, and its address where IP carries its messages.
type Node struct {
	PointCode int
	Host      netip.Addr
}

// An ISUP is a message on its way from one signalling point to another.
type ISUP struct {
	Time     time.Time
	From, To Node
	isup.Message
}

// NewISUP returns a message with some parameters, and with user data unless that is empty.
// An ACM or a CPG says that the called user is alerted, and a REL has normal clearing, unless a parameter says otherwise.
func NewISUP(t isup.Type, circuit isup.Circuit, data []byte, parameters ...isup.Parameter) isup.Message {
	m := isup.Message{Circuit: circuit, Type: t, Parameters: slices.Clone(parameters)}
	usual := map[isup.Type]isup.Parameter{
		isup.ACM: {Name: isup.BackwardCallIndicators, Value: []byte{0x16, 0x14}},
		isup.CPG: {Name: isup.EventInformation, Value: []byte{0x01}},
		isup.REL: {Name: isup.CauseIndicators, Value: []byte{0x80, 0x90}},
	}
	if p, ok := usual[t]; ok {
		m.Parameters = append(m.Parameters, p)
	}
	if len(data) > 0 {
		m.Parameters = append(m.Parameters, isup.Parameter{Name: isup.UserToUserInformation, Value: data})
	}
	return m
}

const serviceISUP = 5

// MTP3 returns m under the ITU's routing label.
func (m ISUP) MTP3() []byte {
	return m.Append(append([]byte{0x80 | serviceISUP}, le32(m.From.PointCode<<14|m.To.PointCode)...))
}

// MTP2 returns m in a signal unit, without check bits.
func (m ISUP) MTP2() []byte {
	return append([]byte{0x81, 0x81, byte(min(len(m.MTP3()), 63))}, m.MTP3()...)
}

// M3UA returns an IP packet with m. Its tsn is one more than that of the last from that host to the other.
func (m ISUP) M3UA(tsn uint32) []byte {
	data := Parameter(0x210, be32(m.From.PointCode), be32(m.To.PointCode), []byte{serviceISUP, 2, 0, 0}, m.Append(nil))
	return m.sctp(2905, tsn, layers.SCTPPayloadM3UA, SIGTRAN(1, 1, data))
}

func (m ISUP) way(port uint16) SIP {
	return SIP{From: netip.AddrPortFrom(m.From.Host, port), To: netip.AddrPortFrom(m.To.Host, port)}
}

func (m ISUP) sctp(port uint16, tsn uint32, protocol layers.SCTPPayloadProtocol, payload []byte) []byte {
	way := m.way(port)
	tag := m.To.Host.As16()
	return way.Packet(layers.IPProtocolSCTP, slices.Concat(way.ports(), tag[12:], be32(0), Data(First|Last, tsn, uint16(tsn), protocol, payload)))
}

// An ISUPCarrier captures ISUP in a pcap file.
type ISUPCarrier struct {
	Name     string
	linkType layers.LinkType
	frame    func(m ISUP, tsn uint32) []byte
}

// Capture returns a file with a frame for each message.
func (c ISUPCarrier) Capture(sent []ISUP) []byte {
	file, s := Pcap(c.linkType), streams{}
	for _, m := range sent {
		file = AppendFrame(file, m.Time, c.frame(m, s.advance(m.way(0), 1)))
	}
	return file
}

// The carriers of ISUP. Only tshark reads the last two.
var (
	ISUPOverMTP2 = ISUPCarrier{"MTP2", layers.LinkTypeMTP2, func(m ISUP, _ uint32) []byte { return m.MTP2() }}
	ISUPOverMTP3 = ISUPCarrier{"MTP3", layers.LinkTypeMTP3, func(m ISUP, _ uint32) []byte { return m.MTP3() }}
	ISUPOverM3UA = ISUPCarrier{"M3UA", layers.LinkTypeRaw, ISUP.M3UA}
	ISUPOverM2UA = ISUPCarrier{"M2UA", layers.LinkTypeRaw, func(m ISUP, tsn uint32) []byte {
		return m.sctp(2904, tsn, layers.SCTPPayloadM2UA, SIGTRAN(6, 1, Parameter(1, be32(0)), Parameter(0x300, m.MTP3())))
	}}
	ISUPOverM2PA = ISUPCarrier{"M2PA", layers.LinkTypeRaw, func(m ISUP, tsn uint32) []byte {
		return m.sctp(3565, tsn, layers.SCTPPayloadM2PA, SIGTRAN(11, 1, be32(0), be32(tsn), []byte{0}, m.MTP3()))
	}}
)
