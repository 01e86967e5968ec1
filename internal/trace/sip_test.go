package trace_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math/rand"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

func sipCalls(n int) []tt.SIP { return tt.SIPCalls(rand.New(rand.NewSource(1)), n) }

func overIPv6(sent []tt.SIP) []tt.SIP {
	widen := func(a netip.AddrPort) netip.AddrPort {
		return netip.AddrPortFrom(netip.AddrFrom16([16]byte{0x20, 1, 0x0d, 0xb8, 15: a.Addr().As4()[3]}), a.Port())
	}
	sent = slices.Clone(sent)
	for i := range sent {
		sent[i].From, sent[i].To = widen(sent[i].From), widen(sent[i].To)
	}
	return sent
}

func TestEachCarrierGivesItsSIP(t *testing.T) {
	for _, carrier := range tt.SIPCarriers {
		for _, sent := range [][]tt.SIP{sipCalls(2), overIPv6(sipCalls(2))} {
			sent[0].Correlation = "other@example.com"
			r := tt.Read(t, carrier.Capture(sent))
			var got []tt.SIP
			links := map[*trace.Link]bool{}
			for _, m := range r.Messages {
				from, to, _ := strings.Cut(route(&m), ">")
				got = append(got, tt.SIP{Time: m.Time.UTC(), From: netip.MustParseAddrPort(from), To: netip.MustParseAddrPort(to), Text: string(m.Octets), Correlation: m.Correlation})
				if links[m.Link] = true; m.Marks != 0 {
					t.Errorf("%s: frame %d has the marks %b", carrier.Name, m.Frame, m.Marks)
				}
			}
			if carrier.Name != "HEP" && carrier.Name != "HEP over TCP" {
				sent[0].Correlation = ""
			}
			if !slices.Equal(got, sent) || len(links) != 2 || r.Summary.Other != nil {
				t.Errorf("%s from %v: %d of %d messages on %d links; %v", carrier.Name, sent[0].From, len(got), len(sent), len(links), r.Summary.Other)
			}
		}
	}
}

// sipLines gives each message's first word, how much of it there is, and its marks.
func sipLines(r tt.Reading, whole tt.SIP) (lines []string) {
	for _, m := range r.Messages {
		var parsed sip.Message
		parsed.Parse(m.Octets)
		line := fmt.Sprintf("%s%d", parsed.Method, parsed.Status)
		switch {
		case string(m.Octets) == whole.Text:
			line = "whole"
		case parsed.Method == sip.Invite:
			line = fmt.Sprintf("ended=%t data=%t", parsed.Ended, parsed.HasUUI())
		}
		lines = append(lines, line+strings.Join(strings.SplitAfter(tt.Lines([]trace.Message{m})[0], fmt.Sprintf("%x", m.Octets))[1:], ""))
	}
	return lines
}

// fragment returns a part of an IPv4 packet's payload.
func fragment(packet []byte, from, to int) []byte {
	part := slices.Concat(packet[:20], packet[20+from:min(20+to, len(packet))])
	place := uint16(from / 8)
	if 20+to < len(packet) {
		place |= 0x2000
	}
	binary.BigEndian.PutUint16(part[2:], uint16(len(part)))
	binary.BigEndian.PutUint16(part[6:], place)
	return part
}

