package audit

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A Pairing says how the two legs of a call are found.
type Pairing uint8

// The pairings.
const (
	// PairAuto pairs two legs if their times and their numbers or data leave no doubt.
	PairAuto Pairing = iota
	// PairInOrder takes the traces for the two ends of the same calls, whatever their clocks say.
	PairInOrder
	PairNever
)

// Pairings has the word for each [Pairing].
var Pairings = []string{"auto", "order", "never"}

const (
	// offerTime is how long a network may take to offer a call, paging and dialling included,
	// and relayTime how long to pass on any other message.
	offerTime, relayTime = 15 * time.Second, 4 * time.Second
	// maxWaiting bounds the work of pairing one SETUP.
	maxWaiting = 64
)

// A waitingRoom holds the latest calls that may yet get another leg.
type waitingRoom struct {
	calls []*call
	// crowded counts down the SETUPs that may be for a call that was turned out.
	crowded int
	// latest is the serial number of the latest call to enter.
	latest int
}

func (w *waitingRoom) leave(c *call) {
	if c.waiting {
		c.waiting = false
		i := slices.Index(w.calls, c)
		w.calls = slices.Delete(w.calls, i, i+1)
	}
}

// depart takes a call that has been answered or cleared out of the waiting room. The clock
// of another trace may be ahead, so between traces it stays a moment, if only as a stand-in.
func (a *auditor) depart(c *call) {
	if !c.waiting || !a.merging || !c.link.timed {
		a.waiting.leave(c)
		return
	}
	if !c.late {
		c.late, c.settled = true, c.link.last
	}
	if c.closed && c.partner == nil {
		standIn := *c
		standIn.unsure, standIn.records, standIn.octets, standIn.track = true, nil, nil, nil
		a.waiting.calls[slices.Index(a.waiting.calls, c)], c.waiting = &standIn, false
	}
}

// isTwin reports whether two SETUPs have the same user data.
func (c *call) isTwin(other *call) bool {
	return c.identity.data != 0 && c.identity.data == other.identity.data
}

// upset doubts the pairs in which c could take the place of a leg, as far as two clocks can tell.
func (a *auditor) upset(c *call) {
	for _, old := range a.waiting.calls {
		other := old.partner
		if other == nil || other.link.source == old.link.source || a.Pairing == PairInOrder || !c.link.timed || (c.began-old.began).Abs() > 2*a.Tolerance {
			continue
		}
		if c.link == other.link && a.mayPair(old, c) && (c.isTwin(old) || !old.isTwin(other)) ||
			c.link == old.link && a.mayPair(c, other) && (c.isTwin(other) || !old.isTwin(other)) {
			old.unsure, c.unsure = true, true
		}
	}
}

// arrive looks for the other leg of a call that has just begun.
func (a *auditor) arrive(c *call) {
	if a.Pairing == PairNever {
		return
	}
	w := &a.waiting
	w.crowded = max(w.crowded-1, 0)
	if a.merging {
		a.upset(c)
	}
	if len(a.links) > 1 && a.seek(c) && c.leg == codec.B {
		return
	}
	if len(w.calls) == maxWaiting {
		if old := w.calls[0]; old.partner == nil && a.isTimely(old, c) {
			w.crowded = maxWaiting
		}
		w.leave(w.calls[0])
	}
	c.waiting, w.calls, w.latest = true, append(w.calls, c), c.serial
}

// seek pairs c with the one call that may be its other leg. It reports whether there was any.
func (a *auditor) seek(c *call) bool {
	var free, taken, twin *call
	var frees, twins int
	for _, old := range a.waiting.calls {
		switch {
		case old.link == c.link || !a.mayPair(old, c):
		case old.partner != nil:
			taken = old
		default:
			free, frees = old, frees+1
			if old.isTwin(c) {
				twin, twins = old, twins+1
			}
		}
	}
	if frees > 1 && twins == 1 {
		free, frees = twin, 1
	}
	switch {
	case frees == 0 && taken != nil:
		taken.unsure = true // The call has been offered twice.
	case frees > 1:
		a.tally.ambiguous++
		for _, old := range a.waiting.calls {
			old.unsure = old.unsure || old.partner == nil && old.link != c.link && a.mayPair(old, c)
		}
	case frees == 1 && !free.unsure && !c.unsure && a.waiting.crowded == 0 && !c.suspect && !free.suspect && a.isSure(free, c):
		calling, called := free, c
		if roleOf(free, c) == codec.B {
			calling, called = c, free
			a.waiting.leave(free)
		}
		calling.partner, called.partner, called.leg = called, calling, codec.B
		return true
	}
	return false
}

// roleOf returns the leg that old would be, were it paired with the later call c.
func roleOf(old, c *call) codec.Interface {
	if v := sidesOf(old); v.clue != noClue && v.caller == codec.Network || v.clue == noClue && sidesOf(c).clue != noClue && sidesOf(c).caller == codec.User {
		return codec.B
	}
	return codec.A
}

// isVouched reports whether the user has said that the two links are the ends of the same calls.
func (a *auditor) isVouched(x, y *call) bool {
	return a.Pairing == PairInOrder || x.link.Interface != "" && y.link.Interface != "" && x.link.source == y.link.source
}

