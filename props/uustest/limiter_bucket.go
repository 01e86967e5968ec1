package uustest

import (
	"cmp"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/profile"
)

// A bucket is every state that a legal limiter may be in, after the answers so far. As in the
// model, T may have any phase, and any again once the bucket has been full. Unlike a network, a
// limiter is not told of a timer, so a message at the very time of one may fall on either side.
type bucket struct {
	profile.Flow
	now           time.Duration
	levels, spare []level
}

// A level has X - N, and the times between which T next expires.
type level struct {
	spent            int
	earliest, latest time.Duration
}

func newBucket(f profile.Flow) *bucket { return &bucket{Flow: f, levels: []level{{}}} }

// advance lets T expire, or not, in every way that it may by the time now. Messages
// of one instant are all on the same side of it.
func (b *bucket) advance(now time.Duration) {
	if now == b.now {
		return
	}
	next := b.spare[:0]
	for _, l := range b.levels {
		for l.spent > 0 && l.earliest <= now {
			if l.latest >= now {
				next = append(next, level{l.spent, now, l.latest})
			}
			l = level{max(l.spent-b.Replenishment, 0), l.earliest + b.Period, min(l.latest, now) + b.Period}
		}
		next = append(next, l)
	}
	b.now, b.levels, b.spare = now, merge(next), b.levels
}

// explains keeps the levels that give the answer, and reports whether there are any.
func (b *bucket) explains(allowed bool) bool {
	b.levels = slices.DeleteFunc(b.levels, func(l level) bool { return allowed == (l.spent == b.Burst) })
	for i := range b.levels {
		if allowed {
			b.spend(&b.levels[i])
		}
	}
	return len(b.levels) > 0
}

func (b *bucket) spend(l *level) {
	if l.spent++; l.spent > 1 {
		return
	}
	// Where one period fills the bucket, a new phase each time would let any shorter T pass.
	if b.Replenishment < b.Burst || l.earliest < b.now {
		l.earliest = b.now
	}
	l.latest = b.now + b.Period
}

// merge joins the levels that differ only in times that meet.
func merge(levels []level) []level {
	slices.SortFunc(levels, func(a, b level) int {
		return cmp.Or(cmp.Compare(a.spent, b.spent), cmp.Compare(a.earliest, b.earliest))
	})
	merged := levels[:1]
	for _, l := range levels[1:] {
		if last := &merged[len(merged)-1]; last.spent == l.spent && l.earliest <= last.latest {
			last.latest = max(last.latest, l.latest)
		} else {
			merged = append(merged, l)
		}
	}
	return merged
}
