package uustest

import (
	"math/rand"
	"slices"
	"time"

	"github.com/leanovate/gopter"

	"github.com/uusfuzz/uusfuzz/profile"
)

// A load is the traffic that one limiter is offered.
type load []burst

// A burst is a wait and then some messages at once, so many times over.
type burst struct {
	wait            time.Duration
	messages, times int
}

// A loadMaker makes and shrinks loads for one X, Y and T.
type loadMaker struct{ profile.Flow }

// grain is the unit of every wait. It is a millisecond where T allows, as many clocks have no less.
func (m loadMaker) grain() time.Duration {
	const leastPerPeriod = 10
	grain := time.Millisecond
	for grain > 1 && (m.Period%grain != 0 || m.Period < leastPerPeriod*grain) {
		grain /= 10
	}
	return grain
}

// part returns T/n in whole grains.
func (m loadMaker) part(n time.Duration) time.Duration {
	return max((m.Period / n).Truncate(m.grain()), m.grain())
}

// setLoads returns the loads that chance is slow to find. One that keeps the bucket empty holds the
// limiter to one phase, so that a small error in T adds up. It must then offer more often than T.
func (m loadMaker) setLoads() []load {
	const mostMessages, manyPeriods = 1 << 20, 1<<16 + 16
	drain, gain := burst{0, m.Burst + 1, 1}, min(m.Replenishment, m.Burst)+1
	drainEvery := func(wait time.Duration, times int) burst { return burst{wait, gain, min(times, mostMessages/gain)} }
	loads := []load{{drain}}
	for _, wait := range []time.Duration{m.Period - m.grain(), m.Period, m.Period + m.grain(), 2 * m.Period} {
		loads = append(loads, load{drain, {wait, drain.messages, 2}})
	}
	for _, wait := range []time.Duration{m.part(2), 3 * m.part(4), m.Period + m.part(4), m.part(100)} {
		loads = append(loads, load{drain, drainEvery(wait, 20)}, load{drain, drainEvery(wait, 5000)})
	}
	for _, span := range m.wraps() {
		before := max(span-2*m.Period, 0)
		loads = append(loads, load{drain, {span, drain.messages, 1}}, load{drain, {span + m.Period, drain.messages, 1}},
			load{{before, drain.messages, 1}, drainEvery(m.part(2), 10)})
	}
	return append(loads, load{drain, {0, 1<<16 + 1, 1}, drainEvery(m.Period, 3)}, load{drain, drainEvery(3*m.part(4), manyPeriods*4/3)})
}

// wraps returns the times at which a count of periods, seconds or their parts fills an integer.
// They are bounded for a limiter that goes through each period of an idle time.
func (m loadMaker) wraps() (spans []time.Duration) {
	const mostPeriods, longest = 1 << 20, 10 * 365 * 24 * time.Hour
	bound := min(m.Period, longest/mostPeriods) * mostPeriods
	for span := 4 * m.Period; span <= bound; span *= 2 {
		spans = append(spans, span)
	}
	for _, unit := range []time.Duration{time.Second, time.Millisecond, time.Microsecond} {
		for _, bits := range []int{8, 15, 16, 31, 32} {
			if span := unit << bits; span <= bound {
				spans = append(spans, span.Truncate(m.grain())+m.grain())
			}
		}
	}
	return spans
}

// generator gives the set loads, and then random ones.
func (m loadMaker) generator(set []load) gopter.Gen {
	return func(p *gopter.GenParameters) *gopter.GenResult {
		var l load
		if len(set) > 0 {
			l, set = set[0], set[1:]
		} else {
			l = m.random(p.Rng)
		}
		return gopter.NewGenResult(l, m.shrinker)
	}
}

func (m loadMaker) random(r *rand.Rand) load {
	const mostBursts, mostTimes, mostPeriods = 30, 12, 100
	upTo := func(d time.Duration) time.Duration { return time.Duration(r.Int63n(int64(d) + 1)).Truncate(m.grain()) }
	toFill := time.Duration(min(m.Burst/m.Replenishment+2, mostPeriods))
	l := make(load, 1+r.Intn(mostBursts))
	for i := range l {
		nearPeriod := m.Period + time.Duration(r.Intn(3)-1)*m.grain()
		waits := []time.Duration{0, upTo(m.part(10)), upTo(m.Period), upTo(m.Period), nearPeriod, upTo(2 * m.Period), upTo(toFill * m.Period)}
		counts := []int{1, 1 + r.Intn(m.Replenishment), 1 + r.Intn(m.Burst), m.Burst + 1}
		times := []int{1, 1, 1, 1 + r.Intn(mostTimes)}
		l[i] = burst{waits[r.Intn(len(waits))], counts[r.Intn(len(counts))], times[r.Intn(len(times))]}
	}
	return l
}

func (m loadMaker) shrinker(value any) gopter.Shrink {
	l, _ := value.(load)
	simpler := m.simpler(l)
	return func() (any, bool) {
		if len(simpler) == 0 {
			return nil, false
		}
		next := simpler[0]
		simpler = simpler[1:]
		return next, true
	}
}

// simpler returns loads with fewer bursts, and then with less in one.
func (m loadMaker) simpler(l load) (loads []load) {
	replace := func(from, to int, with ...burst) { loads = append(loads, slices.Concat(l[:from], with, l[to:])) }
	for size := len(l) / 2; size > 0; size /= 2 {
		for at := len(l) - size; at >= 0; at -= size {
			replace(at, at+size)
		}
	}
	for i, b := range l {
		if i+1 < len(l) && l[i+1].times == 1 {
			next := l[i+1]
			next.wait += b.wait * time.Duration(b.times)
			replace(i, i+2, next)
			next.messages += b.messages
			replace(i, i+2, next)
		}
		if b.times > 1 {
			replace(i, i+1, burst{b.wait * time.Duration(b.times), b.messages, 1})
			replace(i, i+1, burst{b.wait * time.Duration(b.times), b.messages * min(b.times, m.Burst), 1})
		}
		for _, times := range below(b.times, 1, 1) {
			replace(i, i+1, burst{b.wait, b.messages, times})
		}
		for _, wait := range below(b.wait, 0, m.grain()) {
			replace(i, i+1, burst{wait, b.messages, b.times})
		}
		for _, messages := range below(b.messages, 1, 1) {
			replace(i, i+1, burst{b.wait, messages, b.times})
		}
	}
	return loads
}

// below returns values from least up to n, in whole units, with each gap half of the one before.
func below[N ~int | ~int64](n, least, unit N) (values []N) {
	for gap := (n - least) / unit; gap > 0; gap /= 2 {
		values = append(values, n-gap*unit)
	}
	return values
}