func (a *auditor) isTimely(old, c *call) bool {
	return !old.link.timed || !c.link.timed || a.Pairing == PairInOrder || (c.began-old.began).Abs() <= offerTime
}

// mayPair reports whether nothing speaks against old and the later call c being one.
func (a *auditor) mayPair(old, c *call) bool {
	x, y, vouched := &old.identity, &c.identity, a.isVouched(old, c)
	if old.ref.Transaction != c.ref.Transaction || !vouched && !a.isTimely(old, c) || old.late && c.began-old.settled > a.Tolerance {
		return false
	}
	_, callers := x.calling.compare(y.calling)
	if x.differs(y) && !vouched && (!old.isTwin(c) || callers) {
		return false
	}
	if v, w := sidesOf(old), sidesOf(c); v.clue != noClue && w.clue != noClue && v.caller == w.caller {
		return false
	}
	// An offer comes first only if the clocks, or the files, are two.
	early := old.link.timed && c.link.timed && c.began-old.began <= a.Tolerance+c.link.tick
	return roleOf(old, c) == codec.A || old.link.source != c.link.source && (early || !c.link.timed || vouched) || early && !vouched && old.isTwin(c)
}

// isSure reports whether enough speaks for old and the later call c being one.
func (a *auditor) isSure(old, c *call) bool {
	x, y := &old.identity, &c.identity
	callers, _ := x.calling.compare(y.calling)
	callees, _ := x.called.compare(y.called)
	switch {
	case old.isTwin(c):
		return true
	case old.late, (old.bunched || c.bunched) && old.link.source != c.link.source && a.Pairing == PairAuto:
		return false
	case a.isVouched(old, c):
		// A later SETUP may have been offered and cleared at once.
		return old.serial == a.waiting.latest || callers && callees
	case old.link.source.ended && old.link.timed && c.began-old.link.source.last > a.Tolerance:
		return false // The call that this is for may be past the end of that trace.
	case sidesOf(old).clue == noClue && sidesOf(c).clue == noClue:
		return false
	case old.link.source != c.link.source && (!old.link.timed || !c.link.timed):
		return callers && callees
	}
	return callers || callees
}

// firstOf returns the first record of c whose type passes the test, or nil.
func (c *call) firstOf(is func(codec.MessageType) bool) *record {
	if i := slices.IndexFunc(c.records, func(r record) bool { return is(r.kind) }); i >= 0 {
		return &c.records[i]
	}
	return nil
}

// endsBy reports whether the trace of c ended by the given time.
func (c *call) endsBy(t time.Duration) bool {
	return c.link.timed && c.link.source.ended && c.link.source.last <= t
}

// skew returns how far the clock of the called leg is ahead, if it has a clock of its own.
func skew(calling, called *call) time.Duration {
	if calling.link.source == called.link.source || !calling.link.timed || !called.link.timed {
		return 0
	}
	return called.began - calling.began
}

// agree reports whether two legs that were paired by their SETUPs went on as one call.
func (a *auditor) agree(calling, called *call) bool {
	v, w := sidesOf(calling), sidesOf(called)
	if calling.unsure || calling.blurred || called.blurred || v.clue != noClue && v.caller != codec.User || w.clue != noClue && w.caller != codec.Network {
		return false
	}
	if x, y := calling.link.source, called.link.source; x != y && !calling.isTwin(called) && a.Pairing == PairAuto && x.setups+y.setups > 2 &&
		(calling.endsBy(called.began+a.Tolerance) || called.endsBy(calling.began+a.Tolerance)) {
		return false // The true other leg may be just past the end of that trace.
	}
	if i := slices.IndexFunc(calling.records, func(r record) bool { return r.flags&fromCaller == 0 }); i >= 0 &&
		calling.records[i].kind == codec.MsgReleaseComplete && !calling.isTwin(called) {
		return false // A call that is refused outright is not offered.
	}
	if r := calling.firstOf(codec.MessageType.IsClearing); r != nil && r.flags&(fromCaller|untimed) == 0 && r.time <= called.began &&
		calling.link.source != called.link.source && a.Pairing == PairAuto && !calling.isTwin(called) {
		return false // Nor is one that the network has cleared.
	}
	limit := relayTime + a.Tolerance + calling.link.tick + called.link.tick
	apart := func(x, y *record) bool {
		return (x.flags|y.flags)&untimed == 0 && (y.time-skew(calling, called)-x.time).Abs() > limit+skew(calling, called).Abs()*time.Duration(count(a.Pairing == PairAuto))
	}
	connected := false
	for _, t := range [...]codec.MessageType{codec.MsgAlerting, codec.MsgConnect} {
		is := func(other codec.MessageType) bool { return other == t }
		got, sent := calling.firstOf(is), called.firstOf(is)
		if got != nil && got.flags&fromCaller == 0 && (sent == nil && called.firstOf(codec.MessageType.IsClearing) != nil || sent != nil && apart(got, sent)) {
			return false
		}
		connected = got != nil && sent != nil
	}
	x, y := calling.firstOf(codec.MessageType.IsClearing), called.firstOf(codec.MessageType.IsClearing)
	return !connected || x == nil || y == nil || !apart(x, y)
}
