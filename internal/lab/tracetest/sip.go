package tracetest

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"math/rand"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/gopacket/gopacket/layers"
)

// A SIP is a message on its way from one address to another.
type SIP struct {
	Time     time.Time
	From, To netip.AddrPort
	// Text has CRLF, as on the wire.
	Text string
	// Correlation is given in HEP, and as the GUID in Cisco's log.
	Correlation string
}

// A SIPCarrier captures SIP in a pcap file.
type SIPCarrier struct {
	Name    string
	Capture func(sent []SIP) []byte
}

// The carriers of SIP. A message is one frame.
var (
	SIPOverUDP = SIPCarrier{"UDP", sipCapture(func(m SIP, _ streams) []byte { return m.Datagram([]byte(m.Text)) })}
	SIPOverTCP = SIPCarrier{"TCP", sipCapture(func(m SIP, s streams) []byte { return s.segment(m, []byte(m.Text)) })}
	SIPOverHEP = SIPCarrier{"HEP", sipCapture(func(m SIP, _ streams) []byte { return toCollector.Datagram(m.HEP3()) })}

	SIPCarriers = []SIPCarrier{
		SIPOverUDP, SIPOverTCP, SIPOverHEP,
		{"HEP over TCP", sipCapture(func(m SIP, s streams) []byte { return s.segment(toCollector, m.HEP3()) })},
		{"HEP 2", sipCapture(func(m SIP, _ streams) []byte { return toCollector.Datagram(m.hep2()) })},
		{"WebSocket", sipCapture(func(m SIP, s streams) []byte { return s.segment(m, m.webFrame()) })},
		{"SCTP", sipCapture(func(m SIP, s streams) []byte { return m.sctp(s.advance(m, 1)) })},
	}
)

var toCollector = SIP{From: netip.MustParseAddrPort("198.51.100.1:40000"), To: netip.MustParseAddrPort("198.51.100.2:9060")}

func sipCapture(packet func(SIP, streams) []byte) func([]SIP) []byte {
	return func(sent []SIP) []byte {
		file, s := Pcap(layers.LinkTypeEthernet), streams{}
		for _, m := range sent {
			file = AppendFrame(file, m.Time, Ethernet(0, packet(m, s)))
		}
		return file
	}
}

// AppendFrame appends a frame to what Pcap returned.
func AppendFrame(file []byte, at time.Time, frame []byte) []byte {
	return append(file, slices.Concat(le32(int(at.Unix())), le32(at.Nanosecond()/1000), le32(len(frame)), le32(len(frame)), frame)...)
}

// streams has the next sequence number in each direction.
type streams map[[2]netip.AddrPort]uint32

func (s streams) advance(m SIP, n int) (sequence uint32) {
	sequence = s[[2]netip.AddrPort{m.From, m.To}]
	s[[2]netip.AddrPort{m.From, m.To}] += uint32(n)
	return sequence
}

func (s streams) segment(m SIP, payload []byte) []byte {
	return m.Segment(ACK, s.advance(m, len(payload)), s[[2]netip.AddrPort{m.To, m.From}], payload)
}

// Packet returns an IP packet between m's addresses.
func (m SIP) Packet(protocol layers.IPProtocol, payload []byte) []byte {
	header := slices.Concat([]byte{0x45, 0}, be16(20+len(payload)), []byte{0, 1, 0, 0, 64, byte(protocol), 0, 0})
	if m.From.Addr().Is6() {
		header = slices.Concat([]byte{0x60, 0, 0, 0}, be16(len(payload)), []byte{byte(protocol), 64})
	}
	return slices.Concat(header, m.From.Addr().AsSlice(), m.To.Addr().AsSlice(), payload)
}

func (m SIP) ports() []byte { return slices.Concat(be16(m.From.Port()), be16(m.To.Port())) }

// Datagram returns a packet of UDP between m's addresses.
func (m SIP) Datagram(payload []byte) []byte {
	return m.Packet(layers.IPProtocolUDP, slices.Concat(m.ports(), be16(8+len(payload)), be16(0), payload))
}

// Segment returns a packet of TCP between m's addresses.
func (m SIP) Segment(flags byte, sequence, acknowledged uint32, payload []byte) []byte {
	header := slices.Concat(m.ports(), be32(sequence), be32(acknowledged), []byte{0x50, flags, 0xff, 0xff}, be32(0))
	return m.Packet(layers.IPProtocolTCP, append(header, payload...))
}

func (m SIP) sctp(tsn uint32) []byte {
	tag := crc32.ChecksumIEEE(fmt.Append(nil, m.From, m.To))
	return m.Packet(layers.IPProtocolSCTP, slices.Concat(m.ports(), be32(tag), be32(0), Data(First|Last, tsn, uint16(tsn), 0, []byte(m.Text))))
}

