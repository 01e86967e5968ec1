// Package guide keeps the scenarios that reach new code in a target, and mutates them.
//
// Effort is counted in turns and never in time, so that with one job a seed fixes the
// result. Whatever has had the least effort goes next. That puts a new discovery first, and
// keeps what leads to a crash, which is costly, from starving the rest.
package guide

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// An effort is so many turns, or work that takes about as long.
type effort int64

const (
	playEffort    effort = 5 // a reset, the request for coverage, and making the mutant
	restartEffort effort = 2000
	linesPerTurn         = 16
)

const (
	// maxPoints and maxKept bound the memory that a target can make a search use.
	maxPoints, maxKept = 1 << 21, 20_000
	// longestCompared leaves out the long scenarios, whose operands could stand anywhere.
	longestCompared = 100
	// One in compareEvery of the scenarios that reach nothing new is asked for its comparisons.
	compareEvery = 12
)

// A Guide is shared by the jobs of a search.
type Guide struct {
	description target.Description

	mu              sync.Mutex
	random          *rand.Rand
	edges, features map[target.Point]bool
	entries         []*entry
	sites           sites
	changes         []*change
	// Mutants by operands, and the others, each get half the effort of the planned sequences.
	planned, byOperands, byChance effort
	mutants                       int
}

// An entry is a scenario that reached something new. Its steps do not change.
type entry struct {
	*scenario.Scenario
	// focus is the end of the change that made it, if it is a mutant.
	focus *place
	// isFrontier says that it satisfied a comparison, and has not yet led to the next.
	isFrontier bool
	spent      effort
}

// weighed returns the effort spent on e, made less if more is likely to pay.
func (e *entry) weighed() effort {
	const factor = 16
	if e.isFrontier {
		return e.spent / factor
	}
	return e.spent
}

// A Trial is a scenario to play.
type Trial struct {
	*scenario.Scenario
	focus    *place
	accounts []*effort
	// satisfies is the entry whose comparison it is meant to satisfy, if any.
	satisfies *entry
}

// New returns a guide that has seen nothing of the target.
func New(seed, shard uint64, d target.Description) *Guide {
	return &Guide{
		description: d, random: rand.New(rand.NewPCG(seed, ^shard)),
		edges: map[target.Point]bool{}, features: map[target.Point]bool{}, changes: newChanges(),
		sites: sites{byKey: map[siteKey]*site{}},
	}
}

// Stored returns the trial of a scenario from a corpus.
func (g *Guide) Stored(s *scenario.Scenario) *Trial { return &Trial{Scenario: s} }

// Planned returns the trial of a generated sequence, whose play makes mutants due.
func (g *Guide) Planned(s *scenario.Scenario) *Trial {
	return &Trial{Scenario: s, accounts: []*effort{&g.planned}}
}

// Mutant returns the next one, or nil if none is due.
func (g *Guide) Mutant() *Trial {
	g.mu.Lock()
	defer g.mu.Unlock()
	for {
		var t *Trial
		switch due := g.planned / 2; {
		case g.byOperands < due && len(g.sites.list) > 0:
			site := leastSpent(g.sites.list, (*site).weighed)
			e := oneOf(g.random, site.examples...)
			m := g.mutantOf(e.entry)
			m.satisfy(e)
			t = &Trial{m.Scenario, m.focus, []*effort{&g.byOperands, &site.spent}, e.entry}
		case g.byChance < due && len(g.entries) > 0:
			parent := leastSpent(g.entries, (*entry).weighed)
			change := leastSpent(g.changes, func(c *change) effort { return c.spent / effort(c.weight) })
			m := g.mutantOf(parent)
			change.apply(m)
			t = &Trial{m.Scenario, m.focus, []*effort{&g.byChance, &parent.spent, &change.spent}, nil}
		default:
			return nil
		}
		t.charge(playEffort)
		// Only what has a text can be stored, or be a repro.
		if read, err := scenario.Parse(strings.NewReader(t.String())); err == nil {
			t.Scenario = read
			g.mutants++
			return t
		}
	}
}

func (t *Trial) charge(e effort) {
	for _, account := range t.accounts {
		*account += e
	}
}

// ChargeRestart notes that the target stopped because of t.
func (g *Guide) ChargeRestart(t *Trial) {
	g.mu.Lock()
	defer g.mu.Unlock()
	t.charge(restartEffort)
}

// Learn asks x what it reached in t, which it has just played. If that was
// anything new, it returns the copy of the scenario that it keeps.
func (g *Guide) Learn(t *Trial, played *scenario.Result, x target.Instrumented) (kept *scenario.Scenario, _ error) {
	coverage, err := x.Coverage()
	if err != nil {
		return nil, err
	}
	g.mu.Lock()
	t.charge(effort(played.Sent))
	for _, feature := range coverage.Features {
		g.sites.settle(feature)
	}
	var e *entry
	if addNew(g.edges, coverage.Edges)+addNew(g.features, coverage.Features) > 0 && len(t.Steps) > 0 {
		e = &entry{Scenario: t.Clone(), focus: t.focus}
		if t.satisfies != nil {
			e.isFrontier, t.satisfies.isFrontier = true, false
		}
		if kept = e.Scenario; len(g.entries) < maxKept {
			g.entries = append(g.entries, e)
		}
	} else if g.random.IntN(compareEvery) == 0 {
		e = &entry{Scenario: t.Clone(), focus: t.focus}
	}
	g.mu.Unlock()
	if e == nil || len(e.Steps) > longestCompared {
		return kept, nil
	}
	comparisons, err := x.Comparisons()
	examples := examplesOf(e, played, comparisons)
	g.mu.Lock()
	defer g.mu.Unlock()
	t.charge(effort(len(comparisons) / linesPerTurn))
	for _, example := range examples {
		g.sites.add(example, g.features[example.site], g.random)
	}
	return kept, err
}

func addNew(seen map[target.Point]bool, points []target.Point) (added int) {
	for _, p := range points {
		if !seen[p] && len(seen) < maxPoints {
			seen[target.Point(strings.Clone(string(p)))] = true // It would keep its whole line alive.
			added++
		}
	}
	return added
}

// Counts returns how many edges and features have been reached, and how many mutants made.
func (g *Guide) Counts() (edges, features, mutants int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	return len(g.edges), len(g.features), g.mutants
}

func leastSpent[T any](all []T, spent func(T) effort) T {
	return slices.MinFunc(all, func(a, b T) int { return cmp.Compare(spent(a), spent(b)) })
}

func oneOf[T any](r *rand.Rand, values ...T) T { return values[r.IntN(len(values))] }
