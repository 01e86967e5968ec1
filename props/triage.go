package props

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/conform/control"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/props/internal/shrink"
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

// longestShrink is for one finding, in real time.
const longestShrink = 2 * time.Minute

// A timed target has a limit on the time that one answer may take.
type timed interface {
	Timeout() time.Duration
	SetTimeout(time.Duration)
}

// A triage turns the hits of a search into findings, one for each cause.
type triage struct {
	// target is that of the job which shrinks. It may change between hits.
	target target.Target
	player *scenario.Player
	ledger *finding.Ledger
	// examiner and open tell the cause of each new repro.
	examiner finding.Examiner
	open     finding.OpenValues
	hangs    int
	// shrinkUntil, if it is set, ends all shrinking in real time.
	shrinkUntil time.Time
}

func newTriage(t target.Target, known []*KnownFault) *triage {
	return &triage{target: t, player: scenario.NewPlayer(t), ledger: finding.NewLedger(known), open: finding.OpenValues{Target: t.Describe()}}
}

// A hit is one fault of a scenario, and any record of the play that showed it.
type hit struct {
	scenario *scenario.Scenario
	fault    *scenario.Fault
	turns    []scenario.Turn
}

// take files a hit.
func (t *triage) take(ctx context.Context, h hit) error {
	if finding.IsHang(h.fault) {
		t.hangs++
	}
	// Real time is too short to shrink so far that two causes could be told apart.
	if t.ledger.Count(h.scenario, h.fault, inRealTime(t.target)) {
		return nil
	}
	return t.investigate(ctx, h)
}

// investigate shrinks a hit and adds it to the finding with its cause.
func (t *triage) investigate(ctx context.Context, h hit) error {
	budget, cancel := t.shrinkBudget(ctx)
	defer cancel()
	k := shrink.New(budget, t.player.Play, h.scenario, h.fault)
	whole, late := k.Best, budget.Err() != nil
	minimal := minimize(k, t.target, h.fault)

	var found *Finding
	err := cmp.Or(k.Err, ctx.Err())
	if err == nil && !late {
		found, err = confirm(t.player, h.fault, slices.Compact([]*scenario.Scenario{k.Best, whole})...)
	}
	if found == nil {
		found = finding.New(h.fault, whole, h.turns)
		found.Flaky, found.Unfinished = err == nil && !late, err != nil || late
		found.Unless = t.open.Unless(whole, h.fault, h.turns)
		t.ledger.FileUnconfirmed(found)
		return err
	}
	if found.Flaky, err = t.wavers(found); found.Flaky {
		t.ledger.FileUnconfirmed(found)
		return err
	}
	if found.Scenario == whole {
		minimal = whole
	}
	if err == nil && !t.ledger.Has(found) {
		err = t.examine(found)
	}
	if t.ledger.File(found, minimal); err != nil {
		return err
	}
	return t.followLead(ctx, k)
}

// examine adds what is known of its cause to a finding that is steady.
func (t *triage) examine(found *Finding) error {
	if found.Unless = t.open.Unless(found.Scenario, &found.Fault, found.Turns); found.Unless != nil || inRealTime(t.target) {
		return nil
	}
	t.examiner.Record, t.examiner.Avoid = t.player.Record, t.ledger.Failures
	return t.examiner.Examine(found)
}

// inRealTime takes nil, as a shrink through a [Recorder] has no target.
func inRealTime(t target.Target) bool { return t != nil && t.Describe().Clock != nil }

// shrinkBudget returns a context that ends when one shrink has had its time. On a virtual
// clock the bounds are counts instead, so that a seed fixes the result.
func (t *triage) shrinkBudget(ctx context.Context) (context.Context, context.CancelFunc) {
	if !inRealTime(t.target) {
		return ctx, func() {}
	}
	deadline := time.Now().Add(longestShrink)
	if !t.shrinkUntil.IsZero() && t.shrinkUntil.Before(deadline) {
		deadline = t.shrinkUntil
	}
	return context.WithDeadline(ctx, deadline)
}

