//go:build libpri && cgo

package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/exchange"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// TestMain lets the test binary stand in for the adapter, since a process holds one terminal.
func TestMain(m *testing.M) {
	if slices.Equal(os.Args[1:], []string{"-role", "user"}) {
		main()
		return
	}
	os.Exit(m.Run())
}

func TestEachReproShowsItsFaultInTheTerminal(t *testing.T) {
	player := scenario.NewPlayer(&terminal{})
	for name, s := range repros(t, "testdata/user") {
		result, err := player.Play(s)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.ContainsFunc(result.Faults, func(f scenario.Fault) bool { return f.Step == len(s.Steps)-1 && verdict(f) == s.Comment[0] }) {
			t.Errorf("%s: got %+v, want %s", name, result.Faults, s.Comment[0])
		}
	}
}

func TestWhatTheTerminalCanCarryPasses(t *testing.T) {
	s, err := scenario.Parse(strings.NewReader(`uusfuzz scenario 1
		role user
		application SETUP data "a"*35
		network CALL PROCEEDING
		network ALERTING data "b"*128
		network CONNECT data 0x00 c0ffee
		network DISCONNECT data "bye"
		network RELEASE COMPLETE
		network SETUP data "hi", request 3 preferred
		application ALERTING data "ring"
		application CONNECT
		network CONNECT ACKNOWLEDGE
		application DISCONNECT data "bye"
		network RELEASE`))
	if err != nil {
		t.Fatal(err)
	}
	if result, err := scenario.NewPlayer(&terminal{}).Play(s); err != nil || len(result.Faults) > 0 || result.Sent != len(s.Steps) {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestASearchOfTheTerminalFindsEachLossAndNothingUnknown(t *testing.T) {
	known := repros(t, "testdata/user")
	report, err := props.Check(t.Context(), &terminal{}, props.Options{Seed: 1, Runs: 3000})
	if err != nil {
		t.Fatal(err)
	}
	verdicts, found := map[string]bool{}, map[string]bool{}
	for _, s := range known {
		verdicts[s.Comment[0]] = true
	}
	for _, f := range report.Findings {
		f.Scenario.Comment = []string{verdict(f.Fault)}
		if found[f.Scenario.String()] = true; !verdicts[verdict(f.Fault)] {
			t.Errorf("a finding that is not in testdata:\n%s", f.Scenario)
		}
	}
	for _, name := range []string{"cut-to-35", "connect", "repeated-setup", "zero-octet", "progress"} {
		if !found[known[name].String()] {
			t.Errorf("%s was not found, or not shrunk: %v", name, found)
		}
	}
}

// An office is two libpri terminals, each on an interface of the project's exchange.
type office struct {
	*testing.T
	exchange  *exchange.Exchange
	terminals [2]*target.Process
	told      []string
}

func newOffice(t *testing.T) *office {
	t.Helper()
	o := &office{T: t, exchange: exchange.New(profile.Q957, profile.Settings{})}
	for i := range o.terminals {
		p, err := target.Start([]string{os.Args[0], "-role", "user"}, time.Minute)
		if err == nil {
			t.Cleanup(func() { _ = p.Close() })
			err = p.Reset(profile.Q957, profile.Settings{})
		}
		if o.terminals[i] = p; err != nil {
			t.Fatal(err)
		}
	}
	return o
}

// ask has one application ask for p, passes messages until none is left, and checks all
// that the two applications are told.
func (o *office) ask(at codec.Interface, p codec.Primitive, want ...string) {
	o.Helper()
	o.told = nil
	sent, err := o.terminals[at].Ask(p)
	for queue := o.route(at, sent, err); len(queue) > 0; queue = queue[1:] {
		to := queue[0].Interface
		sent, err := o.terminals[to].Send(codec.Frame{Octets: queue[0].Octets})
		queue = append(queue, o.route(to, sent, err)...)
	}
	if !slices.Equal(o.told, want) {
		o.Fatalf("after %v at %v:\n got %q\nwant %q", p, at, o.told, want)
	}
}

// route hands the exchange what a terminal has sent, and returns what the exchange sends.
func (o *office) route(from codec.Interface, sent []codec.Frame, err error) (out []codec.Frame) {
	o.Helper()
	if err != nil {
		o.Fatal(err)
	}
	for _, p := range o.terminals[from].Told() {
		line := fmt.Sprint(from, " ", p.Kind)
		if len(p.UserUser) > 0 {
			line += " " + string(p.UserUser[1:])
		}
		o.told = append(o.told, line)
	}
	for _, f := range sent {
		for _, f := range o.exchange.Receive(codec.Frame{Interface: from, Octets: f.Octets}) {
			out = append(out, codec.Frame{Interface: f.Interface, Octets: slices.Clone(f.Octets)})
		}
	}
	return out
}

func TestTwoTerminalsCallEachOtherThroughTheExchange(t *testing.T) {
	o := newOffice(t)
	with := func(kind codec.PrimitiveKind, call codec.CallID, text string) codec.Primitive {
		return codec.Primitive{Kind: kind, Call: call, UserUser: []byte("\x04" + text)}
	}
	o.ask(codec.A, with(codec.AskCall, 1, "order 4711"), "B offered order 4711")
	o.ask(codec.B, with(codec.AskAlert, 1, "one moment"), "A alerted one moment")
	o.ask(codec.B, codec.Primitive{Kind: codec.AskAnswer, Call: 1}, "A answered")
	o.ask(codec.A, with(codec.AskClear, 1, "thanks"), "B cleared thanks")

	// The other way round, as the exchange takes calls at A only.
	o.terminals[codec.A], o.terminals[codec.B] = o.terminals[codec.B], o.terminals[codec.A]
	o.ask(codec.A, with(codec.AskCall, 2, "call back"), "B offered call back")
	o.ask(codec.B, with(codec.AskClear, 2, "at lunch"), "A cleared at lunch")
}
