// Package hop judges what a box did to user data. A leg is one call on one link, a path is the
// legs of one call, and a hop is the box between two of them. Each leg is the same record whatever
// its protocol, so that one comparer serves traces and live calls alike.
package hop

import "time"

// A Protocol is the signalling of a leg.
type Protocol uint8

// The protocols.
const (
	Q931 Protocol = iota
	GSM
	SIP
	ISUP
)

func (p Protocol) String() string { return [...]string{"Q.931", "GSM", "SIP", "ISUP"}[p] }

// A Party is an end of a leg.
type Party uint8

// The parties. Caller is the end that sent the leg's offer.
const (
	Caller Party = iota
	Called
)

// Other returns the opposite end.
func (p Party) Other() Party { return p ^ 1 }

// A Phase is the part that a message has in a call.
type Phase uint8

// The phases.
const (
	// NoPhase is for a message that only acknowledges or informs.
	NoPhase  Phase = iota
	Offer          // SETUP, INVITE, IAM
	Ringing        // ALERTING, 180, ACM or CPG with alerting
	Progress       // PROGRESS, 181 to 199, any other ACM or CPG
	Answer         // CONNECT, 2xx to the INVITE, ANM, CON
	Clearing       // a party's first clearing message: also a refusal, CANCEL or BYE
	Referral       // REFER or 3xx; its Data is that which the new offer is to have
)

// A Leg is one call on one link.
type Leg struct {
	Protocol Protocol
	// Link names the link, and Ends its two parties where the trace shows them:
	// addresses or point codes. All are safe to print.
	Link string
	Ends [2]string
	// Calling and Called are the numbers, or a SIP user's name, as the offer gave them.
	Calling, Called string
	// IDs are what it may share with other legs of its call.
	IDs []ID
	// Messages are in order, without retransmissions.
	Messages []Message
	// Until is the time up to which no message can have been missed.
	Until time.Time
}

// An ID is an identifier that a box may copy from one leg to the next.
type ID struct {
	Kind  IDKind
	Value string
}

// An IDKind is the scope within which two identifiers are compared.
type IDKind uint8

// The kinds of identifier.
const (
	CallID    IDKind = iota // also where X-CID or a HEP correlation names another leg's
	Branch                  // of each Via, which a proxy keeps
	SessionID               // RFC 7989
	ChargingVector
	CiscoGUID
	UCID
	// Referrer is the URI of Referred-By, in a REFER and in the offer that follows it. Many calls may share it.
	Referrer
	// Replaced is the Call-ID that Replaces names, in an offer or in the Refer-To that asks for one.
	Replaced
)

// A Message is one message of a leg.
type Message struct {
	// Name is as its standard has it: "SETUP", "180 Ringing", "IAM".
	Name  string
	Phase Phase
	From  Party
	// Time is zero if it is not known.
	Time time.Time
	// Mark is for the maker of the leg to find the message again.
	Mark int
	// Data has an entry for each element, parameter or header value with user data.
	Data []Data
	// Target is the number or user to which a Referral leads.
	Target string
	// Discarded says that it tells of user data which the network has discarded (Q.763 3.60).
	Discarded bool
	// Doubtful says that the trace lacks a part of it, or may lack messages before it.
	Doubtful bool
}

// Data is one piece of user data.
type Data struct {
	// Octets start with the discriminator, unless the form is Bare.
	Octets []byte
	// Bare says that its form has no place for a discriminator.
	Bare bool
}
