package trace

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
)

type datagramKey struct {
	addresses
	id       uint32
	protocol layers.IPProtocol
}

// fragments are those of one IP datagram, the last of which came at heard.
type fragments struct {
	waiting []fragment
	heard   time.Time
}

const (
	// fragmentLife is how long a fragment waits. After that its identification may be another datagram's.
	fragmentLife = 30 * time.Second
	// fragmentWait is how long the start of a SIP message waits, before it is read by itself.
	fragmentWait = 200 * time.Millisecond
)

func (c *capture) readFragment(key datagramKey, offset uint16, more bool, b []byte, depth int) {
	if offset == 0 {
		c.noteStart(key, b)
	}
	if c.m.Marks.Has(Incomplete) {
		c.other(kindDamaged)
		return
	}
	d := c.network.datagrams.get(key)
	if c.m.Time.Sub(d.heard) > fragmentLife {
		c.dropAll(&d.waiting)
	}
	d.heard = c.m.Time
	f := fragment{start: uint32(offset), end: uint32(int(offset) + len(b)), first: offset == 0, last: !more, data: b}
	whole, ok := c.join(&d.waiting, f)
	if i := c.network.startOf(key); i >= 0 && ok {
		c.network.starts = slices.Delete(c.network.starts, i, i+1)
	} else if i >= 0 {
		c.network.starts[i].heard = c.m.Time
	}
	if !ok {
		c.other("IP fragments")
		return
	}
	// Should tshark be needed, it gets the datagram, for it has not seen the other fragments.
	c.frame.data, c.frame.port = datagram(key, whole), rawPort
	c.frame.length = len(c.frame.data)
	c.readTransport(key.addresses, key.protocol, whole, depth+1)
}

var rawPort = &port{linkType: layers.LinkTypeRaw}

// datagram returns a packet that carries payload in one piece.
func datagram(key datagramKey, payload []byte) []byte {
	source, destination := key.source.AsSlice(), key.destination.AsSlice()
	var ip gopacket.SerializableLayer = &layers.IPv4{Version: 4, Protocol: key.protocol, SrcIP: source, DstIP: destination}
	if key.source.Is6() {
		ip = &layers.IPv6{Version: 6, NextHeader: key.protocol, SrcIP: source, DstIP: destination}
	}
	packet := gopacket.NewSerializeBuffer()
	if gopacket.SerializeLayers(packet, gopacket.SerializeOptions{FixLengths: true}, ip, gopacket.Payload(payload)) != nil {
		return nil
	}
	return packet.Bytes()
}

// A datagramStart is the first fragment of a SIP message. A capture that is filtered by port lacks the others.
type datagramStart struct {
	key    datagramKey
	flow   flow
	m      Message
	callID []byte
	heard  time.Time
}

func (n *network) startOf(key datagramKey) int {
	return slices.IndexFunc(n.starts, func(d datagramStart) bool { return d.key == key })
}

func (c *capture) noteStart(key datagramKey, b []byte) {
	const udpHeaderLen = 8
	n := &c.network
	if key.protocol != layers.IPProtocolUDP || len(b) < udpHeaderLen || !sip.Starts(b[udpHeaderLen:]) || n.startOf(key) >= 0 {
		return
	}
	if len(n.starts) == maxDatagrams {
		c.giveUpDatagrams(func(*datagramStart) bool { return true })
	}
	d := datagramStart{key: key, m: c.m, heard: c.m.Time}
	d.flow, d.m.From = key.flow(binary.BigEndian.Uint16(b), binary.BigEndian.Uint16(b[2:]))
	d.m.Octets, d.m.Marks = bytes.Clone(b[udpHeaderLen:]), Incomplete
	c.sip.scanner.Parse(d.m.Octets)
	d.callID = bytes.Clone(c.sip.scanner.Get(sip.CallID))
	n.starts = append(n.starts, d)
}

// giveUpAnswered reads the starts that a message from their destination shows to have arrived whole.
func (c *capture) giveUpAnswered(a addresses, message []byte) {
	c.giveUpDatagrams(func(d *datagramStart) bool {
		return d.key.destination == a.source && len(d.callID) > 0 && bytes.Contains(message, d.callID)
	})
}

// giveUpDatagrams reads the starts for which the wait is over.
func (c *capture) giveUpDatagrams(isOver func(*datagramStart) bool) {
	for i := 0; i < len(c.network.starts); {
		if !isOver(&c.network.starts[i]) {
			i++
			continue
		}
		d, current := c.network.starts[i], c.m
		c.network.starts = slices.Delete(c.network.starts, i, i+1)
		c.m = d.m
		c.warnAt(d.m.Frame, "the capture lacks fragments of a SIP message, as it does if its filter names a port; filter by host")
		c.emitSIP(d.flow, d.m.Octets)
		c.m = current
	}
}
