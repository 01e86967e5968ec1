package trace

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
	"github.com/uusfuzz/uusfuzz/internal/trace/tshark"
)

// wantedPackets are those with call control, and those that start or end a link.
const wantedPackets = "q931 || isup || sip || gsm_a.dtap.msg_cc_type || gsm_a.dtap.msg_gcc_type || gsm_a.dtap.msg_bcc_type || " +
	"lapd.control.u_modifier_cmd || (sccp.message_type <= 5)"

// channelFields tell apart the links that share two addresses.
var channelFields = []string{
	"frame.interface_id", "isdn.channel", "k12.input", "dct2000.context", "dct2000.context_port",
	"gsm_abis_rsl.ch_no_Cbits", "gsm_abis_rsl.ch_no_TN", "gsmtap.ts", "gsmtap.sub_slot", "rua.Context_ID",
	"iua.int_interface_identifier", "dua.int_interface_identifier", "sua.destination_reference_number",
}

var wantedFields = func() map[string]bool {
	wanted := map[string]bool{}
	for _, name := range slices.Concat(channelFields, strings.Fields(`
		frame.number frame.time_epoch frame.len frame.cap_len frame.p2p_dir gsmtap.uplink
		ip.src ip.dst ipv6.src ipv6.dst tcp.srcport tcp.dstport udp.srcport udp.dstport sctp.srcport sctp.dstport
		exported_pdu.ipv4_src exported_pdu.ipv4_dst exported_pdu.ipv6_src exported_pdu.ipv6_dst exported_pdu.src_port exported_pdu.dst_port
		q931.message_type gsm_a.dtap.msg_cc_type mtp3.opc mtp3.dpc sip_raw lapd_raw mtp3_raw isup_raw sccp_raw q931_raw gsm_a.dtap_raw`)) {
		wanted[name] = true
	}
	return wanted
}()

// A packet is what tshark found in a frame, or the part of that before some field.
type packet []tshark.Field

// last returns the value of the innermost field that has one of the names.
func (p packet) last(names ...string) string {
	for _, f := range slices.Backward(p) {
		if slices.Contains(names, f.Name) {
			return f.Value
		}
	}
	return ""
}

func (p packet) integer(name string) int {
	n, _ := strconv.Atoi(p.last(name))
	return n
}

func (p packet) octets(name string) []byte {
	b, _ := hex.DecodeString(p.last(name))
	return b
}

// address returns an IP address, or "".
func (p packet) address(names ...string) string {
	if a, err := netip.ParseAddr(p.last(names...)); err == nil {
		return a.WithZone("").String()
	}
	return ""
}

func (p packet) number() int { return p.integer("frame.number") }

func (p packet) time() time.Time {
	text := p.last("frame.time_epoch")
	if since, err := time.ParseDuration(text + "s"); err == nil {
		return time.Unix(0, 0).Add(since).UTC()
	}
	t, _ := time.Parse(time.RFC3339Nano, text) // as newer versions give it
	return t
}

// readDissected delivers the call control of a packet, and reports whether it had any.
func (c *capture) readDissected(it *item, p packet) (found bool) {
	var lapd []byte
	var connection *leg
	unread := 0
	for i, f := range p {
		if f.Name == "q931.message_type" || f.Name == "gsm_a.dtap.msg_cc_type" {
			unread++
		}
		if !strings.HasSuffix(f.Name, "_raw") {
			continue
		}
		b, _ := hex.DecodeString(f.Value)
		c.m = it.m
		switch outer := p[:i]; {
		case f.Name == "lapd_raw":
			if lapd = b; len(b) == 3 && b[2]&^pollBit == controlSABME {
				c.placeDissected(it, outer, false)
				c.lapd.read(&c.m, b)
			}
			continue
		case f.Name == "sip_raw":
			found = c.readDissectedSIP(outer, b) || found
			continue
		case f.Name == "mtp3_raw", f.Name == "isup_raw" && outer.last("sip_raw") != "": // That is read from the body.
			continue
		case f.Name == "isup_raw":
			found = c.readDissectedISUP(outer, b) || found
			continue
		case f.Name == "sccp_raw":
			connection = c.followSCCP(route{pointCode(outer.integer("mtp3.opc")), pointCode(outer.integer("mtp3.dpc"))}, b)
			if connection != nil && b[0] == sccpRequest {
				connection = connection.opposite()
			}
			continue
		case f.Name == "q931_raw" && !layer3.IsQ931(b), f.Name == "gsm_a.dtap_raw" && !isMobileCallControl(b):
			continue
		case it.port == nil: // the link is known already
		case connection != nil:
			c.pairByAnswer(connection, b)
			c.place(connection)
		case lapd != nil && f.Name == "q931_raw":
			c.placeDissected(it, outer, false)
			if c.lapd.read(&c.m, slices.Concat(lapd, b)) != "" {
				continue
			}
		default:
			c.placeDissected(it, outer, !layer3.IsQ931(b))
		}
		c.m.Octets, found = b, true
		c.deliver(&c.m)
		if !layer3.IsGroup(b) {
			unread--
		}
	}
	if unread > 0 {
		c.warnAt(it.m.Frame, "left unread: tshark sees call control here, but gives no message with a whole header")
	}
	return found
}

// placeDissected puts the message being built on the link that the layers around it give.
func (c *capture) placeDissected(it *item, outer packet, isGSM bool) {
	name := it.kind
	if it.port.name != "" {
		name += " on " + it.port.name
	}
	if direction := outer.last("frame.p2p_dir"); direction == "0" || direction == "1" {
		c.m.From = endIf(direction == "0")
	}
	source := outer.last("ip.src", "ipv6.src") + ":" + outer.last("tcp.srcport", "udp.srcport", "sctp.srcport")
	destination := outer.last("ip.dst", "ipv6.dst") + ":" + outer.last("tcp.dstport", "udp.dstport", "sctp.dstport")
	if source != destination {
		name += fmt.Sprintf(", %s - %s", min(source, destination), max(source, destination))
		c.m.From = endIf(source < destination)
	}
	if uplink := outer.last("gsmtap.uplink"); uplink != "" {
		c.m.From, c.m.Network = endIf(uplink == "0"), End1
	}
	hasChannel := false
	for _, field := range channelFields {
		if value := outer.last(field); value != "" && (field != "frame.interface_id" || it.port == foreignPort) {
			name += fmt.Sprintf(", %s %+.40q", field, value)
			hasChannel = hasChannel || field != "frame.interface_id" && !strings.HasPrefix(field, "sua.")
		}
	}
	// Between two nodes there are many mobiles, and here nothing tells them apart.
	c.m.Link = c.backlog.link(name, isGSM && source != destination && !hasChannel)
}

// link returns the link with a name. oneWay counts only for a new one.
func (b *backlog) link(name string, oneWay bool) *Link {
	link := b.links.get(name)
	if *link == nil {
		*link = namedLink(name)
		(*link).OneWay = oneWay
	}
	return *link
}
