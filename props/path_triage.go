package props

import (
	"cmp"
	"context"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/props/internal/generate"
	"github.com/uusfuzz/uusfuzz/props/internal/shrink"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A fault is steady if it comes in so many plays in a row. One that is not is a finding
// once it has been seen so often.
const pathRepeats = 3

// A pathTriage is the triage for a path. Calls are dear, and what one leaves behind is there
// for the next, so it first finds a start that shows the fault every time.
type pathTriage struct {
	path   Path
	ledger *finding.Ledger
	// sightings counts the faults that are not steady.
	sightings map[model.Symptom]int
	// bursts has the simplest that has shown each of those.
	bursts map[model.Symptom]*Finding
	// unexamined counts the hits that there was no time or call left to repeat.
	unexamined map[model.Symptom]int
}

// investigate files a hit that no steady finding explains.
func (t *pathTriage) investigate(ctx context.Context, h hit) error {
	shown := 0
	for _, start := range t.startsFor(h) {
		found, n, err := t.repeat(ctx, h.fault, start)
		if err != nil {
			t.fileUnexamined(h, n)
			return err
		} else if n == pathRepeats {
			return t.shrink(ctx, found)
		} else if shown = n; n > 0 {
			break
		}
	}
	return t.fileUnsteady(ctx, h, shown)
}

// fileUnexamined takes the search's own sights of a fault for its repeats.
func (t *pathTriage) fileUnexamined(h hit, shown int) {
	if t.isFlaky(h.fault) {
		t.ledger.FileUnsteady(h.finding())
	} else if t.unexamined[h.fault.Symptom] += 1 + shown; t.unexamined[h.fault.Symptom]+t.sightings[h.fault.Symptom] >= pathRepeats {
		found := h.finding()
		found.Unfinished = true
		t.ledger.FileUnconfirmed(found)
	}
}

// finding returns that of the scenario up to the fault.
func (h hit) finding() *Finding {
	s := h.scenario.Clone()
	s.Steps = s.Steps[:h.fault.Step+1]
	return finding.New(h.fault, s, h.turns)
}

// startsFor returns the scenarios that may show the fault of h by themselves, the likeliest first.
func (t *pathTriage) startsFor(h hit) []*scenario.Scenario {
	whole := h.finding().Scenario
	alone := lastCallOf(whole)
	if h.fault.Symptom != model.DataLeaked {
		if len(alone.Steps) == len(whole.Steps) || t.isFlaky(h.fault) {
			return []*scenario.Scenario{alone}
		}
		return []*scenario.Scenario{alone, whole}
	}
	source, at, isInWhole := t.sourceOf(h)
	if source == nil {
		return []*scenario.Scenario{whole}
	}
	of := func(parts ...[]scenario.Step) *scenario.Scenario {
		return &scenario.Scenario{Profile: whole.Profile, Steps: slices.Concat(parts...)}
	}
	// Each play of two calls is dear, so the first start is a guess at the minimum.
	own, last, least := numbered(alone.Steps, 2), len(alone.Steps)-1, essentials(source[:at+1])
	least[len(least)-1].UserUser, least[len(least)-1].Header = leastLeak, 0
	if isInWhole {
		return []*scenario.Scenario{of(least, essentials(own)), whole}
	}
	return []*scenario.Scenario{of(least, essentials(own)), of(source, own), of(own[:last], source[:at+1], own[last:])}
}

// leastLeak is the shortest data that is known for another call's.
const leastLeak = trait.PlainData + "a"

// sourceOf returns, as call 1, the steps of the call whose data came in the fault of h, and the
// index of the one that sent it. They are nil if that is not known.
func (t *pathTriage) sourceOf(h hit) (steps []scenario.Step, at int, isInScenario bool) {
	if steps, at = t.path.Source(h.scenario, h.fault); steps != nil {
		return numbered(steps, 1), at, false
	}
	before := h.scenario.Steps[:h.fault.Step]
	if at = slices.IndexFunc(before, func(step scenario.Step) bool { return string(step.UserUser) == h.fault.Got }); at < 0 {
		return nil, 0, true
	}
	steps = lastCallOf(&scenario.Scenario{Profile: h.scenario.Profile, Steps: before[:at+1]}).Steps
	return steps, len(steps) - 1, true
}

// lastCallOf returns s with only the call of its last step.
func lastCallOf(s *scenario.Scenario) *scenario.Scenario {
	alone, n := s.Clone(), s.Steps[len(s.Steps)-1].CallNumber()
	alone.Steps = numbered(slices.DeleteFunc(alone.Steps, func(step scenario.Step) bool { return step.CallNumber() != n }), 1)
	return alone
}

func numbered(steps []scenario.Step, n scenario.CallNumber) []scenario.Step {
	steps = slices.Clone(steps)
	for i := range steps {
		steps[i].Call = n
	}
	return steps
}

func (t *pathTriage) isFlaky(f *scenario.Fault) bool { return t.sightings[f.Symptom] >= pathRepeats }

// repeat plays s a few times, and returns how often it ended in a fault like f, and the finding of one.
func (t *pathTriage) repeat(ctx context.Context, f *scenario.Fault, s *scenario.Scenario) (found *Finding, shown int, _ error) {
	for try := range pathRepeats {
		_, again, err := t.seek(ctx, finding.GoalOf(f), s)
		if err != nil {
			return found, shown, err
		} else if again != nil {
			found, shown = again, shown+1
		}
		// After a miss, more plays serve only to find out that it is flaky.
		if shown <= try && (t.isFlaky(f) || f.Symptom == model.DataLeaked) {
			break
		}
	}
	return found, shown, nil
}

// seek plays s, and returns the finding if it ends in a fault with the goal. It tries once more
// after another fault, as a flaky one may have taken its place.
func (t *pathTriage) seek(ctx context.Context, goal finding.Goal, s *scenario.Scenario) (*scenario.Result, *Finding, error) {
	r, err := t.record(ctx, s)
	if err == nil && goal.AtEnd(s, r) == nil && len(r.Faults) > 0 {
		r, err = t.record(ctx, s)
	}
	if err != nil || goal.AtEnd(s, r) == nil {
		return r, nil, err
	}
	if goal.Symptom == model.DataLeaked {
		// What came may be the like data of an earlier play. Then other data does not come.
		other := withOtherData(s)
		if again, err := t.record(ctx, other); err != nil || goal.AtEnd(other, again) == nil {
			r.Faults = nil
			return r, nil, err
		}
	}
	return r, finding.New(goal.AtEnd(s, r), s, r.Turns), nil
}

// withOtherData returns s with another last octet in all data. A letter mostly stays one.
func withOtherData(s *scenario.Scenario) *scenario.Scenario {
	s = s.Clone()
	for i := range s.Steps {
		if data := []byte(s.Steps[i].UserUser); len(data) > 1 {
			data[len(data)-1] ^= 'a' ^ 'b'
			s.Steps[i].UserUser = scenario.Octets(data)
		}
	}
	return s
}

// record plays s if it is worth the calls. Data that an earlier play left behind is no fault of s.
func (t *pathTriage) record(ctx context.Context, s *scenario.Scenario) (*scenario.Result, error) {
	if !generate.FitsPath(s) {
		return &scenario.Result{}, nil
	} else if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	r, err := t.path.Record(ctx, s)
	if err == nil {
		r.Faults = slices.DeleteFunc(r.Faults, func(f scenario.Fault) bool {
			if f.Symptom != model.DataLeaked {
				return false
			}
			source, _ := t.path.Source(s, &f)
			return source != nil
		})
	}
	return r, err
}

// shrink files a steady fault with its minimal repro, or with the best that there was time for.
func (t *pathTriage) shrink(ctx context.Context, steady *Finding) error {
	budget, cancel := context.WithTimeout(ctx, longestShrink)
	defer cancel()
	best, err := t.inLoneOffer(ctx, steady)
	if err != nil {
		steady.Unfinished = true
		t.ledger.FileUnconfirmed(steady)
		return err
	}
	goal := finding.GoalOf(&best.Fault)
	k := shrink.New(budget, func(s *scenario.Scenario) (*scenario.Result, error) {
		r, found, err := t.seek(ctx, goal, s)
		best = cmp.Or(found, best)
		return r, err
	}, best.Scenario, &best.Fault)
	if k.Minimize(true); k.Err != nil || budget.Err() != nil {
		best.Unfinished = true
		t.ledger.FileUnconfirmed(best)
		return k.Err
	}
	// A fault that comes on most calls gets this far, and may have misled the shrinker.
	_, shown, err := t.repeat(ctx, &best.Fault, best.Scenario)
	if err == nil && shown < pathRepeats {
		return t.fileUnsteady(ctx, hit{best.Scenario, &best.Fault, best.Turns}, pathRepeats)
	}
	t.ledger.FileOnPath(best, steady)
	return err
}

// inLoneOffer returns the finding of a lone SETUP with the data at fault in found, if that is
// harmed alike, or else found. One mistake then has one repro, in whichever message it was met.
func (t *pathTriage) inLoneOffer(ctx context.Context, found *Finding) (*Finding, error) {
	last := found.Scenario.Steps[len(found.Scenario.Steps)-1]
	if last.Type == codec.MsgSetup || !last.HasUserUser || found.Symptom == model.DataLeaked {
		return found, nil
	}
	offer := scenario.Message{Type: codec.MsgSetup, UserUser: last.UserUser, HasUserUser: true, Header: last.Header}
	s := &scenario.Scenario{Profile: found.Scenario.Profile, Steps: []scenario.Step{{Call: 1, Message: offer}}}
	goal := finding.Goal{Rule: "s1-setup-data", Symptom: found.Symptom}
	_, alone, err := t.seek(ctx, goal, s)
	if alone == nil {
		return found, err
	}
	if _, shown, err := t.repeat(ctx, &alone.Fault, s); shown == pathRepeats || err != nil {
		return alone, err
	}
	return found, nil
}

// unconfirmed counts the faults that were seen too seldom to be findings, and reports whether
// the run ended before one of them was repeated.
func (t *pathTriage) unconfirmed() (n int, cutShort bool) {
	for symptom, seen := range t.sightings {
		if seen+t.unexamined[symptom] < pathRepeats {
			n += seen
		}
	}
	for symptom, seen := range t.unexamined {
		cutShort = cutShort || seen+t.sightings[symptom] < pathRepeats
	}
	return n, cutShort
}

// replayKnown files what s, the repro of the known fault at index i, shows under its rule.
func (t *pathTriage) replayKnown(ctx context.Context, i int, rule model.RuleName, s *scenario.Scenario) error {
	for range knownTries {
		r, err := t.record(ctx, s)
		if err != nil {
			return err
		}
		for _, f := range slices.Backward(r.Faults) {
			if f.Rule.Name == rule {
				s.Steps = s.Steps[:f.Step+1]
				t.ledger.Shown(i, finding.New(&f, s, r.Turns))
				return nil
			}
		}
		if !slices.Contains(r.Through, len(s.Steps)-1) {
			return nil
		}
	}
	t.ledger.Gone(i)
	return nil
}
