package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/internal/audit"
	"github.com/uusfuzz/uusfuzz/internal/audit/boxes"
	"github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
)

// A proxy gives what is left of the data of the nth call.
type proxy func(n int, data string) string

func sound(_ int, data string) string { return data }

func dropsOver32(_ int, data string) string {
	if len(data) > 32 {
		return ""
	}
	return data
}

// traffic returns calls from 2025550000 on, a second apart from 09:00, through proxies at 192.0.2.10, .20 and so on.
// Each 25th has 40 octets of data. Of each two, the second ends first.
func traffic(calls int, proxies ...proxy) (sent []tracetest.SIP) {
	host := func(i int) netip.AddrPort {
		return netip.MustParseAddrPort(fmt.Sprintf("192.0.2.%d:5060", max(10*i, 1)))
	}
	for n := range calls {
		start := time.Date(2026, 3, 17, 9, 0, n, 0, time.Local)
		data := fmt.Sprintf("%-*s", 32-n%9, fmt.Sprintf("case=%d;", n))
		if n%25 == 24 {
			data = fmt.Sprintf("%-40s", data)
		}
		vias := ""
		for i := range len(proxies) + 1 {
			if i > 0 && data != "" {
				data = proxies[i-1](n, data)
			}
			vias = fmt.Sprintf("Via: SIP/2.0/UDP %v;branch=z9hG4bK%d.%d\r\n", host(i), n, i) + vias
			send := func(ms int, from, to netip.AddrPort, first, sequence, tag, header string) {
				sent = append(sent, tracetest.SIP{Time: start.Add(time.Duration(ms) * time.Millisecond), From: from, To: to, Text: fmt.Sprintf(
					"%s\r\n%sFrom: <sip:%d@a>;tag=1\r\nTo: <sip:8005550142@b>%s\r\nCall-ID: %d\r\nCSeq: %s\r\n%sContent-Length: 0\r\n\r\n",
					first, vias, 2025550000+n, tag, n, sequence, header)})
			}
			header, end := "", 9000-n%2*5000
			if data != "" {
				header = fmt.Sprintf("User-to-User: 04%x;encoding=hex\r\n", data)
			}
			send(10*i, host(i), host(i+1), "INVITE sip:8005550142@b SIP/2.0", "1 INVITE", "", header)
			send(500-10*i, host(i+1), host(i), "SIP/2.0 200 OK", "1 INVITE", ";tag=2", "")
			send(end+10*i, host(i), host(i+1), "BYE sip:8005550142@b SIP/2.0", "2 BYE", ";tag=2", "")
			send(end+100-10*i, host(i+1), host(i), "SIP/2.0 200 OK", "2 BYE", ";tag=2", "")
		}
	}
	slices.SortStableFunc(sent, func(x, y tracetest.SIP) int { return x.Time.Compare(y.Time) })
	return sent
}

func captureOf(calls int, proxies ...proxy) string {
	return string(tracetest.SIPOverUDP.Capture(traffic(calls, proxies...)))
}

type pathResult struct {
	Calls, Paired int
	Findings      []struct{ Severity, Calling, Called, Time, Hop, Deed string }
	Listing       []audit.Listing
	Boxes         []boxes.Summary
	Delivery      audit.Delivery
	Untested      string
	Known         []struct {
		Hop, Status string
		Accepted    int
	}
}

func auditPaths(t *testing.T, trace string, want exitStatus, args ...string) (r pathResult) {
	t.Helper()
	o := uusfuzz(t, trace, slices.Concat([]string{"audit", "--json"}, args, []string{"-"})...)
	if o.want(t, want); json.Unmarshal([]byte(o.stdout), &r) != nil {
		t.Fatalf("not JSON:\n%s", o.stdout)
	}
	return r
}

func lastLine(text string) string {
	text = strings.TrimSuffix(text, "\n")
	return text[strings.LastIndex(text, "\n")+1:]
}

