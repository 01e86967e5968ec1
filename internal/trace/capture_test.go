package trace_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/codec"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

const user, network = codec.User, codec.Network

var (
	setup, connect, release = tt.Hex("08020001057e03046869"), tt.Hex("0802800107"), tt.Hex("080200014d")

	gsmSetup, gsmConnect, gsmRelease = tt.Hex("03057e03046869"), tt.Hex("8307"), tt.Hex("032d")
)

// short puts the names above in place of their octets.
var short = strings.NewReplacer("08020001057e03046869", "setup", "0802800107", "connect", "080200014d", "release",
	"03057e03046869", "setup", " 8307", " connect", " 032d", " release")

func wantLines(t *testing.T, r tt.Reading, want ...string) {
	t.Helper()
	got := tt.Lines(r.Messages)
	for i := range got {
		got[i] = short.Replace(got[i])
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got)\n%s%v %v", diff, r.Summary, r.Err)
	}
}

func TestCarriersGiveBackWhatWasSent(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for _, carrier := range tt.Carriers {
		t.Run(carrier.Name, func(t *testing.T) {
			for i := range 60 {
				choices := make(tt.Choices, i*5)
				_, _ = random.Read(choices)
				call := tt.Call(carrier.IsGSM)
				r := tt.Read(t, carrier.Capture(call, &choices))
				r.Gives(t, call)
				if _, known := r.Messages[0].Sender(); known == (carrier.Name == "TPKT") {
					t.Fatalf("the sender is known: %v", known)
				}
			}
		})
	}
}

func TestLAPD(t *testing.T) {
	i, sabme := tt.IFrame, tt.LAPD(user, 0, 0x7f)
	for name, c := range map[string]struct {
		frames [][]byte
		want   []string
	}{
		"retransmitted after a later frame": {
			[][]byte{i(user, 127, 0, setup), i(user, 0, 0, release), i(user, 127, 0, setup), i(user, 0, 0, release)},
			[]string{"1 user setup", "1 user release", "1 user setup repeat", "1 user release repeat"}},
		"repeated by layer 3": {
			[][]byte{i(user, 5, 0, setup), i(user, 6, 0, setup)}, []string{"1 user setup", "1 user setup"}},
		"lost and sent again": {
			[][]byte{i(user, 5, 0, setup), i(user, 7, 0, release), i(user, 6, 0, setup), i(user, 7, 0, release), i(user, 8, 0, setup)},
			[]string{"1 user setup", "1 user release gap", "1 user setup gap", "1 user release repeat", "1 user setup"}},
		"acknowledged but not captured": {
			[][]byte{i(user, 5, 0, setup), i(network, 0, 7, connect), i(user, 7, 1, release)},
			[]string{"1 user setup", "1 network connect gap", "1 user release"}},
		"reset": {
			[][]byte{sabme, i(user, 0, 0, setup), sabme, i(user, 0, 0, setup)}, []string{"1 user setup", "1 user setup gap"}},
		"a made-up header that never counts": {
			[][]byte{i(user, 0, 0, setup), i(network, 0, 0, connect), i(user, 0, 0, release)},
			[]string{"1 user setup", "1 network connect", "1 user release"}},
		"terminals count apart": {
			[][]byte{append(tt.LAPD(user, 64, 0, 0), release...), append(tt.LAPD(user, 65, 0, 0), release...)},
			[]string{"1 user release", "1 user release"}},
	} {
		t.Run(name, func(t *testing.T) { wantLines(t, tt.Read(t, tt.Pcap(tt.LinkTypeLAPD, c.frames...)), c.want...) })
	}
}

func TestFrameTimeAndTEI(t *testing.T) {
	r := tt.Read(t, tt.Pcap(tt.LinkTypeLAPD, tt.LAPD(user, 0, 0x7f), append(tt.LAPD(network, 127, 3), setup...), tt.LAPD(user, 0, 1, 0)))
	start := time.Unix(1_700_000_000, 0)
	if m := r.Messages[0]; m.Frame != 2 || m.TEI != trace.Broadcast || m.Time.Sub(start) != 10*time.Millisecond ||
		r.Summary.End.Sub(start) != 20*time.Millisecond {
		t.Errorf("%+v in %+v", m, r.Summary)
	}
}