func TestSIPInCapturesAsTheyAre(t *testing.T) {
	invite, trying := sipCalls(1)[0], sipCalls(1)[1]
	text := []byte(invite.Text)
	inData, inBody := (strings.Index(invite.Text, "User-to-User")+32)&^7, (len(text)-24)&^7
	udp, answer := invite.Datagram(text), trying.Datagram([]byte(trying.Text))
	two := slices.Concat(text, []byte("\r\n\r\n"), bytes.Replace(text, []byte("INVITE"), []byte("UPDATE"), 1))
	tcp := func(from, to int) []byte { return invite.Segment(tt.ACK, uint32(from), 0, two[from:min(to, len(two))]) }
	elsewhere := tt.SIP{From: netip.MustParseAddrPort("192.0.2.1:40000"), To: netip.MustParseAddrPort("192.0.2.10:443")}
	const end = 1 << 15
	for name, c := range map[string]struct {
		frames  [][]byte
		want    []string
		warning string
	}{
		"mirrored":            {[][]byte{udp, udp, answer, answer}, []string{"whole", "whole repeat", "100", "100 repeat"}, ""},
		"sent again":          {slices.Concat([][]byte{udp}, slices.Repeat([][]byte{invite.Datagram([]byte("\r\n"))}, 49), [][]byte{udp}), []string{"whole", "whole"}, ""},
		"on another port":     {[][]byte{elsewhere.Datagram(text), elsewhere.Segment(tt.ACK, 0, 0, two[len(text):])}, []string{"whole", "UPDATE0"}, ""},
		"in fragments":        {[][]byte{fragment(udp, 0, 200), fragment(udp, 400, end), fragment(udp, 200, 400)}, []string{"whole"}, ""},
		"filtered by port":    {[][]byte{fragment(udp, 0, inBody), answer}, []string{"ended=true data=true incomplete", "100"}, "filter by host"},
		"cut in its data":     {[][]byte{fragment(udp, 0, inData)}, []string{"ended=false data=false incomplete"}, "filter by host"},
		"two in a segment":    {[][]byte{tcp(0, end)}, []string{"whole", "UPDATE0"}, ""},
		"in small segments":   {[][]byte{tcp(0, 3), tcp(3, 90), tcp(90, len(text)+9), tcp(len(text)+9, end)}, []string{"whole", "UPDATE0"}, ""},
		"out of order":        {[][]byte{tcp(0, 90), tcp(300, end), tcp(90, 300), tcp(90, 300)}, []string{"whole", "UPDATE0"}, ""},
		"joined in mid-flow":  {[][]byte{tcp(90, 300), tcp(300, end)}, []string{"UPDATE0 gap"}, ""},
		"a segment is missed": {[][]byte{tcp(0, inData), tcp(inBody, end)}, []string{"ended=false data=false incomplete", "UPDATE0 gap"}, "lacks the end"},
	} {
		t.Run(name, func(t *testing.T) {
			r := tt.Read(t, tt.Pcap(layers.LinkTypeRaw, c.frames...))
			if diff := cmp.Diff(c.want, sipLines(r, invite)); diff != "" {
				t.Error(diff)
			}
			if wantText(t, r.Summary.Warnings, c.warning); c.warning == "" && r.Summary.Warnings != nil {
				t.Error(r.Summary.Warnings)
			}
		})
	}
	for _, frame := range [][]byte{udp, tcp(0, len(text))} {
		r := tt.Read(t, tt.Snapped(len(frame)-len(text)+inData, layers.LinkTypeRaw, frame))
		if diff := cmp.Diff([]string{"ended=false data=false incomplete"}, sipLines(r, invite)); diff != "" {
			t.Error(diff)
		}
	}
}

func TestWhatIsEncryptedIsCounted(t *testing.T) {
	m := sipCalls(1)[0]
	to := func(port uint16) tt.SIP {
		return tt.SIP{From: netip.AddrPortFrom(m.From.Addr(), 40000), To: netip.AddrPortFrom(m.To.Addr(), port)}
	}
	record := tt.Hex("1703030400aabbcc")
	frames := [][]byte{
		to(5061).Segment(tt.ACK, 0, 0, record), to(5081).Segment(tt.ACK, 0, 0, record), to(5081).Segment(tt.ACK, 8, 0, tt.Hex("ddeeff")),
		to(8089).Segment(tt.ACK, 0, 0, record), to(443).Segment(tt.ACK, 0, 0, record), m.Packet(layers.IPProtocolESP, record),
	}
	const said = "encrypted: SIP over TLS (3), other TLS (1), encrypted IPsec (1)"
	wantText(t, tt.Read(t, tt.Pcap(layers.LinkTypeRaw, frames...)).Err, "no call control", said)
	wantText(t, tt.Read(t, tt.Pcap(layers.LinkTypeRaw, append(frames, m.Datagram([]byte(m.Text)))...)).Summary.Warnings, said)
}

func TestQSIGIsReadFromABody(t *testing.T) {
	m := sipCalls(1)[0]
	r := tt.Read(t, tt.Pcap(layers.LinkTypeRaw, m.Datagram(append([]byte("INFO tel:1 SIP/2.0\r\nc: application/QSIG\r\n\r\n"), setup...))))
	if len(r.Messages) != 2 || r.Messages[1].Protocol != trace.Layer3 || !bytes.Equal(r.Messages[1].Octets, setup) {
		t.Error(tt.Lines(r.Messages))
	}
}

