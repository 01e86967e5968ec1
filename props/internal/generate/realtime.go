package generate

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/scenario"
)

const (
	// Most faults need no timer, so only one sequence in patientEvery has waits.
	patientEvery = 3
	// longestWait is well past T1 and T, and mostWaiting is for a whole sequence.
	longestWait = 15 * time.Second
	mostWaiting = 25 * time.Second
)

// shorten makes the sequence at the index short enough to play in real time.
func shorten(s *scenario.Scenario, index int) *scenario.Scenario {
	p := s.Settings.Adjust(s.Profile)
	flow := s.Settings.Flow(p)
	// The standard's timers are 10 s. Where they are set higher, the waits must outlast them.
	extra := max(max(p.T1, flow.Period)*3/2-longestWait, 0)
	waiting := time.Duration(when(index%patientEvery == patientEvery-1, 1)) * (mostWaiting + extra)
	// Time passes in a burst, so it meets flow control only after a replenishment or two.
	spare := flow.Burst + 2*flow.Replenishment
	for i := range s.Steps {
		if step := &s.Steps[i]; step.Kind == scenario.Wait {
			step.Duration = min(step.Duration, longestWait+extra, waiting).Truncate(time.Millisecond)
			waiting -= step.Duration
		} else if step.Count > 1 {
			step.Count = min(step.Count, spare+1)
			spare -= step.Count - 1
		}
	}
	s.Steps = slices.DeleteFunc(s.Steps, func(step scenario.Step) bool { return step.Kind == scenario.Wait && step.Duration == 0 })
	return s
}
