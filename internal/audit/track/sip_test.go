package track

import (
	"fmt"
	"math/rand"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// address gives a letter a host. A digit after it is another port.
func address(name string) netip.AddrPort {
	port := uint16(5060)
	if len(name) > 1 {
		port = 40000 + uint16(name[1])
	}
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{192, 0, 2, name[0]}), port)
}

// sipScript reads steps such as "a>b 200/BYE/2 via=x tags=f,t uui=04": the way, a method or a status, and
// perhaps the method and the number of CSeq.
func sipScript(script string) (sent []tt.SIP) {
	steps(script, func(at time.Time, words []string) {
		from, to, _ := strings.Cut(words[0], ">")
		parts := strings.Split(words[1], "/")
		start, tags := parts[0]+" sip:200@example.com SIP/2.0", "f,t"
		switch {
		case parts[0][0] <= '9':
			if start, parts = "SIP/2.0 "+parts[0]+" Any", parts[1:]; len(parts) == 0 {
				parts = []string{"INVITE"}
			}
		case parts[0] == "INVITE" || parts[0] == "CANCEL":
			tags = "f,"
		}
		fromTag, toTag, _ := strings.Cut(option(words, "tags", tags), ",")
		if toTag != "" {
			toTag = ";tag=" + toTag
		}
		text := fmt.Sprintf("%s\r\nVia: SIP/2.0/UDP %v;branch=z9hG4bK%s\r\nFrom: <sip:100@example.com>;tag=%s\r\nTo: <sip:200@example.com>%s\r\nCall-ID: %s\r\nCSeq: %s %s\r\n",
			start, address(from), option(words, "via", "1"), fromTag, toTag, option(words, "id", "one"), append(parts, "1")[1], parts[0])
		for key, header := range map[string]string{"uui": "User-to-User: %s;encoding=hex", "to": "Refer-To: <sip:%s>", "contact": "Contact: <sip:%s>"} {
			if value := option(words, key, ""); value != "" {
				text += fmt.Sprintf(header, strings.ReplaceAll(value, "?", "@example.com?User-to-User=")) + "\r\n"
			}
		}
		sent = append(sent, tt.SIP{Time: at, From: address(from), To: address(to), Text: text + "Content-Length: 0\r\n\r\n"})
	})
	return sent
}

const (
	answered       = "a>b INVITE uui=01; b>a 200; a>b ACK via=k;"
	answeredCourse = "INVITE:offer=01 <200:answer ACK"
)

