// Package tracetest makes traces, and checks what any reading of one must satisfy.
package tracetest

import (
	"encoding/binary"
	"slices"

	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/codec"
)

// The link types that gopacket does not name.
const (
	LinkTypeLAPD layers.LinkType = 203
	LinkTypeSCTP layers.LinkType = 248
)

func be16[N int | uint16](n N) []byte { return binary.BigEndian.AppendUint16(nil, uint16(n)) }
func be32[N int | uint32](n N) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }
func le32[N int | uint32](n N) []byte { return binary.LittleEndian.AppendUint32(nil, uint32(n)) }

func pad(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }

// bySide returns the first value for the network, and the second for the user.
func bySide[T any](side codec.Side, network, user T) T {
	if side == codec.Network {
		return network
	}
	return user
}

// Pcap returns a pcap file with a frame every 10 ms.
func Pcap(linkType layers.LinkType, frames ...[]byte) []byte {
	return Snapped(1<<18, linkType, frames...)
}

// Snapped returns a pcap file whose frames are cut to a snap length.
func Snapped(snap int, linkType layers.LinkType, frames ...[]byte) []byte {
	file := slices.Concat(le32(uint32(0xa1b2c3d4)), []byte{2, 0, 4, 0}, make([]byte, 8), le32(snap), le32(int(linkType)))
	for i, frame := range frames {
		kept := frame[:min(snap, len(frame))]
		file = append(file, slices.Concat(le32(1_700_000_000+i/100), le32(i%100*10_000), le32(len(kept)), le32(len(frame)), kept)...)
	}
	return file
}

// Block returns a big-endian pcapng block.
func Block(kind uint32, body ...[]byte) []byte {
	contents := pad(slices.Concat(body...))
	return slices.Concat(be32(kind), be32(12+len(contents)), contents, be32(12+len(contents)))
}

// Section returns the start of a pcapng file with an interface of each link type.
func Section(linkTypes ...layers.LinkType) []byte {
	file := Block(0x0a0d0d0a, be32(0x1a2b3c4d), be16(1), be16(0), slices.Repeat([]byte{0xff}, 8))
	for _, linkType := range linkTypes {
		file = append(file, Block(1, be16(int(linkType)), be16(0), be32(0))...)
	}
	return file
}

// Packet returns a pcapng packet. Its direction is 0 for unknown, 1 for inbound or 2 for outbound.
func Packet(interfaceID, direction int, frame []byte) []byte {
	return Block(6, be32(interfaceID), be32(1), be32(0), be32(len(frame)), be32(len(frame)), pad(slices.Clone(frame)),
		be16(2), be16(4), be32(direction), be32(0))
}

// LAPD returns a command on SAPI 0.
func LAPD(from codec.Side, tei byte, rest ...byte) []byte {
	return append([]byte{bySide[byte](from, 2, 0), tei<<1 | 1}, rest...)
}

// IFrame returns a LAPD I frame for TEI 0.
func IFrame(from codec.Side, ns, nr byte, message []byte) []byte {
	return append(LAPD(from, 0, ns<<1, nr<<1), message...)
}

// LinuxLAPD returns a frame as captured by local.
func LinuxLAPD(local, from codec.Side, frame []byte) []byte {
	packetType := 0
	if local == from {
		packetType = 4
	}
	return slices.Concat(be16(packetType), be16(8445), be16(1), []byte{bySide[byte](local, 1, 0), 7: 0}, be16(0x30), frame)
}

// IPv4 returns a packet between two addresses that are kept for documentation.
func IPv4(from codec.Side, protocol layers.IPProtocol, payload []byte) []byte {
	network, user := []byte{192, 0, 2, 1}, []byte{192, 0, 2, 2}
	return slices.Concat([]byte{0x45, 0}, be16(20+len(payload)), []byte{0, 1, 0, 0, 64, byte(protocol), 0, 0},
		bySide(from, network, user), bySide(from, user, network), payload)
}

// IPv6 is like IPv4.
func IPv6(from codec.Side, protocol layers.IPProtocol, payload []byte) []byte {
	network, user := []byte{0x20, 1, 0x0d, 0xb8, 15: 1}, []byte{0x20, 1, 0x0d, 0xb8, 15: 2}
	return slices.Concat([]byte{0x60, 0, 0, 0}, be16(len(payload)), []byte{byte(protocol), 64},
		bySide(from, network, user), bySide(from, user, network), payload)
}

func etherType(packet []byte) []byte {
	if packet[0]>>4 == 6 {
		return be16(uint16(layers.EthernetTypeIPv6))
	}
	return be16(uint16(layers.EthernetTypeIPv4))
}

// Ethernet returns a frame with some VLAN tags, padded to the least size.
func Ethernet(tags int, packet []byte) []byte {
	frame := slices.Concat([]byte{2, 5: 1, 6: 2, 11: 2}, slices.Repeat([]byte{0x81, 0, 0, 7}, tags), etherType(packet), packet)
	return append(frame, make([]byte, max(60-len(frame), 0))...)
}

func ports(from codec.Side, server int) []byte {
	return slices.Concat(be16(bySide(from, server, 40000)), be16(bySide(from, 40000, server)))
}

