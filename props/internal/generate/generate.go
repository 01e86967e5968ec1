// Package generate writes the scenarios of a search.
package generate

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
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
	Reach  Reach
	// Path is nil unless the target is one.
	Path *Path
}

// At returns the sequence at an index. It may write over the steps in spare.
func (r *Run) At(index int, spare []scenario.Step) *scenario.Scenario {
	if r.Path != nil {
		return r.forPath(index)
	} else if r.Target.Clock != nil {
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
	g := newGenerator(rand.New(rand.NewPCG(r.Seed, uint64(index))), draft, r.Target)
	g.reach = r.Reach
	return g.at(index)
}

// Scenario returns the scenario that the choices of s lead to, for a target with the description d.
// It is never a long one.
func Scenario(s source, p *profile.Profile, d target.Description) *scenario.Scenario {
	g := newGenerator(s, &scenario.Scenario{Profile: p, Role: d.Role}, d)
	g.reach.FromB = d.Role == codec.Network
	g.generate()
	g.dress()
	return g.Scenario
}

const (
	// Most faults need no timer, so only one sequence in patientEvery has waits.
	patientEvery = 3
	// longestWait is well past T1 and T, and mostWaiting is for a whole sequence.
	longestWait = 15 * time.Second
	mostWaiting = 25 * time.Second
)

// shorten makes the sequence at the index short enough to play in real time.
func shorten(s *scenario.Scenario, index int) *scenario.Scenario {
	p := s.Settings.Adjust(s.Profile)
	flow := s.Settings.Flow(p)
	// The standard's timers are 10 s. Where they are set higher, the waits must outlast them.
	extra := max(max(p.T1, flow.Period)*3/2-longestWait, 0)
	waiting := time.Duration(when(index%patientEvery == patientEvery-1, 1)) * (mostWaiting + extra)
	// Time passes in a burst, so it meets flow control only after a replenishment or two.
	spare := flow.Burst + 2*flow.Replenishment
	for i := range s.Steps {
		if step := &s.Steps[i]; step.Kind == scenario.Wait {
			step.Duration = min(step.Duration, longestWait+extra, waiting).Truncate(time.Millisecond)
			waiting -= step.Duration
		} else if step.Count > 1 {
			step.Count = min(step.Count, spare+1)
			spare -= step.Count - 1
		}
	}
	s.Steps = slices.DeleteFunc(s.Steps, func(step scenario.Step) bool { return step.Kind == scenario.Wait && step.Duration == 0 })
	return s
}
