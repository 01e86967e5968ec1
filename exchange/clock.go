package exchange

import (
	"math"
	"time"
)

// A timer lives inside its leg, so starting one allocates nothing.
type timer struct {
	leg     *leg
	name    timerName
	running bool
	due     time.Duration
	// serial orders the timers that are due at the same time.
	serial uint64
	// earlier and later are its neighbours in its queue.
	earlier, later *timer
}

func (t *timer) before(other *timer) bool {
	return t.due < other.due || t.due == other.due && t.serial < other.serial
}

// A timerQueue holds the running timers of one name. They all run equally long,
// so they expire in the order that they were started, and nothing is ever sorted.
type timerQueue struct{ first, last *timer }

// A clock is the virtual time and the timers that are running.
type clock struct {
	now     time.Duration
	started uint64
	queues  [timerNames]timerQueue
}

func (c *clock) reset() { *c = clock{} }

// after returns the time d from now. It saturates, lest time run backwards.
func (c *clock) after(d time.Duration) time.Duration {
	return c.now + min(d, math.MaxInt64-c.now)
}

// start starts t, in place of whatever it was timing. A name always has the same d.
func (c *clock) start(t *timer, name timerName, d time.Duration) {
	c.stop(t)
	c.started++
	q := &c.queues[name]
	t.name, t.running, t.due, t.serial, t.earlier = name, true, c.after(d), c.started, q.last
	if q.last == nil {
		q.first = t
	} else {
		q.last.later = t
	}
	q.last = t
}

func (c *clock) stop(t *timer) {
	if t.running {
		c.queues[t.name].remove(t)
	}
}

func (q *timerQueue) remove(t *timer) {
	if t.earlier == nil {
		q.first = t.later
	} else {
		t.earlier.later = t.later
	}
	if t.later == nil {
		q.last = t.earlier
	} else {
		t.later.earlier = t.earlier
	}
	*t = timer{leg: t.leg, name: t.name}
}

// runUntil moves the time to the next expiry and returns that timer, stopped.
// If none is due by end, it moves the time to end and returns nil.
func (c *clock) runUntil(end time.Duration) *timer {
	var next *timer
	for i := range c.queues {
		if t := c.queues[i].first; t != nil && (next == nil || t.before(next)) {
			next = t
		}
	}
	if next == nil || next.due > end {
		c.now = end
		return nil
	}
	c.now = next.due
	c.stop(next)
	return next
}
