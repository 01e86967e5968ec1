package props

import (
	"context"
	"slices"

	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A KnownFault is a finding that has been accepted.
type KnownFault struct {
	Rule   model.RuleName
	Reason string
	// Scenario is the finding's repro. It is replayed before the search, and accepts
	// the findings that have the same cause as what it shows then.
	Scenario *scenario.Scenario
	// With no Scenario every finding under Rule is accepted, or with Flaky set, every
	// flaky one.
	Flaky bool
}

// A KnownStatus says whether a target still has a known fault.
type KnownStatus string

// The statuses of a known fault.
const (
	KnownPresent KnownStatus = "present"
	// KnownGone means that its repro no longer breaks its rule.
	KnownGone KnownStatus = "gone"
	// KnownUndecided means that it was not met, but has no repro that could be played
	// to its end.
	KnownUndecided KnownStatus = "undecided"
)

// A KnownResult is what came of one known fault.
type KnownResult struct {
	*KnownFault
	Status KnownStatus
	// Finding is set if the fault is present.
	Finding *Finding

	// pattern is the repro, if it showed the fault.
	pattern *pattern
}

// knownTries is how often a repro must pass before its fault has gone.
const knownTries = 3

// replayKnown files the fault that each repro shows. It does not shrink them: a new
// and wider fault would then take the place of the known one.
func (t *triage) replayKnown(ctx context.Context, p *plan) error {
	for _, k := range p.Known {
		t.known = append(t.known, KnownResult{KnownFault: k, Status: KnownUndecided})
	}
	for i := range t.known {
		if k := &t.known[i]; k.Scenario != nil && ctx.Err() == nil {
			if err := t.replay(k, p.adapt(k.Scenario)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *triage) replay(k *KnownResult, s *scenario.Scenario) error {
	if s == nil {
		return nil
	}
	for range knownTries {
		result, err := t.player.Record(s)
		if err != nil {
			return err
		}
		for _, f := range slices.Backward(result.Faults) {
			if f.Rule.Name == k.Rule {
				s.Steps = s.Steps[:f.Step+1]
				found := &Finding{Fault: f, Scenario: s, Turns: result.Turns[:f.Turn+1]}
				if k.pattern = t.patternFor(goalOf(&f), s, found); k.pattern.finding == found {
					t.hits = append(t.hits, found)
				}
				k.pattern.finding.accepted = append(k.pattern.finding.accepted, k.KnownFault)
				return nil
			}
		}
		if slices.ContainsFunc(result.Faults, func(f scenario.Fault) bool { return f.Failure != nil }) {
			return nil
		}
	}
	k.Status = KnownGone
	return nil
}

// verdict returns the findings that are new, and what came of the known faults.
func (t *triage) verdict() ([]*Finding, []KnownResult) {
	known := slices.Clone(t.known)
	fresh := slices.DeleteFunc(t.findings(), func(f *Finding) (accepted bool) {
		for i := range known {
			if k := &known[i]; k.accepts(f) {
				if accepted = true; k.Finding == nil || slices.Contains(f.accepted, k.KnownFault) {
					k.Status, k.Finding = KnownPresent, f
				}
			}
		}
		return accepted
	})
	return fresh, known
}

func (k *KnownResult) accepts(f *Finding) bool {
	switch {
	case k.Scenario == nil:
		// Which of its rules heads a finding depends on the seed.
		breaks := f.Rule.Name == k.Rule || slices.ContainsFunc(f.Also, func(r model.Rule) bool { return r.Name == k.Rule })
		return breaks && (f.Flaky || !k.Flaky)
	case k.pattern == nil:
		return false
	}
	// A repro that was not shrunk as far as the known one still holds it.
	return slices.Contains(f.accepted, k.KnownFault) ||
		goalOf(&f.Fault) == goalOf(&k.pattern.finding.Fault) && k.pattern.explains(f.Scenario, len(f.Scenario.Steps)-1)
}
