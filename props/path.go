package props

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props/internal/generate"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// A Path is equipment that is reached only by real calls. It plays and judges whole scenarios
// of implicit service 1, several at once, and cannot be reset between them.
type Path interface {
	// Record plays a scenario while no other is being played. Each turn has its [scenario.Wire].
	Record(ctx context.Context, s *scenario.Scenario) (*scenario.Result, error)
	// Begin starts to play s, and returns when the next may begin. It calls done once: with
	// an error, a result, or both if it was cut short.
	Begin(ctx context.Context, s *scenario.Scenario, done func(*scenario.Result, error))
	// Source returns the steps of the call whose data came in the fault f of s, and the index
	// of the one that sent it. It returns nil if that call is another of s.
	Source(s *scenario.Scenario, f *scenario.Fault) (steps []scenario.Step, at int)
	// Referrals says whether the called user may transfer and redirect calls.
	Referrals() (transfer, redirection bool)
	// Exercised is as [Report.Exercised].
	Exercised() map[model.RuleName]int
	// Untested says why a lack of findings would prove nothing, or returns "". It is called once, at the end.
	Untested(ctx context.Context) string
}

// A pathSearch is a search whose sequences overlap on one path. That is left alone to the
// triage whenever a fault is met that no finding explains.
type pathSearch struct {
	search
	path    Path
	triage  pathTriage
	playing sync.WaitGroup
	// played has the plays that are yet to be filed, under the search's lock.
	played []pathPlay
}

type pathPlay struct {
	position int
	scenario *scenario.Scenario
	result   *scenario.Result
	err      error
}

// CheckPath is [Check] for a path. It takes no suite, settings or jobs, and does not mutate the
// corpus. Shrinking, and the calls that are up, may go on for half of Time after the search.
func CheckPath(ctx context.Context, p Path, o Options) (_ *Report, err error) {
	if o.Runs == 0 && o.Time == 0 {
		o.Runs = DefaultRuns
	}
	given := len(o.Corpus)
	o.Corpus = slices.DeleteFunc(slices.Clone(o.Corpus), func(s *scenario.Scenario) bool { return !generate.FitsPath(s) })
	s := &pathSearch{path: p, triage: pathTriage{
		path: p, ledger: finding.NewLedger(o.Known), sightings: map[model.Symptom]int{}, unexamined: map[model.Symptom]int{},
		bursts: map[model.Symptom]*Finding{},
	}}
	if s.plan, err = newPlan(target.Description{Services: profile.Implicit}, o); err != nil {
		return &s.Report, err
	}
	s.plan.run.Path = &generate.Path{}
	s.plan.run.Path.Transfer, s.plan.run.Path.Redirection = p.Referrals()
	s.search.triage = &triage{ledger: s.triage.ledger}
	s.Jobs, s.Skipped = 1, s.plan.skipped+given-len(o.Corpus)

	err = s.play(ctx)
	verdict := s.triage.ledger.Verdict()
	unconfirmed, cutShort := s.triage.unconfirmed()
	s.Findings, s.Known, s.Exercised, s.Unconfirmed = verdict.Findings, verdict.Known, p.Exercised(), unconfirmed
	if why := p.Untested(ctx); why != "" {
		s.Untested = notTested(why)
	} else if cutShort {
		s.Untested = &untested{"data was harmed, and the run ended before that could be repeated; give it more time", ErrUntested}
	}
	switch {
	case ctx.Err() != nil:
		return &s.Report, nil //nolint:nilerr // The path has stopped for that reason.
	case err == nil && len(s.Findings) == 0:
		return &s.Report, s.Untested
	}
	return &s.Report, err
}

func (s *pathSearch) play(ctx context.Context) (err error) {
	for i, k := range s.plan.Known {
		if k.Scenario != nil && generate.FitsPath(k.Scenario) {
			if err := s.triage.replayKnown(ctx, i, k.Rule, k.Scenario.Clone()); err != nil {
				return err
			}
		}
	}
	inTime := ctx
	if s.plan.Time != 0 {
		var cancel func()
		s.deadline = time.Now().Add(s.plan.Time)
		inTime, cancel = context.WithDeadline(ctx, s.deadline.Add(s.plan.Time/2))
		defer cancel()
	}
	for position := 0; err == nil && position < s.plan.end && s.wanted(ctx, position); position++ {
		next, within := s.plan.at(position, nil), inTime
		if position < len(s.plan.replays) {
			within = ctx // The whole corpus is played.
		}
		s.playing.Add(1)
		s.path.Begin(within, next, func(result *scenario.Result, err error) {
			defer s.playing.Done()
			s.mu.Lock()
			defer s.mu.Unlock()
			s.played = append(s.played, pathPlay{position, next, result, err})
		})
		err = s.file(inTime)
	}
	s.playing.Wait()
	return cmp.Or(err, s.file(inTime))
}

// unlessLate returns nil if err is only that the time is over.
func unlessLate(err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return nil
	}
	return err
}

// file adds the plays that have ended to the report.
func (s *pathSearch) file(ctx context.Context) (err error) {
	for {
		s.mu.Lock()
		played := s.played
		s.played = nil
		if s.mu.Unlock(); len(played) == 0 {
			return err
		}
		for _, p := range played {
			if err = cmp.Or(err, unlessLate(p.err)); p.result != nil && p.result.Sent > 0 {
				err = cmp.Or(err, s.fileOne(ctx, p))
			}
		}
	}
}

func (s *pathSearch) fileOne(ctx context.Context, p pathPlay) (err error) {
	if s.Steps += p.result.Sent; p.position < len(s.plan.replays) {
		s.Replayed++
	} else {
		s.Sequences++
	}
	for i := range p.result.Faults {
		if h := (hit{p.scenario, &p.result.Faults[i], p.result.Turns}); !s.triage.ledger.CountOnPath(h.scenario, h.fault) {
			s.playing.Wait()
			err = cmp.Or(err, unlessLate(s.triage.investigate(ctx, h)))
		}
	}
	s.reportProgress()
	return err
}
