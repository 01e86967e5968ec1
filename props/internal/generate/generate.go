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

// At returns the sequence at an index. It may write over the steps in spare.
func (r *Run) At(index int, spare []scenario.Step) *scenario.Scenario {
	if r.Target.Clock != nil {
		return shorten(r.sequence(index, spare), index)
	}
	return r.sequence(index, spare)
}

func (r *Run) sequence(index int, spare []scenario.Step) *scenario.Scenario {
	if len(r.Corpus) > 0 {
		// The inverted seed keeps these choices apart from the generator's.
		if s := rand.New(rand.NewPCG(^r.Seed, uint64(index))); mutatedShare.holds(s) {
			return mutant(s, r.Corpus, r.Target)
		}
	}
	draft := &scenario.Scenario{Profile: r.Profile, Settings: r.Settings, Role: r.Target.Role, Steps: spare[:0]}
	return newGenerator(newSeeded(r.Seed, uint64(index)), draft, r.Target).generate()
}

// Scenario returns the scenario that the choices of s lead to, for a target with the description d.
func Scenario(s source, p *profile.Profile, d target.Description) *scenario.Scenario {
	return newGenerator(s, &scenario.Scenario{Profile: p, Role: d.Role}, d).generate()
}