// UDP returns a datagram.
func UDP(from codec.Side, server int, payload []byte) []byte {
	return slices.Concat(ports(from, server), be16(8+len(payload)), be16(0), payload)
}

// The flags of TCP.
const (
	SYN = 0x02
	ACK = 0x10
)

// TCP returns a segment of a connection to port 1720.
func TCP(from codec.Side, flags byte, sequence, acknowledged uint32, payload []byte) []byte {
	return slices.Concat(ports(from, 1720), be32(sequence), be32(acknowledged), []byte{0x50, flags, 0xff, 0xff}, be32(0), payload)
}

// TPKT returns a packet of RFC 1006.
func TPKT(payload []byte) []byte { return slices.Concat([]byte{3, 0}, be16(4+len(payload)), payload) }

// SCTP returns a packet.
func SCTP(from codec.Side, chunks ...[]byte) []byte {
	return slices.Concat(ports(from, 2905), be32(bySide(from, 0x1111, 0x2222)), be32(0), slices.Concat(chunks...))
}

// The flags of a DATA chunk.
const (
	Last  = 1
	First = 2
)

// Data returns a DATA chunk. Its stream sequence number is that of its message.
func Data(flags byte, tsn uint32, number uint16, protocol layers.SCTPPayloadProtocol, payload []byte) []byte {
	return pad(slices.Concat([]byte{0, flags}, be16(16+len(payload)), be32(tsn), be16(1), be16(number), be32(uint32(protocol)), payload))
}

// Parameter returns a parameter of a SIGTRAN message.
func Parameter(tag int, value ...[]byte) []byte {
	contents := slices.Concat(value...)
	return pad(slices.Concat(be16(tag), be16(4+len(contents)), contents))
}

// SIGTRAN returns a message with the common header.
func SIGTRAN(class, messageType byte, parameters ...[]byte) []byte {
	body := slices.Concat(parameters...)
	return slices.Concat([]byte{1, 0, class, messageType}, be32(8+len(body)), body)
}

// IUA returns a data request from the network, or a data indication.
func IUA(from codec.Side, interfaceID int, message []byte) []byte {
	return SIGTRAN(5, bySide[byte](from, 1, 2), Parameter(1, be32(interfaceID)), Parameter(5, []byte{0, 1, 0, 0}), Parameter(0x0e, message))
}

// PointCodes returns the sender's and the receiver's.
func PointCodes(from codec.Side) (origin, destination int) {
	return bySide(from, 200, 100), bySide(from, 100, 200)
}

// M3UA returns a message that carries SCCP.
func M3UA(from codec.Side, sccp []byte) []byte {
	origin, destination := PointCodes(from)
	return SIGTRAN(1, 1, Parameter(6, be32(1)), Parameter(0x210, be32(origin), be32(destination), []byte{3, 2, 0, 0}, sccp))
}

// MTP3 returns a message with ITU's routing label that carries SCCP.
func MTP3(from codec.Side, sccp []byte) []byte {
	origin, destination := PointCodes(from)
	return slices.Concat([]byte{0x83}, le32(origin<<14|destination), sccp)
}

// reference is a side's local reference for a mobile's connection.
func reference(side codec.Side, mobile int) []byte { return le32(mobile<<1 | int(side))[:3] }

// ConnectionRequest returns the SCCP message with which a mobile's connection starts.
func ConnectionRequest(mobile int) []byte {
	completeLayer3 := []byte{0, 4, 0x57, 0x05, 0x01, 0x03}
	return slices.Concat([]byte{1}, reference(codec.User, mobile), []byte{2, 2, 4, 2, 0x42, 0xfe, 0x0f, 6}, completeLayer3, []byte{0})
}

// ConnectionConfirm returns the network's answer to that.
func ConnectionConfirm(mobile int) []byte {
	return slices.Concat([]byte{2}, reference(codec.User, mobile), reference(codec.Network, mobile), []byte{2, 0})
}

// DT1 returns SCCP data on a mobile's connection.
func DT1(from codec.Side, mobile int, more bool, data []byte) []byte {
	var segmenting byte
	if more {
		segmenting = 1
	}
	return slices.Concat([]byte{6}, reference(from.Other(), mobile), []byte{segmenting, 1, byte(len(data))}, data)
}

// DTAP returns a message under the header of BSSAP.
func DTAP(message []byte) []byte { return append([]byte{1, 0, byte(len(message))}, message...) }

// GSMTAP returns an IP packet with a GSMTAP header.
func GSMTAP(from codec.Side, kind, subtype, timeslot byte, payload []byte) []byte {
	header := slices.Concat([]byte{2, 4, kind, timeslot}, be16(bySide(from, 17, 17|0x4000)), make([]byte, 6), []byte{subtype, 0, 0, 0})
	return IPv4(codec.User, layers.IPProtocolUDP, UDP(codec.User, 4729, append(header, payload...)))
}

// LAPDm returns a command on SAPI 0, filled to 23 octets.
func LAPDm(from codec.Side, control byte, more bool, information []byte) []byte {
	length := byte(len(information))<<2 | 1
	if more {
		length |= 2
	}
	frame := append([]byte{bySide[byte](from, 3, 1), control, length}, information...)
	return append(frame, slices.Repeat([]byte{0x2b}, 23-len(frame))...)
}
