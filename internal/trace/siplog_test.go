package trace_test

import (
	"fmt"
	"math/rand"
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

// gist spells out what following user data needs of a message.
func gist(text []byte) string {
	var m sip.Message
	m.Parse(text)
	n, method := m.CSeq()
	from, to := m.Address(sip.From), m.Address(sip.To)
	gist := fmt.Sprintf("%s%d %s %d %s %s;%s %s;%s %s", m.Method, m.Status, m.Get(sip.CallID), n, method,
		from.URI.User(), from.Tag(), to.URI.User(), to.Tag(), m.TopVia().Branch())
	for _, u := range m.AppendUUI(nil) {
		gist += fmt.Sprintf(" %x %t", u.Octets, u.ISDN)
	}
	return gist
}

func route(m *trace.Message) string {
	return m.Link.Addresses[m.From-1] + ">" + m.Link.Addresses[m.From.Other()-1]
}

func sipLog(layout tt.SIPLayout, sent []tt.SIP) (l log) {
	for _, m := range sent {
		l = append(l, entry{m.Time, layout.Write(m, m.From == tt.SIPBox)})
	}
	return l
}

func TestEachLogOfSIPGivesItsMessagesAndAddresses(t *testing.T) {
	sent := tt.SIPCalls(rand.New(rand.NewSource(1)), 3)
	for _, layout := range tt.SIPLayouts {
		t.Run(layout.Name, func(t *testing.T) {
			r := tt.Read(t, []byte(layout.Log(tt.SIPBox.Addr(), sent)))
			if len(r.Messages) != len(sent) || r.Summary.Warnings != nil {
				t.Fatalf("%d of %d messages; %v %v", len(r.Messages), len(sent), r.Summary.Warnings, r.Err)
			}
			for i, m := range r.Messages {
				want := fmt.Sprintf("%v %v>%v %s", sent[i].Time.Sub(sent[0].Time), sent[i].From, sent[i].To, strings.ReplaceAll(sent[i].Text, "\r", ""))
				if diff := cmp.Diff(want, fmt.Sprintf("%v %s %s", m.Time.Sub(r.Messages[0].Time), route(&m), m.Octets)); diff != "" {
					t.Fatal(diff)
				}
				if isBox := m.Link.Addresses[0] == tt.SIPBox.String(); m.Link.HasWriter == layout.NamesBoth || m.Link.HasWriter && !isBox {
					t.Fatalf("line %d is on %+v", m.Frame, m.Link)
				}
			}
		})
	}
}

var pastings = []wrapping{
	onLines("double-spaced", func(line string, _ *rand.Rand) string { return line + "\n" }),
	{"without blank lines", "", func(l log, _ *rand.Rand) log {
		return l.eachMessage(func(lines []string) []string {
			return slices.DeleteFunc(lines, func(line string) bool { return strings.TrimSpace(line) == "" })
		})
	}},
	prefixed("indented", "    "),
}

func TestHowALogOfSIPIsSavedChangesNothingInSilence(t *testing.T) {
	exact, seeds := 0, *savedSeeds/2
	for seed := range seeds {
		s := saving{Rand: rand.New(rand.NewSource(int64(seed)))}
		sent, layout := tt.SIPCalls(s.Rand, 1+s.Intn(2)), tt.SIPLayouts[s.Intn(len(tt.SIPLayouts))]
		s.log = sipLog(layout, sent)
		s.maybe(6, pastings)
		s.wrap()
		r := tt.Read(t, []byte(s.text))
		var want, got []string
		for _, m := range sent {
			want = append(want, gist([]byte(m.Text)))
		}
		for _, m := range r.Messages {
			if !m.Marks.Has(trace.Incomplete) {
				got = append(got, gist(m.Octets))
			}
		}
		if slices.Equal(slices.Compact(got), want) { // A copy does no more harm than a retransmission.
			exact++
			continue
		}
		misread := slices.DeleteFunc(slices.Clone(got), func(g string) bool { return slices.Contains(want, g) })
		isSaid := r.Summary.Warnings != nil || r.Err != nil
		// Nothing mends JSON that was wrapped, or lines that were wrapped after they were turned round.
		isPastMending := slices.Contains(s.causes, causeWrap) && regexp.MustCompile("JSON record|"+causeOrder).MatchString(fmt.Sprint(r.Summary.Warnings))
		if len(misread) > 0 && !isPastMending || !isSaid || len(s.causes) == 0 {
			t.Errorf("seed %d, %s, %q: %d of %d messages, misread %q\n%v %v", seed, layout.Name, s.steps, len(got), len(want), misread, r.Summary.Warnings, r.Err)

		}
	}
	if exact < seeds*9/10 {
		t.Errorf("only %d of %d logs are read in full", exact, seeds)
	}
}

func TestSIPAndISDNComeInTheOrderOfTheLog(t *testing.T) {
	for isdn, layout := range map[string]tt.SIPLayout{"Cisco": tt.CiscoSIP, "libpri": tt.PJSIP, "hex with senders": tt.ChanSIP} {
		t.Run(isdn, func(t *testing.T) {
			r := rand.New(rand.NewSource(2))
			write := tt.Layouts[slices.IndexFunc(tt.Layouts, func(l tt.Layout) bool { return l.Name == isdn })].Write
			// Long stretches have only SIP, so that the reader of ISDN must be made to let go.
			sent, calls := tt.SIPCalls(r, 90), tt.Calls(r)
			l := sipLog(layout, sent)
			for i, m := range calls {
				m.Time = sent[0].Time.Add(time.Duration(i*i*i) * 7 * time.Millisecond)
				l = append(l, entry{m.Time, write(m.Time.Format("Jan _2 15:04:05.000"), m)})
			}
			slices.SortStableFunc(l, func(e, f entry) int { return e.time.Compare(f.time) })
			got := tt.Read(t, []byte(l.text()))
			isInOrder := slices.IsSortedFunc(got.Messages, func(m, n trace.Message) int { return m.Frame - n.Frame })
			if len(got.Messages) != len(l) || !isInOrder || got.Summary.Warnings != nil {
				t.Fatalf("%d of %d messages, in order: %t; %v", len(got.Messages), len(l), isInOrder, got.Summary.Warnings)
			}
			for i, m := range slices.DeleteFunc(got.Messages, func(m trace.Message) bool { return m.Protocol == trace.SIP }) {
				if !slices.Equal(m.Octets, calls[i].Octets()) {
					t.Errorf("line %d gives %x, want %x", m.Frame, m.Octets, calls[i].Octets())
				}
			}
		})
	}
}

// outline gives each message's route, method or status, user data, body, correlation and doubt.
func outline(r tt.Reading) (lines []string) {
	for _, m := range r.Messages {
		var p sip.Message
		p.Parse(m.Octets)
		line := fmt.Sprintf("%s %s%d", route(&m), p.Method, p.Status)
		for _, u := range p.AppendUUI(nil) {
			line += fmt.Sprintf(" %x", u.Octets)
		}
		for _, part := range p.AppendParts(nil) {
			line += fmt.Sprintf(" %q", part.Content)
		}
		if line += " " + m.Correlation; m.Marks.Has(trace.Incomplete) {
			line += "incomplete"
		}
		lines = append(lines, strings.TrimSpace(strings.NewReplacer("192.0.2.", "", ":5060", "").Replace(line)))
	}
	return lines
}

func TestSIPAsItIsLoggedAndPasted(t *testing.T) {
	const (
		start  = "INVITE sip:200@192.0.2.2 SIP/2.0\n"
		via    = "Via: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK1\n"
		dialog = "From: <sip:100@192.0.2.1>;tag=a\nTo: <sip:200@192.0.2.2>\nCall-ID: one\nCSeq: 1 INVITE\n"
		data   = "User-to-User: 046869\n"
		end    = "Content-Length: 0\n\n"
		head   = start + via + dialog
		ok     = "SIP/2.0 200 OK\n" + via + dialog
		cisco  = "Mar 17 09:41:00.331: //12/8A1B2C3D8001/SIP/Msg/ccsipDisplayMsg:\nSent: \n"
		other  = "Mar 17 09:41:00.332: %SYS-5-CONFIG_I: Configured from console\n"
		gtd    = "--b\nContent-Type: application/gtd\n\nIAM,\nUUS,3,6869\n\n"
		mixed  = "Content-Type: multipart/mixed;boundary=b\nContent-Length: 60\n\n"
		udp    = "09:41:00.1 IP 192.0.2.7.5060 > 192.0.2.8.5060: SIP: "
		ngrep  = "U 2026/03/17 09:41:00.100000 192.0.2.7:5060 -> 192.0.2.8:5060 "
		frame  = "Frame 1: 600 bytes on wire\nInternet Protocol Version 4, Src: 192.0.2.7, Dst: 192.0.2.8\nUser Datagram Protocol, Src Port: 5070, Dst Port: 5060\n"

		whole, doubtful = "1>2 INVITE0 046869", "1>2 INVITE0 8A1B2C3D8001incomplete"
	)
	dotted := strings.ReplaceAll(head+"Subject: so..on.\n"+data+end, "\n", "..")
	tree := "    Request-Line: " + start + "        Method: INVITE\n    Message Header\n        " + via + "            Sent-by port: 5060\n" + tt.EachLine(dialog, "        ", "")
	syslog := func(text string, lost int) (logged string) {
		for i, line := range strings.Split(text, "\n") {
			if i != lost {
				logged += fmt.Sprintf("Mar 17 09:41:01 gw1 %d: %s\n", 100+i, line)
			}
		}
		return logged
	}
	pjsip := func(text string) string {
		return fmt.Sprintf("<--- Received SIP request (%d bytes) from UDP:[2001:db8::7]:5062 --->\n", len(text)+strings.Count(text, "\n"))
	}
	for name, c := range map[string]struct {
		text string
		want []string
	}{
		"a bare paste":      {"We send this:\n" + start + dialog + data + "and get:\nSIP/2.0 200 OK\n" + dialog, []string{whole, "2>1 200"}},
		"no blank lines":    {head + data + ok, []string{whole, "2>1 200"}},
		"folded, compact":   {start + "v: SIP/2.0/UDP 192.0.2.1\ni: one\nuser-to-user:\n  046869\n\t;encoding=hex\n", []string{whole}},
		"commented out":     {tt.EachLine(head+data+end, "// ", ""), []string{whole}},
		"a trimmed paste":   {head + "...\n" + end, []string{"1>2 INVITE0 incomplete"}},
		"masked data":       {head + "User-to-User: 0468xxxx\n" + end, []string{"1>2 INVITE0 incomplete"}},
		"text beyond ASCII": {head + "User-to-User: Zo\u00eb;encoding=ascii\n" + end, []string{"1>2 INVITE0 incomplete"}},
		"a call's later messages": {
			head + end + ok + end + "BYE sip:100@192.0.2.9 SIP/2.0\nVia: SIP/2.0/UDP 192.0.2.2;branch=z9hG4bK2\nf: <tel:200>;tag=b\nt: <tel:100>;tag=a\ni: one\n",
			[]string{"1>2 INVITE0", "2>1 200", "2>1 BYE0"},
		},
		"a call through a proxy": {
			head + end + start + "Via: SIP/2.0/UDP 192.0.2.2;branch=z9hG4bK2\n" + via + dialog + end +
				"BYE sip:200@192.0.2.3 SIP/2.0\nVia: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK3\nf: <tel:100>;tag=a\nt: <tel:200>;tag=b\ni: one\n" +
				"BYE sip:100@192.0.2.1 SIP/2.0\nVia: SIP/2.0/UDP 192.0.2.3;branch=z9hG4bK4\nf: <tel:200>;tag=b\nt: <tel:100>;tag=a\ni: one\n",
			[]string{"1>2 INVITE0", "2> INVITE0", "1>2 BYE0", ">2 BYE0"},
		},
		"a status in a body": {
			"NOTIFY sip:192.0.2.2 SIP/2.0\n" + via + "Content-Type: message/sipfrag\n\nSIP/2.0 200 OK\n\n" + ok, []string{`1>2 NOTIFY0 "SIP/2.0 200 OK\n"`, ">1 200"},
		},
		"Cisco's GUID":         {cisco + head + data + end, []string{whole + " 8A1B2C3D8001"}},
		"Cisco's addresses":    {"Received: SIP UDP message from 192.0.2.7:5070 to 192.0.2.8:5060\n" + head + end, []string{"7:5070>8 INVITE0"}},
		"CallManager":          {"00012.002 |09:41:00.036 |AppInfo |SIPTcp - wait_SdlReadRsp: Incoming SIP TCP message from 192.0.2.7 on port 555 index 1 with 9 bytes:\n[14,NET]\n" + head + end, []string{"7:555>2 INVITE0"}},
		"tcpdump":              {"09:41:00.1 IP 192.0.2.7.5070 > 192.0.2.8.5060: SIP: " + start + "E..x..@.@..." + head + end, []string{"7:5070>8 INVITE0"}},
		"sngrep with IPv6":     {"2026/03/17 09:41:00.100000 2001:db8::1:5070 -> 2001:db8::2:5060\n" + head + end, []string{"[2001:db8::1]:5070>[2001:db8::2] INVITE0"}},
		"tcpdump with names":   {"09:41:00.1 IP gw.example.sip > 192.0.2.8.sip: Flags [P.]\nE..x" + head + end, []string{"gw.example>8 INVITE0"}},
		"tcpdump in net 10":    {udp + start + strings.Repeat("..x\n", 7) + "." + head + end, []string{"7>8 INVITE0"}},
		"tcpdump -vA":          {udp + "\n" + tt.EachLine(head+end, "\t", "") + "E..x" + head + end, []string{"7>8 INVITE0"}},
		"tcpdump of ICMP":      {udp + "\nE.." + head + data + end + "09:41:00.2 IP 192.0.2.8 > 192.0.2.7: ICMP unreachable\nE.." + head, []string{"7>8 INVITE0 046869"}},
		"tcpdump of HEP":       {udp + "\nE..HEP3.." + head + end, []string{"1>2 INVITE0"}},
		"ngrep":                {ngrep + "#1\n" + regexp.MustCompile(".{1,37}").ReplaceAllString(dotted, "  $0  \n") + "#\n", []string{"7>8 INVITE0 046869"}},
		"ngrep -W single":      {ngrep + dotted, []string{"7>8 INVITE0 046869"}},
		"Kamailio's sipdump":   {"tag: rcv\nsrcip: 192.0.2.7\nsrcport: 5070\ndstip: 192.0.2.8\ndstport: 5060\n~~~~~~~~\n" + head + end, []string{"7:5070>8 INVITE0"}},
		"Wireshark's tree":     {frame + tree + "        " + data + "    Message Body\n        Call-ID: two\n", []string{"7:5070>8 INVITE0 046869"}},
		"a tree by itself":     {tree + "        " + data, []string{whole}},
		"a tree's long header": {frame + tree + "         [truncated]" + data, []string{"7:5070>8 INVITE0 incomplete"}},
		"AudioCodes":           {"Mar 17 09:41:00 [S=1] ---- Outgoing SIP Message to 192.0.2.7:5060 from SIPInterface #1 ---- #012\n[S=2] " + strings.ReplaceAll(head+data+end, "\n", " #012"), []string{"1>7 INVITE0 046869"}},
		"Yate":                 {"<sip:INFO> 'udp:0.0.0.0:5060' sending 'INVITE sip:200@b' 0x7f12 to 192.0.2.7:5060\n------\n" + head + end, []string{"1>7 INVITE0"}},
		"words on each line":   {tt.EachLine(head+"Date: Tue, 17 Mar 2026 09:41:00 GMT\n"+data+end, "09:41:00.331 phone[7] ", ""), []string{whole}},
		"data in bold":         {head + "**User-to-User: 046869**\n" + end, []string{whole}},
		"data pointed at":      {head + "==> User-to-User: 046869   <<< this one\n" + end, []string{whole}},
		"mail's links":         {strings.Replace(head, "192.0.2.2 ", "192.0.2.2<mailto:200@192.0.2.2> ", 1) + data, []string{whole}},
		"hidden addresses":     {strings.ReplaceAll(head, "@", " at ") + data, []string{whole}},
		"a mail's archive":     {strings.ReplaceAll(head, "=", "=3D") + "User-to-User: 0468=\n69;encoding=3Dhex;purpose=3Disdn-uui\n", []string{whole}},
		"a keep-alive first":   {"<--- SIP read from UDP:192.0.2.9:5060 --->\n\n<------------->\nRetransmitting #1 (NAT) to 192.0.2.7:5060:\n" + head + end, []string{"1>7 INVITE0"}},
		"the parser's copy":    {head + data + end + "Header  0 [ 32]: " + start + "Header  1 [ 12]: Call-ID: one\n", []string{whole}},
		"cut by the next":      {cisco + head + other, []string{doubtful}},
		"cut in its data":      {cisco + head + data[:18], []string{doubtful}},
		"interleaved":          {cisco + head + other + end, []string{doubtful}},
		"rate-limited":         {cisco + head + "%SYS-3-LOGGER_DROPPED: 2 messages rate-limited\n", []string{doubtful}},
		"two mixed":            {cisco + head + "Call-ID: two\n" + data + end, []string{doubtful}},
		"all of syslog":        {syslog(cisco+head+data+end, -1), []string{whole + " 8A1B2C3D8001"}},
		"syslog lost a line":   {syslog(cisco+head+data+end, 8), []string{doubtful}},
		"split by syslog":      {syslog(cisco+head+data[:17]+"\n"+data[17:]+end, -1), []string{whole + " 8A1B2C3D8001"}},
		"all of its size":      {pjsip(head+end) + head + end, []string{"[2001:db8::7]:5062>2 INVITE0"}},
		"short of its size":    {pjsip(head+data+end) + head + end, []string{"[2001:db8::7]:5062>2 INVITE0 incomplete"}},
		"short, with its data": {pjsip(head+via+data+end) + head + "User-to-User: 04;x\n" + end, []string{"[2001:db8::7]:5062>2 INVITE0 04"}},
		"GTD":                  {head + mixed + gtd + "--b--\n", []string{`1>2 INVITE0 "IAM,\nUUS,3,6869"`}},
		"GTD, unspaced":        {strings.ReplaceAll(head+mixed+gtd+"--b--\n", "\n\n", "\n"), []string{`1>2 INVITE0 "IAM,\nUUS,3,6869"`}},
		"GTD, cut":             {head + mixed + gtd[:40] + other, []string{`1>2 INVITE0 "IAM,\n" incomplete`}},
		"ISUP":                 {head + mixed + "--b\nContent-Type: application/ISUP\n\n\x01\x00 \x04hi\n--b--\n", []string{"1>2 INVITE0 incomplete"}},
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(c.want, outline(tt.Read(t, []byte(c.text)))); diff != "" {
				t.Error(diff)
			}
		})
	}
	for _, text := range []string{tt.EachLine(cisco+head+end, "[11:22:33] ", ""), "GW-1: " + cisco + head + end} {
		if m := tt.Read(t, []byte(text)).Messages; len(m) != 1 || m[0].Time.Format("15:04:05.000") != "09:41:00.331" {
			t.Errorf("the router's time is lost in %q: %+v", text, m)
		}
	}
	wantText(t, tt.Read(t, []byte(cisco+start+other+cisco+head+end+other+dialog)).Summary.Warnings, "line 1: the log has only the first line", "lacks the first line")
}
