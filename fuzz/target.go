// Package fuzz holds the fuzz targets and the checks behind them, so that Go's fuzzer,
// go-fuzz and uusfuzz shrink read an input alike. Each turns its input into a
// scenario, which selfcheck judges.
package fuzz

import (
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// A Target is one way to read a fuzzer's input.
type Target struct {
	Name corpus.Target
	// Scenario returns the scenario in an input, for a target of any description. It
	// is nil if the input is known to pass without one.
	Scenario func(input []byte) *scenario.Scenario
	// seedsOf returns the inputs that a played scenario gives.
	seedsOf func(*scenario.Scenario, []scenario.Turn) [][]byte
}

// The targets.
var (
	Sequence = &Target{corpus.Sequence, corpus.Decode, func(s *scenario.Scenario, _ []scenario.Turn) [][]byte {
		return [][]byte{corpus.Encode(s)}
	}}
	Exchange = &Target{corpus.Exchange, exchangeScenario, nil}
	Message  = &Target{corpus.Message, func(input []byte) *scenario.Scenario {
		return failingMessage(func(*profile.Profile) []byte { return input[:min(len(input), maxRaw)] })
	}, messagesOf}
	ROSE = &Target{corpus.ROSE, func(input []byte) *scenario.Scenario {
		return failingMessage(func(p *profile.Profile) []byte { return selfcheck.Facility(p, input) })
	}, componentsOf}
	Text = &Target{corpus.Text, func(input []byte) *scenario.Scenario {
		s, _ := selfcheck.Text(input)
		return s
	}, func(s *scenario.Scenario, _ []scenario.Turn) [][]byte { return [][]byte{[]byte(s.String())} }}
)

// All returns the targets.
func All() []*Target { return []*Target{Sequence, Exchange, Message, ROSE, Text} }

// Lookup returns the target with the name.
func Lookup(name corpus.Target) (*Target, bool) {
	i := slices.IndexFunc(All(), func(t *Target) bool { return t.Name == name })
	if i < 0 {
		return nil, false
	}
	return All()[i], true
}

// maxRaw is the longest raw step that the text of a scenario takes.
const maxRaw = 4096

// failingMessage returns the message, as a scenario, under the first profile whose
// codec fails on it.
func failingMessage(message func(*profile.Profile) []byte) *scenario.Scenario {
	for _, p := range profile.All() {
		if octets := message(p); selfcheck.Octets(p, octets) != nil {
			return selfcheck.Raw(p, codec.Network, octets)
		}
	}
	return nil
}

// Fit makes a scenario of t's one that a target with the description d can play. That
// of a codec's failure keeps its profile, as it fails before any target is asked.
func (t *Target) Fit(s *scenario.Scenario, d target.Description) *scenario.Scenario {
	if t == Message || t == ROSE {
		return s
	}
	return corpus.Fit(s, d)
}

// Builtins returns a new built-in target for each role.
func Builtins() []target.Target { return []target.Target{Builtin(codec.Network), Builtin(codec.User)} }

// Builtin returns a new built-in target that plays the role.
func Builtin(role codec.Side) target.Target {
	if role == codec.User {
		return builtin.NewTerminal()
	}
	return builtin.New()
}

// A Failure is the first violation that an input shows.
type Failure struct {
	model.Violation
	// Scenario is nil if the fault lies in the parser, so that only the text shows it.
	Scenario *scenario.Scenario
}

func (f *Failure) Error() string {
	return fmt.Sprintf("%s: %s (%s)\nallowed: %s\ncame: %s", f.Rule.Name, f.Symptom, f.Rule.Clause, f.Allowed, f.Came)
}

// Check judges an input on the built-in targets. A fault is a [*Failure].
func (t *Target) Check(input []byte) error {
	if t == Text {
		if _, v := selfcheck.Text(input); v != nil {
			return &Failure{Violation: *v}
		}
	}
	s := t.Scenario(input)
	if s == nil {
		return nil
	}
	// A new target for each input keeps coverage and failures apart from earlier ones.
	x := Builtin(s.Role)
	return Judge(x, t.Fit(s, x.Describe()))
}

// Judge plays s on x under all the properties. A fault is a [*Failure].
func Judge(x target.Target, s *scenario.Scenario) error {
	result, err := selfcheck.NewPlayer(x).Record(s)
	switch {
	case err != nil:
		return fmt.Errorf("%w\n\n%s", err, s)
	case len(result.Faults) > 0:
		return &Failure{result.Faults[0].Violation, s}
	}
	return nil
}
