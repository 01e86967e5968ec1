package trace

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
	"github.com/uusfuzz/uusfuzz/internal/trace/tshark"
)

// errEnd is the end of a capture between two records. io.EOF may come from inside one.
var errEnd = errors.New("end of the capture")

// How many of each are followed at once.
const (
	maxConnections = 16384 // of TCP, of SCCP, and of pairs of SIP addresses
	maxDatagrams   = 256
)

// A capture takes frames apart, down to their call control.
type capture struct {
	*sink
	frame frame
	// m is the message being built. Each layer fills in what it knows.
	m Message
	// waiting counts the octets that are kept for reassembly.
	waiting int

	lapd    dataLinks
	network network
	tcp     table[flow, tcpConnection]
	sctp    sctpState
	sip     sipState
	sccp    sccpState
	isup    isupState
	radio   radioState
	backlog backlog
}

func newCapture(s *sink, options Options) *capture {
	c := &capture{sink: s}
	c.network.datagrams = table[datagramKey, fragments]{size: maxDatagrams, forget: func(f *fragments) { c.dropAll(&f.waiting) }}
	c.tcp = table[flow, tcpConnection]{size: maxConnections, forget: c.closeTCP}
	c.sip.links.size = maxConnections
	c.sctp.associations.forget = c.closeAssociation
	c.sccp.legs = table[legKey, leg]{size: 2 * maxConnections, forget: func(l *leg) { c.take(&l.segments) }}
	if !options.NoTshark {
		c.backlog.program = tshark.Find()
	}
	return c
}

func (c *capture) read(ctx context.Context, r *bufio.Reader, open func(*bufio.Reader) (frameReader, error)) error {
	next, err := open(r)
	for err == nil && c.err == nil {
		if err = next(&c.frame); err != nil {
			break
		}
		c.Frames = c.frame.number
		c.reach(c.frame.time)
		c.m = Message{}
		c.m.Frame, c.m.Time, c.m.TEI = c.frame.number, c.frame.time, NoTEI
		if c.frame.length > len(c.frame.data) {
			c.m.Marks = Incomplete
		}
		c.giveUpDatagrams(func(d *datagramStart) bool { return c.m.Time.Sub(d.heard).Abs() > fragmentWait })
		c.readFrame()
		if c.backlog.isFull() {
			c.flush(ctx)
		}
	}
	c.giveUpDatagrams(func(*datagramStart) bool { return true })
	c.endTCP()
	c.flush(ctx)
	c.reportEncrypted()
	c.reportUnread()
	switch {
	case err == nil || errors.Is(err, errEnd):
	case errors.Is(err, ErrLimit):
		return err
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		c.warnf("the capture is cut short after %s", plural(c.Frames, "whole frame"))
	default:
		c.warnf("the capture is damaged after %s, and the rest is unread: %v", plural(c.Frames, "whole frame"), err)
	}
	return ctx.Err()
}

// The link types that gopacket does not name.
const (
	linkTypeRawBSD layers.LinkType = 12
	linkTypeLAPD   layers.LinkType = 203
	linkTypeSCTP   layers.LinkType = 248
	linkTypePDU    layers.LinkType = 252
	linkTypeUser0  layers.LinkType = 147
	linkTypeUser15 layers.LinkType = 162
)

// The headers of Linux's cooked capture, and its type of hardware for LAPD.
const cookedHeaderLen, cooked2HeaderLen, hardwareLAPD = 16, 20, 8445

func (c *capture) readFrame() {
	switch b, linkType := c.frame.data, c.frame.port.linkType; linkType {
	case linkTypeLAPD:
		c.m.From = c.frame.from
		c.readLAPD(c.frame.port.dChannel(false), b)
	case layers.LinkTypeLinuxLAPD:
		c.readLinuxLAPD(b)
	case layers.LinkTypeEthernet:
		c.readEthernet(b, 0)
	case layers.LinkTypePPP, layers.LinkTypePPP_HDLC:
		c.readPPP(b, 0)
	case layers.LinkTypeLinuxSLL:
		if len(b) >= cookedHeaderLen && binary.BigEndian.Uint16(b[2:]) == hardwareLAPD {
			c.readLinuxLAPD(b)
		} else {
			c.readEtherType(b, 14, cookedHeaderLen, 0)
		}
	case layers.LinkTypeLinuxSLL2:
		if len(b) >= cooked2HeaderLen && binary.BigEndian.Uint16(b[8:]) == hardwareLAPD {
			c.readCookedLAPD(uint16(b[10]), b[12], b[cooked2HeaderLen:])
		} else {
			c.readEtherType(b, 0, cooked2HeaderLen, 0)
		}
	case layers.LinkTypeNull, layers.LinkTypeLoop:
		c.readIP(b[min(4, len(b)):], 0)
	case layers.LinkTypeRaw, linkTypeRawBSD, layers.LinkTypeIPv4, layers.LinkTypeIPv6:
		c.readIP(b, 0)
	case layers.LinkTypeMTP2:
		c.readMTP2(b)
	case layers.LinkTypeMTP3:
		c.readMTP3(b)
	case linkTypeSCTP:
		c.readSCTP(addresses{}, b)
	default:
		// A private link type has no meaning to tshark. text2pcap is often told to put bare messages in one.
		if linkType >= linkTypeUser0 && linkType <= linkTypeUser15 && isBareMessage(b) {
			c.m.Link, c.m.From = c.frame.port.dChannel(false), c.frame.from
			c.emit(b)
		} else {
			c.passFrame(c.frame.port.kind(), likely)
		}
	}
}

