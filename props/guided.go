package props

import (
	"slices"
	"sync"

	"github.com/uusfuzz/uusfuzz/props/internal/guide"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// Guidance is what came of following a target's coverage.
type Guidance struct {
	// Edges and Features count what the corpus, the sequences and the mutants reached.
	Edges, Features int
	// Mutants were played beside the sequences. Their steps are in [Report.Steps].
	Mutants int
	// Kept are the new scenarios that reached something first.
	Kept []*scenario.Scenario
	// Redundant are those of [Options.Corpus] that passed, and added nothing to the others.
	Redundant []*scenario.Scenario
}

// Guides reports whether a search of t with these options follows its coverage.
func (o *Options) Guides(t target.Target) bool {
	_, instrumented := t.(target.Instrumented)
	return instrumented && t.Describe().Coverage && !o.Unguided && !inRealTime(t)
}

// A harvest is a guide, and what the jobs have learnt through it of the corpus.
type harvest struct {
	*guide.Guide
	mu   sync.Mutex
	kept []*scenario.Scenario
	// needed has the positions of the corpus that have been played.
	needed map[int]bool
}

// beGuided has the short scenarios of the corpus played first, so that it is the long ones
// that prove redundant.
func (p *plan) beGuided() {
	p.harvest = &harvest{Guide: guide.New(p.Seed, uint64(p.Shard.Index), p.run.Target), needed: map[int]bool{}}
	slices.SortStableFunc(p.replays, func(a, b replay) int { return len(a.Steps) - len(b.Steps) })
}

// guidance returns nil unless the search was guided. All jobs must have ended.
func (p *plan) guidance() *Guidance {
	if p.harvest == nil {
		return nil
	}
	g := &Guidance{Kept: p.harvest.kept}
	g.Edges, g.Features, g.Mutants = p.harvest.Counts()
	// Of a scenario that was given twice, one copy is no reason to drop the other.
	neededTexts := map[string]bool{}
	for position, r := range p.replays {
		if needed, played := p.harvest.needed[position]; needed || !played {
			neededTexts[r.given.String()] = true
		}
	}
	for _, r := range p.replays {
		if !neededTexts[r.given.String()] {
			g.Redundant = append(g.Redundant, r.given)
		}
	}
	return g
}

// A playFunc plays a scenario on the target of a job.
type playFunc func(*scenario.Scenario) (*scenario.Result, error)

// follow learns from s, the last scenario of b, and then plays the mutants that are due.
func (j *job) follow(b *batch, s *scenario.Scenario, result *scenario.Result, play playFunc, goOn func(position int) bool) {
	h, position := j.plan.harvest, b.from+b.played-1
	if j.mutant = nil; position < len(j.plan.replays) {
		kept := j.learn(b, h.Stored(s), result)
		isWhole := len(s.Steps) == len(j.plan.replays[position].Steps)
		h.mu.Lock()
		defer h.mu.Unlock()
		h.needed[position] = h.needed[position] || kept != nil || !isWhole || len(result.Faults) > 0 || b.err != nil
		return
	}
	h.keep(j.learn(b, h.Planned(s), result))
	for !b.failed && b.err == nil && goOn(position) {
		trial := h.Mutant()
		if trial == nil {
			return
		}
		j.avoid.leaveOut(trial.Scenario)
		if result, b.err = play(trial.Scenario); b.err == nil {
			j.inherit(b, result)
			b.add(trial.Scenario, result)
			j.mutant = trial.Scenario
			h.keep(j.learn(b, trial, result))
		}
	}
}

// learn returns the scenario that the guide keeps for the trial, or nil.
func (j *job) learn(b *batch, trial *guide.Trial, result *scenario.Result) (kept *scenario.Scenario) {
	if j.trial = trial; hasStopped(result) {
		j.plan.harvest.ChargeRestart(trial)
	} else if x, ok := j.target.(target.Instrumented); ok {
		kept, b.err = j.plan.harvest.Learn(trial, result, x)
	}
	return kept
}

func (h *harvest) keep(s *scenario.Scenario) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if s != nil {
		h.kept = append(h.kept, s)
	}
}
