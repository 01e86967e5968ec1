package tracetest

import (
	"encoding/hex"
	"slices"

	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A Sent is a message and its sender.
type Sent struct {
	From   codec.Side
	Octets []byte
}

// Hex returns the octets that text spells.
func Hex(text string) []byte {
	b, err := hex.DecodeString(text)
	if err != nil {
		panic(err)
	}
	return b
}

// Call returns a call with user data. The SETUP takes several LAPDm frames, and one message comes twice.
func Call(gsm bool) []Sent {
	const data = "7e2904" + "30313233343536373839303132333435363738393031323334353637383930313233343536373839"
	texts := []string{
		"080200010504038090a3" + data, "08028001011803a98381", "0802800107", "0802000120a07e03006869",
		"0802000120a07e03006869", "0802000145080280907e0404627965", "080280014d", "080200015a",
	}
	if gsm {
		texts = []string{"03050401a05e03812143" + data, "8301", "8307", "031003046869a0", "031003046869a0", "032502e0907e0404627965", "832d", "032a"}
	}
	var call []Sent
	for i, text := range texts {
		call = append(call, Sent{codec.User, Hex(text)})
		if i == 1 || i == 2 || i == 6 {
			call[i].From = codec.Network
		}
	}
	return call
}

// Choices decide what a carrier is free to do. When they run out it does the plainest thing.
type Choices []byte

// Below returns a number from 0 to n-1.
func (c *Choices) Below(n int) int {
	if len(*c) == 0 {
		return 0
	}
	choice := (*c)[0]
	*c = (*c)[1:]
	return int(choice) % n
}

// split cuts b into pieces of up to most octets, and up to 16 more pieces than that takes.
func (c *Choices) split(b []byte, most int) (pieces [][]byte) {
	for len(b) > 0 {
		n := min(len(b), most)
		if len(pieces) < 16 {
			n -= c.Below(n)
		}
		pieces, b = append(pieces, b[:n]), b[n:]
	}
	return pieces
}

// send appends a frame, perhaps twice.
func (c *Choices) send(frames [][]byte, frame []byte) [][]byte {
	return append(frames, slices.Repeat([][]byte{frame}, 1+c.Below(4)/3)...)
}

// A Carrier captures messages. It may segment, bundle, reorder and retransmit, but loses nothing.
type Carrier struct {
	Name  string
	IsGSM bool
	// Capture takes messages of up to 250 octets.
	Capture func(sent []Sent, c *Choices) []byte
}

// The carriers that are read natively.
var (
	OverLAPD      = Carrier{"LAPD", false, overLAPD}
	OverLinuxLAPD = Carrier{"Linux LAPD in pcapng", false, overLinuxLAPD}
	OverTPKT      = Carrier{"TPKT", false, overTPKT}
	OverIUA       = Carrier{"IUA", false, overIUA}
	OverMTP3      = Carrier{"MTP3", true, overMTP3}
	OverM3UA      = Carrier{"M3UA", true, overM3UA}
	OverGSMTAP    = Carrier{"GSMTAP", true, overGSMTAP}

	Carriers = []Carrier{OverLAPD, OverLinuxLAPD, OverTPKT, OverIUA, OverMTP3, OverM3UA, OverGSMTAP}
)

func lapdFrames(sent []Sent, c *Choices, wrap func(codec.Side, []byte) []byte) (frames [][]byte) {
	next := [2]byte{byte(c.Below(128)), byte(c.Below(128))}
	for _, s := range sent {
		frames = c.send(frames, wrap(s.From, IFrame(s.From, next[s.From], next[s.From.Other()], s.Octets)))
		next[s.From]++
	}
	return frames
}

func overLAPD(sent []Sent, c *Choices) []byte {
	return Pcap(LinkTypeLAPD, lapdFrames(sent, c, func(_ codec.Side, frame []byte) []byte { return frame })...)
}

func overLinuxLAPD(sent []Sent, c *Choices) []byte {
	local := codec.Side(c.Below(2))
	packets := lapdFrames(sent, c, func(from codec.Side, frame []byte) []byte { return Packet(0, 0, LinuxLAPD(local, from, frame)) })
	return slices.Concat(Section(layers.LinkTypeLinuxLAPD), slices.Concat(packets...))
}

// overIP captures packets in one of the ways that hosts do.
func overIP(c *Choices, protocol layers.IPProtocol) (layers.LinkType, func(codec.Side, []byte) []byte) {
	ip := []func(codec.Side, layers.IPProtocol, []byte) []byte{IPv4, IPv6}[c.Below(2)]
	way := c.Below(6)
	linkType := []layers.LinkType{layers.LinkTypeEthernet, layers.LinkTypeLinuxSLL, layers.LinkTypeLinuxSLL2, layers.LinkTypeRaw}[max(way-2, 0)]
	return linkType, func(from codec.Side, payload []byte) []byte {
		switch packet := ip(from, protocol, payload); linkType {
		case layers.LinkTypeEthernet:
			return Ethernet(way, packet)
		case layers.LinkTypeLinuxSLL:
			return slices.Concat([]byte{3: 1, 5: 6, 13: 0}, etherType(packet), packet)
		case layers.LinkTypeLinuxSLL2:
			return slices.Concat(etherType(packet), []byte{7: 1, 9: 6, 17: 0}, packet)
		default:
			return packet
		}
	}
}

// bursts returns the runs of messages that are sent together.
func bursts(sent []Sent, c *Choices) (runs [][]Sent) {
	for i, s := range sent {
		if i == 0 || s.From != sent[i-1].From || c.Below(2) == 0 {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], s)
	}
	return runs
}

