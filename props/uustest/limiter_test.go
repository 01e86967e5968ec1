package uustest_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props/uustest"
)

// A limiter is a legal token bucket whose timer first expires at next, until a habit changes it.
type limiter struct {
	profile.Flow
	tokens int
	next   time.Duration
	// before and after run round each message.
	before, after func(now time.Duration)
}

func (l *limiter) Allow(now time.Duration) bool {
	l.before(now)
	l.refill(now)
	allowed := l.tokens > 0
	if l.after(now); allowed {
		l.tokens--
	}
	return allowed
}

func (l *limiter) refill(now time.Duration) {
	if now >= l.next {
		periods := (now-l.next)/l.Period + 1
		l.tokens, l.next = min(l.tokens+int(periods)*l.Replenishment, l.Burst), l.next+periods*l.Period
	}
}

// A habit changes or wraps a new limiter.
type habit func(l *limiter) uustest.Limiter

type allowFunc func(now time.Duration) bool

func (f allowFunc) Allow(now time.Duration) bool { return f(now) }

func (h habit) under(flow profile.Flow) func() uustest.Limiter {
	return func() uustest.Limiter {
		nothing := func(time.Duration) {}
		return h(&limiter{flow, flow.Burst, flow.Period, nothing, nothing})
	}
}

func set(change func(l *limiter)) habit {
	return func(l *limiter) uustest.Limiter { change(l); return l }
}

func before(do func(l *limiter, now time.Duration)) habit {
	return set(func(l *limiter) { l.before = func(now time.Duration) { do(l, now) } })
}

func after(do func(l *limiter, now time.Duration)) habit {
	return set(func(l *limiter) { l.after = func(now time.Duration) { do(l, now) } })
}

func clock(read func(now time.Duration) time.Duration) habit {
	return func(l *limiter) uustest.Limiter {
		return allowFunc(func(now time.Duration) bool { return l.Allow(read(now)) })
	}
}

func restarting(late time.Duration) habit {
	return after(func(l *limiter, now time.Duration) {
		if l.tokens == l.Burst {
			l.next = now + l.Period + late
		}
	})
}

func TestEveryLegalLimiterPasses(t *testing.T) {
	legal := map[string]habit{
		"running from 0":                   set(func(*limiter) {}),
		"running from just after 0":        set(func(l *limiter) { l.next = 1 }),
		"running with an offset":           set(func(l *limiter) { l.next = l.Period * 37 / 101 }),
		"expiring after a message":         set(func(l *limiter) { l.next++ }),
		"restarted when full":              restarting(0),
		"restarted, and expiring after it": restarting(1),
		"started by the first message": func(l *limiter) uustest.Limiter {
			l.before = func(now time.Duration) { l.next, l.before = now+l.Period, l.after }
			return l
		},
		"on either side of a boundary": func(l *limiter) uustest.Limiter {
			return allowFunc(func(now time.Duration) bool { return l.Allow(now - now/l.Period%2) })
		},
	}
	flows := []profile.Flow{
		profile.Q957.Flow,
		{Burst: 1, Replenishment: 1, Period: time.Second},
		{Burst: 5, Replenishment: 9, Period: 7 * time.Microsecond},
		{Burst: 40, Replenishment: 3, Period: 24 * time.Hour},
	}
	for name, h := range legal {
		for _, flow := range flows {
			t.Run(fmt.Sprint(name, flow), func(t *testing.T) { uustest.CheckLimiterWith(t, h.under(flow), flow) })
		}
	}
	uustest.CheckLimiter(t, clock(func(now time.Duration) time.Duration { return now.Truncate(time.Second) }).under(profile.Q957.Flow))
	uustest.CheckLimiter(t, after(func(l *limiter, now time.Duration) {
		if l.tokens == l.Burst {
			l.next = now + 1 + (now%l.Period*7919+l.Period/3)%l.Period // A new phase each time.
		}
	}).under(profile.Q957.Flow))
}

