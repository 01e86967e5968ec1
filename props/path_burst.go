package props

import (
	"cmp"
	"context"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A fault that comes on only some calls would mislead the shrinker. A few guesses at its
// simplest call are each placed many times in a row instead.

const (
	// burstCalls in a row show a fault that comes on one call in so many.
	burstCalls = 12
	// A repro has calls enough for its fault to be expected so often, so that a replay seldom misses it.
	expectedInRepro = 4
)

// fileUnsteady takes a hit whose fault came on only some plays, or on none.
func (t *pathTriage) fileUnsteady(ctx context.Context, h hit, shown int) (err error) {
	symptom, wasFlaky := h.fault.Symptom, t.isFlaky(h.fault)
	t.sightings[symptom] += 1 + shown
	if !wasFlaky {
		for _, steps := range t.guessesAt(h) {
			var found *Finding
			if found, err = t.burst(ctx, symptom, &scenario.Scenario{Profile: h.scenario.Profile, Steps: steps}); found != nil || err != nil {
				t.bursts[symptom] = cmp.Or(t.bursts[symptom], found)
				break
			}
		}
	}
	if t.isFlaky(h.fault) {
		found := h.finding()
		if !wasFlaky {
			found = cmp.Or(t.bursts[symptom], found)
		}
		found.Flaky = true
		t.ledger.FileUnsteady(found)
	}
	return err
}

// guessesAt returns steps that may show the fault of h now and then, the simplest first.
func (t *pathTriage) guessesAt(h hit) [][]scenario.Step {
	whole := h.finding().Scenario
	own := lastCallOf(whole).Steps
	if h.fault.Symptom == model.DataLeaked {
		source, at, _ := t.sourceOf(h)
		if source == nil {
			return [][]scenario.Step{whole.Steps}
		}
		return [][]scenario.Step{slices.Concat(essentials(source[:at+1]), essentials(own)), slices.Concat(source, own)}
	}
	plain := essentials(own)
	if last := &plain[len(plain)-1]; last.HasUserUser {
		last.UserUser, last.Header = trait.PlainData, 0
		for h.fault.Symptom == model.DataCut && len(last.UserUser) <= len(h.fault.Got) {
			last.UserUser += trait.PlainData[1:]
		}
	}
	return slices.CompactFunc([][]scenario.Step{plain, essentials(own), own}, func(a, b []scenario.Step) bool {
		return (&scenario.Scenario{Profile: whole.Profile, Steps: a}).String() == (&scenario.Scenario{Profile: whole.Profile, Steps: b}).String()
	})
}

// essentials returns the last step of a call after only what that needs.
func essentials(call []scenario.Step) (steps []scenario.Step) {
	for _, step := range call[:len(call)-1] {
		if step.Header = 0; step.Type != codec.MsgSetup {
			step.UserUser, step.HasUserUser = "", false
		} else if step.HasUserUser {
			step.UserUser = trait.PlainData
		}
		if step.Type != codec.MsgAlerting {
			steps = append(steps, step)
		}
	}
	return append(steps, call[len(call)-1])
}

// burst plays once again and again. It returns the finding for a fault with the symptom, or nil.
func (t *pathTriage) burst(ctx context.Context, symptom model.Symptom, once *scenario.Scenario) (*Finding, error) {
	s := &scenario.Scenario{Profile: once.Profile, Role: codec.Network, Steps: slices.Repeat(once.Steps, burstCalls)}
	r, err := t.record(ctx, s)
	if err != nil {
		return nil, err
	}
	faults := slices.DeleteFunc(r.Faults, func(other scenario.Fault) bool { return other.Symptom != symptom })
	faults = slices.CompactFunc(faults, func(a, b scenario.Fault) bool { return a.Step/len(once.Steps) == b.Step/len(once.Steps) })
	if t.sightings[symptom] += len(faults); len(faults) == 0 {
		return nil, nil
	}
	s.Steps = slices.Repeat(once.Steps, max(burstCalls, expectedInRepro*burstCalls/len(faults)))
	return finding.Unsteady(&faults[0], s, r.Turns, len(faults), burstCalls), nil
}
