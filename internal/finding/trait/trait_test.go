package trait

import (
	"slices"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/scenario"
)

func parse(t *testing.T, steps string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse(strings.NewReader("uusfuzz scenario 1\n" + strings.ReplaceAll(steps, "; ", "\n")))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestOnlyWhatIsUnusualIsATrait(t *testing.T) {
	for steps, want := range map[string][]Trait{
		`A SETUP data "a", request 3 required; wait 1s`:   nil,
		`A SETUP data "a"*129`:                            nil,
		`A SETUP data "a"*128`:                            {"length 131"},
		`A SETUP data 0x80 "a "; B CONNECT data 0x80 "a"`: {"discriminator 80", "octet 20"},
		`A call 9 SETUP request 2 preferred long`:         {"call 9", unusualLength},
		`A raw 08`: {damaged + "\x08"},
	} {
		if got := Of(parse(t, steps)); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", steps, got, want)
		}
	}
}

func TestAMinimalScenarioExplainsThoseThatHoldIt(t *testing.T) {
	minimal := parse(t, `settings unavailable=2; A SETUP; wait 2s; B CONNECT data "a"*9`)
	for steps, want := range map[string]bool{
		`settings unavailable=2,3; A SETUP data "x"; wait 1s; B ALERTING; wait 1s; B CONNECT data "x"*10`: true,
		`A SETUP; wait 2s; B CONNECT data "a"*9`:                                                          false,
		`settings unavailable=2; A SETUP; wait 1s; B CONNECT data "a"*9`:                                  false,
		`settings unavailable=2; A SETUP; wait 2s; B CONNECT data "a"*8`:                                  false,
		`settings unavailable=2; A SETUP; wait 2s; B call 2 CONNECT data "a"*9`:                           false,
	} {
		if s := parse(t, steps); Explains(minimal, s, len(s.Steps)-1) != want {
			t.Errorf("%s: want %t", steps, want)
		}
	}
}