func TestEachFaultyLimiterFailsWithItsLeastTraffic(t *testing.T) {
	const limit, allowance = "flow-limit", "flow-allowance"
	for name, c := range map[string]struct {
		habit         habit
		rule, traffic string
	}{
		"a burst of 17":  {set(func(l *limiter) { l.tokens++ }), limit, "0s: 17 allowed, 0 refused"},
		"a burst of 15":  {set(func(l *limiter) { l.tokens-- }), allowance, "0s: 15 allowed, 1 refused"},
		"empty at first": {set(func(l *limiter) { l.tokens = 0 }), allowance, "0s: 0 allowed, 1 refused"},
		"a cap of 17":    {set(func(l *limiter) { l.Burst++ }), limit, "10s: 17 allowed, 0 refused"},
		"a cap of 15":    {set(func(l *limiter) { l.Burst-- }), allowance, "10s: 15 allowed, 1 refused"},
		"no cap":         {set(func(l *limiter) { l.Burst = 1 << 30 }), limit, "10s: 17 allowed, 0 refused"},
		"a refill of 9": {set(func(l *limiter) { l.Replenishment++ }), limit,
			"5s and every 5s up to 10s, 13 each time: 25 allowed, 0 refused"},
		"a refill of 7": {set(func(l *limiter) { l.Replenishment-- }), allowance,
			"5s and every 5s up to 10s, 12 each time: 23 allowed, 1 refused"},
		"a full refill": {set(func(l *limiter) { l.Replenishment = l.Burst }), limit,
			"5s and every 5s up to 10s, 13 each time: 25 allowed, 0 refused"},
		"T a little short": {set(func(l *limiter) { l.Period -= time.Millisecond }), limit,
			"1.407s and every 1.407s up to 12m29.931s, 2 each time: 609 allowed, 456 refused"},
		"T a little long": {set(func(l *limiter) { l.Period += time.Millisecond }), allowance,
			"924ms and every 924ms up to 5m40.032s, 1 each time: 280 allowed, 88 refused"},
		"one token at a time": {set(func(l *limiter) { l.Period, l.next, l.Replenishment = l.Period/8, l.Period/8, 1 }), allowance,
			"0s: 2 allowed, 0 refused; 1.25s: 15 allowed, 1 refused"},
		"a refusal costs a token": {after(func(l *limiter, _ time.Duration) {
			if l.tokens <= 0 {
				l.tokens--
			}
		}), allowance,
			"5s and every 5s up to 10s, 17 each time: 23 allowed, 2 refused"},
		"a refusal restarts T": {after(func(l *limiter, now time.Duration) {
			if l.tokens == 0 {
				l.next = now + l.Period
			}
		}), allowance,
			"0s: 1 allowed, 0 refused; 5.001s and every 5.001s up to 10.002s, 16 each time: 15 allowed, 2 refused"},
		"each message restarts T": {after(func(l *limiter, now time.Duration) { l.next = now + l.Period }), allowance,
			"0s: 1 allowed, 0 refused; 5.001s and every 5.001s up to 10.002s, 8 each time: 15 allowed, 1 refused"},
		"drift": {before(func(l *limiter, now time.Duration) {
			if now >= l.next {
				l.refill(now)
				l.next = now + l.Period
			}
		}), allowance,
			"6.667s and every 6.667s up to 33.335s, 7 each time: 31 allowed, 1 refused"},
		"one refill for any idle time": {before(func(l *limiter, now time.Duration) {
			l.next += max(now-l.next, 0).Truncate(l.Period)
		}), allowance,
			"0s: 9 allowed, 0 refused; 20.001s: 15 allowed, 1 refused"},
		"a refill that wraps at 256": {before(func(l *limiter, now time.Duration) {
			l.next += max(now-l.next+l.Period, 0).Truncate(32 * l.Period)
		}), allowance,
			"0s: 1 allowed, 0 refused; 5m20s: 15 allowed, 1 refused"},
		"milliseconds in 32 bits": {clock(func(now time.Duration) time.Duration { return now % (time.Millisecond << 32) }), allowance,
			"0s: 1 allowed, 0 refused; 1193h2m47.296s: 15 allowed, 1 refused"},
		"periods in 16 bits": {clock(func(now time.Duration) time.Duration { return now % (10 * time.Second << 16) }), allowance,
			"0s: 1 allowed, 0 refused; 182h2m40s: 15 allowed, 1 refused"},
		"a panic":    {after(func(l *limiter, _ time.Duration) { _ = 1 / l.tokens }), "keeps-running", "0s: 16 allowed, 0 refused"},
		"no limiter": {func(*limiter) uustest.Limiter { return nil }, "keeps-running", "0s: 0 allowed, 0 refused"},
	} {
		t.Run(name, func(t *testing.T) {
			var w witness
			uustest.CheckLimiter(&w, c.habit.under(profile.Q957.Flow))
			if len(w.failures) != 1 || !strings.HasPrefix(w.lines("rule")[0], c.rule) || strings.Join(w.lines("at"), "; ") != c.traffic {
				t.Errorf("want %s after %s, and got:\n%s", c.rule, c.traffic, strings.Join(w.failures, "\n"))
			}
		})
	}
}

// Each period fills this bucket, and a full one may take a new phase.
func TestAShortPeriodIsFoundWhereEachFillsTheBucket(t *testing.T) {
	var w witness
	flow := profile.Flow{Burst: 4, Replenishment: 4, Period: time.Second}
	uustest.CheckLimiterWith(&w, set(func(l *limiter) { l.Period -= l.Period / 10 }).under(flow), flow)
	if rules := w.lines("rule"); len(rules) != 1 || !strings.HasPrefix(rules[0], "flow-limit") {
		t.Errorf("got %q", w.failures)
	}
}

func TestFlowsThatCannotBeAreRefused(t *testing.T) {
	for _, flow := range []profile.Flow{{Burst: -1}, {Replenishment: 10_001}, {Period: -1}, {Period: 25 * time.Hour}} {
		var w witness
		if uustest.CheckLimiterWith(&w, nil, flow); len(w.failures) != 1 || !strings.Contains(w.failures[0], "must be") {
			t.Errorf("%+v gives %q", flow, w.failures)
		}
	}
}
