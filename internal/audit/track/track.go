// Package track sorts the SIP and ISUP messages of one trace into legs.
package track

import (
	"bytes"
	"hash/maphash"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/codec/payload"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// The limits that keep memory in step with the open calls.
const (
	// MaxOpen is the most legs that are followed at once. Past it, the one that has been silent longest ends.
	MaxOpen = 100_000
	// MaxMessages is the most that a leg keeps. From half as many on, it keeps only those with a phase or data.
	MaxMessages = 512
	maxIDs      = 64
	maxGapped   = 4096
)

// A Leg is one call on one link. It is never reused, so it may be kept.
type Leg struct {
	hop.Leg
	// Carrier is the link of its first message, and CallerEnd the end of that at which the caller is.
	Carrier   *trace.Link
	CallerEnd trace.End
	// Reference is what the link calls it: the Call-ID, or "CIC 17". It is the trace's text.
	Reference string
	// Owner is for the tracker's user, to find what else it knows of the leg.
	Owner interface{ Record() *hop.Leg }

	waiting
	serial, gaps int
	// cleared says which parties have sent a clearing message.
	cleared [2]bool
	// prints has one for each message, until the leg ends.
	prints []fingerprint
	sip    sipLeg
	isup   isupLeg
}

// A Count is of the messages of one protocol, without the copies that the reader has marked.
type Count struct{ Messages, UserUser int }

func (c *Count) add(hasData bool) {
	if c.Messages++; hasData {
		c.UserUser++
	}
}

// A Tracker follows the legs of one trace. Its zero value is ready for use.
type Tracker struct {
	// Ended, if not nil, gets each leg once it will change no more.
	Ended     func(*Leg)
	SIP, ISUP Count
	// Crowded counts the legs that were ended early, for want of room.
	Crowded int

	// now is the time of the trace, and swept that at which silent legs were last ended.
	now, swept time.Time
	serial     int
	queues     [stageCount]queue
	// gaps counts, for the links that have had any, the times that messages went missing.
	gaps map[*trace.Link]int
	// sparePrints are those of legs that have ended.
	sparePrints [][]fingerprint

	sip  sipState
	isup isupState
}

// advanceTo takes the time of the next message, and any gap before it.
func (t *Tracker) advanceTo(m *trace.Message) {
	t.Advance(m.Time)
	if m.Marks.Has(trace.Gap) {
		if t.gaps == nil || len(t.gaps) == maxGapped {
			t.gaps = map[*trace.Link]int{}
		}
		t.gaps[m.Link]++
	}
}

func recordOf(m *trace.Message) hop.Message {
	return hop.Message{Time: m.Time, Doubtful: m.Marks.Has(trace.Incomplete)}
}

// open starts a leg with m, which the given party sent.
func (t *Tracker) open(protocol hop.Protocol, m *trace.Message, sender hop.Party) *Leg {
	const usualMessages = 8
	t.makeRoom()
	t.serial++
	l := &Leg{Carrier: m.Link, CallerEnd: m.From, serial: t.serial, gaps: t.gaps[m.Link]}
	if sender == hop.Called {
		l.CallerEnd = m.From.Other()
	}
	l.Protocol, l.Link, l.Messages = protocol, m.Link.String(), make([]hop.Message, 0, usualMessages)
	l.Ends = fromEnd(l.CallerEnd, m.Link.Addresses)
	if n := len(t.sparePrints); n > 0 {
		l.prints, t.sparePrints = t.sparePrints[n-1], t.sparePrints[:n-1]
	}
	return l
}

// fromEnd orders what a link has for its two ends so that the given one is first. If that is unknown, so are they.
func fromEnd(first trace.End, pair [2]string) [2]string {
	switch first {
	case trace.End1:
		return pair
	case trace.End2:
		return [2]string{pair[1], pair[0]}
	}
	return [2]string{}
}

// A fingerprint tells a message from the others of its leg, and is the same for a retransmission.
type fingerprint struct {
	transaction
	from   hop.Party
	status int
	// dialog is the called end's tag, and contents the user data or, in ISUP, all of the message.
	dialog, contents digest
}

// A digest stands for some octets, and is 0 for none.
type digest uint64

var seed = maphash.MakeSeed()

func digestOf(b []byte) digest {
	if len(b) == 0 {
		return 0
	}
	return digest(maphash.Bytes(seed, b))
}

// record appends a message, unless the leg is too long for it.
func (t *Tracker) record(l *Leg, m *hop.Message, p fingerprint) {
	if gaps := t.gaps[l.Carrier]; gaps != l.gaps {
		l.gaps, m.Doubtful = gaps, m.Doubtful || m.Phase != hop.Offer
	}
	matters := m.Phase != hop.NoPhase || len(m.Data) > 0
	if n := len(l.Messages); n < MaxMessages/2 || matters && n < MaxMessages {
		l.Messages, l.prints = append(l.Messages, *m), append(l.prints, p)
	}
}

// clear returns the phase of a message with which a party clears: only its first has one.
func (l *Leg) clear(from hop.Party, cause uint8) hop.Phase {
	if l.cleared[from] {
		return hop.NoPhase
	}
	if l.cleared[from] = true; !l.cleared[from.Other()] {
		l.Cause = cause
	}
	return hop.Clearing
}

// unclear takes back a party's clearing, after which the call went on.
func (l *Leg) unclear(from hop.Party) {
	for i := 0; l.cleared[from] && i < len(l.Messages); i++ {
		if m := &l.Messages[i]; m.Phase == hop.Clearing && m.From == from {
			m.Phase, l.Cause, l.cleared[from] = hop.NoPhase, 0, false
		}
	}
}

// noteDiscard takes the word of a later exchange that the offer's data was discarded.
func (l *Leg) noteDiscard() {
	if offer := l.Offer(); offer != nil {
		offer.Excuse = "the network announced the discard in the user-to-user indicators (Q.763 3.60)"
	}
}

func (l *Leg) addID(kind hop.IDKind, value string) {
	if id := (hop.ID{Kind: kind, Value: value}); value != "" && len(l.IDs) < maxIDs && !slices.Contains(l.IDs, id) {
		l.IDs = append(l.IDs, id)
	}
}

// addUCID takes Avaya's identifier out of an offer's data.
func (l *Leg) addUCID(data []hop.Data) {
	const itemHeader = "\xfa\x08"
	for _, d := range data {
		if !bytes.Contains(d.Octets, []byte(itemHeader)) {
			continue
		}
		if d.Bare {
			d.Octets = append([]byte{0}, d.Octets...)
		}
		if p, ok := payload.DecodeContents(d.Octets); ok {
			l.addID(hop.UCID, p.UCID())
		}
	}
}
