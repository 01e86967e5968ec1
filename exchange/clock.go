package exchange

import (
	"container/heap"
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
	index  int
}

// A clock is the virtual time and the timers that are running.
type clock struct {
	now     time.Duration
	started uint64
	queue   timerQueue
}

func (c *clock) reset() { *c = clock{queue: c.queue[:0]} }

// after returns the time d from now. It saturates, lest time run backwards.
func (c *clock) after(d time.Duration) time.Duration {
	return c.now + min(d, math.MaxInt64-c.now)
}

// start starts t, in place of whatever it was timing.
func (c *clock) start(t *timer, name timerName, d time.Duration) {
	c.stop(t)
	c.started++
	t.name, t.due, t.serial = name, c.after(d), c.started
	heap.Push(&c.queue, t)
}

func (c *clock) stop(t *timer) {
	if t.running {
		heap.Remove(&c.queue, t.index)
	}
}

// runUntil moves the time to the next expiry and returns that timer, stopped.
// If none is due by end, it moves the time to end and returns nil.
func (c *clock) runUntil(end time.Duration) *timer {
	if len(c.queue) == 0 || c.queue[0].due > end {
		c.now = end
		return nil
	}
	t := c.queue[0]
	c.stop(t)
	c.now = t.due
	return t
}

// A timerQueue is a [heap.Interface] with the next timer to expire on top.
type timerQueue []*timer

func (q *timerQueue) Len() int { return len(*q) }

func (q *timerQueue) Less(i, j int) bool {
	a, b := (*q)[i], (*q)[j]
	return a.due < b.due || a.due == b.due && a.serial < b.serial
}

func (q *timerQueue) Swap(i, j int) {
	s := *q
	s[i], s[j] = s[j], s[i]
	s[i].index, s[j].index = i, j
}

func (q *timerQueue) Push(v any) {
	if t, ok := v.(*timer); ok {
		t.running, t.index = true, len(*q)
		*q = append(*q, t)
	}
}

func (q *timerQueue) Pop() any {
	last := len(*q) - 1
	t := (*q)[last]
	t.running, *q = false, (*q)[:last]
	return t
}