var sipCases = map[string]struct {
	script string
	want   []string
}{
	"each phase": {
		"a>b INVITE uui=01; b>a 100; b>a 183; b>a 180 uui=02; b>a 200 uui=03; a>b ACK via=k; +600; b>a BYE via=2 tags=t,f uui=04; a>b 200/BYE via=2 tags=t,f uui=05",
		[]string{"INVITE:offer=01 <100 <183:progress <180:ring=02 <200:answer=03 ACK <BYE:clear=04 200:clear=05"},
	},
	"retransmissions": {
		"a>b INVITE uui=01; a>b INVITE uui=01; b>a 180; b>a 180; b>a 486; +4; b>a 486; +4; b>a 486; a>b ACK",
		[]string{"INVITE:offer=01 <180:ring <486:clear ACK"},
	},
	"a repeat with other data": {"a>b INVITE; b>a 180; b>a 180 uui=02", []string{"INVITE:offer <180:ring <180:ring=02"}},
	"a challenge": {
		"a>b INVITE uui=01; b>a 407; a>b ACK; +20; a>b INVITE/2 via=2; b>a 422/INVITE/2 via=2; a>b INVITE/3 via=3; b>a 200/INVITE/3 via=3",
		[]string{"INVITE:offer=01 <407 ACK INVITE:offer <422 INVITE:offer <200:answer"},
	},
	"a challenge whose tag is kept":            {"a>b INVITE; b>a 401; a>b INVITE/2 via=2 tags=f,t uui=01", []string{"INVITE:offer <401 INVITE:offer=01"}},
	"a challenge that is not met":              {"a>b INVITE; b>a 407; a>b ACK", []string{"INVITE:offer <407:clear ACK"}},
	"a challenge that was missed":              {"a>b INVITE uui=01; a>b INVITE/2 via=2", []string{"INVITE:offer=01 INVITE:offer"}},
	"a challenge to an INVITE that was missed": {"b>a 407; a>b ACK; a>b INVITE/2 via=2 uui=01", []string{"INVITE:offer=01"}},
	"a second INVITE that was missed, and a re-INVITE": {
		"a>b INVITE uui=01; b>a 401; b>a 200/INVITE/2 via=2; a>b INVITE/3 via=3 tags=f,t",
		[]string{"INVITE:offer=01 <401 <200:answer INVITE"},
	},
	"a challenge through a proxy": {
		"a>p INVITE; p>b INVITE via=p; b>p 401 via=p; p>a 401; a>p INVITE/2 via=2; p>b INVITE/2 via=q",
		[]string{"INVITE:offer <401 INVITE:offer", "INVITE:offer <401 INVITE:offer"},
	},
	"a challenged BYE": {
		answered + "a>b BYE/2 via=2 uui=02; b>a 407/BYE/2 via=2; a>b BYE/3 via=3",
		[]string{answeredCourse + " BYE=02 <407 BYE:clear"},
	},
	"a relay that adds no Via": {"a>p INVITE uui=01; p>b INVITE; b>p 180; p>a 180 uui=02", []string{"INVITE:offer=01 <180:ring=02", "INVITE:offer <180:ring"}},
	"boxes on one host": {
		"a>a1 INVITE; a1>a2 INVITE via=p; a2>a1 200 via=p; a1>a 200; a2>a1 BYE via=2 tags=t,f uui=01; a1>a BYE via=3 tags=t,f",
		[]string{"INVITE:offer <200:answer <BYE:clear", "INVITE:offer <200:answer <BYE:clear=01"},
	},
	"forks to one address": {
		`p>b INVITE via=x; p>b INVITE via=y; b>p 180 via=x tags=f,x; b>p 180 via=y tags=f,y uui=02; b>p 200 via=y tags=f,y
		p>b CANCEL via=x; b>p 200/CANCEL via=x tags=f,x; b>p 487 via=x tags=f,x; p>b ACK via=x tags=f,x; p>b ACK via=k tags=f,y; p>b BYE/2 via=2 tags=f,y`,
		[]string{"INVITE:offer <180:ring CANCEL:clear <200 <487:clear ACK", "INVITE:offer <180:ring=02 <200:answer ACK BYE:clear"},
	},
	"forks in turn": {"p>b INVITE via=x; b>p 486 via=x; p>b INVITE via=y", []string{"INVITE:offer <486:clear", "INVITE:offer"}},
	"two forks answer": {
		"a>p INVITE; p>a 180 tags=f,x; p>a 180 tags=f,y; p>a 200 tags=f,x; p>a 200 tags=f,y; a>p BYE/2 via=2 tags=f,y; p>a 200/BYE/2 via=2 tags=f,y; +60; a>p BYE/2 via=3 tags=f,x uui=01",
		[]string{"INVITE:offer <180:ring <180:ring <200:answer <200:answer BYE <200 BYE:clear=01"},
	},
	"a spiral": {
		`p>b INVITE via=1; b>p INVITE via=2; p>b INVITE via=3; b>p 200 via=3; p>b 200 via=2; b>p 200 via=1
		b>p BYE via=4 tags=t,f uui=03; p>b BYE via=5 tags=t,f uui=02; b>p BYE via=6 tags=t,f uui=01`,
		[]string{"INVITE:offer <200:answer <BYE:clear=01", "INVITE:offer <200:answer <BYE:clear=02", "INVITE:offer <200:answer <BYE:clear=03"},
	},
	"a spiral that the caller clears": {
		"p>b INVITE via=1; p>b INVITE via=3; b>p 200 via=3; b>p 200 via=1; p>b BYE/2 via=4 uui=01; p>b BYE/2 via=6 uui=03",
		[]string{"INVITE:offer <200:answer BYE:clear=01", "INVITE:offer <200:answer BYE:clear=03"},
	},
	"a box that calls itself": {"b>b INVITE; b>b 200; b>b BYE via=2 tags=t,f", []string{"INVITE:offer <200:answer <BYE:clear"}},
	"other ports": {
		"a1>b INVITE; a2>b INVITE; b1>a 200; a3>b ACK via=k; b2>a BYE via=2 tags=t,f; a>b2 200/BYE via=2 tags=t,f",
		[]string{"INVITE:offer <200:answer ACK <BYE:clear 200:clear"},
	},
	"a response from another address": {"a>b INVITE; c>a 180", []string{"INVITE:offer <180:ring"}},
	"inside the dialog": {
		answered + "b>a INVITE via=2 tags=t,f; a>b 200 via=2 tags=t,f; a>b INVITE/2 via=3 tags=f,t uui=02; b>a 491/INVITE/2 via=3; a>b UPDATE/3 via=4; a>b INFO/4 via=5 uui=03",
		[]string{answeredCourse + " <INVITE 200 INVITE=02 <491 UPDATE INFO=03"},
	},
	"a CANCEL too late": {
		"a>b INVITE; a>b CANCEL; b>a 200; b>a 481/CANCEL; a>b ACK via=k; a>b BYE/2 via=2 uui=01",
		[]string{"INVITE:offer CANCEL <200:answer <481 ACK BYE:clear=01"},
	},
	"round a proxy": {
		"a>p INVITE; p>b INVITE via=p; b>p 200 via=p; p>a 200; a>b ACK via=k; a>b BYE/2 via=2 uui=01; b>a 200/BYE/2 via=2",
		[]string{"INVITE:offer <200:answer", "INVITE:offer <200:answer", "BYE:clear=01 <200:clear"},
	},
	"a transfer": {
		answered + "b>a REFER via=2 tags=t,f to=300?0461%3Bencoding%3Dhex uui=09; a>b 202/REFER via=2 tags=t,f; a>b NOTIFY/2 via=3",
		[]string{answeredCourse + " <REFER:refer@300=0461 202 NOTIFY"},
	},
	"a refused transfer":      {answered + "b>a REFER via=2 tags=t,f to=300?04; a>b 603/REFER via=2 tags=t,f", []string{answeredCourse + " <REFER@300=04 603"}},
	"a REFER out of the blue": {"b>a REFER to=300?04", []string{"REFER:refer@300=04"}},
	"a redirection": {
		"a>b INVITE; b>a 302 contact=300?04>,<sip:400?05; b>a 302 contact=300?04>,<sip:400?05; a>b ACK; a>b INVITE/2 via=2 uui=04",
		[]string{"INVITE:offer <302:refer@300=04 <302:refer@400=05 ACK", "INVITE:offer=04"},
	},
	"a call under way":  {"b>a 180 uui=02; b>a 200; a>b BYE/2 via=2", []string{"<180:ring=02? <200:answer BYE:clear"}},
	"a call long begun": {"a>b INVITE/7 tags=f,t; b>a 200/INVITE/7; b>a BYE via=2 tags=t,f", []string{"INVITE <200 <BYE:clear"}},
	"one direction":     {"a>b INVITE; a>b ACK via=k; +600; a>b BYE/2 via=2", []string{"INVITE:offer ACK BYE:clear"}},
	"no calls":          {"a>b OPTIONS; b>a 200/OPTIONS; a>b REGISTER id=2; a>b NOTIFY id=3; b>a 200/BYE id=4; a>b ACK id=5", nil},
	"two calls":         {"a>b INVITE; a>b INVITE id=2; b>a 486 id=2; b>a 180", []string{"INVITE:offer <180:ring", "INVITE:offer <486:clear"}},
}

