// Package hop judges what a box did to user data. A leg is one call on one link, a path is the
// legs of one call, and a hop is the box between two of them. Each leg is the same record whatever
// its protocol, so that one comparer serves traces and live calls alike.
package hop

import (
	"bytes"
	"slices"
	"strings"
	"time"
)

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
	// Hosts are the IP addresses or host names of the ends, without a port, where the trace shows them.
	Hosts [2]string
	// Calling and Called are the numbers, or a SIP user's name, as the offer gave them.
	Calling, Called string
	// IDs are what it may share with other legs of its call.
	IDs []ID
	// Messages are in order, without retransmissions.
	Messages []Message
	// Cause is that of its first clearing message as Q.850 has it, or 0.
	Cause uint8
	// Until is the time up to which no message can have been missed.
	Until time.Time
	// Explicit says that service 1 was accepted on request, so that the offer need not have had data.
	Explicit bool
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
	// Aside is the data of a REFER's own header, which is not for the new offer.
	Aside []Data
	// Doubtful says that the trace lacks a part of it, or may lack messages before it.
	Doubtful bool
	// Excuse, if not empty, is why its own link lets its data be discarded, or lets it come without:
	// "the box announced the discard with STATUS #43".
	Excuse string
}

// Data is one piece of user data.
type Data struct {
	// Octets start with the discriminator, unless the form is Bare.
	Octets []byte
	// Bare says that its form has no place for a discriminator.
	Bare bool
	Form Form
}

// A Form is the way in which a message holds user data.
type Form uint8

// The forms.
const (
	// Standard is a User-user element, ISUP's parameter, or a header of RFC 7434's package in hex.
	Standard Form = iota
	// Vendor is a header or parameter of a vendor's own, and Body an ISUP or GTD body in SIP.
	Vendor
	Body
	// OtherPackage has another purpose or content, and OtherEncoding is not in hex.
	OtherPackage
	OtherEncoding
	// Escaped is a header with the escapes of a URI. Its Octets are those that it has without them.
	Escaped
	// Garbled claims to be hex and is not. Its Octets are as much as can be read.
	Garbled
)

// IsRedirection reports whether m is a 3xx that refers, and not a REFER.
func (m *Message) IsRedirection() bool { return m.Phase == Referral && strings.HasPrefix(m.Name, "3") }

// first returns the first message of the phase, or nil.
func (l *Leg) first(phase Phase) *Message {
	for i := range l.Messages {
		if m := &l.Messages[i]; m.Phase == phase {
			return m
		}
	}
	return nil
}

// Offer returns the offer that counts, or nil. It is the last, as a challenge has it sent again.
func (l *Leg) Offer() *Message {
	for i := len(l.Messages) - 1; i >= 0; i-- {
		if m := &l.Messages[i]; m.Phase == Offer {
			return m
		}
	}
	return nil
}

// same reports whether two pieces are the same data. One that is bare fits any discriminator.
func (d *Data) same(other *Data) bool {
	whole, bare := d, other
	if d.Bare {
		whole, bare = other, d
	}
	fitsAfterDiscriminator := bare.Bare && !whole.Bare && len(whole.Octets) > 0 && bytes.Equal(whole.Octets[1:], bare.Octets)
	return fitsAfterDiscriminator || bytes.Equal(d.Octets, other.Octets)
}

// Contents returns the data as a User-user element would hold it, with discriminator 0 if it is bare.
func (d *Data) Contents() []byte {
	switch {
	case d == nil:
		return nil
	case d.Bare || len(d.Octets) == 0:
		return append([]byte{0}, d.Octets...)
	}
	return d.Octets
}

// Len returns the number of octets after the discriminator.
func (d *Data) Len() int {
	if d.Bare {
		return len(d.Octets)
	}
	return max(len(d.Octets)-1, 0)
}

// has reports whether a message of l other than a referral has d.
func (l *Leg) has(d *Data) bool {
	return slices.ContainsFunc(l.Messages, func(m Message) bool { return m.Phase != Referral && m.find(d) != nil })
}

// find returns the piece of m that is the same as d and still readable, or nil.
func (m *Message) find(d *Data) *Data { return d.among(m.Data) }

func (d *Data) among(pieces []Data) *Data {
	for i := range pieces {
		got := &pieces[i]
		if isSpoilt := got.Form >= Escaped && got.Form != d.Form; !isSpoilt && got.same(d) {
			return got
		}
	}
	return nil
}

// standard counts the pieces of m in the standard form, of which a message may have one.
func (m *Message) standard() (n int) {
	for i := range m.Data {
		if m.Data[i].Form == Standard {
			n++
		}
	}
	return n
}