func TestSidesThatDisagreeAreNotBelieved(t *testing.T) {
	r := tt.Read(t, tt.Pcap(layers.LinkTypeLinuxLAPD, tt.LinuxLAPD(user, user, tt.IFrame(network, 0, 0, setup))))
	wantLines(t, r, "1 end1 setup")
	wantText(t, r.Summary.Warnings, "disagree")
}

func wantText[T any](t *testing.T, got T, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if text := fmt.Sprint(got); !strings.Contains(text, part) {
			t.Errorf("%q lacks %q", text, part)
		}
	}
}

func TestPcapngInterfacesAreLinks(t *testing.T) {
	const inbound, outbound = 1, 2
	r := tt.Read(t, slices.Concat(
		tt.Section(tt.LinkTypeLAPD, layers.LinkTypeIPv4, tt.LinkTypeLAPD),
		tt.Packet(0, inbound, tt.IFrame(user, 0, 0, setup)),
		tt.Block(4, make([]byte, 4)),     // names, which have no frame number
		tt.Block(0xbad, make([]byte, 8)), // a custom block, which has one
		tt.Packet(2, outbound, tt.IFrame(network, 0, 0, setup)),
		tt.Packet(1, 0, tt.GSMTAP(network, 2, 0, 0, gsmConnect)),
		tt.Section(tt.LinkTypeLAPD),
		tt.Packet(0, 0, tt.IFrame(user, 0, 0, setup)),
	))
	wantLines(t, r, "1 user setup", "2 network setup", "3 network connect", "4 user setup")
	if m := r.Messages[1]; m.Frame != 3 || m.From != trace.End1 || r.Messages[0].From != trace.End2 {
		t.Errorf("%+v", r.Messages)
	}
}

func TestTCP(t *testing.T) {
	segment := func(from codec.Side, sequence, acknowledged uint32, payload ...[]byte) []byte {
		return tt.IPv4(from, layers.IPProtocolTCP, tt.TCP(from, tt.ACK, sequence, acknowledged, slices.Concat(payload...)))
	}
	syn := func(sequence uint32) []byte {
		return tt.IPv4(user, layers.IPProtocolTCP, tt.TCP(user, tt.SYN, sequence, 0, nil))
	}
	s, c, r := tt.TPKT(setup), tt.TPKT(connect), tt.TPKT(release) // of 14, 9 and 9 octets
	for name, test := range map[string]struct {
		frames [][]byte
		want   []string
	}{
		"retransmitted together with new data": {
			[][]byte{segment(user, 100, 0, s), segment(user, 100, 0, s), segment(user, 100, 0, s, r)},
			[]string{"1 end2 setup", "1 end2 setup repeat", "1 end2 release"}},
		"starts inside a packet": {
			[][]byte{segment(user, 100, 0, s[6:]), segment(user, 108, 0, r)}, []string{"1 end2 release"}},
		"the end of a packet is not captured": {
			[][]byte{segment(user, 100, 0, s[:11]), segment(user, 114, 0, r), segment(network, 500, 123, c)},
			[]string{"1 end2 08020001057e03 incomplete", "1 end2 release gap", "1 end1 connect"}},
		"the start of a packet is not captured": {
			[][]byte{segment(user, 100, 0, s), segment(user, 120, 0, s[6:], r)}, []string{"1 end2 setup", "1 end2 release gap"}},
		"acknowledged but not captured": {
			[][]byte{segment(user, 100, 0, s), segment(network, 500, 123, c)}, []string{"1 end2 setup", "1 end1 connect gap"}},
		"ports used again": {
			[][]byte{syn(99), segment(user, 100, 0, s), syn(49), segment(user, 50, 0, s)}, []string{"1 end2 setup", "2 end2 setup"}},
		"H.245 and keep-alives": {
			[][]byte{segment(user, 100, 0, tt.TPKT(tt.Hex("08000501")), tt.TPKT(nil))}, nil},
		"H.225": {
			[][]byte{segment(user, 100, 0, tt.TPKT(tt.Hex("08020001057e0003052080")))}, []string{"1 end2 08020001057e0003052080 h225"}},
	} {
		t.Run(name, func(t *testing.T) {
			wantLines(t, tt.Read(t, tt.Pcap(layers.LinkTypeRaw, test.frames...)), test.want...)
		})
	}
}

