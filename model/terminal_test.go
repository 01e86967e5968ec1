package model_test

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// These are what the variants of the built-in terminal, in package props, cannot do.

// A terminalStep is a message of the network's, a request or a wait, and the reaction.
type terminalStep struct {
	in   string
	ask  codec.Primitive
	wait time.Duration
	sent []string
	told []codec.Primitive
}

func frameOf(t *testing.T, digits string) codec.Frame {
	t.Helper()
	octets, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return codec.Frame{Octets: octets}
}

func terminalVerdicts(t *testing.T, p *profile.Profile, steps []terminalStep) string {
	t.Helper()
	j := model.NewTerminalJudge(model.TerminalConfig{Config: model.Config{Profile: p}})
	var verdicts []string
	for _, s := range steps {
		r := model.Reaction{Told: s.told}
		for _, digits := range s.sent {
			r.Sent = append(r.Sent, frameOf(t, digits))
		}
		var violations []model.Violation
		switch {
		case s.in != "":
			violations = j.Receive(frameOf(t, s.in), r)
		case s.ask.Kind != 0:
			violations = j.Ask(s.ask, r)
		default:
			violations = j.Wait(s.wait, r)
		}
		for _, v := range violations {
			verdicts = append(verdicts, string(v.Rule.Name)+": "+string(v.Symptom))
		}
	}
	return strings.Join(verdicts, "; ")
}

func TestWhatATerminalMayPutOffOrTurnDown(t *testing.T) {
	const setup, request1, hi = "0802000105 a1 04038090a3 1803a98381", "1c1191a10e0201010201013006810101820101", "7e03046869"
	const alerting, connect, result, rejection = "0802800101", "0802800107", "1c0691a203020101", "1c0991a306020101020102"
	data, one := []byte("\x04hi"), []codec.Service{codec.Service1}
	told := func(list ...codec.Primitive) []codec.Primitive { return list }
	offered := terminalStep{in: setup + hi, told: told(codec.Primitive{Kind: codec.TellOffered, Call: 7, UserUser: data})}
	requested := terminalStep{in: setup + request1, told: told(codec.Primitive{Kind: codec.TellOffered, Call: 7, Requests: []codec.Request{{Service: 1}}})}
	disconnected := terminalStep{in: "0802000145 08028290" + hi, sent: []string{"080280014d"}}
	accept := func(kind codec.PrimitiveKind) codec.Primitive {
		return codec.Primitive{Kind: kind, Call: 7, Accept: one}
	}
	answer := codec.Primitive{Kind: codec.AskAnswer, Call: 7}

	for name, c := range map[string]struct {
		steps []terminalStep
		want  string
	}{
		"the data of DISCONNECT is told when the call is released": {steps: []terminalStep{
			offered, disconnected, {in: "080200015a", told: told(codec.Primitive{Kind: codec.TellCleared, Call: 7, UserUser: data})},
		}},
		"it is never told": {[]terminalStep{offered, disconnected, {in: "080200015a"}}, "user-data-told: data dropped"},
		"an acceptance waits for CONNECT": {steps: []terminalStep{
			requested, {ask: accept(codec.AskAlert), sent: []string{alerting}}, {ask: answer, sent: []string{connect + result}},
		}},
		"it is not in CONNECT either": {
			[]terminalStep{requested, {ask: accept(codec.AskAlert), sent: []string{alerting}}, {ask: answer, sent: []string{connect}}},
			"user-answer-sent: answer missing",
		},
		"the terminal overrules an acceptance and says so": {steps: []terminalStep{
			requested, {ask: accept(codec.AskAnswer), sent: []string{connect + rejection}, told: told(codec.Primitive{Kind: codec.TellRefused})},
		}},
		"it does not say so": {
			[]terminalStep{requested, {ask: accept(codec.AskAnswer), sent: []string{connect + rejection}}}, "user-answer-sent: answer reversed",
		},
		"data that is refused for ALERTING goes in CONNECT": {steps: []terminalStep{
			offered,
			{ask: codec.Primitive{Kind: codec.AskAlert, Call: 7, UserUser: data}, sent: []string{alerting}, told: told(codec.Primitive{Kind: codec.TellRefused})},
			{ask: answer, sent: []string{connect + hi}},
		}},
		"a call is incompatible for its data": {steps: []terminalStep{{in: setup + hi, sent: []string{"080280015a 080280d8"}}}},
		"its data is called invalid":          {[]terminalStep{{in: setup + hi, sent: []string{"080280015a 080280e4"}}}, "user-call-continues: call cleared"},
		"the terminal answers after a while":  {steps: []terminalStep{offered, {wait: time.Second, sent: []string{alerting, connect}}}},
	} {
		if got := terminalVerdicts(t, profile.Q957, c.steps); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestOnlyATerminalWithoutService3MayNotKnowFacility(t *testing.T) {
	const status97, enquiry = "080280017d 080280e1 14010a", "0802800175"
	const missing = "user-unknown-operation: answer missing"
	for _, c := range []struct {
		profile *profile.Profile
		sent    []string
		want    string
	}{
		{profile.PHSCS, []string{status97}, ""},
		{profile.PHSCS, []string{enquiry}, ""},
		{profile.PHSCS, nil, missing},
		{profile.Q957, []string{status97}, missing},
	} {
		steps := []terminalStep{
			{in: "0802000105 a1 04038090a3 1803a98381", sent: []string{"0802800107"}},
			{in: "080200010f"},
			{in: "0802000162 1c0991a106020101020163", sent: c.sent},
		}
		if got := terminalVerdicts(t, c.profile, steps); got != c.want {
			t.Errorf("%s, %v: got %q, want %q", c.profile.Name, c.sent, got, c.want)
		}
	}
}
