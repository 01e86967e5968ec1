package fuzz_test

import (
	"bytes"
	"fmt"
	"math/rand"
	"slices"
	"strings"
	"testing"

	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
)

func sipCall() []tt.SIP { return tt.SIPCalls(rand.New(rand.NewSource(1)), 1) }

// Any text can be scanned, and asked for all that it has. Any octets come back from a header and from a URI.
func FuzzSIP(f *testing.F) {
	f.Add([]byte(sipCall()[0].Text))
	f.Add([]byte("REFER tel:1 SIP/2.0\nr: \"a\" <sip:b?User-to-User=04%3Bpd%3D1>\nX-Uui: user-information=%41\nc: multipart/x;boundary=b\n\n--b\n\nc\n--b--"))
	f.Fuzz(func(t *testing.T, input []byte) {
		var m sip.Message
		if start, end := sip.FindStart(input); start > end || end > len(input) || m.Size(input) < 0 {
			t.Fatalf("a start line from %d to %d", start, end)
		}
		m.Parse(input)
		m.CSeq()
		m.Cause("Q.850")
		m.AppendUUI(nil)
		for _, field := range m.Fields {
			address := sip.ParseAddress(field.Value)
			if address.URI.AppendUUI(nil); bytes.IndexByte(slices.Concat(address.URI.HostPort(), sip.ParseVia(field.Value).SentBy), '\n') >= 0 {
				t.Fatalf("%v is not unfolded: %q, of %q", field.Name, field.Value, address.URI.User())
			}
		}
		for _, part := range m.AppendParts(nil) {
			if !bytes.Contains(m.Body, part.Content) {
				t.Fatalf("%q is not in the body", part.Content)
			}
		}
		m.Parse(fmt.Appendf(nil, "REFER tel:1 SIP/2.0\r\nUser-to-User: 04%x\r\nRefer-To: <tel:2?User-to-User=%%2204%[1]X%%22>\r\n", input))
		values := m.Address(sip.ReferTo).URI.AppendUUI(m.AppendUUI(nil))
		if len(values) != 2 || !bytes.Equal(values[0].Octets[1:], input) || !bytes.Equal(values[0].Octets, values[1].Octets) {
			t.Fatalf("%x comes back as %v", input, values)
		}
	})
}

// However TCP cuts, repeats and reorders a stream of SIP, its messages come back. Anything else in a stream or a datagram does no harm.
func FuzzTraceSIP(f *testing.F) {
	m := sipCall()[0]
	f.Add([]byte(m.Text))
	f.Add(m.HEP3())
	f.Add(append([]byte{0x81, 40}, m.Text...))
	f.Fuzz(func(t *testing.T, input []byte) {
		half := len(input) / 2
		tt.Read(t, tt.Pcap(layers.LinkTypeRaw, m.Datagram(input), m.Segment(tt.ACK, 0, 0, input[:half]), m.Segment(tt.ACK, uint32(half), 0, input[half:])))

		var stream []byte
		var sent []string
		_, bodies := pieces(input)
		for i, body := range bodies {
			sent = append(sent, fmt.Sprintf("INFO tel:%d SIP/2.0\r\nl: %d\r\n\r\n%s", i, len(body), body))
			stream = append(stream, sent[i]+strings.Repeat("\r\n", i%3)...)
		}
		frames, choices := [][]byte{m.Segment(tt.SYN, 0, 0, nil)}, tt.Choices(input)
		for at := 0; at < len(stream); {
			end := min(at+200-choices.Below(200), len(stream))
			frames = append(frames, m.Segment(tt.ACK, uint32(1+at), 0, stream[at:end]))
			if last := len(frames) - 1; choices.Below(8) == 1 && last > 1 {
				frames[last], frames[last-1] = frames[last-1], frames[last]
			} else if choices.Below(8) == 1 {
				frames = append(frames, frames[last])
			}
			at = end
		}
		var got []string
		for _, m := range tt.Read(t, tt.Pcap(layers.LinkTypeRaw, frames...)).Originals() {
			got = append(got, string(m.Octets))
		}
		if !slices.Equal(got, sent) {
			t.Fatalf("sent %q\nread %q", sent, got)
		}
	})
}

// Any text can be read, and any user data comes back from each log.
func FuzzTraceSIPLog(f *testing.F) {
	for _, layout := range tt.SIPLayouts {
		text := layout.Log(tt.SIPBox.Addr(), sipCall()[:2])
		f.Add([]byte(text))
		f.Add([]byte(strings.ReplaceAll(text, "\n", " ")))
	}
	offer := sipCall()[0].Text
	for _, text := range []string{
		"U 2026/03/17 09:41:00.1 192.0.2.1:5060 -> 192.0.2.2:5060 #1\n  " + strings.ReplaceAll(offer, "\r\n", ".."),
		"09:41:00.1 IP gw.sip > 192.0.2.2.sip: SIP\nE..\nHEP3" + offer,
		"time: 1.5\ndate: Tue Mar 17 09:41:00 2026\nsrcip: 192.0.2.1\ndstip: ::1\n~~~~\n" + offer,
		"Internet Protocol, Src: a, Dst: b\nUser Datagram Protocol, Src Port: 1, Dst Port: 2\nRequest-Line: " + offer + " [truncated]To: a\n",
		"    Request-Line: INVITE sip:a SIP/2.0\n        To:\\r\\n a\n        User-to-User:\n0461;\nenco\nding=hex\n",
		"192.000.002.001.05060-192.000.002.002.05060: " + offer + offer[:90],
		"Node 0: 192.0.2.1:5060\nNode 1: 192.0.2.2:5060\n\t90\n" + offer,
	} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		tt.Read(t, input)

		data, m := append([]byte{4}, input[:min(len(input), 128)]...), sipCall()[1]
		m.Text = strings.Replace(m.Text, "Content-Length", fmt.Sprintf("User-to-User: %x\r\nContent-Length", data), 1)
		r := tt.Read(t, []byte(tt.SIPLayouts[len(input)%len(tt.SIPLayouts)].Log(tt.SIPBox.Addr(), []tt.SIP{m})))
		var parsed sip.Message
		if len(r.Messages) != 1 || !parsed.Parse(r.Messages[0].Octets) || !parsed.HasUUI() || !bytes.Equal(parsed.AppendUUI(nil)[0].Octets, data) {
			t.Fatalf("%x comes back as %v", data, tt.Lines(r.Messages))
		}
	})
}
