// Package fuzz says what each of the project's fuzz targets checks, so that Go's fuzzer,
// go-fuzz and uusfuzz shrink read an input alike. Each turns its input into a scenario,
// and plays it on the built-in exchange or terminal.
//
// To fuzz a stack of your own, use [github.com/uusfuzz/uusfuzz/props/uustest].
package fuzz

import (
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// Targets returns the names of the fuzz targets that this package knows.
func Targets() []corpus.Target {
	return []corpus.Target{corpus.Sequence, corpus.Exchange, corpus.Message, corpus.ROSE, corpus.Text}
}

// Check judges one input of the fuzz target t, and returns the first fault that it shows.
func Check(t corpus.Target, input []byte) error {
	if !slices.Contains(Targets(), t) {
		return fmt.Errorf("unknown fuzz target %q", t)
	}
	if t == corpus.Text {
		if _, v := selfcheck.Text(input); v != nil {
			return &selfcheck.Failure{Violation: *v, Text: input}
		}
	}
	// A new target for each input keeps coverage and failures apart from earlier ones.
	s, x := Scenario(t, input, builtin.For)
	if s == nil {
		return nil
	}
	return selfcheck.Judge(x, s)
}

// Scenario returns the scenario in an input of the fuzz target t, and the target to play
// it on, which choose gives for the role that the input names. The scenario is fitted to
// that target. Both are nil if the input leaves nothing to play.
func Scenario(t corpus.Target, input []byte, choose func(role codec.Side) target.Target) (*scenario.Scenario, target.Target) {
	s := read(t, input)
	if s == nil {
		return nil, nil
	}
	x := choose(s.Role)
	// A failure of the codec keeps its profile, as it comes before any target is asked.
	if t != corpus.Message && t != corpus.ROSE {
		s = corpus.Fit(s, x.Describe())
	}
	return s, x
}

// maxRaw is the longest raw step that the text of a scenario takes.
const maxRaw = 4096

func read(t corpus.Target, input []byte) (s *scenario.Scenario) {
	switch t {
	case corpus.Sequence:
		s = corpus.Decode(input)
	case corpus.Exchange:
		s = exchangeScenario(input)
	case corpus.Message:
		s = failingMessage(func(*profile.Profile) []byte { return input[:min(len(input), maxRaw)] })
	case corpus.ROSE:
		s = failingMessage(func(p *profile.Profile) []byte { return selfcheck.Facility(p, input) })
	case corpus.Text:
		s, _ = selfcheck.Text(input)
	}
	return s
}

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
