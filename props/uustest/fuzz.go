package uustest

import (
	"context"
	"testing"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// Fuzz makes a fuzz target of x, so that its own coverage guides the sequences:
//
//	func FuzzUUS(f *testing.F) { uustest.Fuzz(f, newStack()) }
//
// It starts from generated and stored scenarios, and reports as [Check] does.
func Fuzz(f *testing.F, x target.Target) {
	f.Helper()
	FuzzWith(f, x, profile.Settings{})
}

// FuzzWith is [Fuzz] for a target with fixed settings, such as a higher X and Y.
// They hold in every sequence, under each profile that has them.
func FuzzWith(f *testing.F, x target.Target, fixed profile.Settings) {
	f.Helper()
	d := x.Describe()
	for _, s := range corpus.Generated(d) {
		f.Add(corpus.Encode(s))
	}
	dirs, err := corpora()
	if err != nil {
		f.Fatal(err)
	}
	for _, dir := range dirs {
		inputs, err := dir.Inputs(corpus.Sequence)
		if err != nil {
			f.Fatal(err)
		}
		for _, input := range inputs {
			f.Add(input)
		}
	}
	player, shrunk := scenario.NewPlayer(x), &repro.Memory{Brief: true}
	f.Fuzz(func(t *testing.T, input []byte) {
		s := corpus.Fit(corpus.Decode(input), d)
		for _, key := range s.Profile.Keys {
			if text := fixed.Get(key); text != "" {
				if err := s.Settings.Set(key, text); err != nil {
					t.Fatal(err)
				}
			}
		}
		result, err := player.Play(s)
		if err != nil {
			t.Fatal(err)
		}
		if len(result.Faults) > 0 {
			t.Fatal("\n" + shrunk.Once(&result.Faults[0].Violation, func() (string, error) {
				ctx, cancel := context.WithTimeout(t.Context(), repro.Limit)
				defer cancel()
				findings, err := props.Shrink(ctx, x, s)
				if len(findings) == 0 && err == nil {
					findings = []*props.Finding{{Fault: result.Faults[0], Scenario: s, Flaky: true}}
				} else if len(findings) == 0 {
					return s.String(), err
				}
				return explain(t, findings)
			}))
		}
	})
}
