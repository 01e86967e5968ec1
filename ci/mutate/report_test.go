package main

import (
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/mutant"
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
		tried("other cause", mutant.Check, mutant.Outcome{Differed: 1}),
		tried("panics out of reach", mutant.Wide, mutant.Outcome{Finding: "panic"}),
	}
	text, held := report(all, map[string]label{"other cause": legal, "gone": gap}, true)
	for _, want := range []string{
		"Not viable 1 ", "No change seen 1 ", "Survived 3 ", "Killed, of the changed 1/4 = 25.0 %", "without the legal 1/3 = 33.3 %",
		"with no label: fails a unit test", "with no label: panics out of reach", "no mutant: gone",
	} {
		if !held || !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
			t.Errorf("held is %t, or %q is missing from\n%s", held, want, text)
		}
	}
	if _, held := report(all, map[string]label{"killed": legal}, true); held {
		t.Error("a legal mutant was killed, and the run passed")
	}
}
