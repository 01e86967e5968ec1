package track

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// A stage says how long a leg may be silent before it ends.
type stage uint8

const (
	// over waits only for retransmissions and acknowledgements.
	over stage = iota
	// pending waits for a response, or for a request to be sent again.
	pending
	// lasting is a call that rings or is answered, and whose end may never be seen.
	lasting
	stageCount
)

var patience = [stageCount]time.Duration{
	over:    5 * time.Second,  // past RFC 3261's T2, the longest wait between retransmissions
	pending: 33 * time.Second, // past its 64*T1, and Q.764's T7
	lasting: 4 * time.Hour,
}

// maxOver is how many legs that are over are kept, where no time shows when to end them.
const maxOver = 4096

// waiting is a leg's place in the queue of its stage.
type waiting struct {
	queue          *queue
	earlier, later *Leg
	since          time.Time
}

// A queue has legs in the order in which they were last heard of.
type queue struct {
	first, last *Leg
	length      int
}

func (l *Leg) leaveQueue() {
	q := l.queue
	if q == nil {
		return
	}
	if q.length--; l.earlier == nil {
		q.first = l.later
	} else {
		l.earlier.later = l.later
	}
	if l.later == nil {
		q.last = l.earlier
	} else {
		l.later.earlier = l.earlier
	}
	l.waiting = waiting{}
}

// wait starts the time for which l may be silent.
func (t *Tracker) wait(l *Leg, s stage) {
	l.leaveQueue()
	q := &t.queues[s]
	l.waiting = waiting{queue: q, earlier: q.last, since: t.now}
	if q.length++; q.last == nil {
		q.first = l
	} else {
		q.last.later = l
	}
	q.last = l
}

func (t *Tracker) isOver(l *Leg) bool { return l.queue == &t.queues[over] }

// Advance ends the legs that have been silent too long at a time of the trace. Each message does so too.
func (t *Tracker) Advance(now time.Time) {
	// A step spares most messages of a busy trace the look at the queues.
	const step = 100 * time.Millisecond
	if now.IsZero() {
		return
	}
	if t.now = now; now.Sub(t.swept).Abs() < step {
		return
	}
	t.swept = now
	for s := range stageCount {
		for q := &t.queues[s]; q.first != nil && now.Sub(q.first.since).Abs() > patience[s]; {
			if l := q.first; l.since.IsZero() || l.since.After(now) { // The clock has started, or gone back.
				t.wait(l, s)
			} else {
				t.end(l)
			}
		}
	}
}

// makeRoom ends a leg if there are too many for another.
func (t *Tracker) makeRoom() {
	done, open := &t.queues[over], t.queues[pending].length+t.queues[lasting].length
	switch {
	case done.length >= maxOver:
		t.end(done.first)
	case open < MaxOpen:
	case t.queues[pending].length > MaxOpen/2:
		t.Crowded++
		t.end(t.queues[pending].first)
	default:
		t.Crowded++
		t.end(t.queues[lasting].first)
	}
}

// Close ends the legs that are open when the trace ends, at a time that is zero if it is not known.
func (t *Tracker) Close(end time.Time) {
	if end.After(t.now) {
		t.now = end
	}
	var open []*Leg
	for _, q := range t.queues {
		for l := q.first; l != nil; l = l.later {
			open = append(open, l)
		}
	}
	slices.SortFunc(open, func(a, b *Leg) int { return a.serial - b.serial })
	for _, l := range open {
		t.end(l)
	}
	// An audit may keep the trackers of many traces.
	t.sparePrints, t.gaps = nil, nil
}

func (t *Tracker) end(l *Leg) {
	// Without a clearing, the rest of the call may have gone another way.
	if l.Until = l.Messages[len(l.Messages)-1].Time; l.cleared[hop.Caller] || l.cleared[hop.Called] {
		l.Until = t.now
	}
	l.leaveQueue()
	if l.Protocol == hop.SIP {
		t.sip.forget(l)
	} else {
		t.isup.forget(l)
	}
	if len(t.sparePrints) < maxOver {
		t.sparePrints = append(t.sparePrints, l.prints[:0])
	}
	if l.prints = nil; t.Ended != nil {
		t.Ended(l)
	}
}
