package uustest

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/leanovate/gopter"
	"github.com/leanovate/gopter/prop"

	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
)

// A Limiter is the flow control of service 3, for one user of one call. Allow says whether a
// USER INFORMATION message may pass, and if so counts it. now starts at 0 and never goes back.
type Limiter interface{ Allow(now time.Duration) bool }

// CheckLimiter tests a token bucket alone against Q.957 1.5.2.3.5: it holds X = 16 messages, and
// gains Y = 8 every T = 10 s. Any phase of T passes. fresh returns a new, full one. A fault fails
// the test with the least traffic that shows it.
func CheckLimiter(tb testing.TB, fresh func() Limiter) {
	tb.Helper()
	CheckLimiterWith(tb, fresh, profile.Flow{})
}

// CheckLimiterWith is [CheckLimiter] with another X, Y or T. A field that is 0 has Q.957's value.
// X and Y may be up to 10,000, and T up to a day.
func CheckLimiterWith(tb testing.TB, fresh func() Limiter, flow profile.Flow) {
	tb.Helper()
	const randomLoads = 300
	usual, o := profile.Q957.Flow, props.Options{Runs: randomLoads}
	flow.Burst, flow.Replenishment = cmp.Or(flow.Burst, usual.Burst), cmp.Or(flow.Replenishment, usual.Replenishment)
	flow.Period = cmp.Or(flow.Period, usual.Period)
	if err := errors.Join(checkFlow(flow), settle(&o)); err != nil {
		tb.Errorf("%v", err)
		return
	}
	tb.Logf("traffic: the set cases, and %d sequences of seed %d", o.Runs, o.Seed)
	fresh = watchLimiters(tb, fresh)
	// gopter goes on from each load that fails, so the last is the least.
	var least string
	keepsTheRule := func(l load) bool {
		fault := l.offer(fresh, flow)
		least = cmp.Or(fault, least)
		return fault == ""
	}
	maker := loadMaker{flow}
	set := maker.setLoads()
	parameters := gopter.DefaultTestParametersWithSeed(int64(o.Seed))
	parameters.MinSuccessfulTests = len(set) + o.Runs
	if result := prop.ForAll(keepsTheRule, maker.generator(set)).Check(parameters); !result.Passed() {
		tb.Errorf("the limiter breaks Q.957 1.5.2.3.5, with X = %d, Y = %d and T = %v:\n%s",
			flow.Burst, flow.Replenishment, flow.Period, cmp.Or(least, fmt.Sprint(result.Error)))
	}
}

func checkFlow(f profile.Flow) error {
	const mostMessages, longestPeriod = 10_000, 24 * time.Hour
	switch {
	case min(f.Burst, f.Replenishment) < 1 || max(f.Burst, f.Replenishment) > mostMessages:
		return fmt.Errorf("the burst is %d and the replenishment %d: each must be from 1 to %d", f.Burst, f.Replenishment, mostMessages)
	case f.Period < 0 || f.Period > longestPeriod:
		return fmt.Errorf("the period is %v: it must be above 0, and at most %v", f.Period, longestPeriod)
	}
	return nil
}

// offer plays the load on a fresh limiter. It describes a fault, or returns "".
func (l load) offer(fresh func() Limiter, flow profile.Flow) string {
	run := limiterRun{bucket: newBucket(flow)}
	if panicked := catch(func() { run.play(fresh(), l) }); panicked != "" {
		run.rule, run.verdict = "keeps-running: No traffic makes the limiter panic.", panicked
	}
	if run.rule == "" {
		return ""
	}
	var text strings.Builder
	fmt.Fprintf(&text, "  rule     %s\n", run.rule)
	for _, t := range run.tallies {
		fmt.Fprintf(&text, "  %s\n", t)
	}
	fmt.Fprintf(&text, "  came     %s", run.verdict)
	return text.String()
}

// A limiterRun is one load on one limiter.
type limiterRun struct {
	bucket  *bucket
	tallies []tally
	// rule is the one that was broken, if any, and verdict says how.
	rule, verdict string
}

// A tally is what came of a burst.
type tally struct {
	burst
	first, last      time.Duration
	allowed, refused int
}

func (r *limiterRun) play(limiter Limiter, l load) {
	var now time.Duration
	for _, b := range l {
		r.tallies = append(r.tallies, tally{burst: b, first: now + b.wait})
		t := &r.tallies[len(r.tallies)-1]
		for range b.times {
			now += b.wait
			t.last = now
			r.bucket.advance(now)
			for range b.messages {
				if !r.judge(t, limiter.Allow(now)) {
					return
				}
			}
		}
	}
}

// judge reports whether some phase of T explains the answer.
func (r *limiterRun) judge(t *tally, allowed bool) bool {
	if allowed {
		t.allowed++
	} else {
		t.refused++
	}
	switch {
	case r.bucket.explains(allowed):
		return true
	case allowed:
		r.rule = "flow-limit: A message beyond the allowance is refused."
		r.verdict = "the last was allowed, though no phase of T leaves a token for it"
	default:
		r.rule = "flow-allowance: X messages may pass at once, and Y more for each period T."
		r.verdict = "the last was refused, though every phase of T leaves a token for it"
	}
	return false
}

func (t tally) String() string {
	when := fmt.Sprint(t.first)
	if t.last > t.first {
		when = fmt.Sprintf("%v and every %v up to %v, %d each time", t.first, t.wait, t.last, t.messages)
	}
	return fmt.Sprintf("at       %s: %d allowed, %d refused", when, t.allowed, t.refused)
}