func TestSIPMessagesFindTheirLegs(t *testing.T) {
	for name, c := range sipCases {
		t.Run(name, func(t *testing.T) {
			for _, carrier := range []tt.SIPCarrier{tt.SIPOverUDP, tt.SIPOverTCP} {
				// No TCP connection has one address and port at both ends.
				if carrier.Name == "UDP" || !strings.HasPrefix(c.script, "b>b") {
					legs, _ := legsOf(t, carrier.Capture(sipScript(c.script)))
					wantCourses(t, legs, c.want...)
				}
			}
		})
	}
}

func TestTheLogOfABoxGivesTheSameLegs(t *testing.T) {
	for _, name := range []string{"each phase", "a challenge", "forks to one address", "a spiral", "other ports", "a transfer"} {
		for _, layout := range tt.SIPLayouts {
			t.Run(name+", "+layout.Name, func(t *testing.T) {
				legs, _ := legsOf(t, []byte(layout.Log(address("b").Addr(), sipScript(sipCases[name].script))))
				wantCourses(t, legs, sipCases[name].want...)
			})
		}
	}
}

func TestSIPIsCountedWithItsRetransmissions(t *testing.T) {
	_, tracker := legsOf(t, tt.SIPOverUDP.Capture(sipScript("a>b OPTIONS; a>b INVITE uui=01; a>b INVITE uui=01; b>a REFER id=2 to=300?04")))
	if want := (Count{4, 3}); tracker.SIP != want || tracker.ISUP != (Count{}) {
		t.Errorf("%+v, want %+v", tracker.SIP, want)
	}
}

