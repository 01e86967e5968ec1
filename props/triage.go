package props

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// maxSearchHangs bounds the time that a search spends waiting for a target.
const maxSearchHangs = 6

// A repro is flaky unless it shows its fault this many more times. An exit costs more.
const steadyReplays, steadyExits = 30, 5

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
	// target is that of the job which shrinks. It may change between hits.
	target   target.Target
	player   *scenario.Player
	patterns map[goal][]*pattern
	// failures are the patterns that stop the target.
	failures []*pattern
	flaky    map[goal]*Finding
	// hits holds a finding for each minimal scenario.
	hits  []*Finding
	hangs int
	known []KnownResult
	// shrinkUntil, if it is set, ends all shrinking in real time.
	shrinkUntil time.Time
}

// A hit is one fault of a scenario, and any record of the play that showed it.
type hit struct {
	scenario *scenario.Scenario
	fault    *scenario.Fault
	turns    []scenario.Turn
}

func newTriage(t target.Target) *triage {
	return &triage{target: t, player: scenario.NewPlayer(t), patterns: map[goal][]*pattern{}, flaky: map[goal]*Finding{}}
}

// findings leaves out one that was not replayed if it holds the repro of one that was.
func (t *triage) findings() []*Finding {
	return group(slices.DeleteFunc(slices.Clone(t.hits), func(f *Finding) bool {
		return !f.replays() && slices.ContainsFunc(t.patterns[goalOf(&f.Fault)], func(p *pattern) bool {
			// Most hits that the end of the search leaves unshrunk would have led to a pattern.
			return f.Unfinished || p.explains(f.Scenario, len(f.Scenario.Steps)-1)
		})
	}))
}

func (f *Finding) replays() bool { return !f.Flaky && !f.Unfinished }

// avoidFailures takes out of s the steps that are known to stop the target, which
// would cost time and hide what comes after them.
func avoidFailures(s *scenario.Scenario, failures []*pattern) {
	for i := 0; i < len(s.Steps) && len(failures) > 0; i++ {
		if slices.ContainsFunc(failures, func(p *pattern) bool { return p.explains(s, i) }) {
			s.Steps = slices.Delete(s.Steps, i, i+1)
			i--
		}
	}
}

// take files a hit.
func (t *triage) take(ctx context.Context, h hit) error {
	s, f := h.scenario, h.fault
	hung := f.Failure != nil && f.Failure.Kind == target.Hung
	if hung {
		t.hangs++
	}
	for _, p := range t.patterns[goalOf(f)] {
		// Real time is too short to shrink so far that two causes could be told apart.
		if inRealTime(t.target) && len(p.finding.accepted) == 0 {
			p.finding.Hits++
			return nil
		}
		if !p.explains(s, f.Step) {
			continue
		}
		// A second cause may hide behind the pattern, so look again now and then.
		if p.hits++; hung || bits.OnesCount(uint(p.hits)) != 1 {
			p.finding.Hits++
			return nil
		}
		break
	}
	return t.investigate(ctx, h, hung)
}

// investigate shrinks a hit and adds it to the finding with its cause.
func (t *triage) investigate(ctx context.Context, h hit, hung bool) error {
	budget, cancel := t.shrinkBudget(ctx)
	defer cancel()
	k := newShrinker(budget, t.player, h.scenario, h.fault)
	whole, late := k.best, budget.Err() != nil
	minimal := t.minimize(k, hung)

	// A target that is only slow, or keeps state over a reset, can mislead the shrinker.
	var found *Finding
	err := cmp.Or(k.err, ctx.Err())
	if err == nil && !late {
		found, err = t.confirm(k.best, k.goal)
	}
	if err == nil && found == nil && k.best != whole {
		minimal = whole
		found, err = t.confirm(whole, k.goal)
	}
	if found == nil {
		t.fileUnconfirmed(&Finding{
			Fault: *h.fault, Scenario: whole, Turns: h.turns[:min(h.fault.Turn+1, len(h.turns))],
			Flaky: err == nil && !late, Unfinished: err != nil || late,
		})
		return err
	}
	if found.Flaky, err = t.wavers(found); found.Flaky {
		t.fileUnconfirmed(found)
		return err
	}
	if t.file(found, minimal); err != nil {
		return err
	}
	return t.followLead(ctx, k)
}

// wavers reports whether a new repro fails to show its fault every time.
func (t *triage) wavers(found *Finding) (bool, error) {
	g, text, replays := goalOf(&found.Fault), found.Scenario.String(), steadyReplays
	switch {
	case slices.ContainsFunc(t.patterns[g], func(p *pattern) bool { return p.text == text }):
		return false, nil
	case inRealTime(t.target):
		return false, nil // Each play has been at three paces.
	case found.Failure != nil && found.Failure.Kind == target.Hung:
		return false, nil // Each replay would cost the whole timeout.
	case found.Failure != nil:
		replays = steadyExits
	}
	for range replays {
		if again, err := t.confirm(found.Scenario, g); again == nil {
			return err == nil, err
		}
	}
	return false, nil
}

// minimize shrinks and normalizes k's scenario, and returns it as it was between the two.
func (t *triage) minimize(k *shrinker, hung bool) *scenario.Scenario {
	if slow, ok := t.target.(timed); ok && hung && slow.Timeout() > hurriedTimeout {
		defer slow.SetTimeout(slow.Timeout())
		slow.SetTimeout(hurriedTimeout)
	}
	if inRealTime(t.target) {
		defer t.target.Describe().Clock.Hurry()()
	}
	if !k.fails(k.best) {
		return k.best
	}
	k.shrink()
	minimal := k.best
	if k.normalize(); !inRealTime(t.target) && k.hangs+k.exits == 0 {
		k.rework()
	}
	return minimal
}

// confirm plays s again, and returns its finding if it has the goal.
func (t *triage) confirm(s *scenario.Scenario, g goal) (*Finding, error) {
	result, err := t.player.Record(s)
	if err != nil {
		return nil, err
	}
	fault := lastFault(s, result, g)
	if fault == nil {
		return nil, nil
	}
	return &Finding{Fault: *fault, Scenario: s, Turns: result.Turns[:fault.Turn+1]}, nil
}

// file adds a confirmed hit, and the minimal scenario by which to know the next.
func (t *triage) file(found *Finding, minimal *scenario.Scenario) {
	g := goalOf(&found.Fault)
	known := t.patternFor(g, found.Scenario, found).finding
	if known == found {
		t.hits = append(t.hits, found)
	}
	known.Hits++
	t.patternFor(g, minimal, known)
}

// patternFor returns the pattern that s is, which leads to found if it is new.
func (t *triage) patternFor(g goal, s *scenario.Scenario, found *Finding) *pattern {
	text := s.String()
	for _, p := range t.patterns[g] {
		if p.text == text {
			return p
		}
	}
	p := &pattern{Scenario: s, text: text, finding: found}
	t.patterns[g] = append(t.patterns[g], p)
	if found.Failure != nil {
		t.failures = append(t.failures, p)
	}
	return p
}

func (t *triage) fileUnconfirmed(found *Finding) {
	g := goalOf(&found.Fault)
	if t.flaky[g] == nil {
		t.flaky[g] = found
		t.hits = append(t.hits, found)
	}
	first := t.flaky[g]
	if first.Hits++; found.Flaky && len(found.Turns) > 0 && (len(first.Turns) == 0 || len(found.Turns) < len(first.Turns)) {
		first.Fault, first.Scenario, first.Turns = found.Fault, found.Scenario, found.Turns
	}
}
