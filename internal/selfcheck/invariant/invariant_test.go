package invariant

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

var words = strings.NewReplacer(
	"SETUP", "05", "ALERTING", "01", "CONNECT", "07", "INFO", "20", "DISC", "45", "RELEASE", "4d", "COMPLETE", "5a", "FACILITY", "62", "PROCEEDING", "02",
	"'a'", "7e020461", "'b'", "7e020462", "'c'", "7e020463", "long", "7e82"+strings.Repeat("04", 130),
	"required", "1c1191a10e0201010201013006810103820100", "preferred", "1c1191a10e0201010201013006810103820101",
	"result", "1c0691a203020101", "error", "1c0991a306020101020102", " ", "")

// turns reads lines such as "A:01 SETUP 'a' > B:01 SETUP 'a'": a user's message or a
// wait, and what the network sends. After each place comes the octet of the reference.
func turns(t *testing.T, script string) (list []scenario.Turn) {
	t.Helper()
	for line := range strings.Lines(strings.TrimSpace(script)) {
		turn := scenario.Turn{Kind: scenario.Wait}
		for i, text := range strings.Split(line, ">") {
			place, message, ok := strings.Cut(strings.TrimSpace(text), ":")
			if !ok {
				continue
			}
			octets, err := hex.DecodeString("0801" + words.Replace(message))
			if err != nil {
				t.Fatal(line, err)
			}
			f := codec.Frame{Interface: codec.Interface(place[0] - 'A'), Octets: octets}
			if len(place) > 1 {
				f.Terminal = codec.Terminal(place[1] - '0')
			}
			if i == 0 {
				turn.Kind, turn.In = scenario.Send, f
			} else {
				turn.Out = append(turn.Out, f)
			}
		}
		list = append(list, turn)
	}
	return list
}

