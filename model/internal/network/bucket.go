package network

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/profile"
)

// A bucket is the flow control of one user of one call (1.5.2.3.5). The text does
// not say when T starts, so it is the set of levels that explain all seen so far.
// The zero bucket is full.
type bucket struct {
	levels []level
	// old counts, during an update, the levels that it is replacing.
	old int
	// discarded is when the last message was discarded as excess.
	discarded time.Duration
	// lost says that no level explained the network, so nothing more is judged.
	lost bool
	// slack is the tolerance of T.
	slack time.Duration
}

// A level is one state that the network's bucket may be in.
type level struct {
	// spent is X - N.
	spent int
	// blocked says that a message was discarded since T last expired.
	blocked bool
	// T next expires between earliest and latest. While the bucket is full the
	// phase is free, and both are 0.
	earliest, latest time.Duration
	// exempt counts the messages that passed under service 2 instead.
	exempt int
	slack  time.Duration
}

// maxLevels bounds the work of one step. A bucket with more is given up.
const maxLevels = 512

// current returns the possible levels.
func (b *bucket) current() []level {
	if b.levels == nil {
		b.levels = append(make([]level, 0, 2), level{slack: b.slack})
	}
	return b.levels
}

func (b *bucket) any(is func(level) bool) bool { return slices.ContainsFunc(b.current(), is) }

// update replaces each level by those that next gives to [bucket.keep] for it. It
// reports false, and changes nothing, if there are none at all.
func (b *bucket) update(next func(from level)) bool {
	b.old = len(b.current())
	for i := range b.old {
		next(b.levels[i])
	}
	old := b.old
	if b.old = 0; len(b.levels) == old {
		return false
	}
	b.levels = b.levels[:copy(b.levels, b.levels[old:])]
	b.lost = b.lost || len(b.levels) > maxLevels
	return true
}

// keep adds a level during an update.
func (b *bucket) keep(l level) {
	if !slices.Contains(b.levels[b.old:], l) {
		b.levels = append(b.levels, l)
	}
}

func isBlocked(l level) bool { return l.blocked }

func (l level) isEmpty(f profile.Flow) bool { return l.spent == f.Burst }

// take returns the level after a message has used a token at the time now.
func (l level) take(f profile.Flow, now time.Duration) level {
	if l.spent == 0 {
		l.earliest, l.latest = now+1-l.slack, now+f.Period+l.slack
	}
	l.spent++
	return l
}

// advance yields each level that l may reach by the time now, and whether the
// user was told on the way that the network is ready again.
func (l level) advance(f profile.Flow, now time.Duration, yield func(l level, ready bool)) {
	ready := false
	for l.spent > 0 && l.earliest <= now {
		if l.latest > now {
			later := l
			later.earliest = now + 1
			yield(later, ready)
		}
		ready = ready || l.blocked
		l.spent, l.blocked = max(l.spent-f.Replenishment, 0), false
		l.earliest, l.latest = l.earliest+max(f.Period-l.slack, 1), min(l.latest, now)+f.Period+l.slack
	}
	if l.spent == 0 {
		l.earliest, l.latest = 0, 0
	}
	yield(l, ready)
}
