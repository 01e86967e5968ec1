package track

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// followSIP gives next its phase, and the leg what a tells of it.
func (l *Leg) followSIP(a *Arrival, next *hop.Message) {
	s := &l.sip
	if isOfMissedRetry := s.isChallenged() && a.method == invite && !a.IsRequest() && a.number > s.offer.number; isOfMissedRetry {
		l.retry(a)
	}
	answersOffer := s.offer.method == invite && a.method == invite && a.number == s.offer.number && next.From == hop.Called
	switch {
	case a.IsRequest():
		next.Phase = l.followRequest(a, next)
	case answersOffer:
		next.Phase = l.followResponse(a)
		// Early responses are told apart by their order, which a late start of the trace upsets.
		next.Doubtful = next.Doubtful || len(l.Messages) == 0 && a.Status < statusOK
	case a.method == bye && a.Status/100 == 2 && s.dialogs == 0:
		next.Phase = l.clear(next.From, a.cause())
	case a.method == bye && isChallenge(a.Status) && s.dialogs == 0:
		s.dialogs++
		l.unclear(next.From.Other())
	case a.method == refer && a.Status >= statusMultipleChoices:
		for i, p := range l.prints {
			if p.transaction == a.transaction && p.from != next.From {
				l.Messages[i].Phase = hop.NoPhase
			}
		}
	}
	if a.saysDiscarded && next.From == hop.Called {
		l.noteDiscard()
	}
}

// retry takes the transaction of a for that of the offer.
func (l *Leg) retry(a *Arrival) {
	l.unclear(hop.Called)
	l.sip.offer, l.sip.status = a.transaction, 0
}

func (l *Leg) followRequest(a *Arrival, next *hop.Message) hop.Phase {
	s := &l.sip
	switch {
	// Some callers keep the tag of a challenge in the INVITE that answers it.
	case a.isOffer(), a.method == invite && next.From == hop.Caller && s.isChallenged():
		if a.transaction != s.offer {
			l.retry(a)
		}
		l.describe(a)
		l.addUCID(next.Data)
		l.Explicit = a.requestsService
		return hop.Offer
	case a.method == ack:
		// It also shows that there were responses, in a trace that has only one direction.
		s.isAcknowledged, s.status = s.isAcknowledged || s.dialogs > 0, max(s.status, statusTrying)
	case a.method == cancel && s.status < statusOK:
		return l.clear(next.From, a.cause())
	case a.method == bye:
		// The call lasts until the last of its forks is ended.
		if s.dialogs = max(s.dialogs-1, 0); s.dialogs == 0 {
			return l.clear(next.From, a.cause())
		}
	case a.method == refer:
		l.addReferral(a)
		return hop.Referral
	}
	return hop.NoPhase
}

// followResponse is for a response to the offer.
func (l *Leg) followResponse(a *Arrival) hop.Phase {
	s := &l.sip
	isAnswered := s.status/100 == 2
	if s.status < statusOK || a.Status/100 == 2 {
		s.status = a.Status
	}
	switch {
	case a.Status == statusTrying:
		return hop.NoPhase
	case a.Status == statusRinging:
		return hop.Ringing
	case a.Status < statusOK:
		return hop.Progress
	case a.Status < statusMultipleChoices:
		if !isAnswered {
			l.unclear(hop.Caller) // Its CANCEL came too late.
		}
		isKnown := slices.ContainsFunc(l.prints, func(p fingerprint) bool {
			return p.method == invite && p.status/100 == 2 && p.dialog == a.toTag
		})
		if !isKnown {
			s.dialogs++
		}
		return hop.Answer
	case isAnswered:
		return hop.NoPhase
	case a.Status < statusBadRequest:
		return hop.Referral
	}
	return l.clear(hop.Called, a.cause())
}

func (s *sipLeg) isChallenged() bool { return isChallenge(s.status) }

func (l *Leg) stage() stage {
	s := &l.sip
	callerCleared, calledCleared := l.cleared[hop.Caller], l.cleared[hop.Called]
	switch {
	case s.isChallenged():
		return pending
	case s.status >= statusMultipleChoices, callerCleared && calledCleared:
		return over
	case callerCleared, calledCleared, s.status == 0:
		return pending
	}
	return lasting
}

// cause returns that of Q.850 for a message that clears.
func (a *Arrival) cause() uint8 {
	const normalClearing, normalUnspecified = 16, 31
	if cause, ok := a.Cause("Q.850"); ok && cause > 0 && cause < 128 {
		return uint8(cause)
	}
	if a.Status < statusMultipleChoices {
		return normalClearing
	}
	if cause := statuses[a.Status].cause; cause != 0 {
		return cause
	}
	return normalUnspecified
}

// A method is one that may be of a call.
type method uint8

const (
	otherMethod method = iota
	invite
	ack
	bye
	cancel
	refer
)

var methods = [...]sip.Method{
	invite: sip.Invite, ack: sip.Ack, bye: sip.Bye, cancel: sip.Cancel, refer: sip.Refer,
	sip.Prack, sip.Update, sip.Info, sip.Notify,
}

func methodOf(name sip.Method) method { return method(max(slices.Index(methods[:], name), 0)) }