// followLead files the shrinker's lead as a hit of its own, if it is smaller than its
// result. A cause often breaks one rule in a long scenario and another in a short one,
// which the search may be slow to come upon.
func (t *triage) followLead(ctx context.Context, k *shrink.Shrinker) error {
	if k.Lead == nil || inRealTime(t.target) || !trait.Smaller(k.Lead, k.Best) || t.ledger.Explains(k.Lead, k.LeadFault) {
		return nil
	}
	return t.investigate(ctx, hit{scenario: k.Lead, fault: k.LeadFault})
}

// wavers reports whether a new repro fails to show its fault every time.
func (t *triage) wavers(found *Finding) (bool, error) {
	replays := steadyReplays
	switch {
	case t.ledger.Has(found):
		return false, nil
	case inRealTime(t.target):
		return false, nil // Each play has been at three paces.
	case finding.IsHang(&found.Fault):
		return false, nil // Each replay would cost the whole timeout.
	case found.Failure != nil:
		replays = steadyExits
	}
	for range replays {
		if again, err := confirm(t.player, &found.Fault, found.Scenario); again == nil {
			return err == nil, err
		}
	}
	return false, nil
}

// minimize runs k for the fault f, with x waiting as little as it can.
func minimize(k *shrink.Shrinker, x target.Target, f *scenario.Fault) *scenario.Scenario {
	if slow, ok := x.(timed); ok && finding.IsHang(f) && slow.Timeout() > hurriedTimeout {
		defer slow.SetTimeout(slow.Timeout())
		slow.SetTimeout(hurriedTimeout)
	}
	if inRealTime(x) {
		defer x.Describe().Clock.Hurry()()
	}
	return k.Minimize(inRealTime(x))
}

// confirm returns the finding of the first scenario that ends in a fault like f, or nil.
// A target that is only slow, or keeps state over a reset, can mislead the shrinker.
func confirm(r Recorder, f *scenario.Fault, scenarios ...*scenario.Scenario) (*Finding, error) {
	for _, s := range scenarios {
		if result, err := r.Record(s); err != nil {
			return nil, err
		} else if fault := finding.GoalOf(f).AtEnd(s, result); fault != nil {
			return finding.New(fault, s, result.Turns), nil
		}
	}
	return nil, nil
}

// knownTries is how often a repro must pass before its fault has gone.
const knownTries = 3

// replayAllKnown plays each repro of a known fault that the target can.
func (t *triage) replayAllKnown(ctx context.Context, p *plan) error {
	for i, k := range p.Known {
		if repro := p.adapt(k.Scenario); repro != nil && ctx.Err() == nil {
			if err := t.replayKnown(i, k.Rule, repro); err != nil {
				return err
			}
		}
	}
	return nil
}

// replayKnown files what s, the repro of the known fault at index i, shows under its rule.
// It does not shrink s: a new and wider fault would then take the place of the known one.
func (t *triage) replayKnown(i int, rule model.RuleName, s *scenario.Scenario) error {
	for range knownTries {
		player := scenario.NewPlayer(t.target)
		result, err := player.Record(s)
		if err != nil {
			return err
		}
		for _, f := range slices.Backward(result.Faults) {
			if f.Rule.Name == rule {
				s.Steps = s.Steps[:f.Step+1]
				found := finding.New(&f, s, result.Turns)
				err := t.examine(found)
				t.ledger.Shown(i, found)
				return err
			}
		}
		// Another fault on the way may have kept the rule from being judged.
		if len(result.Faults) > 0 && player.Exercised()[rule] == 0 {
			return nil
		}
		if why, err := control.Unreached(t.target, s, result); why != "" || err != nil {
			return err
		}
	}
	t.ledger.Gone(i)
	return nil
}