func sctp(from codec.Side, tsn uint32, payload []byte) []byte {
	return tt.IPv4(from, layers.IPProtocolSCTP, tt.SCTP(from, tt.Data(tt.First|tt.Last, tsn, 0, 0, payload)))
}

// via changes the last octet of both addresses.
func via(packet []byte) []byte {
	packet[15], packet[19] = packet[15]+10, packet[19]+10
	return packet
}

func TestIUA(t *testing.T) {
	established := tt.SIGTRAN(5, 7, tt.Parameter(1, []byte{0, 0, 0, 1}))
	wantLines(t, tt.Read(t, tt.Pcap(layers.LinkTypeRaw,
		sctp(user, 1, tt.IUA(user, 1, setup)), sctp(user, 2, tt.IUA(user, 2, setup)),
		sctp(user, 4, tt.IUA(user, 1, release)), sctp(network, 9, tt.IUA(network, 2, connect)),
		sctp(user, 5, established), sctp(user, 6, tt.IUA(user, 1, release)), via(sctp(user, 6, tt.IUA(user, 1, release))),
	)), "1 user setup", "2 user setup", "1 user release gap", "2 network connect gap", "1 user release gap", "3 user release repeat")
}

func TestIPFragments(t *testing.T) {
	payload := tt.SCTP(user, tt.Data(tt.First|tt.Last, 1, 0, 1, tt.IUA(user, 1, setup)))
	head, tail := tt.IPv4(user, layers.IPProtocolSCTP, payload[:32]), tt.IPv4(user, layers.IPProtocolSCTP, payload[32:])
	head[6], tail[7] = 0x20, 4
	wantLines(t, tt.Read(t, tt.Pcap(layers.LinkTypeRaw, tail, head)), "1 user setup")

	head = tt.IPv6(user, layers.IPProtocolIPv6Fragment, slices.Concat([]byte{132, 3: 1, 7: 9}, payload[:32]))
	tail = tt.IPv6(user, layers.IPProtocolIPv6Fragment, slices.Concat([]byte{132, 3: 32, 7: 9}, payload[32:]))
	wantLines(t, tt.Read(t, tt.Pcap(layers.LinkTypeRaw, head, tail)), "1 user setup")
}

func dt1(from codec.Side, mobile int, message []byte) []byte {
	return tt.DT1(from, mobile, false, tt.DTAP(message))
}

func TestSCCPConnections(t *testing.T) {
	read := func(frames ...[]byte) tt.Reading { return tt.Read(t, tt.Pcap(layers.LinkTypeMTP3, frames...)) }
	data := func(from codec.Side, mobile int, message []byte) []byte {
		return tt.MTP3(from, dt1(from, mobile, message))
	}
	request := func(mobile int) []byte { return tt.MTP3(user, tt.ConnectionRequest(mobile)) }
	confirm := func(mobile int) []byte { return tt.MTP3(network, tt.ConnectionConfirm(mobile)) }

	// The third mobile was connected before the capture, and the first one's references are used again.
	r := read(request(1), request(2), confirm(2), confirm(1), data(user, 1, gsmSetup), data(user, 2, gsmSetup), data(network, 1, gsmConnect),
		data(user, 3, gsmRelease), data(network, 3, gsmConnect), request(1), confirm(1), data(user, 1, gsmSetup))
	wantLines(t, r, "1 user setup", "2 user setup", "1 network connect", "3 user release", "4 network connect", "5 user setup")
	if r.Messages[0].Link.OneWay || !r.Messages[3].Link.OneWay {
		t.Error("only the connection that began unseen is one-way")
	}
	wantLines(t, read(data(user, 1, gsmSetup), data(network, 1, gsmConnect)), "1 end1 setup", "1 end2 connect")
	wantLines(t, read(data(user, 1, gsmSetup), data(user, 2, gsmSetup), data(network, 1, gsmConnect)),
		"1 end1 setup", "2 end1 setup", "3 end2 connect")

	ansi, japanese := tt.Hex("8301020304050600"), tt.Hex("830100020000")
	wantLines(t, read(append(ansi, dt1(user, 1, gsmSetup)...), append(japanese, dt1(user, 1, gsmRelease)...)), "1 end2 setup", "2 end2 release")
}

