package traffic

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
)

var epoch = time.Date(2026, time.March, 17, 9, 0, 0, 0, time.UTC)

// A file is a trace, and the event of each of its frames or lines.
type file struct {
	contents []byte
	events   []*event
	ahead    time.Duration
	// sent counts the packets from each address to each other.
	sent map[[2]netip.Addr]uint32
}

// files returns the one or two traces of the events.
func (g *generator) files() []*file {
	files := []*file{{}}
	if g.Split != 0 {
		files = append(files, &file{ahead: g.Ahead})
	}
	for i, f := range files {
		if f.sent = map[[2]netip.Addr]uint32{}; g.Stamp == "" {
			f.contents = tt.Pcap(layers.LinkTypeEthernet)
		}
		for _, e := range g.events {
			if g.Split == 0 || (e.link >= g.Split) == (i == 1) || g.Overlap && e.link == g.Split {
				g.write(f, e)
			}
		}
	}
	return files
}

// A message is one of those that an event takes.
type message struct {
	name string
	from hop.Party
}

// messagesOf returns the messages of an event. The first has its data.
func messagesOf(p hop.Protocol, e *event) []message {
	const busyHere = 486
	var names []string
	switch isSIP := p == hop.SIP; {
	case e.phase != hop.Clearing:
		names = [...][hop.Clearing][]string{
			hop.Q931: {hop.Offer: {"SETUP", "CALL_PROC"}, hop.Ringing: {"ALERTING"}, hop.Answer: {"CONNECT", "CONNECT_ACK"}},
			hop.SIP:  {hop.Offer: {"INVITE", "100 INVITE"}, hop.Ringing: {"180 INVITE"}, hop.Answer: {"200 INVITE", "ACK"}},
			hop.ISUP: {hop.Offer: {"IAM"}, hop.Ringing: {"ACM"}, hop.Answer: {"ANM"}},
		}[p][e.phase]
	case isSIP && e.isAnswered:
		names = []string{"BYE", "200 BYE"}
	case isSIP && e.from == hop.Caller:
		return []message{{"CANCEL", hop.Caller}, {"200 CANCEL", hop.Called}, {"487 INVITE", hop.Called}, {"ACK", hop.Caller}}
	case isSIP:
		names = []string{fmt.Sprint(cmp.Or(e.refusal, busyHere), " INVITE"), "ACK"}
	case p == hop.ISUP:
		names = []string{"REL", "RLC"}
	default:
		names = []string{"DISCONNECT", "RELEASE", "RELEASE_COMP"}
	}
	var messages []message
	for i, name := range names {
		messages = append(messages, message{name, e.from ^ hop.Party(i%2)})
	}
	return messages
}

// address returns that of one end of a link.
func (g *generator) address(link int, end hop.Party) netip.Addr {
	k := link + int(end)
	if end == hop.Caller && g.boxes[k].isMultiHomed {
		return netip.AddrFrom4([4]byte{198, 51, 100, byte(100 + k)})
	}
	return netip.AddrFrom4([4]byte{192, 0, 2, byte(100 + k)})
}

func (g *generator) write(f *file, e *event) {
	at, data := epoch.Add(e.at+f.ahead), e.data
	for _, m := range messagesOf(g.Links[e.link], e) {
		if g.Stamp != "" {
			for _, line := range g.ciscoLines(e, m, data, at) {
				f.contents, f.events = append(append(f.contents, line...), '\n'), append(f.events, e)
			}
		} else {
			f.contents, f.events = tt.AppendFrame(f.contents, at, tt.Ethernet(0, g.packet(f, e, m, data))), append(f.events, e)
		}
		data = nil
	}
}

func (g *generator) packet(f *file, e *event, m message, data []byte) []byte {
	const sipPort, iuaPort, payloadIUA = 5060, 9900, 1
	from, to := g.address(e.link, m.from), g.address(e.link, m.from.Other())
	f.sent[[...]netip.Addr{from, to}]++
	tsn := f.sent[[...]netip.Addr{from, to}]
	switch g.Links[e.link] {
	case hop.SIP:
		return tt.SIP{From: netip.AddrPortFrom(from, sipPort), To: netip.AddrPortFrom(to, sipPort)}.Datagram([]byte(g.sipText(e, m, data)))
	case hop.ISUP:
		node := func(end hop.Party) tt.Node {
			return tt.Node{PointCode: 100 + e.link + int(end), Host: g.address(e.link, end)}
		}
		return tt.ISUP{From: node(m.from), To: node(m.from.Other()), Message: isupMessage(e, m, data)}.M3UA(tsn)
	}
	side := g.boxes[e.link].caller
	if m.from == hop.Called {
		side = side.Other()
	}
	header := append(binary.BigEndian.AppendUint32(nil, iuaPort<<16|iuaPort), to.AsSlice()...)
	chunk := tt.Data(tt.First|tt.Last, tsn, uint16(tsn), payloadIUA, tt.IUA(side, e.link, q931Message(e, m, data)))
	return tt.SIP{From: netip.AddrPortFrom(from, 0), To: netip.AddrPortFrom(to, 0)}.Packet(layers.IPProtocolSCTP, slices.Concat(header, make([]byte, 4), chunk))
}

