package fuzz_test

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/fuzz"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck"
)

// Any octets, under each profile and from each side, are written back as they were
// read, and so is the value of each element.
func FuzzMessage(f *testing.F) { fuzzTarget(f, corpus.Message) }

// Any components are written back as they were read, and a sound one keeps its values
// in every form of length.
func FuzzROSE(f *testing.F) { fuzzTarget(f, corpus.ROSE) }

// Any text gets an error that names a line, or is a scenario that prints, reads back
// the same and plays.
func FuzzScenario(f *testing.F) { fuzzTarget(f, corpus.Text) }

// After any octets in a deep state, the exchange still satisfies the model and the
// invariants.
func FuzzExchange(f *testing.F) { fuzzTarget(f, corpus.Exchange) }

// The built-in targets satisfy the model and the invariants on any sequence.
func FuzzSequence(f *testing.F) { fuzzTarget(f, corpus.Sequence) }

func fuzzTarget(f *testing.F, target corpus.Target) {
	f.Helper()
	inputs := fuzz.Seeds(target)
	dirs, err := corpus.Named()
	if err != nil {
		f.Fatal(err)
	}
	for _, dir := range append(dirs, "../corpus") {
		stored, err := dir.Inputs(target)
		if err != nil {
			f.Fatal(err)
		}
		inputs = append(inputs, stored...)
	}
	for _, input := range inputs {
		f.Add(input)
	}
	shrunk := &repro.Memory{Brief: true}
	f.Fuzz(func(t *testing.T, input []byte) {
		if err := fuzz.Check(target, input); err != nil {
			t.Fatal("\n" + selfcheck.ExplainWith(shrunk, err))
		}
	})
}
