package audit

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// In PHS either leg of a pair may have successors: the offers of a call that is forwarded, and
// the legs to which a user is handed over. They wait with the pair, and are judged with it.

// maxSearched is how many calls may be open if a handover is to be tied to one of them,
// and maxSuccessors how many a leg may have.
const maxSearched, maxSuccessors = 4096, 100

// chain yields c and its successors.
func (c *call) chain() iter.Seq[*call] {
	return func(yield func(*call) bool) {
		for next := c; next != nil && yield(next); {
			next = next.successor
		}
	}
}

// head returns the leg of a pair that c succeeds, or c.
func (c *call) head() *call {
	for c.predecessor != nil {
		c = c.predecessor
	}
	return c
}

// tail returns the last successor of c, or c.
func (c *call) tail() *call {
	for c.successor != nil {
		c = c.successor
	}
	return c
}

// lastOffer returns the leg to which the call that was offered on c was forwarded, or c.
func (c *call) lastOffer() *call {
	for c.successor != nil && !c.successor.handover {
		c = c.successor
	}
	return c
}

// isClosed reports whether c and all its successors are over.
func (c *call) isClosed() bool {
	return c.closed && (c.successor == nil || c.successor.isClosed())
}

func (c *call) succeed(old *call) {
	old.successor, c.predecessor = c, old
	c.leg, c.rank, c.paired, c.twinned = old.leg, old.rank+1, true, c.isTwin(old)
	c.stopWaiting()
}

// forward makes the SETUP of c a further offer of the one call that a called user has left unanswered, and reports whether there is one.
func (a *auditor) forward(c *call) bool {
	if !c.cellStation || c.handover || c.suspect || sidesOf(c).shows(codec.User) {
		return false
	}
	var found *call
	for old := range a.recent.from(a.recent.reviewed) {
		isUnanswered := old.leg == codec.A && old.partner != nil && old.waiting && !old.hasCleared()
		// The caller's trace must show that the call was still there.
		isInView := inOneTrace(old, c) || areTimed(old, c) && !old.link.source.ended
		if mayLeadTo := old.link != c.link && (isInView || old.isTwin(c)); !isUnanswered || !mayLeadTo {
			continue
		}
		same, differ := old.identity.calling.compare(c.identity.calling)
		fits := same || !differ && (old.isTwin(c) || a.isVouched(old, c))
		if fits && a.mayBeForwarded(old.partner.tail()) {
			if found != nil {
				return false
			}
			found = old
		}
	}
	if found != nil {
		c.succeed(found.partner.tail())
	}
	return found != nil
}

// mayBeForwarded reports whether the user who was offered c is busy, or has rung and not answered.
func (a *auditor) mayBeForwarded(c *call) bool {
	if c.firstOf(isConnect) != nil || c.rank == maxSuccessors {
		return false
	}
	end := c.firstOf(codec.MessageType.IsClearing)
	if end != nil && end.flags&fromCaller == 0 {
		return a.causeOf(c, end) == codec.CauseUserBusy
	}
	return c.firstOf(isAlerting) != nil
}

// isOffer reports whether the network sent the SETUP of c, which has other legs.
func (c *call) isOffer() bool { return c.leg == codec.B && !c.handover }

// station returns the number of the user at the end of c's link.
func (c *call) station() digits {
	if c.isOffer() {
		return c.identity.called
	}
	return c.identity.calling
}

// handOver makes c, a handover that has been connected, the successor of its user's active call.
func (a *auditor) handOver(c *call) {
	if a.Pairing == PairNever {
		return
	}
	var found []*call
	if c.partner == nil && c.track == nil && len(a.calls) <= maxSearched {
		for _, old := range a.calls {
			same, _ := old.station().compare(c.station())
			if same && old != c && old.successor == nil && old.isActive() {
				found = append(found, old)
			}
		}
	}
	if len(found) == 1 && found[0].head().partner != nil && found[0].rank < maxSuccessors {
		c.succeed(found[0])
	} else {
		a.tally.untied++
	}
}

// isActive reports whether c was connected, and its user has not begun to clear it.
func (c *call) isActive() bool {
	end := c.firstOf(codec.MessageType.IsClearing)
	return c.firstOf(isConnect) != nil && (end == nil || (end.flags&fromCaller != 0) == c.isOffer())
}

// judgeOnward judges what was carried between a pair and its successors. Each leg's own faults are judged apart.
func (a *auditor) judgeOnward(calling, called *call) {
	a.current = Call{Serial: calling.serial, Profile: profile.PHSCS, Legs: a.legs[:]}
	var sides [2][]model.Leg
	owners := map[int]*call{}
	for i, head := range [...]*call{calling, called} {
		var all []model.Sighting
		for c := range head.chain() {
			c.verdict = c.verdictByLeg()
			var l Leg
			ahead := skew(calling, called) * time.Duration(count(inOneTrace(c, called)))
			a.unpack(&l, c, ahead)
			sides[i] = append(sides[i], model.Leg{Sightings: l.Messages, Until: c.until() - ahead})
			for _, m := range l.Messages {
				all, owners[m.Mark] = append(all, m), c
			}
			if c == head {
				a.legs[i] = l
			}
		}
		slices.SortStableFunc(all, func(x, y model.Sighting) int { return cmp.Or(cmp.Compare(x.Time, y.Time), x.Mark-y.Mark) })
		a.legs[i].Messages = all
	}
	a.tally.profiles[profile.PHSCS]++
	for _, f := range a.observer(profile.PHSCS).FollowOnward(sides[0], sides[1]) {
		a.keep(a.findingOf(&f, owners[f.Mark], false))
	}
}
