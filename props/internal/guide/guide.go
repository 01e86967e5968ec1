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
	// An aimed one may have got further, by a way that a long scenario was first to find.
	compareEvery, compareAimedEvery = 16, 3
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
	leads           []*lead

	planned, byOperands, byLeads, byChance effort
	mutants                                int
}

// An entry is a scenario that reached something new. Its steps do not change.
type entry struct {
	*scenario.Scenario
	// focus is the end of the change that made it, if it is a mutant.
	focus *place
	spent effort
}

// A Trial is a scenario to play.
type Trial struct {
	*scenario.Scenario
	focus    *place
	accounts []*effort
	// isAimed says that a comparison led to it.
	isAimed bool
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
		t := g.nextDue()
		if t == nil {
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

// nextDue gives each of the three kinds of mutant a third of the effort of the planned sequences.
func (g *Guide) nextDue() *Trial {
	switch due := g.planned / 3; {
	case g.byOperands < due && len(g.sites.list) > 0:
		site := leastSpent(g.sites.list, (*site).weighed)
		e := oneOf(g.random, site.examples...)
		m := g.mutantOf(e.entry)
		m.satisfy(e)
		return &Trial{Scenario: m.Scenario, focus: m.focus, accounts: []*effort{&g.byOperands, &site.spent}, isAimed: true}
	case g.byLeads < due && len(g.leads) > 0:
		l := leastSpent(g.leads, func(l *lead) effort { return l.spent })
		m := g.mutantOf(l.from)
		m.follow(l)
		return &Trial{Scenario: m.Scenario, focus: m.focus, accounts: []*effort{&g.byLeads, &l.spent}, isAimed: true}
	case g.byChance < due && len(g.entries) > 0:
		parent := leastSpent(g.entries, func(e *entry) effort { return e.spent })
		change := leastSpent(g.changes, func(c *change) effort { return c.spent / effort(c.weight) })
		m := g.mutantOf(parent)
		change.apply(m)
		return &Trial{Scenario: m.Scenario, focus: m.focus, accounts: []*effort{&g.byChance, &parent.spent, &change.spent}}
	}
	return nil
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
		if kept = e.Scenario; len(g.entries) < maxKept {
			g.entries = append(g.entries, e)
		}
	} else if t.isAimed && g.random.IntN(compareAimedEvery) == 0 || g.random.IntN(compareEvery) == 0 {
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
	if kept != nil && t.isAimed && e.hasFocus() && len(g.leads) < maxKept {
		g.leads = append(g.leads, newLead(e, examples))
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