// pasted tracks messages that have no times and no addresses.
func pasted(tb testing.TB, marks trace.Marks, texts ...string) []*Leg {
	tb.Helper()
	link := *tt.Read(tb, tt.SIPOverUDP.Capture(sipScript("a>b BYE"))).Messages[0].Link
	link.Addresses = [2]string{}
	var messages []trace.Message
	for _, text := range texts {
		messages = append(messages, trace.Message{Protocol: trace.SIP, Octets: []byte(text), Link: &link, Marks: marks})
	}
	legs, _ := track(tb, messages, time.Time{})
	return legs
}

const inviteLine = "INVITE sip:200@example.com SIP/2.0\r\nCall-ID: one\r\n"

func TestAPastedInviteWithOtherDataIsAnotherLeg(t *testing.T) {
	with := inviteLine + "User-to-User: 04\r\n"
	wantCourses(t, pasted(t, 0, with, with, inviteLine), "INVITE:offer=04", "INVITE:offer")
}

func TestNumbersOfSIP(t *testing.T) {
	for _, c := range []struct{ uri, headers, calling, called string }{
		{"sip:+18005550142@h;user=phone", "From: \"A, B\" <sip:2025550101@h>\r\nP-Asserted-Identity: <tel:+12025550100>", "2025550101", "+18005550142"},
		{"tel:+1-800-555-0142;npdi", "From: <sip:anonymous@anonymous.invalid>\r\nP-Asserted-Identity: <sip:ada@h>, <tel:+1(202)5550101>", "+12025550101", "+18005550142"},
		{"sip:k3j2@192.0.2.9", "From: <sip:Anonymous@h>\r\nTo: <sip:4711@h>", "", "4711"},
		{"sip:sales@h", "From: <sip:a%1bda@h>\r\nTo: <sip:help@h>", "a?da", "sales"},
		{"sip:h", "f: <sip:h>\r\nRemote-Party-ID: <sip:100@h>;party=calling\r\nt: sip:help@h", "100", "help"},
	} {
		l := pasted(t, 0, "INVITE "+c.uri+" SIP/2.0\r\n"+c.headers+"\r\n")[0]
		if l.Calling != c.calling || l.Called != c.called {
			t.Errorf("%q to %q, want %q to %q", l.Calling, l.Called, c.calling, c.called)
		}
	}
}