func TestEachInvariantFailsOnlyWhatItShould(t *testing.T) {
	const (
		call     = "A:01 SETUP 'a' > B:05 SETUP 'a'\n"
		two      = call + "A:02 SETUP 'b' > B:06 SETUP 'b'\n"
		required = "A:01 SETUP required > B:05 SETUP required\n"
	)
	var none model.Rule
	for name, c := range map[string]struct {
		script string
		want   model.Rule
	}{
		"delivered":            {call + "B:85 CONNECT 'b' > A:81 CONNECT 'b'", none},
		"discarded":            {call + "A:01 INFO 'b'\nA:01 INFO 'c' > B:05 INFO 'c'", none},
		"sent twice":           {call + "A:01 INFO 'a' > B:05 INFO 'a'", none},
		"repeated by T303":     {call + "wait > B:05 SETUP 'a'", none},
		"forwarded when busy":  {call + "B:85 COMPLETE > B:06 SETUP 'a'\nB:86 CONNECT 'b' > A:81 CONNECT 'b'", none},
		"forwarded by timer":   {two + "wait > B:05 DISC > B:07 SETUP 'a'\nB:87 CONNECT 'c' > A:81 CONNECT 'c'", none},
		"offered after digits": {"A:01 SETUP 'a' > A:81 0d\nA:01 7b > B:05 SETUP 'a'", none},
		"kept from a terminal": {call + "B1:85 COMPLETE 'b'\nB2:85 03 'c' > A:81 03 'c'\nwait > A:81 DISC 'b'", none},
		"to each terminal":     {call + "A:01 DISC 'b' > B1:05 RELEASE 'b' > B2:05 RELEASE 'b'", none},
		"altered":              {"A:01 SETUP 'a' > B:05 SETUP 'b'", DataWasSent},
		"returned":             {call + "B:85 CONNECT > A:81 CONNECT 'a'", DataWasSent},
		"delivered twice":      {call + "A:01 DISC > B:05 DISC 'a'", DataWasSent},
		"twice by a timer":     {call + "A:01 INFO 'b' > B:05 INFO 'b'\nwait > B:05 INFO 'b'", DataWasSent},
		"out of order":         {call + "A:01 INFO 'b'\nA:01 INFO 'c' > B:05 INFO 'c' > B:05 INFO 'b'", DataWasSent},
		"of another call":      {two + "A:01 INFO 'c' > B:06 INFO 'c'", DataWasSent},
		"of the last call":     {call + "A:01 COMPLETE > B:05 COMPLETE\nA:01 SETUP > B:05 SETUP 'a'", DataWasSent},
		"too long":             {"A:01 SETUP long > B:05 SETUP long", DataFits},

		"accepted":              {required + "B:85 CONNECT result > A:81 CONNECT result", none},
		"preferred, rejected":   {"A:01 SETUP preferred > B:05 SETUP preferred\nB:85 CONNECT error > A:81 CONNECT error", none},
		"one terminal accepts":  {required + "B1:85 COMPLETE error\nB2:85 CONNECT result > A:81 CONNECT result", none},
		"told and connected":    {required + "B:85 CONNECT > A:81 CONNECT error", RefusedStaysDown},
		"rejection passed over": {required + "B:85 CONNECT error > A:81 CONNECT result", RefusedStaysDown},

		"repeated by T308":  {required + "B:85 COMPLETE > A:81 RELEASE error\nwait > A:81 RELEASE error", none},
		"identifier reused": {call + "A:01 FACILITY preferred > A:81 FACILITY error\nA:01 FACILITY preferred > A:81 FACILITY error", none},
		"answered twice":    {required + "B:85 ALERTING result > A:81 ALERTING result\nB:85 CONNECT > A:81 CONNECT result", AnsweredOnce},
		"T1 not stopped":    {call + "A:01 FACILITY preferred > A:81 FACILITY result\nwait > A:81 FACILITY error", AnsweredOnce},
		"never asked":       {call + "B:85 CONNECT > A:81 CONNECT result", AnsweredOnce},
	} {
		played := turns(t, c.script)
		faults := Check(profile.Q957, profile.Settings{}, played)
		if c.want == none && len(faults) > 0 || c.want != none && (len(faults) != 1 || faults[0].Rule != c.want || faults[0].Turn != len(played)-1) {
			t.Errorf("%s: got %+v, want %q", name, faults, c.want.Name)
		}
	}
	connected := turns(t, required+"B:85 CONNECT result > A:81 CONNECT result")
	if faults := Check(profile.Q957, profile.Settings{Unsubscribed: profile.Explicit3}, connected); len(faults) != 1 || faults[0].Rule != RefusedStaysDown {
		t.Errorf("unsubscribed: got %+v", faults)
	}
}

// A sharing exchange has one allowance for all its calls.
type sharing struct {
	target.Target
	sent int
}

func (x *sharing) Reset(p *profile.Profile, s profile.Settings) error {
	x.sent = 0
	return x.Target.Reset(p, s)
}

func (x *sharing) Send(f codec.Frame) ([]codec.Frame, error) {
	if slices.Contains(f.Octets, byte(codec.IEUserUser)) {
		if x.sent++; x.sent > 16 {
			return nil, nil
		}
	}
	return x.Target.Send(f)
}

func TestCallsThatShareAnAllowanceAreNotApart(t *testing.T) {
	s, err := scenario.Parse(strings.NewReader(`uusfuzz scenario 1
A call 1 SETUP request 3 preferred
A call 2 SETUP request 3 preferred
B call 2 CONNECT accept 3
B call 1 CONNECT accept 3
A call 1 10x USER INFORMATION data "a"
A call 2 10x USER INFORMATION data "b"
wait 10s`))
	if err != nil {
		t.Fatal(err)
	}
	for x, want := range map[target.Target][]int{builtin.New(): nil, &sharing{Target: builtin.New()}: {5}} {
		player := scenario.NewPlayer(x)
		result, err := player.Record(s)
		if err != nil {
			t.Fatal(err)
		}
		faults, err := Apart(s, result, player.Record)
		var steps []int
		for _, f := range faults {
			steps = append(steps, f.Step)
		}
		if err != nil || !slices.Equal(steps, want) {
			t.Errorf("got %+v and %v, want faults in the steps %v", faults, err, want)
		}
	}
}