func TestMessageRelayedByATransferPointCountsOnce(t *testing.T) {
	m := tt.M3UA(user, dt1(user, 1, gsmRelease))
	wantLines(t, tt.Read(t, tt.Pcap(layers.LinkTypeRaw, sctp(user, 1, m), via(sctp(user, 70, m)), sctp(user, 2, m), via(sctp(user, 71, m)))),
		"1 end1 release", "1 end1 release repeat", "1 end1 release", "1 end1 release repeat")
}

func TestLAPDm(t *testing.T) {
	const sabm = 0x3f
	frame := func(from codec.Side, timeslot, control byte, more bool, b []byte) []byte {
		return tt.GSMTAP(from, 1, 9, timeslot, tt.LAPDm(from, control, more, b))
	}
	read := func(frames ...[]byte) tt.Reading { return tt.Read(t, tt.Pcap(layers.LinkTypeRaw, frames...)) }

	// A segment is lost, and what follows it starts like call control.
	wantLines(t, read(frame(user, 1, 0, true, gsmSetup[:3]), frame(user, 1, 2<<1, false, []byte("3456")), frame(user, 1, 3<<1, false, gsmRelease)),
		"1 user release gap")
	// One mobile is assigned to timeslot 5, and another takes its place.
	wantLines(t, read(frame(user, 1, 0, false, gsmSetup), frame(network, 1, 1<<5, false, tt.Hex("062e0d001100")),
		frame(user, 5, sabm, false, nil), frame(network, 5, 0, false, gsmConnect),
		frame(user, 1, sabm, false, tt.Hex("052401")), frame(user, 1, 0, false, gsmSetup)),
		"1 user setup", "1 network connect gap", "2 user setup")
}

func TestSnapLength(t *testing.T) {
	segment := tt.IPv4(user, layers.IPProtocolTCP, tt.TCP(user, tt.ACK, 1, 0, tt.TPKT(setup)))
	for linkType, frames := range map[layers.LinkType][][]byte{
		tt.LinkTypeLAPD:     {tt.IFrame(user, 0, 0, setup)},
		layers.LinkTypeMTP3: {tt.MTP3(user, dt1(user, 1, gsmSetup))},
		layers.LinkTypeRaw:  {segment, sctp(user, 1, tt.IUA(user, 1, setup)), tt.GSMTAP(user, 2, 0, 0, gsmSetup)},
	} {
		for _, frame := range frames {
			r := tt.Read(t, tt.Snapped(bytes.Index(frame, []byte("hi")), linkType, frame))
			if len(r.Messages) != 1 || r.Messages[0].Marks != trace.Incomplete || !bytes.HasSuffix(r.Messages[0].Octets, tt.Hex("7e0304")) {
				t.Errorf("%x gave %v", frame, tt.Lines(r.Messages))
			}
		}
	}
	// Here only the filling is cut.
	frame := tt.GSMTAP(user, 1, 8, 0, tt.LAPDm(user, 0, false, gsmSetup))
	wantLines(t, tt.Read(t, tt.Snapped(len(frame)-2, layers.LinkTypeRaw, frame)), "1 user setup")
}
