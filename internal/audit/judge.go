package audit

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A Call is the messages of one call, with their senders worked out.
type Call struct {
	Serial  int
	Profile *profile.Profile
	// Legs has one leg, or two with the caller's first.
	Legs []Leg
	// Continued says that this is a later part of a long call.
	Continued bool
}

// A Leg is a call on one link.
type Leg struct {
	Link *trace.Link
	Ref  codec.CallRef
	// Interface is A if the user is the caller, and B if the network is.
	Interface codec.Interface
	Messages  []model.Sighting
	call      *call
}

// A mark is a frame, the place of a message in its call, and the leg.
const frameShift, placeBits = 8, 0x7f

// FrameOf returns the frame, or the line, of a message's [model.Sighting.Mark].
func FrameOf(mark int) int { return mark >> frameShift }

// Locate returns the file that has a message of l, and its frame or line there.
func (l *Leg) Locate(m *model.Sighting) (file string, frame int) {
	return l.call.link.source.Locate(FrameOf(m.Mark))
}

// Each calls visit for the messages of all legs, in order as far as that can be told.
func (c *Call) Each(visit func(*Leg, *model.Sighting)) {
	x, y := &c.Legs[0], &c.Legs[len(c.Legs)-1]
	i, j := 0, len(y.Messages)*count(x == y)
	for last := x; i < len(x.Messages) || j < len(y.Messages); {
		xIsOver, yIsOver, turnOfY := i == len(x.Messages), j == len(y.Messages), j == 0 || last == x
		if yIsOver || !xIsOver && (i == 0 || comesFirst(x, y, &x.Messages[i], &y.Messages[j], turnOfY)) {
			visit(x, &x.Messages[i])
			i, last = i+1, x
		} else {
			visit(y, &y.Messages[j])
			j, last = j+1, y
		}
	}
}

// comesFirst reports whether m, of the leg x, is before n, of y. Between two traces whose times
// do not tell, a user's message comes before the network's, and the legs otherwise take turns.
func comesFirst(x, y *Leg, m, n *model.Sighting, turnOfY bool) bool {
	switch {
	case x.call.link.source == y.call.link.source:
		return m.Mark < n.Mark
	case !m.Untimed && !n.Untimed && m.Time != n.Time:
		return m.Time < n.Time
	case m.From != n.From && n != &y.Messages[0]:
		return m.From == codec.User
	}
	return !turnOfY
}

// judgePart judges the messages that c holds, and those of its other legs.
func (a *auditor) judgePart(c *call) {
	c = c.head()
	c.waiting = false
	if c.partner == nil {
		a.judge(c, nil)
		return
	}
	calling, called := c.pair()
	a.review(calling)
	calling.waiting, calling.partner, called.partner = false, nil, nil
	agree := a.agree(calling, called)
	doubtful := calling.unsure || agree && a.mayHaveUnseenRival(calling, called)
	a.tally.ambiguous += count(doubtful)
	if doubtful || !agree {
		a.judgeApart(calling, called, false)
		return
	}
	a.report.Calls--
	a.report.Paired++
	a.tally.cut += count(!calling.isClosed() || !called.isClosed())
	if calling.successor == nil && called.successor == nil {
		a.judge(calling, called)
		return
	}
	a.judgeOnward(calling, called)
	a.judgeApart(calling, called, true)
}

// judgeApart judges each leg of a pair, and each successor, by itself. areOne says that they are known to be one call.
func (a *auditor) judgeApart(calling, called *call, areOne bool) {
	for _, head := range [...]*call{calling, called} {
		for c := head; c != nil; {
			next := c.successor
			a.report.Calls -= count(areOne && c != head)
			c.predecessor, c.successor, c.chained = nil, nil, areOne
			a.judge(c, nil)
			c = next
		}
	}
}

// judge judges one leg, or two that are one call, and lets go of their messages.
func (a *auditor) judge(first, second *call) {
	both := [...]*call{first, second}
	calls := both[:1+count(second != nil)]
	p := a.profileOf(first)
	if second != nil {
		// What a link has shown counts for more than a default.
		if q := a.profileOf(second); p == profile.Q957 || first.link.standard == nil && q != profile.Q957 {
			p = q
		}
	}
	a.current = Call{Serial: first.serial, Profile: p, Legs: a.legs[:len(calls)], Continued: first.track != nil}
	needed := a.Call != nil
	for _, c := range calls {
		if c.verdict = sidesOf(c); (second != nil || c.chained) && c.verdict.clue == noClue {
			c.verdict = c.verdictByLeg()
		}
		if c.track == nil {
			a.tallyCall(c, p)
		}
		needed = needed || c.usesUUS || !c.closed
	}
	if needed {
		a.judgeCurrent(calls)
	}
	for _, c := range calls {
		a.release(c)
	}
}

