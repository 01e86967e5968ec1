package trait

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/scenario"
)

// Smaller reports whether a has a lower [Size] than b.
func Smaller(a, b *scenario.Scenario) bool { return slices.Compare(Size(a), Size(b)) < 0 }

// Size orders scenarios by their turns, then their settings, then what their messages hold.
func Size(s *scenario.Scenario) []int {
	var turns, items, marks, octets int
	var waited time.Duration
	for i := range s.Steps {
		step := &s.Steps[i]
		turns, octets, waited = turns+step.Times(), octets+len(step.UserUser), waited+step.Duration
		items += len(step.Components) + count(step.HasUserUser)
		marks += count(step.Cause != 0)
		for _, c := range step.Components {
			marks += count(c.Required) + count(c.HasID)
		}
	}
	return []int{turns, len(s.Settings.Words()), items, len(Of(s)) + marks, octets, int(waited.Milliseconds())}
}

func count(present bool) int {
	if present {
		return 1
	}
	return 0
}

// Calls returns the calls of the steps, in the order in which they start.
func Calls(steps []scenario.Step) []scenario.CallNumber {
	var calls []scenario.CallNumber
	for i := range steps {
		if n := steps[i].CallNumber(); n != 0 && !slices.Contains(calls, n) {
			calls = append(calls, n)
		}
	}
	return calls
}

// IsOversized reports whether the User-user element of a step of s is over the limit.
func IsOversized(s *scenario.Scenario, step *scenario.Step) bool {
	return len(step.UserUser)-1+ElementOverhead > s.Profile.MaxUserUser
}
