package props

import (
	"context"

	"github.com/uusfuzz/uusfuzz/props/internal/generate"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// A Sieve tells new faults from known ones, as [Check] does, in scenarios that come one at
// a time, such as a fuzzer's. A known fault soon costs no more than its play.
type Sieve struct {
	plan   plan
	target target.Target
	// triage has met only what is accepted, or is nil.
	triage *triage
}

// NewSieve returns a sieve for t. Of the options it takes the known faults and the settings.
func NewSieve(t target.Target, o Options) *Sieve {
	return &Sieve{plan: plan{Options: o, run: generate.Run{Target: t.Describe()}}, target: t}
}

// Sift returns the findings in r, the record of s, that are not known. It shrinks them
// until ctx is done.
func (v *Sieve) Sift(ctx context.Context, s *scenario.Scenario, r *scenario.Result) ([]*Finding, error) {
	t := v.triage
	if v.triage = nil; t == nil {
		t = newTriage(v.target, v.plan.Known)
		if err := t.replayAllKnown(context.WithoutCancel(ctx), &v.plan); err != nil {
			return nil, err
		}
	}
	before := t.ledger.Len()
	for i := range r.Faults {
		if isEcho(r.Faults, i) {
			continue
		}
		if err := t.take(ctx, hit{s, &r.Faults[i], r.Turns}); err != nil && ctx.Err() == nil {
			return nil, err
		}
	}
	if t.ledger.Len() > before {
		if findings := t.ledger.Verdict().Findings; len(findings) > 0 {
			return findings, nil // The triage is dropped, or they would be laid to the next scenario too.
		}
	}
	v.triage = t
	return nil, nil
}
