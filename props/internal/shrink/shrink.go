// Package shrink makes a failing scenario minimal.
package shrink

import (
	"context"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// Each time that the target hangs or exits it costs a timeout or a restart. These
// bounds on one shrink are counts and not times, so that a seed fixes the result.
const (
	maxHangs = 30
	maxExits = 150
	maxPlays = 20000
	maxTurns = 2_000_000
)

// A Referee plays a scenario and judges it.
type Referee func(*scenario.Scenario) (*scenario.Result, error)

// A Shrinker works on one fault. Three things keep it on that:
// the rule and symptom must stay the same, the step at fault must stay the last,
// and no change brings in a trait that could trip another fault.
type Shrinker struct {
	// Best is the smallest scenario so far. The shrinker replaces it, and never changes it.
	Best *scenario.Scenario
	// Lead, if it is set, is the smallest scenario played that ends in a fault with
	// another goal, LeadFault.
	Lead      *scenario.Scenario
	LeadFault *scenario.Fault
	// Err is the referee's error, which ends the work.
	Err error

	ctx  context.Context //nolint:containedctx // A shrinker lives for one call.
	play Referee
	goal finding.Goal
	// tried holds the text of each scenario played. None is taken twice, so shrinking ends.
	tried map[string]bool
	// improved counts the changes that were kept.
	improved            int
	hangs, exits, turns int
	folded              outline
}

// New returns a shrinker that starts from a copy of s, up to its fault f.
func New(ctx context.Context, play Referee, s *scenario.Scenario, f *scenario.Fault) *Shrinker {
	best := s.Clone()
	best.Steps = best.Steps[:f.Step+1]
	return &Shrinker{Best: best, ctx: ctx, play: play, goal: finding.GoalOf(f), tried: map[string]bool{}}
}

// Minimize shrinks and normalizes Best, and returns it as it was between the two. It
// leaves out the changes that take many plays if it is hurried, or the target has stopped.
func (k *Shrinker) Minimize(hurried bool) *scenario.Scenario {
	if !k.fails(k.Best) {
		return k.Best
	}
	if k.knowsFrame() {
		k.crashOnLongElement()
	}
	k.shrink()
	minimal := k.Best
	if k.knowsFrame() {
		if k.crashInSetup(); k.Best.Steps[len(k.Best.Steps)-1].Kind == scenario.Raw {
			k.Octets()
		}
	}
	if k.normalize(); !hurried && k.hangs+k.exits == 0 {
		k.rework()
	}
	return minimal
}

func (k *Shrinker) spent() bool {
	atBound := len(k.tried) >= maxPlays || k.turns >= maxTurns || k.hangs >= maxHangs || k.exits >= maxExits
	return atBound || k.Err != nil || k.ctx.Err() != nil
}

// fails reports whether s is new and has the fault.
func (k *Shrinker) fails(s *scenario.Scenario) bool {
	text := s.String()
	if k.spent() || k.tried[text] {
		return false
	}
	k.tried[text] = true
	r, err := k.play(s)
	if k.Err = err; err != nil {
		return false
	}
	k.turns += r.Sent
	if n := len(r.Faults); n > 0 && r.Faults[n-1].Failure != nil {
		k.count(r.Faults[n-1].Failure)
	}
	if r.Inherited != nil {
		k.count(r.Inherited.Failure)
	}
	k.noteLead(s, r)
	return k.goal.AtEnd(s, r) != nil
}

func (k *Shrinker) count(f *target.Failure) {
	if f.Kind == target.Hung {
		k.hangs++
	} else {
		k.exits++
	}
}

// try keeps the change if it is one and the scenario still fails.
func (k *Shrinker) try(change func(*scenario.Scenario)) bool {
	s := k.Best.Clone()
	change(s)
	if !k.fails(s) {
		return false
	}
	k.Best = s
	k.improved++
	return true
}

// least finds the least n from low to high for which the scenario still fails,
// given that it fails for high.
func least(low, high int, fails func(n int) bool) {
	if low >= high || fails(low) {
		return
	}
	for high-low > 1 {
		if middle := low + (high-low)/2; fails(middle) {
			high = middle
		} else {
			low = middle
		}
	}
}

// noteLead keeps the start of s if it shows a fault with another goal, and is the smallest yet.
func (k *Shrinker) noteLead(s *scenario.Scenario, r *scenario.Result) {
	if len(r.Faults) == 0 || r.Faults[0].Failure != nil || finding.GoalOf(&r.Faults[0]) == k.goal {
		return
	}
	start := *s
	start.Steps = s.Steps[:r.Faults[0].Step+1]
	if k.Lead == nil || trait.Smaller(&start, k.Lead) {
		k.Lead, k.LeadFault = &start, &r.Faults[0]
	}
}