func TestAuditOfABusyTraceIsShortAndFindsEachCall(t *testing.T) {
	trace := captureOf(1000, sound, dropsOver32)
	o := uusfuzz(t, trace, "audit", "-")
	o.want(t, exitFindings, "192.0.2.20 dropped the data of 40 of 1,000 offers; all 40 had over 32 octets",
		"192.0.2.10 passed on the data of 1,000 offers unchanged", "2026-03-17 09:00:24.020, 2025550024 to 8005550142", "and 29 more")
	if lines, want := strings.Count(o.stdout, "\n"), "40 findings in 1000 calls (12000 messages, 2960 with user data)."; lines > 60 || lastLine(o.stdout) != want {
		t.Errorf("%d lines:\n%s", lines, o.stdout)
	}
	all, r := uusfuzz(t, trace, "audit", "--all", "-"), auditPaths(t, trace, exitFindings, "--list")
	for i, f := range r.Findings {
		at := time.Date(2026, 3, 17, 9, 0, 25*i+24, 20e6, time.Local).Format("2006-01-02T15:04:05.000Z07:00")
		want := struct{ Severity, Calling, Called, Time, Hop, Deed string }{"major", fmt.Sprint(2025550024 + 25*i), "8005550142", at, "192.0.2.20", "dropped the data"}
		if f != want || !strings.Contains(all.stdout, f.Calling) {
			t.Errorf("got %+v, want %+v, and in --all", f, want)
		}
	}
	inOrder := slices.IsSortedFunc(r.Listing, func(x, y audit.Listing) int { return strings.Compare(x.Calling, y.Calling) })
	if len(r.Findings) != 40 || len(r.Listing) != 1000 || !inOrder || r.Untested != "" || r.Delivery.Checked != 1000 {
		t.Errorf("%d findings, %d listed, in order: %t; %+v", len(r.Findings), len(r.Listing), inOrder, r.Delivery)
	}
}

func TestAFilterLimitsFindingsCountsAndStatus(t *testing.T) {
	trace := captureOf(100, dropsOver32)
	for _, c := range []struct {
		args            []string
		calls, findings int
		status          exitStatus
	}{
		{[]string{"--number", "+1 202-555-0024"}, 1, 1, exitFindings},
		{[]string{"--number", "555001"}, 10, 0, exitClean},
		{[]string{"--data", "case=49;"}, 1, 1, exitFindings},
		{[]string{"--data", "3d 37 3b"}, 1, 0, exitClean},
		{[]string{"--since", "09:01"}, 40, 2, exitFindings},
		{[]string{"--until", "2026-03-17 09:00:23", "--number", "0142"}, 24, 0, exitClean},
		{[]string{"--number", "999"}, 0, 0, exitError},
	} {
		r := auditPaths(t, trace, c.status, append(c.args, "--list")...)
		summed := 0
		for _, box := range r.Boxes {
			summed += box.Checked
		}
		if got := []int{r.Calls, r.Paired, len(r.Listing), summed}; slices.Max(got) != c.calls || slices.Min(got) != c.calls || len(r.Findings) != c.findings {
			t.Errorf("%v: calls, paired, listed and summed are %v, with %d findings", c.args, got, len(r.Findings))
		}
		last := lastLine(uusfuzz(t, trace, slices.Concat([]string{"audit", "-"}, c.args)...).stdout)
		if !strings.Contains(last, c.args[0]) || !strings.Contains(last, "of 100 in all") || strings.HasPrefix(last, "No verdict") != (c.calls == 0) {
			t.Errorf("%v: the last line is %q", c.args, last)
		}
	}
	uusfuzz(t, trace, "audit", "--number", "0007", "-").want(t, exitClean, "2025550007 to 8005550142, frame", "data passed on unchanged", "|-- BYE")
	uusfuzz(t, "", "audit", "--since", "2026-03-17", sampleTrace).want(t, exitError, "no call matches --since 2026-03-17")
	uusfuzz(t, "", "audit", "--since", "noon", sampleTrace).want(t, exitError, "expected a time such as")
}

