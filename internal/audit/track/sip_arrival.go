package track

import (
	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// An Arrival is what a SIP message says by itself, before it is placed on a leg. One may be used for many.
type Arrival struct {
	sip.Message
	Traced trace.Message

	// next is the record for its leg, as far as the message alone fills that in.
	next        hop.Message
	isMalformed bool
	transaction
	// route has the sender's address and the receiver's.
	route          [2]string
	fromTag, toTag digest
	// referrals are the targets of a REFER or a 3xx.
	referrals []referral
	// contents stands for all its user data.
	contents      digest
	saysDiscarded bool
	// requestsService says that its ISUP body asks for service 1.
	requestsService bool
}

// A Scanner fills in arrivals. It shares nothing with a [Tracker], and so may work ahead of one.
type Scanner struct {
	values []sip.UUI
	parts  []sip.Part
	body   isup.Message
}

// Scan makes a of m, whose octets must stay as they are until a has been added.
func (s *Scanner) Scan(a *Arrival, m *trace.Message) {
	a.Traced, a.next = *m, recordOf(m)
	if a.isMalformed = !a.Parse(m.Octets); !a.isMalformed {
		a.identify()
		s.readData(a)
	}
}

func (a *Arrival) identify() {
	number, name := a.CSeq()
	if a.IsRequest() {
		name = a.Method
	} else if name == "" { // A pasted response may lack its CSeq.
		name = sip.Invite
	}
	a.transaction = transaction{number: number, method: methodOf(name)}
	if a.method != otherMethod {
		a.branch, a.route = digestOf(a.Branch()), fromEnd(a.Traced.From, a.Traced.Link.Addresses)
		a.fromTag, a.toTag = digestOf(a.Tag(sip.From)), digestOf(a.Tag(sip.To))
	}
}

// sender returns the party that sent a, if requester sent its request. It also gives the reverse.
func (a *Arrival) sender(requester hop.Party) hop.Party {
	if a.IsRequest() {
		return requester
	}
	return requester.Other()
}

// isOffer reports whether a is an INVITE outside a dialog.
func (a *Arrival) isOffer() bool { return a.Method == sip.Invite && a.toTag == 0 }

// opensLeg reports whether a, which is of no known leg, shows enough of a call to start one.
func (a *Arrival) opensLeg() bool {
	// After a challenge, the INVITE comes again, and the leg then starts with its offer.
	return a.method == invite && a.Status != statusTrying && !isChallenge(a.Status) || a.Method == sip.Bye || a.Method == sip.Refer || a.contents != 0
}

func (a *Arrival) fingerprint(sender hop.Party) fingerprint {
	p := fingerprint{a.transaction, sender, a.Status, a.toTag, a.contents}
	if a.sender(sender) == hop.Called {
		p.dialog = a.fromTag
	}
	return p
}
