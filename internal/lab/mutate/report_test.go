package main

import (
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/lab/mutant"
)

func TestLabels(t *testing.T) {
	if _, err := parseLabels(survivorsText); err != nil {
		t.Error(err)
	}
	for text, line := range map[string]string{
		"\ta":                          ":1:",
		"legal:\n\ta":                  ":1:",
		"# note\r\nfine: why\r\n":      ":2:",
		"legal: x\n\ta\ngap: y\n  a\n": ":4:",
	} {
		if _, err := parseLabels(text); err == nil || !strings.Contains(err.Error(), line) {
			t.Errorf("%q: got %v, want an error at %s", text, err, line)
		}
	}
}

func TestReport(t *testing.T) {
	tried := func(name string, stage mutant.Stage, o mutant.Outcome) *mutation {
		return &mutation{result: result{Name: name, Package: "exchange", Viable: true, Outcomes: map[mutant.Stage]mutant.Outcome{stage: o}}}
	}
	all := []*mutation{
		{result: result{Name: "not viable", Package: "exchange"}},
		{result: result{Name: "fails a unit test", Package: "exchange", Viable: true, UnitTest: "TestX"}},
		tried("same", mutant.Wide, mutant.Outcome{Played: 9}),
		tried("killed", mutant.Check, mutant.Outcome{Differed: 1, Finding: "rule"}),
		tried("killed at night", mutant.Chaos, mutant.Outcome{Differed: 1, Finding: "rule"}),
		tried("same under check and wide", mutant.Chaos, mutant.Outcome{Differed: 1}),
		tried("other cause", mutant.Check, mutant.Outcome{Differed: 1}),
		tried("panics out of reach", mutant.Wide, mutant.Outcome{Finding: "panic"}),
	}
	text, held := report(all, map[string]label{"other cause": legal, "gone": gap}, true)
	for _, want := range []string{
		"Not viable 1 ", "No change seen 2 ", "Survived 3 ", "whole harness, of the changed 2/5 = 40.0 %", "without the legal 2/4 = 50.0 %",
		"check alone, of the changed 1/5 = 20.0 %",
		"with no label: fails a unit test", "with no label: panics out of reach", "no mutant: gone",
	} {
		if !held || !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
			t.Errorf("held is %t, or %q is missing from\n%s", held, want, text)
		}
	}
	for _, name := range []string{"killed", "killed at night"} {
		if _, held := report(all, map[string]label{name: legal}, true); held {
			t.Errorf("the legal mutant %q was killed, and the run passed", name)
		}
	}
}
