package props_test

import (
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/uusfuzz/uusfuzz/internal/selfcheck"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck/chaos"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// drawRandom draws only a seed, so the cases are spread as they are for the mutants.
// Two draws keep rapid's liking for small numbers from repeating a case.
func drawRandom(t *rapid.T) *rand.Rand {
	return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), rapid.Uint64().Draw(t, "index")))
}

func TestPropertyChaos(t *testing.T) {
	x := builtin.New()
	rapid.Check(t, func(t *rapid.T) {
		random := drawRandom(t)
		for _, p := range profile.All() {
			holds(t, x, chaos.Generate(random, p))
		}
	})
}

func TestPropertyCodecValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		if v := selfcheck.Values(drawRandom(t)); v != nil {
			t.Fatalf("%s: %s\nallowed: %s\ncame: %s", v.Rule.Name, v.Symptom, v.Allowed, v.Came)
		}
	})
}