func overTPKT(sent []Sent, c *Choices) []byte {
	linkType, wrap := overIP(c, layers.IPProtocolTCP)
	next := [2]uint32{1000, 0xfffffff0} // one of them wraps
	frames := [][]byte{
		wrap(codec.User, TCP(codec.User, SYN, next[codec.User]-1, 0, nil)),
		wrap(codec.Network, TCP(codec.Network, SYN|ACK, next[codec.Network]-1, next[codec.User], nil)),
	}
	for _, burst := range bursts(sent, c) {
		from := burst[0].From
		var stream []byte
		for _, s := range burst {
			stream = append(stream, TPKT(s.Octets)...)
		}
		for i, piece := range c.split(stream, 1400) {
			frames = c.send(frames, wrap(from, TCP(from, ACK, next[from], next[from.Other()], piece)))
			next[from] += uint32(len(piece))
			if n := len(frames); i > 0 && c.Below(4) == 3 {
				frames[n-1], frames[n-2] = frames[n-2], frames[n-1]
			}
		}
	}
	return Pcap(linkType, frames...)
}

func overSCTP(sent []Sent, c *Choices, protocol layers.SCTPPayloadProtocol) []byte {
	linkType, wrap := overIP(c, layers.IPProtocolSCTP)
	var frames [][]byte
	var numbers [2]uint16
	next := [2]uint32{1000, 0xfffffffe}
	for _, burst := range bursts(sent, c) {
		from := burst[0].From
		var chunks [][]byte
		for _, s := range burst {
			pieces := c.split(s.Octets, 1400)
			for i, piece := range pieces {
				var flags byte
				if i == 0 {
					flags = First
				}
				if i == len(pieces)-1 {
					flags |= Last
				}
				chunks = append(chunks, Data(flags, next[from], numbers[from], protocol, piece))
				next[from]++
			}
			numbers[from]++
		}
		for bundle := range slices.Chunk(chunks, 4-c.Below(4)) {
			frames = c.send(frames, wrap(from, SCTP(from, bundle...)))
		}
	}
	return Pcap(linkType, frames...)
}

func overIUA(sent []Sent, c *Choices) []byte {
	var messages []Sent
	for _, s := range sent {
		messages = append(messages, Sent{s.From, IUA(s.From, 7, s.Octets)})
	}
	return overSCTP(messages, c, layers.SCTPPayloadUIA)
}

// overSCCP returns the messages of one connection, each inside wrap.
func overSCCP(sent []Sent, c *Choices, wrap func(codec.Side, []byte) []byte) []Sent {
	const mobile = 9
	messages := []Sent{{codec.User, wrap(codec.User, ConnectionRequest(mobile))}, {codec.Network, wrap(codec.Network, ConnectionConfirm(mobile))}}
	for _, s := range sent {
		pieces := c.split(DTAP(s.Octets), 255)
		for i, piece := range pieces {
			messages = append(messages, Sent{s.From, wrap(s.From, DT1(s.From, mobile, i < len(pieces)-1, piece))})
		}
	}
	return messages
}

func overMTP3(sent []Sent, c *Choices) []byte {
	var frames [][]byte
	for _, s := range overSCCP(sent, c, MTP3) {
		frames = append(frames, s.Octets)
	}
	return Pcap(layers.LinkTypeMTP3, frames...)
}

func overM3UA(sent []Sent, c *Choices) []byte {
	return overSCTP(overSCCP(sent, c, M3UA), c, layers.SCTPPayloadM3UA)
}

func overGSMTAP(sent []Sent, c *Choices) []byte {
	const um, sdcch, sabm = 1, 8, 0x3f
	frames := [][]byte{GSMTAP(codec.User, um, sdcch, 1, LAPDm(codec.User, sabm, false, Hex("052401")))}
	var next [2]byte
	for _, s := range sent {
		pieces := c.split(s.Octets, 20)
		for i, piece := range pieces {
			control := next[s.From.Other()]<<5 | next[s.From]&7<<1
			frames = c.send(frames, GSMTAP(s.From, um, sdcch, 1, LAPDm(s.From, control, i < len(pieces)-1, piece)))
			next[s.From]++
		}
	}
	return Pcap(layers.LinkTypeIPv4, frames...)
}
