// Package props searches a target for faults. It generates scenarios, has the
// model judge them, and shrinks each distinct fault to a minimal repro.
package props

import (
	"context"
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

	// Suite is played first, by the first shard, if the target is a network. It takes at
	// most half of Time and, in real time, no more scenarios than Runs.
	Suite SuiteSize
	// Corpus is played next, whatever Runs and Time are, and mutations of it are
	// then among the sequences. A scenario that the target cannot play is skipped.
	Corpus []*scenario.Scenario
	// Unguided ignores the coverage of a target that is [target.Instrumented]. Otherwise
	// mutants are played between the sequences, and the seed fixes them only for one job.
	Unguided bool
	// Known lists the faults that are accepted. They are left out of the findings.
	Known []*KnownFault
	// FailOn is the least severity that fails a run of uustest or of the command.
	FailOn Severity
	// Shard is the part of the corpus and of the sequences to play.
	Shard Shard

	// Jobs is how many targets may be at work at once; it does not change the result.
	// Above 1 it needs Open, which returns one more like the first, and how to stop it.
	Jobs int
	Open func(context.Context) (t target.Target, stop func(), err error)
	// Progress, if set, is called often, by one goroutine at a time.
	Progress func(Progress)
}

// A Shard is the part Index, from 1, of Count. The parts of a run have no sequence
// in common, and together they have all of them. The zero value is the whole.
type Shard struct{ Index, Count int }

// Progress says how far a search has come.
type Progress struct {
	// Sequences have been played, of Planned, which is 0 if only time ends the search.
	Sequences, Planned int
	// Findings counts those so far that are not known.
	Findings int
}

// A Report is the result of a search.
type Report struct {
	// Sequences and Steps count what was generated and played, without shrinking.
	Sequences, Steps int
	// Findings are worst first, and then in the order of the rules that they break.
	Findings []*Finding
	// Notes would be findings if the user declared the values that they rest on.
	Notes []*Finding
	// Untested, if it is set, says why the lack of further findings proves nothing. It is
	// an [ErrUntested].
	Untested error
	// Exercised says how often the sequences put each rule to the test.
	Exercised map[model.RuleName]int
	// GaveUp says that the search ended early because the target kept hanging.
	GaveUp bool
	// Replayed and Skipped count the scenarios of the corpus. Their steps are in Steps.
	Replayed, Skipped int
	// SuiteScenarios counts those of the suite. Their steps are in Steps too.
	SuiteScenarios int
	// Known says what came of each of [Options.Known], in order.
	Known []KnownResult
	// NotTried lists the kinds of real traffic that the sequences did not get through.
	NotTried []Omission
	// Guidance is nil unless the target's coverage guided the search.
	Guidance *Guidance
	// Unconfirmed counts the faults on a [Path] that did not come again, and so are no findings.
	Unconfirmed int
	// Jobs is how many targets were used. OpenErr says why another did not start,
	// which only makes the search slower.
	Jobs    int
	OpenErr error
}

// Check searches t for faults. It goes on past each finding, and ends early, with
// no error, when ctx is done. After an error the report holds what was found so far.
// A run with no finding that proves nothing ends with [ErrUntested].
func Check(ctx context.Context, t target.Target, o Options) (*Report, error) {
	if o.Runs == 0 && o.Time == 0 {
		o.Runs = DefaultRuns
	}
	var s search
	err := s.run(ctx, t, o)
	return &s.Report, err
}
