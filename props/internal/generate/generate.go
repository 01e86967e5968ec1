// Package generate writes the scenarios of a search.
package generate

import (
	"math/rand/v2"

	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// mutatedShare is how many of the sequences come from the corpus, if there is one.
const mutatedShare percent = 30

// A Run is the endless list of sequences that a seed stands for.
type Run struct {
	Seed    uint64
	Target  target.Description
	Profile *profile.Profile
	// Settings are those that every new scenario starts from.
	Settings profile.Settings
	// Corpus holds the scenarios to mutate. The target must be able to play them.
	Corpus []*scenario.Scenario
}

// At returns the sequence at an index. The caller has it until the next use of the desk.
func (r *Run) At(k *Desk, index int) *scenario.Scenario {
	if r.Target.Clock != nil {
		return shorten(r.sequence(k, index), index)
	}
	return r.sequence(k, index)
}

func (r *Run) sequence(k *Desk, index int) *scenario.Scenario {
	if len(r.Corpus) > 0 {
		// The inverted seed keeps these choices apart from the generator's.
		if s := rand.New(rand.NewPCG(^r.Seed, uint64(index))); mutatedShare.holds(s) {
			return mutant(s, r.Corpus, r.Target)
		}
	}
	return k.sequence(r.Seed, index, r.Profile, r.Settings, r.Target)
}
