package props

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

const (
	// Batches grow with the position, up to maxBatch, because the hits of a batch are
	// shrunk even if time is up, and the first hits take longest.
	maxBatch    = 32
	batchGrowth = 16
	// lookahead is how many batches may wait for the triage, beside two for each job.
	lookahead = 64
)

// A search shares a plan among jobs. They play batches in any order, but the triage
// takes the batches in the plan's order, and one that was played before the triage
// learnt of a failure is played again. The result is so that of a single job.
type search struct {
	// The report and the triage belong to the job that is filing.
	Report
	triage  *triage
	offered bool
	tally   tally
	// counted is the number of hits when findings was worked out.
	counted, findings int

	plan     *plan
	deadline time.Time
	over     atomic.Bool

	mu      sync.Mutex
	changed sync.Cond
	// queue holds the batches from the first that is not filed up to the position next.
	queue    []*batch
	next     int
	filing   bool
	failures finding.Failures
	err      error
	// copyRefused is a SETUP that the target of a further job refused at the end.
	copyRefused string
}

// run fills the report.
func (s *search) run(ctx context.Context, t target.Target, o Options) (err error) {
	if s.plan, err = newPlan(t.Describe(), o); err != nil {
		return err
	}
	s.triage, s.changed.L = newTriage(t, o.Known), &s.mu
	s.Jobs, s.Skipped, s.Exercised = 1, s.plan.skipped, map[model.RuleName]int{}
	for _, rule := range model.RulesFor(s.plan.Profile, t.Describe().Role) {
		s.Exercised[rule.Name] = 0
	}
	if s.plan.end > 0 && o.Guides(t) {
		s.plan.beGuided()
	}
	err = s.play(ctx, t)
	s.Guidance = s.plan.guidance()
	if ranToItsEnd := ctx.Err() == nil && s.Untested == nil && !s.GaveUp; err == nil && ranToItsEnd {
		err = s.vouch(ctx, t)
	}
	verdict := s.triage.ledger.Verdict()
	s.Findings, s.Notes, s.Known = verdict.Findings, verdict.Notes, verdict.Known
	switch {
	case ctx.Err() != nil:
		return nil //nolint:nilerr // The target may have been closed to end the search.
	case err == nil && len(s.Findings) == 0:
		return s.Untested
	}
	return err
}

// play plays the repros of the known faults, the suite and then the plan.
func (s *search) play(ctx context.Context, first target.Target) error {
	if err := s.triage.replayAllKnown(ctx, s.plan); err != nil {
		return err
	}
	if s.failures = s.triage.ledger.Failures; s.plan.Time != 0 {
		s.deadline = time.Now().Add(s.plan.Time)
		s.triage.shrinkUntil = s.deadline.Add(s.plan.Time)
	}
	if err := s.playSuite(ctx, first); err != nil {
		return err
	}
	if err := s.plan.sound(ctx, first); err != nil {
		return err
	}
	var jobs sync.WaitGroup
	for n := 1; n < s.plan.Jobs && n*maxBatch < s.plan.end && s.plan.Open != nil; n++ {
		jobs.Go(func() { s.join(ctx) })
	}
	s.work(ctx, first)
	if jobs.Wait(); s.Sequences > 0 {
		s.NotTried = s.tally.omissions(&s.plan.run)
	}
	return s.err
}

// join adds a job, if its target starts.
func (s *search) join(ctx context.Context) {
	t, stop, err := s.plan.Open(ctx)
	s.mu.Lock()
	if s.OpenErr = cmp.Or(s.OpenErr, err); err == nil {
		s.Jobs++
	}
	s.mu.Unlock()
	if err != nil {
		return
	}
	defer stop()
	s.work(ctx, t)
	s.vouchForCopy(ctx, t)
}

