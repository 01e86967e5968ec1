package join

import "time"

// A Trace is one capture or log, as far as it has been read.
type Trace struct {
	// Ahead is how far its clock is ahead of the others'.
	Ahead time.Duration
	// Partial says that it lacks the offer of some call, or has a gap.
	Partial bool

	first, last Moment
	// tick is the unit of its times, and stamps counts the messages that have one.
	tick           time.Duration
	stamps, offers int
}

// A Moment is when a message came: by the clock that the traces share, and by the order of its own.
type Moment struct {
	trace *Trace
	time  time.Duration
	place int
}

// Tick returns the unit of its times, which is 0 in a capture.
func (t *Trace) Tick() time.Duration { return t.tick }

func (t *Trace) isTimed() bool { return 2*t.stamps > t.last.place }

const (
	// pace stands for the time from one message to the next where a trace does not show it.
	pace = 10 * time.Millisecond
	// A tick of coarse or more hides how long a box takes.
	coarse = 100 * time.Millisecond
)

// note takes the time of the next message, which is zero if it has none.
func (t *Trace) note(at time.Time, tick time.Duration) {
	t.last.trace = t
	t.last.place++
	if t.last.place == 1 {
		t.first = t.last
	}
	if at.IsZero() {
		return
	}
	t.last.time, t.tick = time.Duration(at.UnixNano())-t.Ahead, max(t.tick, tick)
	if t.stamps++; t.stamps == 1 {
		t.first = t.last
	}
}

// since returns the time from earlier to m. Within a trace, the order of the messages makes up
// for times that are coarse or missing. Between two, both must be timed.
func (m Moment) since(earlier Moment) time.Duration {
	t, d, places := m.trace, m.time-earlier.time, time.Duration(m.place-earlier.place)
	switch {
	case t != earlier.trace:
		return d
	case !t.isTimed():
		return places * pace
	case t.tick >= coarse:
		return min(max(places*pace, d-t.tick), d+t.tick)
	case d == 0:
		return places
	}
	return d
}
