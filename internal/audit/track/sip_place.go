package track

import (
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// A likeness is how well an address of a message fits an end of a leg.
type likeness int

const (
	otherHost likeness = iota
	unknownHost
	// sameHost is enough, as a box may send from any port, and TCP opens a connection each way.
	sameHost
	sameAddress
)

func likenessOf(address, end string) likeness {
	switch {
	case address == "" || end == "":
		return unknownHost
	case address == end:
		return sameAddress
	}
	switch host := hostOf(address); {
	case host != hostOf(end):
		return otherHost
	case host == address || host == end: // A log may leave the port out.
		return sameAddress
	}
	return sameHost
}

// hostOf takes the port and the brackets off an address.
func hostOf(address string) string {
	if host, _, found := strings.Cut(address, "]"); found {
		return strings.TrimPrefix(host, "[")
	}
	if host, port, found := strings.Cut(address, ":"); found && !strings.Contains(port, ":") {
		return host
	}
	return address
}

// A way is how well the source and the destination of a message fit a leg.
type way struct{ source, destination likeness }

func (w way) isPossible() bool { return w.source != otherHost && w.destination != otherHost }

func (w way) isExact() bool { return w == way{sameAddress, sameAddress} }

// wayOn says how well a fits as a message of that party.
func (a *Arrival) wayOn(l *Leg, sender hop.Party) way {
	m := &a.Traced
	isToItself := a.route[0] != "" && a.route[0] == a.route[1]
	if m.Link != l.Carrier || m.From == trace.UnknownEnd || l.CallerEnd == trace.UnknownEnd || isToItself {
		return way{likenessOf(a.route[0], l.Ends[sender]), likenessOf(a.route[1], l.Ends[sender.Other()])}
	}
	if l.partyAt(m.From) == sender {
		return way{sameAddress, sameAddress}
	}
	return way{}
}

// A claim is how strongly a leg is that of a message. It is the sum of the way's likenesses and of these.
type claim int

const (
	noClaim       claim = 0
	byCallerTag   claim = 8
	byDialog      claim = 16
	byTransaction claim = 32
)

// place returns the leg of a among those with its Call-ID, and the party that sent it. The leg is nil for a new one.
func (a *Arrival) place(first *Leg) (*Leg, hop.Party) {
	// Most messages are on the very link of their leg, which spares the comparing of addresses.
	best, sender, strongest := a.strongestClaim(first, true)
	if isSettled := strongest >= byTransaction || strongest >= byDialog && a.IsRequest(); !isSettled {
		best, sender, _ = a.strongestClaim(first, false)
	}
	return best, sender
}

func (a *Arrival) strongestClaim(first *Leg, onItsLink bool) (best *Leg, sender hop.Party, strongest claim) {
	for l := first; l != nil; l = l.sip.namesake {
		if onItsLink && l.Carrier != a.Traced.Link {
			continue
		}
		for _, party := range [...]hop.Party{hop.Caller, hop.Called} {
			// In a spiral, the caller's messages pass the legs in the order in which they began, and the others in reverse.
			c := a.claimOf(l, party)
			if c > strongest || c == strongest && c != noClaim && party == hop.Called && l != best {
				best, sender, strongest = l, party, c
			}
		}
	}
	return best, sender, strongest
}

// claimOf weighs a as a message that one party of l has sent.
func (a *Arrival) claimOf(l *Leg, sender hop.Party) claim {
	w := a.wayOn(l, sender)
	if w == (way{}) {
		return noClaim
	}
	c, requester := claim(w.source+w.destination), a.sender(sender)
	callerTag, calledTag := a.fromTag, a.toTag
	if requester == hop.Called {
		callerTag, calledTag = calledTag, callerTag
	}
	hasTag := callerTag == l.sip.callerTag
	if a.isOffer() {
		if sender == hop.Called || !hasTag || !w.isPossible() {
			return noClaim
		}
		return a.claimAsOffer(l, w)
	}
	own, twin := l.findTransaction(a.transaction, requester, calledTag)
	switch {
	// A box with several addresses may respond from another.
	case own && (w.isPossible() || !a.IsRequest() && w.destination >= sameHost && a.branch != 0):
		return c + byTransaction
	case twin || !w.isPossible():
		return noClaim
	case hasTag && l.hasDialog(calledTag):
		return c + byDialog
	case hasTag:
		return c + byCallerTag
	case w.isExact() && a.tagsAllow(l):
		return c
	}
	return noClaim
}

// tagsAllow reports whether tags cannot keep a from l: one has none, or they are only the wrong way round.
func (a *Arrival) tagsAllow(l *Leg) bool {
	return l.sip.callerTag == 0 || a.fromTag == 0 || a.fromTag == l.sip.callerTag || a.toTag == l.sip.callerTag
}

// claimAsOffer weighs an INVITE as one that l has had, or as the same call tried again. Any other is a fork or a spiral.
func (a *Arrival) claimAsOffer(l *Leg, w way) claim {
	c, s := claim(w.source+w.destination), &l.sip
	own, _ := l.findTransaction(a.transaction, hop.Caller, 0)
	isOvertaken := s.status < statusOK && a.number > s.offer.number
	switch {
	case w.destination == sameHost && !s.isChallenged(): // Another port is another box, unless a challenge sent the caller there.
		return noClaim
	// Where nothing shows the link, the same INVITE with other data is the one that a box has passed on.
	case own && (w != way{unknownHost, unknownHost} || l.hasHad(a, hop.Caller)):
		return c + byTransaction
	case !own && (s.isChallenged() && a.number >= s.offer.number || isOvertaken):
		return c + byDialog
	}
	return noClaim
}

// findTransaction reports whether the leg has a party's transaction, or else its twin: the same request on another branch.
func (l *Leg) findTransaction(wanted transaction, requester hop.Party, dialog digest) (own, twin bool) {
	for i := range l.prints {
		p := &l.prints[i]
		if isRequest := p.status == 0; p.number != wanted.number || (p.from == requester) != isRequest {
			continue
		}
		// A CANCEL, and the ACK of a refusal, have the branch of their INVITE.
		followsInvite := p.method == invite && (wanted.method == cancel || wanted.method == ack)
		switch {
		case p.branch == wanted.branch && (p.method == wanted.method || followsInvite && p.branch != 0):
			return true, false
		case p.method == wanted.method && wanted.method != ack && p.branch != 0 && wanted.branch != 0:
			twin = twin || p.dialog == dialog || p.dialog == 0 // Each dialog of a fork numbers its own requests.
		}
	}
	return false, twin
}
