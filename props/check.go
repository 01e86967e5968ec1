// Package props searches a target for faults. It generates scenarios, has the
// model judge them, and shrinks each distinct fault to a minimal repro.
package props

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// DefaultRuns is how many sequences [Check] plays unless it is told otherwise.
const DefaultRuns = 10000

// Options says how to search. The zero value is a short search under Q.957.
type Options struct {
	// Profile is the standard to judge by; nil means Q.957.
	Profile *profile.Profile
	// Settings holds what every scenario starts from, such as a higher X and Y.
	Settings profile.Settings
	// Seed and Runs, the number of sequences, fix the result.
	Seed uint64
	Runs int
	// Time, if it is not 0, ends the search early. With no Runs it is the only limit.
	Time time.Duration
}

// A Report is the result of a search.
type Report struct {
	// Sequences and Steps count what was generated and played, without shrinking.
	Sequences, Steps int
	// Findings are in the order of the rules that they break.
	Findings []*Finding
	// Exercised says how often the sequences put each rule to the test.
	Exercised map[model.RuleName]int
	// GaveUp says that the search ended early because the target kept hanging.
	GaveUp bool
}

// A Finding is one distinct fault.
type Finding struct {
	// Fault is in the last step of Scenario.
	scenario.Fault
	Scenario *scenario.Scenario
	// Turns is the record of Scenario, up to the fault.
	Turns []scenario.Turn
	// Also lists the other rules that the same cause breaks.
	Also []model.Rule
	// Hits counts how often the search met the fault.
	Hits int
	// Flaky says that the fault did not come again when its sequence was replayed.
	// Scenario is then not shrunk, and there are no Turns.
	Flaky bool
}

// ErrNoCall means that no SETUP ever reached B, so a clean run would prove nothing.
var ErrNoCall = errors.New("the target offered no call to B: a SETUP from A must be offered to B whatever number it names")

// minSequences is how many sequences all but surely hold a SETUP that must be offered.
const minSequences = 20

// Check searches t for faults. It goes on past each finding, and ends early, with
// no error, when ctx is done. After an error the report holds what was found so far.
func Check(ctx context.Context, t target.Target, o Options) (*Report, error) {
	o.Profile = cmp.Or(o.Profile, profile.Q957)
	if o.Runs == 0 && o.Time == 0 {
		o.Runs = DefaultRuns
	}
	s := &search{player: scenario.NewPlayer(t), triage: newTriage(t)}
	err := s.run(ctx, t.Describe(), o)
	if ctx.Err() != nil {
		err = nil // The target may have been closed to end the search.
	}
	s.Findings, s.Exercised = s.triage.findings(), s.player.Exercised()
	if err == nil && !s.offered && s.Sequences >= minSequences && len(s.Findings) == 0 {
		err = ErrNoCall
	}
	return &s.Report, err
}

type search struct {
	Report
	player   *scenario.Player
	triage   *triage
	offered  bool
	previous *scenario.Scenario
}

func (s *search) run(ctx context.Context, d target.Description, o Options) error {
	start := time.Now()
	for (o.Runs == 0 || s.Sequences < o.Runs) && (o.Time == 0 || time.Since(start) < o.Time) && ctx.Err() == nil {
		if s.GaveUp = s.triage.hangs >= maxSearchHangs; s.GaveUp {
			break
		}
		next := sequence(o.Seed, s.Sequences, o.Profile, o.Settings, d)
		s.triage.avoidFailures(next)
		if err := s.play(ctx, next); err != nil {
			return err
		}
	}
	return nil
}

func (s *search) play(ctx context.Context, next *scenario.Scenario) error {
	result, err := s.player.Play(next)
	if err != nil {
		return err
	}
	s.Sequences++
	s.Steps += result.Sent
	s.offered = s.offered || result.Offered
	if fault, before := result.Inherited, s.previous; fault != nil && before != nil {
		fault.Step = len(before.Steps)
		before.Steps = append(before.Steps, scenario.Step{Kind: scenario.Reset})
		if err := s.triage.take(ctx, before, fault); err != nil {
			return err
		}
	}
	s.previous = next
	for i := range result.Faults {
		if err := s.triage.take(ctx, next, &result.Faults[i]); err != nil {
			return err
		}
	}
	return nil
}