func TestIdentifiersOfSIP(t *testing.T) {
	legs := pasted(t, 0, inviteLine+strings.Join([]string{
		"Via: SIP/2.0/UDP p;branch=z9hG4bKp, SIP/2.0/UDP a;branch=z9hG4bKa", "X-CID: other", "Session-ID: AB30;remote=0000",
		`P-Charging-Vector: orig-ioi=h;icid-value="12ab"`, "Cisco-Guid: 0000000017-0000065536-0-5", "Referred-By: <sip:300@h>;cid=1",
		"Replaces: old;to-tag=1", "User-to-User: 00FA0800010002000000FF",
	}, "\r\n"), "REFER sip:h SIP/2.0\r\nCall-ID: two\r\nSession-ID: 0000\r\nRefer-To: <sip:1@h?Replaces=old%40h%3Bto-tag%3D1>\r\n")
	id := func(kind hop.IDKind, value string) hop.ID { return hop.ID{Kind: kind, Value: value} }
	want := []hop.ID{
		id(hop.CallID, "one"), id(hop.CallID, "other"), id(hop.SessionID, "ab30"), id(hop.ChargingVector, "12ab"), id(hop.CiscoGUID, "17-65536-0-5"),
		id(hop.Branch, "z9hG4bKp"), id(hop.Branch, "z9hG4bKa"), id(hop.Referrer, "sip:300@h"), id(hop.Replaced, "old"), id(hop.UCID, "00001000020000000255"),
		id(hop.CallID, "two"), id(hop.Replaced, "old@h"),
	}
	if diff := cmp.Diff(want, slices.Concat(legs[0].IDs, legs[1].IDs)); diff != "" {
		t.Error(diff)
	}
}

func TestDataInBodies(t *testing.T) {
	iam := tt.NewISUP(isup.IAM, 0, []byte("\x04a\r\nb"), isup.Number(isup.CalledPartyNumber, "200"))
	octets := string(iam.AppendBody(nil))
	multipart := func(mediaType, content string) string {
		return "Content-Type: multipart/mixed;boundary=b\r\n\r\n--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n--b\r\nContent-Type: " +
			mediaType + "\r\n\r\n" + content + "\r\n--b--\r\n"
	}
	const data, gtd = "=04610d0a62", "IAM,\r\nPRN,isdn*,,NET5*,\r\nUUS,3,610D0A62\r\nGCI,00ff\r\n"
	for _, c := range []struct {
		marks      trace.Marks
		rest, want string
	}{
		{0, multipart("application/ISUP; version=itu-t92+", octets), data},
		{0, "Content-Type: application/isup\r\n\r\n" + octets, data},
		{0, multipart("application/isup", fmt.Sprintf("% x", octets)), data},
		{0, multipart("application/isup\r\nContent-Transfer-Encoding: base64", "CQEgAgR4AA=="), "=0478"},
		{0, multipart("application/isup", "..........a..b."), "?"},
		{0, "User-to-User: 04610d0a62\r\n" + multipart("application/isup", octets), data},
		{0, "User-to-User: 0478\r\n" + multipart("application/isup", octets), "=0478" + data},
		{0, multipart("application/gtd", gtd), "=610d0a62"},
		{0, "User-to-User: 04610d0a62\r\n" + multipart("application/gtd", gtd), data},
		{trace.Incomplete, "Content-Type: application/sdp\r\n\r\nv=", ""},
		{trace.Incomplete, multipart("application/gtd", gtd)[:70], "?"},
	} {
		wantCourses(t, pasted(t, c.marks, inviteLine+c.rest), "INVITE:offer"+c.want)
	}
}