// HEP3 returns m as a collector gets it.
func (m SIP) HEP3() []byte {
	chunk := func(kind int, value ...byte) []byte {
		return slices.Concat(be16(0), be16(kind), be16(6+len(value)), value)
	}
	family, source := byte(2), 3
	if m.From.Addr().Is6() {
		family, source = 10, 5
	}
	chunks := slices.Concat(chunk(1, family), chunk(2, 17), chunk(source, m.From.Addr().AsSlice()...), chunk(source+1, m.To.Addr().AsSlice()...),
		chunk(7, be16(m.From.Port())...), chunk(8, be16(m.To.Port())...), chunk(9, be32(int(m.Time.Unix()))...),
		chunk(10, be32(m.Time.Nanosecond()/1000)...), chunk(11, 1), chunk(17, []byte(m.Correlation)...), chunk(15, []byte(m.Text)...))
	return slices.Concat([]byte("HEP3"), be16(6+len(chunks)), chunks)
}

func (m SIP) hep2() []byte {
	header := []byte{2, 16, 2, 17}
	if m.From.Addr().Is6() {
		header = []byte{2, 40, 10, 17}
	}
	return slices.Concat(header, m.ports(), m.From.Addr().AsSlice(), m.To.Addr().AsSlice(),
		le32(int(m.Time.Unix())), le32(m.Time.Nanosecond()/1000), le32(1), []byte(m.Text))
}

// webFrame masks what goes to the higher address, as a client does.
func (m SIP) webFrame() []byte {
	if m.From.Compare(m.To) > 0 {
		return slices.Concat([]byte{0x81, 126}, be16(len(m.Text)), []byte(m.Text))
	}
	mask, payload := []byte{0x37, 0xfa, 0x21, 0x3d}, bytes.Clone([]byte(m.Text))
	for i := range payload {
		payload[i] ^= mask[i%len(mask)]
	}
	return slices.Concat([]byte{0x81, 0x80 | 126}, be16(len(payload)), mask, payload)
}

// SIPBox is the box in the middle of SIPCalls.
var SIPBox = netip.MustParseAddrPort("192.0.2.10:5060")

// SIPCalls returns some calls that SIPBox passes on, each with user data in its offer and its BYE.
func SIPCalls(r *rand.Rand, n int) (all []SIP) {
	const sdp = "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\nm=audio %d RTP/AVP 8\r\na=rtpmap:8 PCMA/8000\r\n"
	ends := []netip.AddrPort{netip.MustParseAddrPort("192.0.2.1:5060"), SIPBox, netip.MustParseAddrPort("192.0.2.20:5080")}
	for call := range n {
		data := make([]byte, 2+r.Intn(60))
		_, _ = r.Read(data[1:]) // It never fails.
		uui := fmt.Sprintf("User-to-User: %x;encoding=hex;purpose=isdn-uui\r\n", data)
		for leg := range 2 {
			caller, called, id := ends[leg], ends[leg+1], r.Uint32()
			at := time.Date(2026, 3, 17, 9, 41, 0, 0, time.UTC).Add(time.Duration(call*125+leg*3) * time.Millisecond)
			add := func(after time.Duration, first, cseq, more, body string) {
				m := SIP{Time: at.Add(after * time.Millisecond), From: called, To: caller}
				if !strings.HasPrefix(first, "SIP/") {
					m.From, m.To, first = caller, called, fmt.Sprintf("%s sip:8005550142@%v SIP/2.0", first, called)
				}
				tag := ";tag=b"
				if after <= 1 {
					tag = ""
				}
				if body != "" {
					// tshark takes quadratic time over calls that share a port for their media.
					more, body = more+"Content-Type: application/sdp\r\n", fmt.Sprintf(body, 10000+2*((id+uint32(after))%25000))
				}
				m.Text = fmt.Sprintf("%s\r\nVia: SIP/2.0/UDP %v;branch=z9hG4bK%x%s\r\nFrom: \"Desk 7\" <sip:20255%05d@%v>;tag=a%[3]x\r\n"+
					"To: <sip:8005550142@%[7]v>%s\r\nDate: Tue, 17 Mar 2026 08:41:00 GMT\r\nCall-ID: %[3]x@example.com\r\nCSeq: %[9]s\r\n"+
					"Contact: <sip:%v>\r\n%sContent-Length: %d\r\n\r\n%s",
					first, caller, id, cseq[2:3], call%100000, caller.Addr(), called.Addr(), tag, cseq, m.From, more, len(body), body)
				all = append(all, m)
			}
			back := time.Duration(6 * (1 - leg)) // An answer passes the second leg first.
			add(0, "INVITE", "1 INVITE", "Allow: INVITE, ACK, CANCEL, BYE, REFER, OPTIONS, NOTIFY, PRACK, UPDATE, INFO\r\n"+uui, sdp)
			add(1, "SIP/2.0 100 Trying", "1 INVITE", "", "")
			add(90+back, "SIP/2.0 180 Ringing", "1 INVITE", "", "")
			add(900+back, "SIP/2.0 200 OK", "1 INVITE", "", sdp)
			add(920, "ACK", "1 ACK", "", "")
			add(9000, "BYE", "2 BYE", uui, "")
			add(9010+back, "SIP/2.0 200 OK", "2 BYE", "", "")
		}
	}
	slices.SortStableFunc(all, func(m, n SIP) int { return m.Time.Compare(n.Time) })
	return all
}
