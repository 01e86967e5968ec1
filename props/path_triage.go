package props

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/props/internal/generate"
	"github.com/uusfuzz/uusfuzz/props/internal/shrink"
	"github.com/uusfuzz/uusfuzz/scenario"
)

const (
	// A fault is steady if it comes in so many plays in a row. One that is not is a finding
	// once it has been seen so often.
	pathRepeats = 3
	// burstCalls in a row show a fault that comes on one call in so many.
	burstCalls = 12
)

// A pathTriage is the triage for a path. Calls are dear, and what one leaves behind is there
// for the next, so it first finds a start that shows the fault every time.
type pathTriage struct {
	path   Path
	ledger *finding.Ledger
	// sightings counts the faults that are not steady.
	sightings map[model.Symptom]int
	// shrinkUntil, if it is set, ends all shrinking.
	shrinkUntil time.Time
	// unexamined counts the hits that there was no time or call left to repeat.
	unexamined map[model.Symptom]int
}

var errLate = errors.New("the time for shrinking is over")

// investigate files a hit that no steady finding explains.
func (t *pathTriage) investigate(ctx context.Context, h hit) error {
	if err := t.examine(ctx, h); !errors.Is(err, errLate) {
		return err
	}
	return nil
}

func (t *pathTriage) examine(ctx context.Context, h hit) error {
	shown := 0
	for _, start := range t.startsFor(h) {
		found, n, err := t.repeat(h.fault, start)
		if err != nil {
			t.fileUnexamined(h, n)
			return err
		} else if n == pathRepeats {
			return t.shrink(ctx, found)
		} else if shown = n; n > 0 {
			break
		}
	}
	return t.fileUnsteady(h, shown)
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
	alone, starts := lastCallOf(whole), []*scenario.Scenario{whole}
	if h.fault.Symptom != model.DataLeaked {
		if len(alone.Steps) == len(whole.Steps) || t.isFlaky(h.fault) {
			return []*scenario.Scenario{alone}
		}
		return []*scenario.Scenario{alone, whole}
	}
	if source, at := t.path.Source(h.scenario, h.fault); source != nil {
		own, last := numbered(alone.Steps, 2), len(alone.Steps)-1
		source = numbered(source, 1)
		starts = []*scenario.Scenario{
			{Profile: whole.Profile, Steps: slices.Concat(source, own)},
			{Profile: whole.Profile, Steps: slices.Concat(own[:last], source[:at+1], own[last:])},
		}
	}
	return starts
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
func (t *pathTriage) repeat(f *scenario.Fault, s *scenario.Scenario) (found *Finding, shown int, _ error) {
	for try := range pathRepeats {
		_, again, err := t.seek(finding.GoalOf(f), s)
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
func (t *pathTriage) seek(goal finding.Goal, s *scenario.Scenario) (*scenario.Result, *Finding, error) {
	r, err := t.record(s)
	if err == nil && goal.AtEnd(s, r) == nil && len(r.Faults) > 0 {
		r, err = t.record(s)
	}
	if err != nil || goal.AtEnd(s, r) == nil {
		return r, nil, err
	}
	return r, finding.New(goal.AtEnd(s, r), s, r.Turns), nil
}

// record plays s if it is worth the calls. Data that an earlier play left behind is no fault of s.
func (t *pathTriage) record(s *scenario.Scenario) (*scenario.Result, error) {
	if !generate.FitsPath(s) {
		return &scenario.Result{}, nil
	} else if !t.shrinkUntil.IsZero() && time.Now().After(t.shrinkUntil) {
		return nil, errLate
	}
	r, err := t.path.Record(s)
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
	best, err := t.inLoneOffer(steady)
	if err != nil {
		steady.Unfinished = true
		t.ledger.FileUnconfirmed(steady)
		return err
	}
	goal := finding.GoalOf(&best.Fault)
	k := shrink.New(budget, func(s *scenario.Scenario) (*scenario.Result, error) {
		r, found, err := t.seek(goal, s)
		best = cmp.Or(found, best)
		return r, err
	}, best.Scenario, &best.Fault)
	if k.Minimize(true); k.Err != nil || budget.Err() != nil {
		best.Unfinished = true
		t.ledger.FileUnconfirmed(best)
		return k.Err
	}
	// A fault that comes on most calls gets this far, and may have misled the shrinker.
	_, shown, err := t.repeat(&best.Fault, best.Scenario)
	if err == nil && shown < pathRepeats {
		return t.fileUnsteady(hit{best.Scenario, &best.Fault, best.Turns}, pathRepeats)
	}
	t.ledger.FileOnPath(best, steady)
	return err
}

// inLoneOffer returns the finding of a lone SETUP with the data at fault in found, if that is
// harmed alike, or else found. One mistake then has one repro, in whichever message it was met.
func (t *pathTriage) inLoneOffer(found *Finding) (*Finding, error) {
	last := found.Scenario.Steps[len(found.Scenario.Steps)-1]
	if last.Type == codec.MsgSetup || !last.HasUserUser || found.Symptom == model.DataLeaked {
		return found, nil
	}
	offer := scenario.Message{Type: codec.MsgSetup, UserUser: last.UserUser, HasUserUser: true, Header: last.Header}
	s := &scenario.Scenario{Profile: found.Scenario.Profile, Steps: []scenario.Step{{Call: 1, Message: offer}}}
	goal := finding.Goal{Rule: "s1-setup-data", Symptom: found.Symptom}
	_, alone, err := t.seek(goal, s)
	if alone == nil {
		return found, err
	}
	if _, shown, err := t.repeat(&alone.Fault, s); shown == pathRepeats || err != nil {
		return alone, err
	}
	return found, nil
}

// fileUnsteady takes a hit whose fault came on only some plays, or on none. Its call is then
// placed many times in a row: with plain data at the first sighting, and as it is at the next.
func (t *pathTriage) fileUnsteady(h hit, shown int) (err error) {
	wasFlaky, isFirst := t.isFlaky(h.fault), t.sightings[h.fault.Symptom] == 0
	t.sightings[h.fault.Symptom] += 1 + shown
	found := h.finding()
	if !wasFlaky {
		var inBurst *Finding
		inBurst, err = t.burst(h.fault, lastCallOf(found.Scenario), isFirst)
		found = cmp.Or(inBurst, found)
	}
	if found.Flaky = true; t.isFlaky(h.fault) {
		t.ledger.FileUnsteady(found)
	}
	return err
}

// burst places one call again and again. It returns the finding for a fault like f, with as
// many calls as lay between two, or nil.
func (t *pathTriage) burst(f *scenario.Fault, call *scenario.Scenario, plainly bool) (*Finding, error) {
	for i := range call.Steps {
		if step := &call.Steps[i]; plainly && step.HasUserUser {
			step.UserUser, step.Header = trait.PlainData, 0
		}
	}
	s := &scenario.Scenario{Profile: call.Profile, Role: codec.Network, Steps: slices.Repeat(call.Steps, burstCalls)}
	r, err := t.record(s)
	if err != nil {
		return nil, err
	}
	faults := slices.DeleteFunc(r.Faults, func(other scenario.Fault) bool { return other.Symptom != f.Symptom })
	faults = slices.CompactFunc(faults, func(a, b scenario.Fault) bool { return a.Step/len(call.Steps) == b.Step/len(call.Steps) })
	if t.sightings[f.Symptom] += len(faults); len(faults) == 0 {
		return nil, nil
	}
	return finding.Unsteady(&faults[0], s, r.Turns, len(faults), burstCalls), nil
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
func (t *pathTriage) replayKnown(i int, rule model.RuleName, s *scenario.Scenario) error {
	for range knownTries {
		r, err := t.record(s)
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
