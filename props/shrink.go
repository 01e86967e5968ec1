package props

import (
	"context"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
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
)

// A referee plays a scenario and judges it.
type referee interface {
	Play(*scenario.Scenario) (*scenario.Result, error)
}

// A shrinker makes a failing scenario minimal. Three things keep it on one fault:
// the rule and symptom must stay the same, the step at fault must stay the last,
// and no change brings in a trait that could trip another fault.
type shrinker struct {
	ctx    context.Context //nolint:containedctx // A shrinker lives for one call.
	player referee
	goal   finding.Goal
	best   *scenario.Scenario
	// tried holds the text of each scenario played. None is taken twice, so shrinking ends.
	tried map[string]bool

	// lead is the smallest scenario played that has a fault with another goal, or nil.
	lead *hit

	// improved counts the changes that were kept.
	improved            int
	plays, hangs, exits int
	err                 error
}

func newShrinker(ctx context.Context, player referee, s *scenario.Scenario, f *scenario.Fault) *shrinker {
	best := s.Clone()
	best.Steps = best.Steps[:f.Step+1]
	return &shrinker{ctx: ctx, player: player, goal: finding.GoalOf(f), best: best, tried: map[string]bool{}}
}

func (k *shrinker) spent() bool {
	return k.err != nil || k.ctx.Err() != nil || k.plays >= maxPlays || k.hangs >= maxHangs || k.exits >= maxExits
}

// fails reports whether s is new and has the fault.
func (k *shrinker) fails(s *scenario.Scenario) bool {
	text := s.String()
	if k.spent() || k.tried[text] {
		return false
	}
	k.tried[text] = true
	k.plays++
	r, err := k.player.Play(s)
	if k.err = err; err != nil {
		return false
	}
	if n := len(r.Faults); n > 0 && r.Faults[n-1].Failure != nil {
		k.count(r.Faults[n-1].Failure)
	}
	if r.Inherited != nil {
		k.count(r.Inherited.Failure)
	}
	k.noteLead(s, r)
	return k.goal.AtEnd(s, r) != nil
}

func (k *shrinker) count(f *target.Failure) {
	if f.Kind == target.Hung {
		k.hangs++
	} else {
		k.exits++
	}
}

// try keeps the change if it is one and the scenario still fails.
func (k *shrinker) try(change func(*scenario.Scenario)) bool {
	s := k.best.Clone()
	change(s)
	if !k.fails(s) {
		return false
	}
	k.best = s
	k.improved++
	return true
}

// tryStep is try for a change to the step at index i.
func (k *shrinker) tryStep(i int, change func(*scenario.Step)) bool {
	return k.try(func(s *scenario.Scenario) { change(&s.Steps[i]) })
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

// shrink goes on until no single change still fails.
func (k *shrinker) shrink() {
	for before := -1; before != k.improved && !k.spent(); {
		before = k.improved
		k.removeCalls()
		k.removeSteps()
		k.mergeSteps()
		k.dialEnBloc()
		k.renumberTerminals()
		k.simplifySettings()
		for i := len(k.best.Steps) - 1; i >= 0; i-- {
			k.simplifyStep(i)
		}
		k.renumberCalls()
		if before == k.improved {
			k.removePairs()
		}
	}
}

// removeWhere tries the scenario without the steps that match, bar the last.
func (k *shrinker) removeWhere(match func(i int, step *scenario.Step) bool) bool {
	return k.try(func(s *scenario.Scenario) {
		var kept []scenario.Step
		for i := range s.Steps {
			if i == len(s.Steps)-1 || !match(i, &s.Steps[i]) {
				kept = append(kept, s.Steps[i])
			}
		}
		s.Steps = kept
	})
}

func (k *shrinker) removeCalls() {
	for _, n := range trait.Calls(k.best.Steps) {
		if n != k.best.Steps[len(k.best.Steps)-1].CallNumber() {
			k.removeWhere(func(_ int, step *scenario.Step) bool { return step.CallNumber() == n })
		}
	}
}

// removeSteps takes out runs of steps, long ones first.
func (k *shrinker) removeSteps() {
	for size := max(len(k.best.Steps)/2, 1); size > 0; size /= 2 {
		for end := len(k.best.Steps) - 1; end > 0; end -= size {
			k.removeWhere(func(i int, _ *scenario.Step) bool { return i >= end-size && i < end })
		}
	}
}

// removePairs takes out two steps that are harmless only together, and any run.
func (k *shrinker) removePairs() {
	for a := range len(k.best.Steps) - 1 {
		for b := a + 1; b < len(k.best.Steps)-1; b++ {
			if k.removeWhere(func(i int, _ *scenario.Step) bool { return i == a || i == b }) ||
				k.removeWhere(func(i int, _ *scenario.Step) bool { return i >= a && i <= b }) {
				return
			}
		}
	}
}

// mergeSteps moves a wait, or a burst, into the next one like it.
func (k *shrinker) mergeSteps() {
	for i := len(k.best.Steps) - 2; i >= 0; i-- {
		step := k.best.Steps[i]
		next := slices.IndexFunc(k.best.Steps[i+1:], func(other scenario.Step) bool {
			return other.Kind == step.Kind && other.From == step.From && other.Type == step.Type && other.CallNumber() == step.CallNumber()
		})
		if next < 0 || step.Kind != scenario.Wait && step.Kind != scenario.Send {
			continue
		}
		k.try(func(s *scenario.Scenario) {
			into := &s.Steps[i+1+next]
			into.Duration += step.Duration
			into.Count = into.Times() + step.Times()
			s.Steps = slices.Delete(s.Steps, i, i+1)
		})
	}
}

// renumberCalls numbers the calls from 1, in the order in which they start.
func (k *shrinker) renumberCalls() {
	calls := trait.Calls(k.best.Steps)
	k.try(func(s *scenario.Scenario) {
		for i := range s.Steps {
			step := &s.Steps[i]
			step.Call = scenario.CallNumber(slices.Index(calls, step.CallNumber()) + 1)
			for n, c := range step.Components {
				if at := slices.Index(calls, scenario.CallNumber(c.Code)); c.Kind == scenario.Handover && at >= 0 {
					step.Components[n].Code = int32(at + 1)
				}
			}
		}
	})
}

// renumberTerminals does the same for B's terminals.
func (k *shrinker) renumberTerminals() {
	k.try(func(s *scenario.Scenario) {
		var seen []codec.Terminal
		for i := range s.Steps {
			if step := &s.Steps[i]; step.Terminal != 0 {
				if !slices.Contains(seen, step.Terminal) {
					seen = append(seen, step.Terminal)
				}
				step.Terminal = codec.Terminal(slices.Index(seen, step.Terminal) + 1)
			}
		}
	})
}

// dialEnBloc takes overlap sending out of every call.
func (k *shrinker) dialEnBloc() {
	k.try(func(s *scenario.Scenario) {
		last := s.Steps[len(s.Steps)-1]
		s.Steps = slices.DeleteFunc(s.Steps, func(step scenario.Step) bool { return step.Overlap && step.Type == codec.MsgInformation })
		if len(s.Steps) == 0 {
			s.Steps = append(s.Steps, last)
		}
		for i := range s.Steps {
			s.Steps[i].Overlap = false
		}
	})
}
