//go:build measure

// Package measure has two of the fuzz targets with no seeds but those in
// $UUSFUZZ_CORPUS, so that coverage.sh can tell what those are worth.
package measure

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/fuzztarget"
	"github.com/uusfuzz/uusfuzz/internal/seeds"
)

func FuzzMessage(f *testing.F)  { fuzz(f, fuzztarget.Message) }
func FuzzSequence(f *testing.F) { fuzz(f, fuzztarget.Sequence) }

func fuzz(f *testing.F, target *fuzztarget.Target) {
	f.Helper()
	dirs, err := seeds.Named()
	if err != nil {
		f.Fatal(err)
	}
	for _, dir := range dirs {
		inputs, err := dir.Inputs(target.Name)
		if err != nil {
			f.Fatal(err)
		}
		for _, input := range inputs {
			f.Add(input)
		}
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		if err := target.Check(input); err != nil {
			t.Fatal(err)
		}
	})
}