func isBareMessage(b []byte) bool { return layer3.IsKnownQ931(b) || isPlausibleGSM(b, false) }

func (c *capture) readLinuxLAPD(b []byte) {
	if len(b) < cookedHeaderLen {
		c.other(kindDamaged)
		return
	}
	c.readCookedLAPD(binary.BigEndian.Uint16(b), b[6], b[cookedHeaderLen:])
}

func (c *capture) readCookedLAPD(packetType uint16, role byte, frame []byte) {
	const multicast, outgoing = 2, 4
	isNetwork := role == 1
	c.m.Network = endIf(isNetwork)
	// Other types give no direction. A terminal on a bus hears both sides of the others' calls as
	// "other host", and dahdi_pcap before 3.2 marks every frame so, in its host's byte order.
	if packetType <= multicast || packetType == outgoing {
		c.m.From = endIf(packetType == outgoing)
	}
	c.readLAPD(c.frame.port.dChannel(isNetwork), frame)
}

func (c *capture) readLAPD(link *Link, frame []byte) {
	c.m.Link = link
	switch kind := c.lapd.read(&c.m, link.withoutFCS(frame)); {
	case kind == "":
		if link.roles.misdirected {
			c.warnAt(c.m.Frame, "the capture gives both sides' frames one direction, so the C/R bit tells them apart")
		} else if c.m.Network == UnknownEnd {
			c.warnAt(c.m.Frame, "the capture's header and the C/R bit disagree on which end is the network")
		}
		c.emit(c.m.Octets)
	case kind == kindLAPDOther && isDamagedQ931(c.m.Octets):
		c.warnAt(c.m.Frame, "left unread: Q.931 whose header is damaged, or whose call reference has over two octets")
		c.other(kind)
	case kind == kindLAPDOther && isAbis(c.m.Octets):
		c.readAbis(c.m.Octets)
	default:
		c.other(kind)
	}
}

// isDamagedQ931 reports whether b, which has no whole header, starts with the discriminator and a length of call reference.
func isDamagedQ931(b []byte) bool {
	return len(b) > 0 && b[0] == byte(codec.Q931) && (len(b) == 1 || b[1] <= 0x0f)
}

// emit delivers the message being built, once all before it are delivered.
func (c *capture) emit(octets []byte) {
	c.m.Octets = octets
	if c.m.Marks.Has(Incomplete) {
		c.warnAt(c.m.Frame, "the capture lacks the end of the message")
	}
	if c.backlog.delays(&c.m) {
		c.backlog.hold(c.m)
	} else {
		c.deliver(&c.m)
	}
}

// dChannel returns the link on which the capturing host has the given role.
func (p *port) dChannel(isNetwork bool) *Link {
	link, name := &p.dChannels[0], "D channel"
	if isNetwork {
		link, name = &p.dChannels[1], "D channel (network side)"
	}
	if *link == nil {
		if p.name != "" {
			name += " on " + p.name
		}
		*link = namedLink(name)
		(*link).Interface = p.label
	}
	return *link
}

// kind names the port's link type.
func (p *port) kind() string {
	if name := linkTypeNames[p.linkType]; name != "" {
		return fmt.Sprintf("link type %d, %s", p.linkType, name)
	}
	return fmt.Sprintf("link type %d", p.linkType)
}

var linkTypeNames = map[layers.LinkType]string{
	layers.LinkTypeFRelay:         "Frame Relay",
	layers.LinkTypeIEEE802_11:     "Wi-Fi",
	layers.LinkTypeIEEE80211Radio: "Wi-Fi",
	layers.LinkTypeMTP2:           "MTP2",
	layers.LinkTypeSCCP:           "SCCP",
	layers.LinkTypeLinuxUSB:       "USB",
	linkTypePDU:                   "exported PDUs",
}
