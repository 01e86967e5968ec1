package uustest

import (
	"context"
	"fmt"
	"testing"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/conform/control"
	"github.com/uusfuzz/uusfuzz/internal/finding"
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
// It starts from generated and stored scenarios, and reports as [Check] does. It goes on
// past a known fault.
func Fuzz(f *testing.F, x target.Target) {
	f.Helper()
	FuzzWith(f, x, profile.Settings{})
}

// FuzzWith is [Fuzz] for a target with fixed settings, such as a higher X and Y.
// They hold in every sequence, under each profile that has them.
func FuzzWith(f *testing.F, x target.Target, fixed profile.Settings) {
	f.Helper()
	x = watchTarget(f, x)
	accepted, err := knownFaults()
	if err != nil {
		f.Fatal(err)
	}
	o, d := props.Options{Settings: fixed, Known: accepted}, x.Describe()
	if divert(f, x, o) {
		f.Fuzz(func(*testing.T, []byte) {}) // Package testing demands the call.
		return
	}
	addSeeds(f, d)
	for _, p := range corpus.Profiles(d) {
		if err := refusals(x, p, fixed); err != nil {
			f.Fatal(err)
		}
	}
	z := &fuzzer{
		target: x, fixed: fixed, player: scenario.NewPlayer(x),
		open: finding.OpenValues{Target: d}, shrunk: repro.Memory{Brief: true},
	}
	if len(accepted) > 0 {
		z.sieve = props.NewSieve(x, o)
	}
	f.Fuzz(func(t *testing.T, input []byte) { z.play(t, corpus.Fit(corpus.Decode(input), d)) })
}

func addSeeds(f *testing.F, d target.Description) {
	f.Helper()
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
}

// A fuzzer judges the inputs that one process is given.
type fuzzer struct {
	target target.Target
	fixed  profile.Settings
	player *scenario.Player
	open   finding.OpenValues
	shrunk repro.Memory
	// sieve is nil if no fault is known. A fault then need not be shrunk to tell that it is new.
	sieve *props.Sieve
}

func (z *fuzzer) play(t *testing.T, s *scenario.Scenario) {
	s.Settings = withFixed(s.Profile, s.Settings, z.fixed)
	result, err := z.player.Record(s)
	if err == nil && len(result.Faults) == 0 && !result.Offered {
		err = z.stillTakesCalls(s.Profile)
	}
	if err != nil {
		t.Fatal(err)
	}
	if result.Faults, _ = z.open.Sort(s, result); len(result.Faults) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(t.Context(), repro.Limit)
	defer cancel()
	if z.sieve == nil {
		t.Fatal("\n" + z.shrunk.Once(&result.Faults[0], func() (string, error) {
			findings, err := props.Shrink(ctx, z.target, s)
			if len(findings) == 0 && err == nil {
				findings = []*props.Finding{{Fault: result.Faults[0], Scenario: s, Flaky: true}}
			} else if len(findings) == 0 {
				return s.String(), err
			}
			return explain(t, findings)
		}))
	}
	if findings, err := z.sieve.Sift(ctx, s, result); err != nil {
		t.Fatal(err)
	} else if len(findings) > 0 {
		t.Fatal("\n" + z.shrunk.Once(&findings[0].Fault, func() (string, error) { return explain(t, findings) }))
	}
}

func (z *fuzzer) stillTakesCalls(p *profile.Profile) error {
	calls := &control.Calls{Target: z.target, Profile: p, Settings: withFixed(p, profile.Settings{}, z.fixed)}
	how, err := calls.RefusesAll()
	if how != "" && err == nil {
		return fmt.Errorf("%w: %s, even after a reset; it may leak channels or calls", props.ErrUntested, how)
	}
	return err
}

// withFixed returns s with those of the fixed settings that p has.
func withFixed(p *profile.Profile, s, fixed profile.Settings) profile.Settings {
	for _, key := range p.Keys {
		if text := fixed.Get(key); text != "" {
			_ = s.Set(key, text) // It is the text of a valid setting.
		}
	}
	return s
}

// refusals returns an error if x turns away so much that fuzzing it would prove nothing.
func refusals(x target.Target, p *profile.Profile, fixed profile.Settings) error {
	calls := &control.Calls{Target: x, Profile: p, Settings: withFixed(p, profile.Settings{}, fixed)}
	faulty := false
	calls.Found = func(*scenario.Scenario, *scenario.Fault, []scenario.Turn) error { faulty = true; return nil }
	why, err := calls.RefusesAll()
	if why == "" && err == nil && x.Describe().Offers(p)&profile.Implicit != 0 {
		why, err = calls.Untested(nil)
	}
	// The seeds will show a fault, and say more of it.
	if why != "" && !faulty {
		return fmt.Errorf("%w: %s", props.ErrUntested, why)
	}
	return err
}