func (a *auditor) judgeCurrent(calls []*call) {
	c, continued := calls[0], a.current.Continued
	for i := range calls {
		a.unpack(&a.legs[i], calls[i], skew(c, calls[i]))
	}
	a.observe(calls)
	doubtful := c.verdict.clue == noClue
	if doubtful && len(a.faults) > 0 && !continued {
		doubtful = a.passesOtherwise(c)
	}
	p := &Path{Serial: c.serial, Continued: continued}
	for i := range a.faults {
		p.Findings = append(p.Findings, a.findingOf(&a.faults[i], calls[min(a.faults[i].Mark&1, len(calls)-1)], doubtful))
	}
	a.deliver(p)
	if a.Call != nil && a.err == nil && len(c.records) > 0 {
		a.err = a.Call(&a.current)
	}
}

// observe puts the faults of the current call in a.faults.
func (a *auditor) observe(calls []*call) {
	o := a.observer(a.current.Profile)
	var legs [2]model.Leg
	for i, c := range calls {
		if c.track == nil && !c.closed {
			c.track = new(model.Track)
		}
		l := &legs[i]
		if l.Track = c.track; c.track == nil {
			l.Track = &a.tracks[i]
			l.Track.Reset()
		}
		l.Sightings, l.Until = a.legs[i].Messages, c.until()-skew(calls[0], c)
	}
	a.faults = a.faults[:0]
	if len(calls) == 2 {
		x, y := calls[0], calls[1]
		inOneOrder := inOneTrace(x, y) && (x.link.Interface != "" || !x.link.timed)
		together := inOneOrder && x.closed && y.closed
		legs[0].Together, legs[1].Together = together && x.isWatched(), together && y.isWatched()
		// What was taken for the other clock's lead may be the time that the offer took.
		calling := legs[0]
		calling.Until -= max(skew(x, y), 0)
		a.faults = append(a.faults, o.FollowBoth(calling, legs[1])...)
	} else {
		for i := range legs[0].Sightings {
			a.faults = append(a.faults, o.Follow(legs[0].Track, legs[0].Sightings[i])...)
		}
	}
	for i, c := range calls {
		if c.watched && c.isWatched() {
			a.faults = append(a.faults, o.Expire(legs[i].Track, legs[i].Until)...)
		}
	}
}

// isWatched reports whether any further message of c would have been seen.
func (c *call) isWatched() bool { return c.gaps == c.link.gaps && c.link.isTwoWay() }

// until returns the time up to which no message of c can have been missed.
func (c *call) until() time.Duration {
	switch l := c.link; {
	case len(c.records) > 0 && (!c.isWatched() || c.closed && !c.watched):
		return c.records[len(c.records)-1].time
	case c.ref.Transaction: // A mobile may go on with the call on another channel.
		return l.last
	case l.source.links == 1 || l.Interface != "":
		return l.source.last
	default:
		return l.last
	}
}

// passesOtherwise reports whether c has no fault if its sides are the other way round.
func (a *auditor) passesOtherwise(c *call) bool {
	o, l := a.observer(a.current.Profile), &a.legs[0]
	track := &a.tracks[1]
	track.Reset()
	counts := func(f model.Fault) bool { return a.counts(&f) }
	for _, m := range l.Messages {
		if m.From = m.From.Other(); slices.ContainsFunc(o.Follow(track, m), counts) {
			return false
		}
	}
	return !c.watched || !c.isWatched() || !slices.ContainsFunc(o.Expire(track, c.until()), counts)
}

// unpack makes l of the records of c, whose clock is ahead by skew.
func (a *auditor) unpack(l *Leg, c *call, skew time.Duration) {
	*l = Leg{Link: c.link.Link, Ref: c.ref, Messages: l.Messages[:0], call: c}
	if c.verdict.caller == codec.Network {
		l.Interface = codec.B
	}
	// With one direction in view, it is not known what came between two messages.
	partial, start := c.blurred || !c.link.isTwoWay(), uint32(0)
	for i := range c.records {
		r, from := &c.records[i], c.verdict.caller
		if r.flags&fromCaller == 0 {
			from = from.Other()
		}
		place := c.total - len(c.records) + i
		l.Messages = append(l.Messages, model.Sighting{
			Octets: c.octets[start:r.end], From: from, Terminal: r.terminal,
			Mark: r.frame<<frameShift | place&placeBits<<1 | int(c.leg),
			Time: r.time - skew, Tick: c.link.tick, Untimed: r.flags&untimed != 0,
			Gap:        r.flags&afterGap != 0 || partial && r.kind != codec.MsgSetup,
			Incomplete: r.flags&incomplete != 0,
		})
		start = r.end
	}
}

// findingOf places a fault on a leg. doubtful says that it depends on a guess at the sides.
func (a *auditor) findingOf(fault *model.Fault, leg *call, doubtful bool) *Finding {
	f := &Finding{Fault: *fault, Trace: leg.link.source.index, Frame: FrameOf(fault.Mark), Count: 1}
	if a.counts(fault) {
		if f.Unless = ""; doubtful {
			f.Unless = unlessSides
		}
	}
	return f
}