func (g *generator) sipText(e *event, m message, data []byte) string {
	var b strings.Builder
	caller, called, first := g.address(e.link, hop.Caller), g.address(e.link, hop.Called), e.leg
	status, method, isResponse := strings.Cut(m.name, " ")
	if isResponse {
		fmt.Fprintf(&b, "SIP/2.0 %s Status\r\n", status)
	} else {
		method = m.name
		fmt.Fprintf(&b, "%s sip:%s@%v SIP/2.0\r\n", method, e.called, called)
	}
	number := e.try
	if method == "BYE" {
		number++
	}
	for l := e.leg; l != nil; first, l = l, l.proxied {
		fmt.Fprintf(&b, "Via: SIP/2.0/UDP %v;branch=z9hG4bK%d.%d\r\n", g.address(l.link, hop.Caller), l.serial, number)
	}
	from, to := fmt.Sprintf("<sip:%s@%v>;tag=f%d", e.calling, caller, first.serial), fmt.Sprintf("<sip:%s@%v>", e.called, called)
	if e.calling == "" {
		from = strings.Replace(from, ":@", ":anonymous@", 1)
	}
	if e.phase != hop.Offer && method != "CANCEL" {
		to += fmt.Sprint(";tag=t", e.serial)
	}
	if method == "BYE" && e.from == hop.Called {
		from, to = to, from
	}
	fmt.Fprintf(&b, "From: %s\r\nTo: %s\r\nCall-ID: %d@example.net\r\nCSeq: %d %s\r\n", from, to, first.serial, number, method)
	if e.refusal == statusMoved && isResponse {
		fmt.Fprintf(&b, "Contact: <sip:%s@%v>\r\n", e.called, called)
	}
	if data != nil {
		fmt.Fprintf(&b, "User-to-User: %x;encoding=hex;purpose=isdn-uui\r\n", data)
	}
	return b.String() + "Content-Length: 0\r\n\r\n"
}

func isupMessage(e *event, m message, data []byte) isup.Message {
	t, _ := isup.TypeOf(m.name) // The names are those above.
	var numbers []isup.Parameter
	if t == isup.IAM {
		if numbers = append(numbers, isup.Number(isup.CalledPartyNumber, e.called)); e.calling != "" {
			numbers = append(numbers, isup.Number(isup.CallingPartyNumber, e.calling))
		}
	}
	const circuits = 4093
	return tt.NewISUP(t, isup.Circuit(1+e.call%(circuits/2)*2+e.serial%2), data, numbers...)
}

var q931Types = map[string]codec.MessageType{
	"SETUP": codec.MsgSetup, "CALL_PROC": codec.MsgCallProceeding, "ALERTING": codec.MsgAlerting, "CONNECT": codec.MsgConnect,
	"CONNECT_ACK": codec.MsgConnectAcknowledge, "DISCONNECT": codec.MsgDisconnect, "RELEASE": codec.MsgRelease, "RELEASE_COMP": codec.MsgReleaseComplete,
}

// An element is one of Q.931, and what Cisco's log calls it.
type element struct {
	id       codec.ElementID
	name     string
	contents []byte
}

func elementsOf(e *event, m message, data []byte) (elements []element) {
	switch m.name {
	case "SETUP":
		elements = []element{{codec.IEBearerCapability, "Bearer Capability", []byte("\x80\x90\xa3")}, {codec.IEChannelIdentification, "Channel ID", []byte("\xa9\x83\x81")}}
		if e.calling != "" {
			elements = append(elements, element{codec.IECallingPartyNumber, "Calling Party Number", []byte("\xa1" + e.calling)})
		}
		elements = append(elements, element{codec.IECalledPartyNumber, "Called Party Number", []byte("\xa1" + e.called)})
	case "DISCONNECT":
		elements = []element{{codec.IECause, "Cause", []byte("\x80\x90")}}
	}
	if data != nil {
		elements = append(elements, element{codec.IEUserUser, "User-User", data})
	}
	return elements
}

func referenceOf(e *event, m message) uint16 { return uint16(m.from)<<15 | uint16(1+e.serial%0x7fff) }

func q931Message(e *event, m message, data []byte) []byte {
	b := append(binary.BigEndian.AppendUint16([]byte{byte(codec.Q931), 2}, referenceOf(e, m)), byte(q931Types[m.name]))
	for _, el := range elementsOf(e, m, data) {
		b = append(append(b, byte(el.id), byte(len(el.contents))), el.contents...)
	}
	return b
}

// ciscoLines returns a message as the first box logs it.
func (g *generator) ciscoLines(e *event, m message, data []byte, at time.Time) []string {
	way := "RX <-"
	if e.link+int(m.from) == 1 {
		way = "TX ->"
	}
	lines := []string{fmt.Sprintf("%sISDN Se0/0/%d:15 Q931: %s %s pd = 8  callref = 0x%04X", strings.TrimLeft(at.Format(g.Stamp), " "), e.link, way, m.name, referenceOf(e, m))}
	for _, el := range elementsOf(e, m, data) {
		if strings.HasSuffix(el.name, "Number") {
			lines = append(lines, fmt.Sprintf("\t%s i = 0x%X, '%s'", el.name, el.contents[:1], el.contents[1:]))
		} else {
			lines = append(lines, fmt.Sprintf("\t%s i = 0x%X", el.name, el.contents))
		}
	}
	return lines
}
