package generate

import (
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func TestTheGeneratorLeansOnTheBoundaries(t *testing.T) {
	lengths, discriminators, counts, waits := map[int]bool{}, map[byte]bool{}, map[int]bool{}, map[time.Duration]bool{}
	for i := range 5000 {
		for _, step := range sequence(1, i, profile.Q957, builtin.New().Describe()).Steps {
			counts[step.Count], waits[step.Duration] = true, true
			if step.HasUserUser {
				lengths[2+len(step.UserUser)] = true
			}
			if step.UserUser != "" {
				discriminators[step.UserUser[0]] = true
			}
		}
	}
	for _, n := range []int{2, 3, 4, 5, 6, 130, 131, 132, 133, 134} {
		if !lengths[n] {
			t.Errorf("no element of %d octets", n)
		}
	}
	if len(discriminators) != 256 || !counts[16] || !counts[17] {
		t.Errorf("%d discriminators, bursts of 16: %t, of 17: %t", len(discriminators), counts[16], counts[17])
	}
	for _, off := range []time.Duration{-time.Millisecond, 0, time.Millisecond} {
		if !waits[profile.Q957.T1+off] {
			t.Errorf("no wait of %v", profile.Q957.T1+off)
		}
	}
}

func TestTheGeneratorUsesOnlyDeclaredSettings(t *testing.T) {
	d := target.Description{Settings: []profile.Key{profile.KeyUnavailable}}
	var all profile.Settings
	for i := range 500 {
		s := sequence(1, i, profile.Q957, d).Settings
		all.Unsubscribed, all.Unavailable = all.Unsubscribed|s.Unsubscribed, all.Unavailable|s.Unavailable
	}
	if all.Unsubscribed != 0 || !all.Unavailable.Has(codec.Service2) {
		t.Errorf("got %q", all.Words())
	}
}

// A repro is of use only if its file sends the same octets as the search did.
func TestGeneratedScenariosSurviveTheirText(t *testing.T) {
	player := scenario.NewPlayer(builtin.New())
	sent := func(s *scenario.Scenario) string {
		result, err := player.Record(s)
		if err != nil {
			t.Fatal(err)
		}
		var b strings.Builder
		for _, turn := range result.Turns {
			b.WriteString(turn.In.Interface.String() + string(turn.In.Octets) + turn.Wait.String())
		}
		return b.String()
	}
	for i := range 1000 {
		s := sequence(2, i, profile.Q957, builtin.New().Describe())
		back, err := scenario.Parse(strings.NewReader(s.String()))
		if err != nil {
			t.Fatalf("%v in\n%s", err, s)
		}
		if back.String() != s.String() || sent(back) != sent(s) {
			t.Fatalf("%s\ncame back as\n%s", s, back)
		}
	}
}

func sequence(seed uint64, index int, p *profile.Profile, d target.Description) *scenario.Scenario {
	return (&Run{Seed: seed, Target: d, Profile: p}).At(index, nil)
}

func TestTerminalScenariosSurviveTheirText(t *testing.T) {
	for _, p := range profile.All() {
		for i := range 200 {
			s := sequence(2, i, p, builtin.NewTerminal().Describe())
			if back, err := scenario.Parse(strings.NewReader(s.String())); err != nil || back.String() != s.String() {
				t.Fatalf("%s\ncame back as\n%s%v", s, back, err)
			}
		}
	}
}

// rareForms returns how often the sequences under p have each rare form.
func rareForms(p *profile.Profile) map[string]int {
	forms, d := map[string]int{}, builtin.New().Describe()
	note := func(has bool, form string) { forms[form] += when(has, 1) }
	for i := range 10000 {
		for _, step := range sequence(1, i, p, d).Steps {
			note(step.SSVersion > codec.SSVersion3, "later version")
			for _, c := range step.Components {
				note(c.Kind == scenario.Request && c.Extension > 0, "extended request")
				note(c.Kind == scenario.Operation && c.Extension >= 128, "long argument")
				note(c.Split, "split DTMF")
				note(c.Kind == scenario.Response && c.HasID, "stray result")
			}
		}
	}
	return forms
}

func TestRareFormsComeOnlyWhereTheyAreLegal(t *testing.T) {
	for p, want := range map[*profile.Profile]map[string]bool{
		profile.Q957:   {"long argument": true},
		profile.GSM:    {"later version": true, "extended request": true},
		profile.PHSAir: {},
		profile.PHSCS:  {"long argument": true, "split DTMF": true, "stray result": true},
	} {
		for form, n := range rareForms(p) {
			if (n > 0) != want[form] {
				t.Errorf("%s: %s comes %d times", p.Name, form, n)
			}
		}
	}
}

func TestSpareStepsDoNotChangeASequence(t *testing.T) {
	for _, d := range []target.Description{builtin.New().Describe(), builtin.NewTerminal().Describe()} {
		run := Run{Seed: 1, Target: d, Profile: profile.PHSCS}
		var spare []scenario.Step
		for i := range 200 {
			got, want := run.At(i, spare), run.At(i, nil)
			if spare = got.Steps; got.String() != want.String() {
				t.Fatalf("got\n%s\nwant\n%s", got, want)
			}
		}
	}
}

func TestOnlySomeSequencesWaitInRealTimeAndNoneForLong(t *testing.T) {
	patient := 0
	for i := range 600 {
		var waited time.Duration
		s := shorten(sequence(1, i, profile.Q957, builtin.New().Describe()), i)
		for _, step := range s.Steps {
			waited += step.Duration
		}
		if patient += when(waited > 0, 1); waited > mostWaiting {
			t.Fatalf("it waits for %v:\n%s", waited, s)
		}
	}
	if patient == 0 || patient > 600/patientEvery {
		t.Errorf("%d sequences wait", patient)
	}
}