func TestAKnownFaultOfOneBoxHidesNoOther(t *testing.T) {
	cuts := func(_ int, data string) string { return data[:min(len(data), 32)] }
	dropsLast := func(n int, data string) string { return data[:len(data)*min(49-n, 1)] }
	file := filepath.Join(t.TempDir(), "known.txt")
	uusfuzz(t, captureOf(50, cuts), "audit", "--known", file, "--accept", "The trunk's limit", "-").want(t, exitFindings, "--accept REASON")
	if diff := cmp.Diff("uusfuzz known faults 1\n\nfault s1-setup-data\n  hop 192.0.2.10\n  harm cut\n  reason The trunk's limit\n", contentsOf(t, file)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	uusfuzz(t, captureOf(50, cuts), "audit", "--known", file, "-").want(t, exitClean, "accepted 2 findings", "0 new findings in 50 calls")
	uusfuzz(t, captureOf(50, dropsLast), "audit", "--known", file, "-").want(t, exitFindings, "192.0.2.10 dropped the data", "1 new finding")
	// The last call is cut by the one box, and then dropped by the other.
	r := auditPaths(t, captureOf(50, cuts, dropsLast), exitFindings, "--known", file)
	if len(r.Findings) != 1 || r.Findings[0].Hop != "192.0.2.20" || r.Known[0].Accepted != 2 || r.Known[0].Status != "present" {
		t.Errorf("%+v, %+v", r.Findings, r.Known)
	}
	uusfuzz(t, "", "audit", "--known", file, "--html", file, sampleTrace).want(t, exitError, "would replace")
}

func TestUncheckedDeliveryIsNeverGreen(t *testing.T) {
	// halfSeen lacks the second leg of the calls from the eleventh on.
	halfSeen := slices.DeleteFunc(traffic(20, sound), func(m tracetest.SIP) bool {
		return strings.Count(m.Text, "Via:") == 2 && strings.Contains(m.Text, "sip:202555001")
	})
	noData := traffic(3, sound)
	for i := range noData {
		noData[i].Text = strings.Replace(noData[i].Text, "User-to-User", "Subject", 1)
	}
	encrypted := tracetest.SIP{Time: noData[0].Time, From: noData[0].From, To: netip.MustParseAddrPort("192.0.2.99:5061"), Text: "\x17\x03\x03\x00\x02hi"}
	capture := tracetest.SIPOverTCP.Capture
	// logOf has data in each BYE too, and leaves out the end of the offers that have so many Via headers.
	logOf := func(vias ...int) (log []byte) {
		for _, m := range traffic(3, sound) {
			if strings.HasPrefix(m.Text, "BYE") {
				m.Text = strings.Replace(m.Text, "Content-Length", "User-to-User: 0401\r\nContent-Length", 1)
			} else if head, _, isOffer := strings.Cut(m.Text, "User-to-User"); isOffer && slices.Contains(vias, strings.Count(m.Text, "Via:")) {
				m.Text = head + "...\n"
			}
			log = fmt.Appendf(log, "%s %v -> %v\n%s\n", m.Time.Format(time.StampMicro), m.From, m.To, m.Text)
		}
		return log
	}
	const onlyStarts = "09:00:00.1 192.0.2.1:5060 -> 192.0.2.2:5060\nINVITE sip:1@b SIP/2.0\nVia: SIP/2.0/UDP a\n...\n"
	for want, trace := range map[string][]byte{
		"was not checked: 3 calls were seen on one leg only. To check it, capture both sides": capture(traffic(3)),
		"not checked in 10 of the 20 calls with user data: 10 calls were seen on one leg":     capture(halfSeen),
		"was not checked: no call had user data":                                              capture(noData),
		"was not checked: 3 calls were seen only in part":                                     logOf(2),
		"3 calls were seen only in part. To check it, capture whole":                          logOf(1, 2),
		"no user data was seen and 1 message was seen only in part":                           []byte(onlyStarts),
		"1 frame was encrypted": capture(append(traffic(3, sound), encrypted)),
		"":                      capture(traffic(3, sound)),
	} {
		page, junit := filepath.Join(t.TempDir(), "a.html"), filepath.Join(t.TempDir(), "a.xml")
		o := uusfuzz(t, string(trace), "audit", "--html", page, "--junit", junit, "-")
		o.want(t, exitClean)
		for name, text := range map[string]string{
			"last line": lastLine(o.stdout), "page": contentsOf(t, page), "JUnit": contentsOf(t, junit), "JSON": auditPaths(t, string(trace), exitClean).Untested,
		} {
			if !strings.Contains(text, want) || strings.Contains(text, "Delivery was not") != (want != "") {
				t.Errorf("the %s does not say %q:\n%.2000s", name, want, text)
			}
		}
		if isGreen := strings.Contains(contentsOf(t, page), `<strong class="pass">`); isGreen != (want == "") || !strings.Contains(contentsOf(t, junit), `errors="0"`) {
			t.Errorf("%q: the badge is green: %t", want, isGreen)
		}
	}
}

// BenchmarkAuditPage writes the page of 100,000 calls through three boxes.
func BenchmarkAuditPage(b *testing.B) {
	trace, page := captureOf(100_000, sound, dropsOver32, sound), filepath.Join(b.ArtifactDir(), "calls.html")
	for b.Loop() {
		if status := run(b.Context(), []string{"uusfuzz", "audit", "--html", page, "-"}, strings.NewReader(trace), io.Discard, os.Stderr); status != exitFindings {
			b.Fatalf("exit status %d", status)
		}
	}
	info, err := os.Stat(page)
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(info.Size())/1e6, "MB/page")
}
