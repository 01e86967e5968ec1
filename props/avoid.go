package props

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// An avoidance says which steps to leave out because they stop the target. They would cost
// time, and hide what comes after them.
type avoidance struct {
	failures finding.Failures
	// anywhere holds contents that stop it in a message of any type.
	anywhere []scenario.Step
}

// widen draws what conclusions it can. A target that reports coverage is mostly built with
// a sanitizer, so that it stops for more reasons, and each restart costs more.
func (a *avoidance) widen() {
	a.failures = slices.Clone(a.failures)
	var lasts []scenario.Step
	for _, s := range a.failures {
		last := len(s.Steps) - 1
		// A leak shows in a reset. Every scenario ends in one, so only what comes before can be left out.
		if last > 0 && s.Steps[last].Kind == scenario.Reset {
			cause := *s
			cause.Steps, last = s.Steps[:last], last-1
			a.failures = append(a.failures, &cause)
		}
		step := s.Steps[last]
		hasContents := step.HasUserUser || len(step.Details) > 0
		if hasContents && slices.ContainsFunc(lasts, func(other scenario.Step) bool {
			return other.Type != step.Type && holdsContents(&other, step) && holdsContents(&step, other)
		}) {
			a.anywhere = append(a.anywhere, step)
		}
		lasts = append(lasts, step)
	}
}

func holdsContents(step *scenario.Step, want scenario.Step) bool {
	want.From, want.Type, want.State = step.From, step.Type, step.State
	return trait.Covers(step, &want)
}

func (a *avoidance) leaveOut(s *scenario.Scenario) {
	for i := 0; i < len(s.Steps); i++ {
		if a.failures.Explain(s, i) || slices.ContainsFunc(a.anywhere, func(want scenario.Step) bool { return holdsContents(&s.Steps[i], want) }) {
			s.Steps = slices.Delete(s.Steps, i, i+1)
			i--
		}
	}
}
