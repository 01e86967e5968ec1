package importer

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/audit"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func inputOf(listing string) []audit.Input {
	return []audit.Input{{Name: "trace", Open: func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(listing)), nil }}}
}

func run(t *testing.T, dir corpus.Dir, listing string, o Options) *Result {
	t.Helper()
	o.Audit.Tolerance = audit.DefaultTolerance
	r, err := Run(t.Context(), dir, inputOf(listing), o)
	if err != nil {
		t.Fatalf("%v in\n%s", err, listing)
	}
	return r
}

func scenarios(t *testing.T, listing string, o Options) []corpus.File {
	t.Helper()
	dir := corpus.Dir(t.TempDir())
	run(t, dir, listing, o)
	files, err := dir.Scenarios()
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// steps returns the steps of s with "; " between them.
func steps(s *scenario.Scenario) string {
	_, text, _ := strings.Cut(s.String(), "\n\n")
	return strings.ReplaceAll(strings.TrimSpace(text), "\n", "; ")
}

func parse(t *testing.T, p *profile.Profile, steps string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse(strings.NewReader("uusfuzz scenario 1\nprofile " + string(p.Name) + "\n" + strings.ReplaceAll(steps, ";", "\n")))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// play plays s on the built-in target for its role, which must pass.
func play(t *testing.T, s *scenario.Scenario) *scenario.Result {
	t.Helper()
	x := builtin.New()
	if s.Role == codec.User {
		x = builtin.NewTerminal()
	}
	r, err := scenario.NewPlayer(x).Record(s)
	if err != nil || len(r.Faults) > 0 {
		t.Fatalf("%v, %+v in\n%s", err, r, s)
	}
	return r
}

// traceOf plays s and lists what crosses the interfaces that the view names.
func traceOf(t *testing.T, s *scenario.Scenario, view string) string {
	t.Helper()
	var b strings.Builder
	now := time.Second
	list := func(f codec.Frame, direction string) {
		if name := f.Interface.String(); strings.Contains(view, name) && len(f.Octets) > 0 {
			fmt.Fprintf(&b, "%.3f %s %s %x\n", now.Seconds(), name, direction, f.Octets)
		}
	}
	for _, turn := range play(t, s).Turns {
		now += turn.Wait
		list(turn.In, "U>N")
		for _, f := range turn.Out {
			list(f, "N>U")
		}
	}
	return b.String()
}

// Each call is played, traced and imported. Where a view has no want, it gives the call back.
func TestACallComesBackFromItsTrace(t *testing.T) {
	const (
		byA = "A DISCONNECT; B RELEASE; A RELEASE COMPLETE"
		byB = "B DISCONNECT; A RELEASE; B RELEASE COMPLETE"
		// The far user's last step comes as soon as it can.
		byFarA = "A DISCONNECT; A RELEASE COMPLETE; B RELEASE"
		byFarB = "B DISCONNECT; B RELEASE COMPLETE; A RELEASE"
	)
	for _, c := range []struct {
		name     string
		p        *profile.Profile
		call     string
		end      string
		atA, atB string
	}{
		{name: "service 1", p: profile.Q957, call: `A SETUP data "one"; B ALERTING data 0x00 0102; B CONNECT data "three"`, end: byA},
		{name: "service 2", p: profile.PHSAir, end: byB,
			call: `A SETUP request 2 required; B ALERTING accept 2; A USER INFORMATION data "a", more-data; B USER INFORMATION data "b"; B CONNECT`},
		{name: "flow control", p: profile.Q957, end: byA,
			call: `A SETUP request 3 preferred; B CONNECT accept 3; A 16x USER INFORMATION data "a"; wait 10s; A 8x USER INFORMATION data "a"`},
		{name: "too many", p: profile.Q957, end: byA,
			call: `A SETUP request 3 preferred; B CONNECT accept 3; A 17x USER INFORMATION data "a"; wait 10s`,
			atB:  `A SETUP request 3 preferred; B CONNECT accept 3; A 16x USER INFORMATION data "a"`},
		{name: "request in the call", p: profile.Q957, end: byB,
			call: `A SETUP; B CONNECT; B FACILITY request 3 preferred; A FACILITY accept 3; B USER INFORMATION data "b"`},
		{name: "T1", p: profile.Q957, call: `A SETUP; B CONNECT; A FACILITY request 3 preferred; wait 10s`, end: byA},
		{name: "rejection", p: profile.Q957, call: `A SETUP request 1 preferred, request 3 preferred; B ALERTING reject 1; B CONNECT reject 3`, end: byA},
		{name: "busy", p: profile.Q957, call: `A SETUP data "a"; B RELEASE COMPLETE cause 17, data "b"; A RELEASE`},
		{name: "T303", p: profile.Q957, call: `A SETUP data "a"; wait 4s; B CONNECT`, atA: `A SETUP data "a"; B CONNECT`, end: byA},
		{name: "gsm", p: profile.GSM, end: byA,
			call: `A SETUP request 3 required, data "a"; B CALL CONFIRMED; B ALERTING; B CONNECT accept 3; A CONNECT ACKNOWLEDGE; B USER INFORMATION data "b"`},
		{name: "DTMF", p: profile.PHSCS, call: `A SETUP data "a"; B CONNECT; A FACILITY dtmf "12#"`, atB: `A SETUP data "a"; B CONNECT`, end: byA},
	} {
		for view, want := range map[string]string{"A": c.atA, "B": c.atB, "AB": ""} {
			t.Run(c.name+"/"+view, func(t *testing.T) {
				end := c.end
				if end == byA && view == "B" {
					end = byFarA
				} else if end == byB && view == "A" {
					end = byFarB
				}
				if want == "" {
					want = c.call
				}
				o := Options{KeepOriginals: true}
				if c.p == profile.PHSCS {
					o.Audit.Profile = c.p // The called user's interface does not show it.
				}
				files := scenarios(t, traceOf(t, parse(t, c.p, c.call+";"+c.end), view), o)
				if len(files) != 1 {
					t.Fatalf("got %d scenarios", len(files))
				}
				if diff := cmp.Diff(parse(t, c.p, want+";"+end).String(), (&scenario.Scenario{Profile: files[0].Profile, Steps: files[0].Steps}).String()); diff != "" {
					t.Errorf("(-want +got):\n%s", diff)
				}
				play(t, files[0].Scenario)
			})
		}
	}
}

func TestTraces(t *testing.T) {
	const (
		setup    = "0802000105 04038090a3"
		request3 = " 1c1191a10e02010902010130068101038201ff"
	)
	for _, c := range []struct {
		name, listing, want string
		role                codec.Side
	}{
		{name: "a refusal by the network becomes the far user's",
			listing: "U>N " + setup + request3 + "\nN>U 0802800102 1c0991a306020109020101\nN>U 0802800101\nN>U 0802800107",
			want:    "A SETUP request 3 preferred; B ALERTING; B CONNECT reject 3"},
		{name: "a lead-in asks for the services that the call uses",
			listing: "N>U 0802800120 7e020461\nU>N 0802000145 08028090 7e03046162",
			want:    `A SETUP request 3 preferred, data ""; B CONNECT accept 3; B USER INFORMATION data "s"; A DISCONNECT data "st"; B RELEASE`},
		{name: "a lead-in to service 2",
			listing: "U>N 0802000120 7e020461\nN>U 0802800107",
			want:    `A SETUP request 2 preferred; B ALERTING accept 2; A USER INFORMATION data "s"; B CONNECT`},
		{name: "one direction only",
			listing: "U>N " + setup + "\nU>N 080200010f",
			want:    "A SETUP; B CONNECT; A CONNECT ACKNOWLEDGE"},
		{name: "dialling, and other services, take no step and no time",
			listing: "1.0 U>N " + setup + "\n1.1 N>U 080280010d\n9.0 U>N 080200017b 70028131\n20.0 N>U 0802800107\n21.0 U>N 0802000124\n22.0 U>N 0802000162 1c0991a106020101020122",
			want:    "A SETUP; B CONNECT"},
		{name: "an announcement",
			listing: "U>N " + setup + " 7e020461\nN>U 0802800103 08028291 1e028288 7e020462\nU>N 0802000145 08028090",
			want:    `A SETUP data "s"; B RELEASE COMPLETE cause 17, data "s"; A DISCONNECT`},
		{name: "a registration",
			listing: "U>N 0802000164 1c1b91a118020101060703a231876c0108310a86010140056c03813437\nN>U 080280015a 1c0691a203020101",
			want:    "A REGISTER registration"},
		{name: "a handover",
			listing: "U>N " + setup + " 1c1d91a11a02010106090283388c9a5c410102310a82010140056c03813437\nN>U 0802800102\nN>U 0802800107\nN>U 0802800145 08028090 7e020461\nU>N 080200014d",
			want: `A call 1 SETUP data ""; B call 1 CONNECT; A call 2 SETUP handover 1; A call 1 RELEASE; ` +
				`B call 1 DISCONNECT data "s"; B call 1 RELEASE COMPLETE; A call 2 RELEASE`},
		{name: "a terminal that calls", role: codec.User,
			listing: "U>N " + setup + " 7e020461\nN>U 0802800102\nN>U 0802800107\nU>N 080200010f\nU>N 0802000145 08028090\nN>U 080280014d\nU>N 080200015a",
			want:    `application SETUP data "s"; network CALL PROCEEDING; network CONNECT; application DISCONNECT; network RELEASE`},
		{name: "a terminal that repeats its SETUP", role: codec.User,
			listing: "U>N " + setup + "\nU>N " + setup + "\nN>U 0802800107",
			want:    "application SETUP; wait 4s; network CALL PROCEEDING; network CONNECT"},
		{name: "a terminal that is called", role: codec.User,
			listing: "N>U " + setup + request3 + "\nU>N 0802800102\nU>N 0802800107 1c0691a203020109\nN>U 080200010f\nN>U 0802000145 08028090\nU>N 080280014d\nN>U 080200015a",
			want:    "network SETUP request 3 preferred; application CONNECT accept 3; network CONNECT ACKNOWLEDGE; network DISCONNECT; network RELEASE COMPLETE"},
	} {
		t.Run(c.name, func(t *testing.T) {
			files := scenarios(t, c.listing, Options{Role: c.role})
			if len(files) != 1 {
				t.Fatalf("got %d scenarios", len(files))
			}
			if got := steps(files[0].Scenario); got != c.want {
				t.Errorf("\n got %s\nwant %s", got, c.want)
			}
			if r := play(t, files[0].Scenario); len(r.Skipped) > 0 {
				t.Errorf("steps %v were skipped", r.Skipped)
			}
		})
	}
}

func TestOfSeveralTerminalsTheOneThatAnswersPlays(t *testing.T) {
	from := func(terminal codec.Terminal, side codec.Side, kind codec.MessageType) event {
		return event{Message: scenario.Message{Type: kind}, leg: codec.B, terminal: terminal, from: side}
	}
	c := call{profile: profile.Q957, events: []event{
		from(0, codec.Network, codec.MsgSetup), from(1, codec.User, codec.MsgReleaseComplete), from(2, codec.User, codec.MsgAlerting),
		from(3, codec.User, codec.MsgConnect), from(2, codec.Network, codec.MsgRelease), from(2, codec.User, codec.MsgReleaseComplete),
	}}
	if got := steps(&scenario.Scenario{Profile: c.profile, Steps: c.convert().steps}); got != "A SETUP; B CONNECT" {
		t.Error(got)
	}
}
