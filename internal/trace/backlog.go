package trace

import (
	"bytes"
	"context"
	"encoding/binary"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/uusfuzz/uusfuzz/internal/trace/tshark"
)

// A backlog is a batch of what only tshark can read, and of the messages that
// must wait behind it to stay in order. tshark never sees what was read here,
// so nothing is counted twice, and it is not started when there is nothing for it.
type backlog struct {
	// program is empty if there is no tshark, or it has failed.
	program tshark.Program
	failure error

	items         []item
	size, batches int
	// wasBarren says that tshark found nothing in the last batch. Until isPromising is set by likelier
	// items, SIP does not wait, or a little other traffic would have tshark started for every few thousand messages.
	wasBarren, isPromising bool
	// file is a pcapng with a frame for each item that has a kind.
	file       bytes.Buffer
	writer     *pcapgo.NgWriter
	interfaces []layers.LinkType

	// likely has the unread kinds that call control is normally found in.
	likely []string
	// links are those of the messages that tshark finds in whole frames.
	links table[string, *Link]
}

// An item is a message that waits, or the makings of one.
type item struct {
	m Message
	// kind names what tshark is to read. It is empty for a message that is ready.
	kind string
	// port is set if tshark gets a whole frame, and so has to find the link too.
	port *port
}

// A chance says whether something unread can be expected to hold call control.
type chance bool

const (
	possible chance = false
	likely   chance = true
)

const (
	maxBacklog = 8 << 20
	itemCost   = 256
)

func (b *backlog) isEmpty() bool { return len(b.items) == 0 }

// delays reports whether a message must wait its turn.
func (b *backlog) delays(m *Message) bool {
	return !b.isEmpty() && (m.Protocol != SIP || b.isPromising || !b.wasBarren)
}

func (b *backlog) isFull() bool { return b.size >= maxBacklog }

func (b *backlog) hold(m Message) {
	m.Octets, b.isPromising = bytes.Clone(m.Octets), true
	b.items, b.size = append(b.items, item{m: m}), b.size+itemCost+len(m.Octets)
}

// passFrame leaves the whole frame to tshark.
func (c *capture) passFrame(kind string, ch chance) {
	c.m.From = c.frame.from
	c.pass(item{c.m, kind, c.frame.port}, ch, c.frame.port.linkType, c.frame.data, c.frame.length)
}

// passPDU leaves a payload to one of tshark's dissectors. The message being built has all but its octets.
func (c *capture) passPDU(kind, dissector string, payload []byte) {
	const tagDissector, endOfTags = 12, 0
	pdu := binary.BigEndian.AppendUint16(nil, tagDissector)
	pdu = binary.BigEndian.AppendUint16(pdu, uint16(padded(len(dissector))))
	pdu = append(append(pdu, dissector...), make([]byte, padded(len(dissector))-len(dissector))...)
	pdu = append(binary.BigEndian.AppendUint32(pdu, endOfTags), payload...)
	c.pass(item{m: c.m, kind: kind}, likely, linkTypePDU, pdu, len(pdu))
}

func (c *capture) pass(it item, ch chance, linkType layers.LinkType, data []byte, length int) {
	const maxTsharkFrame = 262144
	b := &c.backlog
	if ch == likely && len(b.likely) < maxKinds && !slices.Contains(b.likely, it.kind) {
		b.likely = append(b.likely, it.kind)
	}
	if b.program != "" && len(data) <= maxTsharkFrame && b.write(linkType, it.m.Time, data, length) == nil {
		it.m.Octets, b.isPromising = nil, b.isPromising || ch == likely
		b.items, b.size = append(b.items, it), b.size+itemCost+len(data)
	} else {
		c.count(it.kind, true)
	}
}

func (b *backlog) write(linkType layers.LinkType, at time.Time, data []byte, length int) (err error) {
	index := slices.Index(b.interfaces, linkType)
	if index < 0 {
		index = len(b.interfaces)
		if description := (pcapgo.NgInterface{LinkType: linkType}); index == 0 {
			b.writer, err = pcapgo.NewNgWriterInterface(&b.file, description, pcapgo.NgWriterOptions{})
		} else {
			_, err = b.writer.AddInterface(description)
		}
		if err != nil {
			return err
		}
		b.interfaces = append(b.interfaces, linkType)
	}
	if at.IsZero() {
		at = time.Unix(0, 0)
	}
	info := gopacket.CaptureInfo{Timestamp: at, CaptureLength: len(data), Length: max(length, len(data)), InterfaceIndex: index}
	return b.writer.WritePacket(info, data)
}

// flush has tshark read the backlog, and delivers it.
func (c *capture) flush(ctx context.Context) {
	b := &c.backlog
	if b.isEmpty() || c.err != nil {
		return
	}
	if b.batches++; b.batches > 1 && c.network.hasNBAP {
		c.warnf("tshark read the capture in parts, and misses call control on a bearer that was set up in an earlier part; filter it to under %d MB", maxBacklog>>20)
	}
	rest, number := b.items, 0
	b.wasBarren, b.isPromising = true, false
	// upTo settles the items before tshark's frame n, and returns that frame's.
	upTo := func(n int) *item {
		for len(rest) > 0 {
			it := &rest[0]
			if rest = rest[1:]; it.kind == "" {
				c.deliver(&it.m)
			} else if number++; number == n {
				return it
			} else {
				c.count(it.kind, b.program == "")
			}
		}
		return nil
	}
	err := b.writer.Flush()
	if err == nil {
		err = b.program.Dissect(ctx, tshark.Input{Stream: &b.file}, wantedPackets, wantedFields, func(p []tshark.Field) error {
			b.wasBarren = false
			if it := upTo(packet(p).number()); it != nil && !c.readDissected(it, p) {
				c.other(it.kind)
			}
			return c.err
		})
	}
	if err != nil && c.err == nil {
		b.program, b.failure = "", err
	}
	upTo(-1)
	clear(b.items)
	b.items, b.size, b.interfaces = b.items[:0], 0, nil
	b.file.Reset()
}

// reportUnread says what tshark would have been asked to read.
func (c *capture) reportUnread() {
	var sure, unsure []Content
	for _, content := range c.Other {
		if content.Unread && slices.Contains(c.backlog.likely, content.Kind) {
			sure = append(sure, content)
		} else if content.Unread {
			unsure = append(unsure, content)
		}
	}
	switch {
	case len(sure)+len(unsure) == 0:
	case c.backlog.failure != nil:
		c.warnf("left unread, because tshark failed (%v): %s", c.backlog.failure, list(append(sure, unsure...)))
	case c.backlog.program != "":
		c.warnf("left unread, as too long for tshark: %s", list(append(sure, unsure...)))
	case len(sure) > 0:
		c.warnf("left unread: %s; tshark would read it, but is not installed", list(append(sure, unsure...)))
	default:
		c.warnf("left unread: %s; tshark would read any call control in it, but is not installed", list(unsure))
	}
}