func TestLegsEndWhileTheTraceGoesOn(t *testing.T) {
	for name, c := range map[string]struct {
		script  string
		seconds int
		// isWatched says that no message can have been missed after the last.
		isWatched bool
	}{
		"cleared":     {answered + "a>b BYE/2 via=2; b>a 200/BYE/2 via=2", 5, true},
		"no response": {"a>b INVITE", 33, false},
		"bypassed":    {"a>p INVITE; p>a 200; a>b BYE/2 via=2", 33, false},
		"never ended": {answered, 4 * 3600, false},
	} {
		var first, ended *Leg
		tracker := Tracker{Ended: func(l *Leg) {
			if l == first {
				ended = l
			}
		}}
		messages := tt.Read(t, tt.SIPOverUDP.Capture(sipScript(c.script))).Messages
		first = tracker.add(&messages[0], 0)
		for i := range messages[1:] {
			tracker.add(&messages[1+i], 0)
		}
		due := messages[len(messages)-1].Time.Add(time.Duration(c.seconds) * time.Second)
		if tracker.Advance(due.Add(-time.Second)); ended != nil {
			t.Errorf("%s: it ended early", name)
		}
		tracker.Advance(due.Add(time.Second))
		if ended == nil || ended.Until.After(due) != c.isWatched {
			t.Errorf("%s: %+v", name, ended)
		}
	}
}

func TestOpenLegsAreBounded(t *testing.T) {
	m := tt.Read(t, tt.SIPOverUDP.Capture(sipScript("a>b INVITE"))).Messages[0]
	ended := 0
	tracker := Tracker{Ended: func(*Leg) { ended++ }}
	for i := range MaxOpen + 10 {
		m.Octets = fmt.Appendf(m.Octets[:0], "INVITE sip:1@h SIP/2.0\r\nCall-ID: %d\r\n", i)
		tracker.add(&m, i)
	}
	if ended != 10 || tracker.Crowded != 10 {
		t.Errorf("%d legs ended, %d for want of room", ended, tracker.Crowded)
	}
	var script strings.Builder
	for i := range 2 * MaxMessages {
		fmt.Fprintf(&script, "a>b INFO/%d via=%[1]d;", i+2)
	}
	legs, _ := legsOf(t, tt.SIPOverUDP.Capture(sipScript(answered+script.String()+"a>b BYE/9999 via=z uui=02")))
	if got := course(legs[0]); len(legs) != 1 || len(legs[0].Messages) != MaxMessages/2+1 || !strings.HasSuffix(got, "BYE:clear=02") {
		t.Errorf("%d legs: %s", len(legs), got)
	}
}

// FuzzSIP takes messages that a zero octet divides. The first octet of each chooses its way and the time before it.
func FuzzSIP(f *testing.F) {
	ways := tt.Read(f, tt.SIPOverUDP.Capture(sipScript("a>b BYE; b>a BYE; b>c BYE; a1>b BYE"))).Messages
	for _, c := range sipCases {
		var seed []byte
		for _, m := range sipScript(c.script) {
			seed = fmt.Appendf(seed, "%c%s\x00", 4+m.From.Addr().As4()[3]%2^1, m.Text)
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		var messages []trace.Message
		at := epoch
		for text := range strings.SplitSeq(string(input), "\x00") {
			if text != "" {
				m := ways[text[0]%4]
				at = at.Add(time.Duration(int8(text[0])/8) * time.Second)
				m.Time, m.Octets = at, []byte(text[1:])
				messages = append(messages, m)
			}
		}
		track(t, messages, at)
	})
}

func BenchmarkSIP(b *testing.B) {
	messages := tt.Read(b, tt.SIPOverUDP.Capture(tt.SIPCalls(rand.New(rand.NewSource(1)), 1000))).Messages
	b.ReportAllocs()
	for b.Loop() {
		var tracker Tracker
		for i := range messages {
			tracker.add(&messages[i], i)
		}
		tracker.Close(time.Time{})
	}
	b.ReportMetric(float64(b.N*len(messages))/b.Elapsed().Seconds(), "messages/s")
}
