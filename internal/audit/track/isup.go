package track

import (
	"bytes"
	"errors"
	"slices"
	"strconv"

	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

type circuit struct {
	link *trace.Link
	code isup.Circuit
}

type isupState struct {
	message  isup.Message
	circuits map[circuit]*Leg
}

type isupLeg struct {
	code isup.Circuit
	// rival is the other leg of a dual seizure, until one of them is given up (Q.764 2.9.1).
	rival *Leg
	// isTaken says that the called end has responded.
	isTaken bool
	// lacksSegment says, for each party, that its last message is whole but for the SGM that it announced.
	lacksSegment [2]bool
}

func (s *isupState) forget(l *Leg) {
	key, rival := circuit{l.Carrier, l.isup.code}, l.isup.rival
	if delete(s.circuits, key); rival != nil {
		s.circuits[key], rival.isup.rival, l.isup.rival = rival, nil, nil
	}
}

// AddISUP takes the next message of the trace, which is no repeat. mark becomes its hop.Message.Mark.
// It returns the leg to which it has appended the message, or nil.
func (t *Tracker) AddISUP(m *trace.Message, mark int) *Leg {
	t.advanceTo(m)
	d, next := &t.isup.message, new(recordOf(m))
	next.Mark = mark
	next.Doubtful = errors.Is(d.Decode(m.Octets), isup.ErrTruncated) || next.Doubtful
	next.Name, next.Data = d.Type.String(), appendParameters(nil, d, hop.Standard)
	t.ISUP.add(len(next.Data) > 0)
	if d.Type == isup.GRS {
		for i := range d.Range() + 1 {
			if l := t.isup.circuits[circuit{m.Link, d.Circuit + i}]; l != nil {
				t.wait(l, over)
			}
		}
	}
	if !d.Type.IsOfCall() && d.Type != isup.RSC {
		return nil
	}
	p := fingerprint{contents: digestOf(m.Octets)}
	l := t.settleSeizure(t.isup.circuits[circuit{m.Link, d.Circuit}], m.From, d.Type)
	if l != nil {
		if p.from = l.partyAt(m.From); t.isCopy(l, d.Type, p) {
			return nil
		}
	}
	isClosing := d.Type == isup.RLC || d.Type == isup.RSC
	if l == nil || d.Type == isup.IAM || t.isOver(l) && !isClosing {
		if phaseOfISUP(d) == hop.NoPhase && len(next.Data) == 0 {
			return nil
		}
		l = t.seize(l, m)
	}
	p.from = l.partyAt(m.From)
	next.From, l.Hosts = p.from, fromEnd(l.CallerEnd, m.Link.Hosts)
	l.followISUP(d, next)
	t.record(l, next, p)
	switch {
	case isClosing:
		t.wait(l, over)
	case l.cleared[next.From]:
		t.wait(l, pending)
	default:
		t.wait(l, lasting)
	}
	return l
}

// appendParameters appends copies of the user-to-user information of m.
func appendParameters(data []hop.Data, m *isup.Message, form hop.Form) []hop.Data {
	for _, p := range m.Parameters {
		if p.Name == isup.UserToUserInformation && len(p.Value) > 0 {
			data = append(data, hop.Data{Octets: bytes.Clone(p.Value), Form: form})
		}
	}
	return data
}

func (l *Leg) partyAt(end trace.End) hop.Party {
	if end == l.CallerEnd {
		return hop.Caller
	}
	return hop.Called
}

func isBackward(t isup.Type) bool {
	return t == isup.ACM || t == isup.CPG || t == isup.ANM || t == isup.CON
}

// settleSeizure returns the leg that a message is of, where both ends may have seized the circuit.
// The end that responds to the other has given up its own call.
func (t *Tracker) settleSeizure(l *Leg, from trace.End, messageType isup.Type) *Leg {
	if l == nil || l.isup.rival == nil {
		return l
	}
	own, other := l, l.isup.rival
	if own.CallerEnd != from {
		own, other = other, own
	}
	if !isBackward(messageType) && messageType != isup.REL {
		return own
	}
	t.end(own)
	return other
}

// isCopy reports whether the leg has had the message, as when a link sends it again or two links show it.
func (t *Tracker) isCopy(l *Leg, messageType isup.Type, p fingerprint) bool {
	mayRecur := messageType == isup.SAM || messageType == isup.USR
	isNextCall := messageType == isup.IAM && (t.isOver(l) || l.isup.isTaken || l.cleared[hop.Caller])
	return !mayRecur && !isNextCall && slices.Contains(l.prints, p)
}

// seize opens a leg on the circuit of m, on which there may be an earlier one.
func (t *Tracker) seize(earlier *Leg, m *trace.Message) *Leg {
	d, sender := &t.isup.message, hop.Caller
	if isBackward(d.Type) {
		sender = hop.Called
	}
	if earlier != nil {
		isUnanswered := !t.isOver(earlier) && !earlier.isup.isTaken && !earlier.cleared[hop.Caller]
		if isDual := d.Type == isup.IAM && isUnanswered && earlier.CallerEnd != m.From; !isDual {
			t.end(earlier)
		}
	}
	l, key := t.open(hop.ISUP, m, sender), circuit{m.Link, d.Circuit}
	l.Reference, l.isup.code = "CIC "+strconv.Itoa(int(d.Circuit)), d.Circuit
	if rival := t.isup.circuits[key]; rival != nil {
		l.isup.rival, rival.isup.rival = rival, l
	}
	if t.isup.circuits == nil {
		t.isup.circuits = map[circuit]*Leg{}
	}
	t.isup.circuits[key] = l
	return l
}

func phaseOfISUP(m *isup.Message) hop.Phase {
	switch {
	case m.Type == isup.IAM:
		return hop.Offer
	case m.IsAlerting():
		return hop.Ringing
	case m.Type == isup.ACM, m.Type == isup.CPG:
		return hop.Progress
	case m.Type == isup.ANM, m.Type == isup.CON:
		return hop.Answer
	case m.Type == isup.REL:
		return hop.Clearing
	}
	return hop.NoPhase
}

// followISUP gives next its phase, and the leg what d tells of it.
func (l *Leg) followISUP(d *isup.Message, next *hop.Message) {
	next.Phase = phaseOfISUP(d)
	l.isup.isTaken = l.isup.isTaken || next.From == hop.Called
	switch d.Type {
	case isup.IAM:
		l.Calling, l.Called = d.Number(isup.CallingPartyNumber), d.Number(isup.CalledPartyNumber)
		l.Explicit = d.RequestsService1()
		l.addUCID(next.Data)
	case isup.SAM:
		if len(l.Called) < maxNumber {
			l.Called += d.Number(isup.SubsequentNumber)
		}
	case isup.CPG:
		// In the forward direction, or in a call that is answered, it only tells of holding and the like.
		isAnswered := slices.ContainsFunc(l.Messages, func(m hop.Message) bool { return m.Phase == hop.Answer })
		if next.From == hop.Caller || isAnswered {
			next.Phase = hop.NoPhase
		}
	case isup.REL:
		next.Phase = l.clear(next.From, d.Cause())
	case isup.SGM:
		l.joinSegment(next)
	}
	if d.SaysDiscarded() && next.From == hop.Called {
		l.noteDiscard()
	}
	l.isup.lacksSegment[next.From] = d.IsSegmented() && !next.Doubtful
	next.Doubtful = next.Doubtful || d.IsSegmented()
}

// joinSegment moves the data of an SGM into the message whose rest it is (Q.764 2.1.12).
func (l *Leg) joinSegment(segment *hop.Message) {
	for i := len(l.Messages) - 1; i >= 0; i-- {
		m := &l.Messages[i]
		if m.From != segment.From {
			continue
		}
		if m.Phase == hop.Offer {
			l.addUCID(segment.Data)
		}
		m.Doubtful = segment.Doubtful || m.Doubtful && !l.isup.lacksSegment[m.From]
		m.Data, segment.Data = append(m.Data, segment.Data...), nil
		return
	}
}