func TestTsharkFindsTheSameSIP(t *testing.T) {
	needTshark(t)
	file := tt.Pcap(layers.LinkTypeEthernet)
	for i, carrier := range tt.SIPCarriers {
		if sent := tt.SIPCalls(rand.New(rand.NewSource(int64(i))), 2); slices.Contains([]string{"UDP", "TCP", "SCTP"}, carrier.Name) {
			sent[0].Text = strings.NewReplacer("Via:", "v:", "From: ", "f:\r\n ", "Call-ID", "i", "User-to-User", "user-to-user").Replace(sent[0].Text)
			file = append(file, carrier.Capture(slices.Concat(sent, overIPv6(sent)))[len(tt.Pcap(0)):]...)
		}
	}
	var ours strings.Builder
	for _, m := range tt.Read(t, file).Messages {
		var p sip.Message
		p.Parse(m.Octets)
		fmt.Fprintf(&ours, "%d\t%s\t%s\t%s\t%s\t%s\t%s\t%s\n", m.Frame, p.Method, p.Get(sip.CallID), p.Get(sip.CSeq),
			p.Address(sip.From).URI.User(), p.Address(sip.To).Tag(), p.TopVia().Branch(), p.Get(sip.UserToUser))
	}
	cmd := exec.CommandContext(t.Context(), "tshark", strings.Fields("-n -r - -T fields -e frame.number -e sip.Method -e sip.Call-ID "+
		"-e sip.CSeq -e sip.from.user -e sip.to.tag -e sip.Via.branch -e sip.uui")...)
	cmd.Stdin = bytes.NewReader(file)
	theirs, err := cmd.Output()
	if diff := cmp.Diff(string(theirs), ours.String()); diff != "" || err != nil || len(theirs) == 0 {
		t.Errorf("%v (-tshark +ours)\n%s", err, diff)
	}
}

func TestTsharkGivesTheSIPOfExportedPDUs(t *testing.T) {
	needTshark(t)
	const linkTypePDU = 252
	m := sipCalls(1)[0]
	tags := tt.Hex("000c000473697000" + "00140004c0000201" + "00150004c000020a" + "0018000400000002" + "00190004000013c5" + "001a0004000013c5" + "00000000")
	r := tt.ReadWith(t, tt.Pcap(linkTypePDU, append(tags, m.Text...)), trace.Options{})
	if len(r.Messages) != 1 || string(r.Messages[0].Octets) != m.Text || route(&r.Messages[0]) != "192.0.2.1:5061>192.0.2.10:5061" {
		t.Error(tt.Lines(r.Messages), r.Summary, r.Err)
	}
}

func TestALittleOtherTrafficDoesNotKeepStartingTshark(t *testing.T) {
	dir := t.TempDir()
	starts := filepath.Join(dir, "starts")
	script := "#!/bin/sh\necho >>" + starts + "\ncat >/dev/null\necho []\n"
	if err := os.WriteFile(filepath.Join(dir, "tshark"), []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	m := sipCalls(1)[0]
	other := tt.SIP{From: netip.MustParseAddrPort("192.0.2.1:4000"), To: netip.MustParseAddrPort("192.0.2.2:4000")}
	long := m.Datagram([]byte(m.Text + strings.Repeat("a", 60_000)))
	r := tt.ReadWith(t, tt.Pcap(layers.LinkTypeRaw, slices.Repeat([][]byte{other.Datagram([]byte{1}), long}, 500)...), trace.Options{})
	if lines, _ := os.ReadFile(starts); len(lines) != 2 || len(r.Messages) != 500 {
		t.Errorf("tshark was started %d times for %d messages; %v", len(lines), len(r.Messages), r.Summary.Warnings)
	}
}

func TestARingBufferOfSIPIsOneTrace(t *testing.T) {
	sent := sipCalls(2)
	g := gather(t, tt.Named{Name: "late", Contents: tt.SIPOverUDP.Capture(sent[20:])}.File(), tt.Named{Name: "early", Contents: tt.SIPOverUDP.Capture(sent[:20])}.File())
	if len(g.messages) != 1 || len(g.messages[0]) != len(sent) || string(g.messages[0][0].Octets) != sent[0].Text {
		t.Error(g.names, g.said)
	}
}

func BenchmarkSIP(b *testing.B) {
	sent := sipCalls(2000)
	m := sent[0]
	media := tt.Pcap(layers.LinkTypeEthernet, tt.Ethernet(0, m.Datagram([]byte(m.Text))))
	for range sent {
		media = tt.AppendFrame(media, time.Time{}, tt.Ethernet(0, m.Datagram([]byte{0x80, 171: 0})))
	}
	for name, file := range map[string][]byte{
		"UDP": tt.SIPOverUDP.Capture(sent), "TCP": tt.SIPOverTCP.Capture(sent), "HEP": tt.SIPOverHEP.Capture(sent), "RTP": media,
		"log": []byte(tt.PJSIP.Log(tt.SIPBox.Addr(), sent)),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := trace.Read(context.Background(), bytes.NewReader(file), native, func(*trace.Message) error { return nil }); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.N*len(sent))/b.Elapsed().Seconds(), "messages/s")
		})
	}
}
