package track

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// maxNamesakes is the most legs that may have one Call-ID at once.
const maxNamesakes = 128

type sipState struct {
	// calls has the first leg of each Call-ID.
	calls map[string]*Leg
	names map[response]string
}

type sipLeg struct {
	// namesake is the next leg with its Call-ID.
	namesake  *Leg
	callerTag digest
	// offer is the transaction of its last INVITE outside a dialog, and status the last response to that.
	offer  transaction
	status int
	// dialogs counts those that are answered and not yet ended. A fork may make several.
	dialogs int
	// isAcknowledged says that an ACK came this way, and so will the rest of the dialog.
	isAcknowledged bool
}

// A transaction is what a request and its responses share (RFC 3261 17.1.3).
type transaction struct {
	branch digest
	number uint32
	method method
}

func (s *sipState) forget(l *Leg) {
	switch first := s.calls[l.Reference]; {
	case first != l:
		for first.sip.namesake != l {
			first = first.sip.namesake
		}
		first.sip.namesake = l.sip.namesake
	case l.sip.namesake == nil:
		delete(s.calls, l.Reference)
	default:
		s.calls[l.Reference] = l.sip.namesake
	}
	l.sip.namesake = nil
}

// AddSIP is as [Tracker.AddISUP], for a message of SIP.
func (t *Tracker) AddSIP(a *Arrival, mark int) *Leg {
	if t.advanceTo(&a.Traced); a.isMalformed {
		return nil
	}
	next := &a.next
	next.Mark = mark
	t.SIP.add(a.contents != 0 || a.HasUUI())
	if isCutEarly := next.Doubtful && !a.Has(sip.CallID); isCutEarly || a.method == otherMethod {
		return nil
	}
	first := t.sip.calls[string(a.Get(sip.CallID))]
	l, sender := a.place(first)
	if l != nil && l.hasHad(a, sender) {
		t.wait(l, l.stage())
		return nil
	}
	if l == nil {
		if !a.opensLeg() {
			return nil
		}
		l, sender = t.openSIP(a), a.sender(hop.Caller)
	}
	next.From, next.Name = sender, t.sip.nameOf(a)
	l.followSIP(a, next)
	t.recordSIP(l, a)
	if t.wait(l, l.stage()); a.method == bye && next.Phase == hop.Clearing {
		t.endBypassed(l, a)
	}
	return l
}

// hasHad reports whether a is a retransmission. Of one that is cut short, the data cannot be compared.
func (l *Leg) hasHad(a *Arrival, sender hop.Party) bool {
	p, isCut := a.fingerprint(sender), a.Traced.Marks.Has(trace.Incomplete)
	for _, earlier := range l.prints {
		if isCut {
			earlier.contents, earlier.dialog = p.contents, p.dialog
		}
		if earlier == p {
			return true
		}
	}
	return false
}

// openSIP starts a leg. Where its INVITE is not seen, whoever sent the first request passes for the caller.
func (t *Tracker) openSIP(a *Arrival) *Leg {
	l := t.open(hop.SIP, &a.Traced, a.sender(hop.Caller))
	l.Reference, l.Hosts = string(a.Get(sip.CallID)), [2]string{hostOf(l.Ends[0]), hostOf(l.Ends[1])}
	l.sip.callerTag = a.fromTag
	if a.method == invite && !a.IsRequest() {
		l.sip.offer = a.transaction
	} else if a.toTag != 0 {
		l.sip.status, l.sip.dialogs, l.sip.isAcknowledged = statusOK, 1, true
	}
	if !a.isOffer() {
		l.describe(a)
	}
	first := t.sip.calls[l.Reference]
	if first == nil {
		if t.sip.calls == nil {
			t.sip.calls = map[string]*Leg{}
		}
		t.sip.calls[l.Reference] = l
		return l
	}
	last, namesakes := first, 1
	for ; last.sip.namesake != nil; namesakes++ {
		last = last.sip.namesake
	}
	if last.sip.namesake = l; namesakes == maxNamesakes {
		if !t.isOver(first) {
			t.Crowded++
		}
		t.end(first)
	}
	return l
}

// recordSIP appends a message or, if it refers, one for each of its targets.
func (t *Tracker) recordSIP(l *Leg, a *Arrival) {
	next := &a.next
	p := a.fingerprint(next.From)
	if next.Phase != hop.Referral {
		t.record(l, next, p)
		return
	}
	own := *next
	if a.IsRequest() {
		next.Aside = own.Data
	}
	for _, r := range a.referrals {
		next.Target, next.Data = r.target, r.data
		t.record(l, next, p)
	}
	// The header of a 3xx itself is for the caller, as that of a refusal is.
	if len(own.Data) > 0 && !a.IsRequest() {
		own.Phase = l.clear(own.From, 0)
		t.record(l, &own, p)
	}
}

// endBypassed lets go of the legs through a proxy that has left the dialog which cleared has ended.
func (t *Tracker) endBypassed(cleared *Leg, a *Arrival) {
	for l := t.sip.calls[cleared.Reference]; l != nil; l = l.sip.namesake {
		isOfDialog := l.sip.callerTag == a.fromTag || l.sip.callerTag == a.toTag
		if l != cleared && isOfDialog && l.sip.dialogs > 0 && !l.sip.isAcknowledged {
			t.wait(l, pending)
		}
	}
}

// hasDialog reports whether the called end has used that tag on the leg.
func (l *Leg) hasDialog(tag digest) bool {
	return tag != 0 && slices.ContainsFunc(l.prints, func(p fingerprint) bool { return p.dialog == tag })
}
