package importer

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/audit"
	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
	tt "github.com/uusfuzz/uusfuzz/internal/lab/tracetest"
	"github.com/uusfuzz/uusfuzz/profile"
)

var epoch = time.Date(2026, 3, 17, 9, 0, 0, 0, time.UTC)

// proxied captures a call on both sides of a proxy that drops all user data. A step is a method or a status,
// after < if it is the called end's, and perhaps = and a header's value.
func proxied(user, script string) string {
	var sent []tt.SIP
	for step := range strings.FieldsSeq(script) {
		step, isBackward := strings.CutPrefix(step, "<")
		name, data, _ := strings.Cut(step, "=")
		start, method, tags := name+" sip:"+user+"@example.com SIP/2.0", name, [2]string{";tag=a", ";tag=b"}
		switch {
		case name[0] <= '9':
			start, method = "SIP/2.0 "+name+" Any", "INVITE"
		case isBackward:
			tags[0], tags[1] = tags[1], tags[0]
		case name != "BYE":
			tags[1] = ""
		}
		for i := range 2 {
			link := i
			if isBackward {
				link = 1 - i
			}
			box := func(n int) netip.AddrPort { return netip.MustParseAddrPort(fmt.Sprintf("192.0.2.%d:5060", 1+n)) }
			m := tt.SIP{Time: epoch.Add(time.Duration(len(sent)) * 10 * time.Millisecond), From: box(link), To: box(link + 1)}
			if isBackward {
				m.From, m.To = m.To, m.From
			}
			m.Text = fmt.Sprintf("%s\r\nVia: SIP/2.0/UDP h;branch=z9hG4bK%d\r\nFrom: %[3]q <sip:%[3]s@h>%s\r\nTo: <sip:%[3]s@h>%[5]s\r\nCall-ID: %[3]s\r\nCSeq: 1 %[6]s\r\n",
				start, link, user, tags[0], tags[1], method)
			if data != "" && i == 0 {
				m.Text += "User-to-User: " + data + "\r\n"
			}
			m.Text += "\r\n"
			sent = append(sent, m)
		}
	}
	return string(tt.SIPOverUDP.Capture(sent))
}

var sipCalls = map[string]string{
	"INVITE=0461 <100 <183 <180=0462 <180 <200=0463 BYE=0464": `A SETUP data "a"; B ALERTING data "b"; B CONNECT data "c"; A DISCONNECT data "d"; B RELEASE; A RELEASE COMPLETE`,
	"INVITE=0461 <200 <BYE=0464":                              `A SETUP data "a"; B CONNECT; B DISCONNECT data "d"; B RELEASE COMPLETE; A RELEASE`,
	"INVITE=0461 <486=0462":                                   `A SETUP data "a"; B RELEASE COMPLETE cause 17, data "b"; A RELEASE`,
	"INVITE=0461 <183=0462 <603":                              `A SETUP data "a"; B CALL PROCEEDING; B PROGRESS data "b"; B DISCONNECT cause 21; B RELEASE COMPLETE; A RELEASE`,
	"INVITE=0461 <180 CANCEL <487":                            `A SETUP data "a"; B ALERTING; A DISCONNECT; B RELEASE; A RELEASE COMPLETE`,
	"INVITE=0461 <302":                                        `A SETUP data "a"; B RELEASE COMPLETE; A RELEASE`,
	"INVITE=6869;encoding=hex;purpose=x <200":                 `A SETUP data 0x00 "hi"; B CONNECT`,
	"INVITE <200=0463":                                        `A SETUP; B CONNECT data "c"`,
	"<200=0463 BYE":                                           `A SETUP data ""; B CONNECT data "c"; A DISCONNECT; B RELEASE; A RELEASE COMPLETE`,
}

func TestACallOfSIPIsOneScenarioWithTheDataAsItWasSent(t *testing.T) {
	for script, want := range sipCalls {
		files := scenarios(t, proxied("ada", script), Options{KeepOriginals: true})
		if len(files) != 1 || steps(files[0].Scenario) != want {
			t.Errorf("%s gives %d scenarios, want %s", script, len(files), want)
			for _, f := range files {
				t.Log(steps(f.Scenario))
			}
		}
	}
}

func TestATransferredCallIsPlayedFromItsOffer(t *testing.T) {
	const pasted = `REFER sip:pbx@192.0.2.1 SIP/2.0
Call-ID: one
Refer-To: <sip:300@example.com?User-to-User=046869>
Referred-By: <sip:192.0.2.2>

INVITE sip:300@192.0.2.3 SIP/2.0
Call-ID: two
Referred-By: <sip:192.0.2.2>
User-to-User: 046869

`
	files := scenarios(t, pasted, Options{KeepOriginals: true})
	if len(files) != 1 || steps(files[0].Scenario) != `A SETUP data "hi"` {
		t.Errorf("%+v", files)
	}
}

func TestCallsOfSIPPassInEachProfileAndRole(t *testing.T) {
	scripts := []string{"INVITE=04" + strings.Repeat("61", 300) + " <200", "INVITE=zz <180=04 <500=;encoding=hex"}
	for script := range sipCalls {
		scripts = append(scripts, script)
	}
	for _, p := range profile.All() {
		for _, role := range []codec.Side{codec.Network, codec.User} {
			dir := corpus.Dir(t.TempDir())
			for _, script := range scripts {
				if r := run(t, dir, proxied("ada", script), Options{Audit: audit.Options{Profile: p}, Role: role}); r.Played != 1 {
					t.Errorf("%s, %v: %s gives %+v", p.Name, role, script, *r)
				}
			}
			passes(t, dir)
		}
	}
}

// The same files, names and all, can hold nothing of either call's secrets.
func TestCallsOfSIPThatDifferOnlyInSecretsGiveTheSameFiles(t *testing.T) {
	var got []map[string]string
	for _, name := range []string{"Lovelace", "Franksen"} {
		dir := corpus.Dir(t.TempDir())
		// The answer's data has no discriminator.
		run(t, dir, proxied(name, fmt.Sprintf("INVITE=04%x <200=%[1]x BYE=%[1]s;encoding=ascii", name)), Options{})
		got = append(got, contents(t, dir))
	}
	if diff := cmp.Diff(got[0], got[1]); diff != "" || len(got[0]) == 0 {
		t.Errorf("%d files\n%s", len(got[0]), diff)
	}
}

func TestACallOfISUPIsAScenario(t *testing.T) {
	a, b := tt.Node{PointCode: 1}, tt.Node{PointCode: 2}
	capture := tt.ISUPOverMTP3.Capture([]tt.ISUP{
		{Time: epoch, From: a, To: b, Message: tt.NewISUP(isup.IAM, 7, []byte("\x04secret"), isup.Number(isup.CalledPartyNumber, "4711"))},
		{Time: epoch, From: b, To: a, Message: tt.NewISUP(isup.ACM, 7, nil)},
		{Time: epoch, From: b, To: a, Message: tt.NewISUP(isup.REL, 7, []byte("\x041234"), isup.Parameter{Name: isup.CauseIndicators, Value: []byte{0x80, 0x95}})},
		{Time: epoch, From: a, To: b, Message: tt.NewISUP(isup.RLC, 7, nil)},
	})
	files := scenarios(t, string(capture), Options{})
	if want := `A SETUP data "stand-"; B ALERTING; B DISCONNECT cause 21, data "0001"; B RELEASE COMPLETE; A RELEASE`; len(files) != 1 || steps(files[0].Scenario) != want {
		t.Fatalf("%+v, want %s", files, want)
	}
	play(t, files[0].Scenario)
}
