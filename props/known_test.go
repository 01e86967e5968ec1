package props

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/target"
)

func TestAKnownFaultHidesItselfAndNoOther(t *testing.T) {
	t.Parallel()
	cutAt10 := onData(func(_ *codec.Message, c []byte) []byte { return c[:min(len(c), 1+10)] })
	crash := onOversizedConnect(func() error { panic("overflow") })
	cut := &KnownFault{Rule: "s1-setup-data", Scenario: storedScenario(t, `A SETUP data "a"*21`)}
	topBit := &KnownFault{Rule: "s1-setup-data", Scenario: storedScenario(t, `A SETUP data 0x80 "a"`)}
	deep := &KnownFault{Rule: "flow-ready", Scenario: storedScenario(t, `A SETUP request 3 preferred; B CONNECT accept 3; A 17x USER INFORMATION data "a"; wait 10s`)}
	for name, c := range map[string]struct {
		target target.Target
		known  *KnownFault
		runs   int
		status KnownStatus
		fresh  []string
	}{
		"the same":              {wrap(nil, cutAt20), cut, 150, KnownPresent, nil},
		"another of its rule":   {wrap(nil, cutAt20, cutAtNUL), cut, 150, KnownPresent, []string{`s1-setup-data: A SETUP data 00`}},
		"one of its symptom":    {wrap(nil, dropTopBit, dropLongest), topBit, 600, KnownPresent, []string{`s1-setup-data: A SETUP data "a"*128`}},
		"it has grown worse":    {wrap(nil, cutAt10), cut, 150, KnownPresent, []string{`s1-setup-data: A SETUP data "a"*11`}},
		"a wider one":           {wrap(nil, dropInSetup), topBit, 150, KnownPresent, []string{`s1-setup-data: A SETUP data "a"`}},
		"mended":                {wrap(nil), cut, 1, KnownGone, nil},
		"too deep for this run": {wrap(nil, neverReady), deep, 1, KnownPresent, nil},
		"a crash": {
			wrap(crash), &KnownFault{Rule: "keeps-running", Scenario: storedScenario(t, `A SETUP; B CONNECT data "a"*129`)}, 150, KnownPresent, nil,
		},
		"a crash is in its way": {
			wrap(crash), &KnownFault{Rule: "s1-size-limit", Scenario: storedScenario(t, `A SETUP; B CONNECT data "a"*129`)}, 1, KnownUndecided, nil,
		},
		"another fault is in its way": {
			wrap(nil, dropInSetup), &KnownFault{Rule: "s1-connect-data", Scenario: storedScenario(t, `A SETUP data "a"; B CONNECT data "a"`)}, 150,
			KnownUndecided, []string{`s1-setup-data: A SETUP data "a"`},
		},
		"a whole rule":         {wrap(nil, cutAt20, cutAtNUL), &KnownFault{Rule: "s1-setup-data"}, 150, KnownPresent, nil},
		"a whole rule, unseen": {wrap(nil), &KnownFault{Rule: "s1-setup-data"}, 1, KnownUndecided, nil},
		"a rule that it also breaks": {
			wrap(nil, cutAt20), &KnownFault{Rule: "s1-connect-data"}, 150, KnownUndecided, []string{`s1-setup-data: A SETUP data "a"*21`},
		},
		"a short word for any data": {wrap(nil, dropInSetup), &KnownFault{Rule: "s1-setup-data", Scenario: storedScenario(t, `A SETUP data "hi"`)}, 150, KnownPresent, nil},
		"only if flaky": {
			wrap(nil, cutAt20), &KnownFault{Rule: "s1-setup-data", Flaky: true}, 150, KnownUndecided, []string{`s1-setup-data: A SETUP data "a"*21`},
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := check(t, c.target, Options{Runs: c.runs, Known: []*KnownFault{c.known}})
			if diff := cmp.Diff(c.fresh, repros(r)); diff != "" || r.Known[0].Status != c.status {
				t.Errorf("%s, want %s (-want +got):\n%s", r.Known[0].Status, c.status, diff)
			}
		})
	}
}