// work files the first batch if it can, and otherwise plays one, until the search is over.
func (s *search) work(ctx context.Context, t target.Target) {
	j := &job{target: t, plan: s.plan}
	s.mu.Lock()
	defer s.mu.Unlock()
	unlocked := func(do func()) {
		s.mu.Unlock()
		defer s.mu.Lock()
		do()
	}
	for !s.over.Load() {
		if len(s.queue) > 0 && s.queue[0].done && !s.filing {
			b := s.queue[0]
			s.filing = true
			var err error
			unlocked(func() { err = s.file(ctx, t, b) })
			s.filing, s.err = false, err
			s.advance(ctx, b)
		} else if b, failures := s.take(), s.failures; b != nil {
			unlocked(func() { j.play(b, failures, func(at int) bool { return s.wanted(ctx, at) }) })
			b.done = true
		} else if len(s.queue) == 0 {
			s.over.Store(true)
		} else {
			s.changed.Wait()
			continue
		}
		s.changed.Broadcast()
	}
}

// wanted reports whether the search is to play the position.
func (s *search) wanted(ctx context.Context, position int) bool {
	inTime := s.deadline.IsZero() || position < len(s.plan.replays) || time.Now().Before(s.deadline)
	return inTime && ctx.Err() == nil && !s.over.Load()
}

// take returns the first batch that is worth playing now, or nil.
func (s *search) take() *batch {
	for _, b := range s.queue {
		if !b.taken {
			b.taken = true
			return b
		} else if b.done && (b.failed || b.err != nil) {
			return nil // What follows may have to be played again, or not at all.
		}
	}
	if s.next >= s.plan.end || len(s.queue) >= lookahead+2*s.Jobs {
		return nil
	}
	b := &batch{from: s.next, to: s.next + min(1+s.next/batchGrowth, maxBatch, s.plan.end-s.next), taken: true}
	s.queue, s.next = append(s.queue, b), b.to
	return b
}

// file adds a batch to the report, and shrinks its hits on t.
func (s *search) file(ctx context.Context, t target.Target, b *batch) error {
	replayed := min(max(len(s.plan.replays)-b.from, 0), b.played)
	s.Replayed += replayed
	s.Sequences += b.played - replayed
	s.Steps += b.steps
	s.tally.join(b.tally)
	if s.offered = s.offered || b.offered; s.offered && b.refusal != "" {
		s.Untested = wedged(s.SuiteScenarios+s.Replayed+s.Sequences, b.refusal)
	}
	for rule, n := range b.exercised {
		s.Exercised[rule] += n
	}
	if len(b.hits) > 0 {
		s.triage.target, s.triage.player = t, scenario.NewPlayer(t)
	}
	err := b.err
	for _, h := range b.hits {
		// After an error the rest are still filed, unfinished.
		err = cmp.Or(err, s.triage.take(ctx, h))
	}
	s.reportProgress()
	return err
}

func (s *search) reportProgress() {
	if s.plan.Progress == nil {
		return
	}
	if s.counted != s.triage.ledger.Len() {
		s.counted, s.findings = s.triage.ledger.Len(), len(s.triage.ledger.Verdict().Findings)
	}
	s.plan.Progress(Progress{s.Sequences, s.plan.sequences, s.findings})
}

// advance takes the filed batch b off the queue.
func (s *search) advance(ctx context.Context, b *batch) {
	rest := b.from + b.played
	s.GaveUp = s.triage.hangs >= maxSearchHangs && rest < s.plan.end
	if s.err != nil || s.GaveUp || s.Untested != nil || !s.wanted(ctx, rest) {
		s.over.Store(true)
	}
	if len(s.failures) != len(s.triage.ledger.Failures) {
		s.failures = s.triage.ledger.Failures
		for i, stale := range s.queue {
			s.queue[i] = &batch{from: stale.from, to: stale.to}
		}
	}
	if s.queue[0] = (&batch{from: rest, to: b.to}); rest == b.to {
		s.queue = s.queue[1:]
	}
}
