package trace_test

import (
	"fmt"
	"math/rand"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

const (
	sniffedRoute = "192.0.2.7:5070>192.0.2.8:5060"
	// Its Via and Request-URI do not give the route away, and its data comes last, where a proxy appends a header.
	sniffedHead = "INVITE sip:200@b SIP/2.0\r\nVia: SIP/2.0/TCP a;branch=z9hG4bK1\r\nFrom: <sip:100@a>;tag=a\r\nTo: <sip:200@b>\r\n" +
		"Call-ID: %s\r\nCSeq: 1 INVITE\r\nContent-Length: 0\r\nX-Long: 0123456789012345678901234567890123456789012345678901234567890\r\n" +
		"User-to-User: 046869;encoding=hex\r\n\r\n"
)

func sniffed(callID string) string { return fmt.Sprintf(sniffedHead, callID) }

// A sniffer writes a title, and then each packet's heading and payload with a line end of its own.
type sniffer struct {
	title, heading string
	show           func(payload string) string
}

func (s sniffer) text(packets ...string) string {
	text := s.title
	for _, p := range packets {
		text += strings.ReplaceAll(s.heading, "LENGTH", fmt.Sprint(len(p))) + s.show(p) + "\n"
	}
	return text
}

var sniffers = func() map[string]sniffer {
	const (
		tcpdump = "192.0.2.7.5070 > 192.0.2.8.5060: Flags [P.], length LENGTH\nE..x..@.\n..'..Q"
		ngrep   = "192.0.2.7:5070 -> 192.0.2.8:5060 [AP] #1"
	)
	raw := func(p string) string { return p }
	byLine, dotted := strings.NewReplacer("\r", ".").Replace, strings.NewReplacer("\r", ".", "\n", ".").Replace
	rows := regexp.MustCompile(".{1,75}")
	return map[string]sniffer{
		"tcpdump -A":       {"", "09:41:00.100000 IP " + tcpdump, raw},
		"tcpdump -At":      {"", "eth0  In  IP " + tcpdump, raw},
		"tcpdump -Aet":     {"", "fa:16:3e:00:00:01 > fa:16:3e:00:00:02, ethertype IPv4 (0x0800), length 9: " + tcpdump, raw},
		"ngrep -W byline":  {"", "#\nT " + ngrep + "\n", byLine},
		"ngrep -TW byline": {"", "\nT +0.000008 " + ngrep + "\n", byLine},
		"ngrep -W single":  {"", "\nT 2026/03/17 09:41:00.100000 " + ngrep + " ", dotted},
		"ngrep":            {"", "\nT " + ngrep, func(p string) string { return rows.ReplaceAllString(dotted(p), "\n  $0") }},
		"tcpflow -c":       {"", "192.000.002.007.05070-192.000.002.008.05060: ", raw},
		"tshark -z follow": {"Follow: tcp,ascii\nNode 0: 192.0.2.8:5060\nNode 1: 192.0.2.7:5070\n", "\tLENGTH\n", raw},
	}
}()

// wholeOf gives the route and the gist of each message that passes for whole.
func wholeOf(r tt.Reading) (whole []string) {
	for _, m := range r.Messages {
		if !m.Marks.Has(trace.Incomplete) {
			whole = append(whole, route(&m)+" "+gist(m.Octets))
		}
	}
	return whole
}

func sniffedGists(callIDs ...string) (gists []string) {
	for _, id := range callIDs {
		gists = append(gists, sniffedRoute+" "+gist([]byte(sniffed(id))))
	}
	return gists
}

func TestAMessageCutWithItsPacketNeverPassesForWhole(t *testing.T) {
	for name, s := range sniffers {
		t.Run(name, func(t *testing.T) {
			two := sniffed("two")
			for cut := 1; cut < len(two); cut++ {
				text := s.text(sniffed("one"), two[:cut], two[cut:], sniffed("three"))
				r := tt.Read(t, []byte(text))
				got := wholeOf(r)
				isSaid := slices.Equal(got, sniffedGists("one", "three")) && r.Summary.Warnings != nil
				if !isSaid && !slices.Equal(got, sniffedGists("one", "two", "three")) {
					t.Fatalf("%q and %v from\n%s", got, r.Summary.Warnings, text)
				}
			}
			last, _, _ := strings.Cut(two, "-to-User")
			if got := wholeOf(tt.Read(t, []byte(s.text(sniffed("one"), last)))); !slices.Equal(got, sniffedGists("one")) {
				t.Errorf("the last message is cut, and these pass for whole: %q", got)
			}
			wantText(t, tt.Read(t, []byte(s.text(two[:len(two)-20], two))).Summary.Warnings, "cut at the end of its packet")
		})
	}
}

func TestMessagesInOneSegmentShareItsRoute(t *testing.T) {
	for name, s := range sniffers {
		t.Run(name, func(t *testing.T) {
			r := tt.Read(t, []byte(s.text(sniffed("one"), sniffed("two")+sniffed("three"), sniffed("four"))))
			if diff := cmp.Diff(sniffedGists("one", "two", "three", "four"), wholeOf(r)); diff != "" || r.Summary.Warnings != nil {
				t.Error(diff, r.Summary.Warnings)
			}
		})
	}
}

func TestHeadingsOfRealPrograms(t *testing.T) {
	message := sniffed("one")
	start, _, _ := strings.Cut(message, "\r")
	const linphone = "2026-03-17 09:41:00:462 belle-sip-message-channel [0x5647583906e0]: "
	for name, c := range map[string]struct{ heading, want string }{
		"a fragment in IPv6": {"09:41:00.462 IP6 2001:db8::a:2 > 2001:db8::3: frag (0|1448) 5070 > 5060: SIP: " + start + "\n`...,@..", "[2001:db8::a:2]:5070>[2001:db8::3]:5060"},
		"a quote before it":  {"09:41:00.462 IP 192.0.2.7.5070 > 192.0.2.8.5060: UDP, length 9\nE...'", sniffedRoute},
		"Linphone receiving": {linphone + "received [230] new bytes from [UDP://::ffff:192.0.2.7:5070]:\n", "192.0.2.7:5070>b:5060"},
		"Linphone sending":   {linphone + "message sent to [TCP://192.0.2.8:5070], size: [230] bytes\n", "a:5060>192.0.2.8:5070"},
	} {
		t.Run(name, func(t *testing.T) {
			r := tt.Read(t, []byte(c.heading+message+"\n"))
			if diff := cmp.Diff([]string{c.want + " " + gist([]byte(message))}, wholeOf(r)); diff != "" {
				t.Fatal(diff)
			}
			if at := r.Messages[0].Time.Format("15:04:05.000"); at != "09:41:00.462" {
				t.Errorf("it came at %s", at)
			}
		})
	}
}

func TestATreeOfACutPacketIsIncomplete(t *testing.T) {
	frame := func(port int, message, remark string) string {
		start, headers, _ := strings.Cut(strings.TrimSpace(strings.ReplaceAll(message, "\r", "")), "\n")
		return fmt.Sprintf("Frame 1: 600 bytes on wire\nInternet Protocol Version 4, Src: 192.0.2.7, Dst: 192.0.2.8\n"+
			"User Datagram Protocol, Src Port: %d, Dst Port: 5060\n    Request-Line: %s\n%s\n%s\n\n", port, start, tt.EachLine(headers, "        ", ""), remark)
	}
	for remark, end := range map[string]string{
		"[Packet size limited during capture: SIP truncated]": "Via:",
		"[BoundError Unreassembled Packet: SIP]":              "69;",
		"            [Header has no colon after the name]":    "User-to",
	} {
		cut, _, _ := strings.Cut(sniffed("cut"), end)
		r := tt.Read(t, []byte(frame(5080, cut, remark)+frame(5070, sniffed("one"), "")))
		if diff := cmp.Diff(sniffedGists("one"), wholeOf(r)); diff != "" || r.Summary.Warnings == nil {
			t.Error(remark, diff, r.Summary.Warnings)
		}
	}
}

func TestAHeaderOfATreeMayBeFoldedOrWrapped(t *testing.T) {
	start, headers, _ := strings.Cut(strings.TrimSpace(strings.ReplaceAll(sniffed("one"), "\r", "")), "\n")
	tree := "Internet Protocol Version 4, Src: 192.0.2.7, Dst: 192.0.2.8\nUser Datagram Protocol, Src Port: 5070, Dst Port: 5060\n" +
		"    Request-Line: " + start + "\n" + tt.EachLine(headers, "        ", "") + "\n"
	for _, c := range [][2]string{
		{"User: ", `User:\r\n `}, {"User: ", `User:\r\n\t`}, {"69;", `69;\r\n `}, {"TCP a", `TCP\r\n a`}, {"Long: ", `Long:\r\n `},
		{"User: ", "User:\n"}, {"User: ", `User:\r\n ` + "\n"}, {"TCP a", "TCP \na"}, {"Long: ", "Long:\n"},
	} {
		text := strings.Replace(tree, c[0], c[1], 1)
		if diff := cmp.Diff(sniffedGists("one"), wholeOf(tt.Read(t, []byte(text)))); diff != "" {
			t.Error(c[1], diff)
		}
	}
	if got := wholeOf(tt.Read(t, []byte(strings.Replace(tree, "046869", "0468\n69", 1)))); got != nil {
		t.Errorf("data that is broken in two passes for whole: %q", got)
	}
}

func TestASniffersHexAndListAreRefusedWithAdvice(t *testing.T) {
	dump := "U 192.0.2.7:5070 -> 192.0.2.8:5060 #1\n"
	for row := range slices.Chunk([]byte("SIP/2.0 100 tryingCall-ID: one      "), 18) {
		dump += fmt.Sprintf("  % x    %s\n", row, row)
	}
	for _, text := range []string{dump, "09:41:00.1 IP 192.0.2.7.5070 > 192.0.2.8.5060: SIP: SIP/2.0 200 OK\n"} {
		wantText(t, tt.Read(t, []byte(text)).Err, "give the capture itself, or the text of tcpdump -A")
	}
}

func TestPiecesOfAddressesDoNotTurnATextRound(t *testing.T) {
	text := sniffers["ngrep"].text(sniffed("one"), "2.0 200 OK", sniffed("two"), "0.1;tag=a", sniffed("three"))
	if diff := cmp.Diff(sniffedGists("one", "two", "three"), wholeOf(tt.Read(t, []byte(text)))); diff != "" {
		t.Error(diff)
	}
}

func TestATextSavedLegByLegComesInTheOrderOfTime(t *testing.T) {
	sent := tt.SIPCalls(rand.New(rand.NewSource(3)), 4)
	peer := func(m tt.SIP) netip.AddrPort {
		if m.From == tt.SIPBox {
			return m.To
		}
		return m.From
	}
	callID := func(m tt.SIP) string {
		var p sip.Message
		p.Parse([]byte(m.Text))
		return string(p.Get(sip.CallID)) + peer(m).String()
	}
	byLeg := slices.Clone(sent)
	slices.SortStableFunc(byLeg, func(m, n tt.SIP) int { return strings.Compare(callID(m), callID(n)) })
	sngrep := tt.SIPLayouts[slices.IndexFunc(tt.SIPLayouts, func(l tt.SIPLayout) bool { return l.Name == "sngrep" })]
	for name, text := range map[string]string{
		"sngrep":             sngrep.Log(tt.SIPBox.Addr(), byLeg),
		"Cisco's VoIP trace": strings.ReplaceAll(tt.CiscoSIP.Log(tt.SIPBox.Addr(), byLeg), "/SIP/Msg/", "/CUBE_VT/SIP/Msg/"),
	} {
		var want, got []time.Duration
		for _, m := range sent {
			want = append(want, m.Time.Sub(sent[0].Time))
		}
		r := tt.Read(t, []byte(text))
		for _, m := range r.Messages {
			got = append(got, m.Time.Sub(r.Messages[0].Time))
		}
		if diff := cmp.Diff(want, got); diff != "" || r.Summary.Warnings != nil {
			t.Error(name, diff, r.Summary.Warnings)
		}
	}
}

func TestTheISUPOfLibSS7IsNamed(t *testing.T) {
	text := sniffed("one") + "[1] \tNetwork Indicator: 2 Priority: 0 User Part: ISUP (5)\n"
	wantText(t, tt.Read(t, []byte(text)).Summary.Warnings, "line 11: left unread: ISUP")
}
