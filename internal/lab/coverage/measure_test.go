//go:build measure

// Package measure has two of the fuzz targets with no seeds but those in
// $UUSFUZZ_CORPUS, so that coverage.sh can tell what those are worth.
package measure

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/fuzz"
)

func FuzzMessage(f *testing.F)  { seeded(f, corpus.Message) }
func FuzzSequence(f *testing.F) { seeded(f, corpus.Sequence) }

func seeded(f *testing.F, target corpus.Target) {
	f.Helper()
	dirs, err := corpus.Named()
	if err != nil {
		f.Fatal(err)
	}
	for _, dir := range dirs {
		inputs, err := dir.Inputs(target)
		if err != nil {
			f.Fatal(err)
		}
		for _, input := range inputs {
			f.Add(input)
		}
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		if err := fuzz.Check(target, input); err != nil {
			t.Fatal(err)
		}
	})
}
