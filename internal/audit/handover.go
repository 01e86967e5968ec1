package audit

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit/join"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// In PHS a user may be handed over to a new leg. That is no new offer: it succeeds the old leg in its path.

// maxSearched is how many calls may be open if a handover is to be tied to one of them,
// and maxSuccessors how many a leg may have.
const maxSearched, maxSuccessors = 4096, 100

// head returns the first leg of the user of c.
func (c *call) head() *call {
	for c.predecessor != nil {
		c = c.predecessor
	}
	return c
}

// isOffer reports whether the network sent the SETUP of c.
func (c *call) isOffer() bool { return !c.handover && sidesOf(c).caller == codec.Network }

// station returns the number of the user at the end of c's link.
func (c *call) station() join.Number {
	if c.isOffer() {
		return join.NumberOf(c.identity.called)
	}
	return join.NumberOf(c.identity.calling)
}

// handOver makes c, a handover that has just been connected, the successor of its user's active call.
func (a *auditor) handOver(c *call) {
	var found []*call
	if a.Pairing != PairNever && len(a.calls) <= maxSearched {
		for _, old := range a.calls {
			if same, _ := old.station().Compare(c.station()); same && old != c && old.successor == nil && old.isActive() {
				found = append(found, old)
			}
		}
	}
	if len(found) != 1 || found[0].joined == nil || found[0].rank == maxSuccessors || !a.joiner.Move(found[0].joined, c.joined) {
		a.tally.untied += count(a.Pairing != PairNever)
		a.step(c)
		return
	}
	found[0].successor, c.predecessor, c.rank = c, found[0], found[0].rank+1
}

// isActive reports whether c was connected, and its user has not begun to clear it.
func (c *call) isActive() bool {
	i := slices.IndexFunc(c.records, func(r record) bool { return r.phase == hop.Clearing })
	return c.connected && (i < 0 || (c.records[i].sender() == hop.Caller) == c.isOffer())
}
