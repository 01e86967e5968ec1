package props

import (
	"context"
	"math/bits"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// maxSearchHangs bounds the time that a search spends waiting for a target.
const maxSearchHangs = 6

// hurriedTimeout is how long a target has to answer while a hang is being shrunk.
// The result is confirmed with the full timeout.
const hurriedTimeout = 200 * time.Millisecond

// A timed target has a limit on the time that one answer may take.
type timed interface {
	Timeout() time.Duration
	SetTimeout(time.Duration)
}

// A triage turns the hits of a search into findings, one for each cause.
type triage struct {
	target   target.Target
	player   *scenario.Player
	patterns map[goal][]*pattern
	// failures are the patterns that stop the target.
	failures []*pattern
	causes   map[cause]*Finding
	flaky    map[goal]*Finding
	list     []*Finding
	hangs    int
}

func newTriage(t target.Target) *triage {
	return &triage{
		target: t, player: scenario.NewPlayer(t),
		patterns: map[goal][]*pattern{}, causes: map[cause]*Finding{}, flaky: map[goal]*Finding{},
	}
}

// findings leaves out a flaky finding if a later hit like it could be replayed.
func (t *triage) findings() []*Finding {
	return slices.DeleteFunc(slices.Clone(t.list), func(f *Finding) bool {
		return f.Flaky && len(t.patterns[goalOf(&f.Fault)]) > 0
	})
}

// avoidFailures takes out of s the steps that are known to stop the target, which
// would cost time and hide what comes after them.
func (t *triage) avoidFailures(s *scenario.Scenario) {
	for i := 0; i < len(s.Steps) && len(t.failures) > 0; i++ {
		if slices.ContainsFunc(t.failures, func(p *pattern) bool { return p.explains(s, i) }) {
			s.Steps = slices.Delete(s.Steps, i, i+1)
			i--
		}
	}
}

// take files the fault f of the scenario s.
func (t *triage) take(ctx context.Context, s *scenario.Scenario, f *scenario.Fault) error {
	hung := f.Failure != nil && f.Failure.Kind == target.Hung
	if hung {
		t.hangs++
	}
	for _, p := range t.patterns[goalOf(f)] {
		if !p.explains(s, f.Step) {
			continue
		}
		// A second cause may hide behind the pattern, so look again now and then.
		if p.hits++; hung || bits.OnesCount(uint(p.hits)) != 1 { //nolint:gosec // A count is not negative.
			p.finding.Hits++
			return nil
		}
		break
	}
	return t.investigate(ctx, s, f, hung)
}

// investigate shrinks a hit and adds it to the finding with its cause.
func (t *triage) investigate(ctx context.Context, s *scenario.Scenario, f *scenario.Fault, hung bool) error {
	k := newShrinker(ctx, t.player, s, f)
	whole := k.best
	restore := func() {}
	if slow, ok := t.target.(timed); ok && hung && slow.Timeout() > hurriedTimeout {
		full := slow.Timeout()
		slow.SetTimeout(hurriedTimeout)
		restore = func() { slow.SetTimeout(full) }
	}
	minimal := whole
	if k.fails(whole) {
		k.shrink()
		minimal = k.best
		k.normalize()
	}
	restore()

	// A target that is only slow, or keeps state over a reset, can mislead the shrinker.
	for _, candidate := range slices.Compact([]*scenario.Scenario{k.best, whole}) {
		if k.err != nil {
			break
		}
		var result *scenario.Result
		if result, k.err = t.player.Record(candidate); k.err != nil {
			break
		}
		if fault := lastFault(candidate, result, k.goal); fault != nil {
			if candidate == whole {
				minimal = whole
			}
			t.file(&Finding{Fault: *fault, Scenario: candidate, Turns: result.Turns[:fault.Turn+1]}, minimal)
			return nil
		}
	}
	t.fileUnconfirmed(&Finding{Fault: *f, Scenario: whole, Flaky: k.err == nil})
	return k.err
}

// file adds a confirmed hit, and the minimal scenario by which to know the next.
func (t *triage) file(found *Finding, minimal *scenario.Scenario) {
	key := causeOf(found.Scenario, &found.Fault)
	known := t.causes[key]
	if known == nil {
		known, t.causes[key] = found, found
		t.list = append(t.list, found)
	}
	known.absorb(found)
	g := goalOf(&found.Fault)
	for _, s := range []*scenario.Scenario{found.Scenario, minimal} {
		if !slices.ContainsFunc(t.patterns[g], func(p *pattern) bool { return p.String() == s.String() }) {
			p := &pattern{Scenario: s, finding: known}
			t.patterns[g] = append(t.patterns[g], p)
			if found.Failure != nil {
				t.failures = append(t.failures, p)
			}
		}
	}
}

func (t *triage) fileUnconfirmed(found *Finding) {
	g := goalOf(&found.Fault)
	if t.flaky[g] == nil {
		t.flaky[g] = found
		t.list = append(t.list, found)
	}
	t.flaky[g].Hits++
}

// absorb counts another hit of the same cause, and keeps the shorter repro.
func (f *Finding) absorb(other *Finding) {
	f.Hits++
	rules := append(f.Also, f.Rule, other.Rule) //nolint:gocritic // It replaces f.Also below.
	if len(other.Turns) < len(f.Turns) {
		f.Fault, f.Scenario, f.Turns = other.Fault, other.Scenario, other.Turns
	}
	f.Also = slices.DeleteFunc(model.Rules(f.Scenario.Profile), func(r model.Rule) bool {
		return r == f.Rule || !slices.Contains(rules, r)
	})
}
