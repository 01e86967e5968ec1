package hop

import (
	"slices"
	"strings"
)

// Forked is the [Transfer.Why] of data whose fate another leg of the box hides.
const Forked = "the call was offered to several, and the message may be another's"

func (p Phase) isEarly() bool { return p == Ringing || p == Progress }

// precedes reports whether m is earlier than n by more than the times may be off.
func (h *Hop) precedes(m, n *Message) bool {
	if h.InOrder {
		return m.Mark < n.Mark
	}
	return !m.Time.IsZero() && !n.Time.IsZero() && n.Time.Sub(m.Time) > h.Slack
}

// isLate reports whether got is too long after sent to have been caused by it.
func (h *Hop) isLate(sent, got *Message) bool {
	return !sent.Time.IsZero() && !got.Time.IsZero() && got.Time.Sub(sent.Time) > relayTime+h.Slack
}

// carrierOf returns a message that delivered a piece of sent whole, or nil. It may be of another
// phase: a box may keep early data for the answer, and deliver a refusal's with the tones.
func (h *Hop) carrierOf(sent *Message, d *Data) (carrier *Message) {
	_, sink := h.legs(sent.From)
	for i := range sink.Messages {
		switch got := &sink.Messages[i]; {
		case got.From != sent.From || got.find(d) == nil:
		case got.Phase == sent.Phase:
			return got
		case carrier != nil || h.precedes(got, sent):
		case sent.Phase.isEarly() && got.Phase.isEarly(), sent.Phase == Clearing && got.Phase == Progress && h.Out.first(Answer) == nil,
			sent.Phase != Clearing && got.Phase > sent.Phase && got.Phase != Referral && !h.brings(got.Phase, sent.From, d):
			carrier = got
		}
	}
	return carrier
}

// brings reports whether that end sent the data in a message of the phase, too.
func (h *Hop) brings(phase Phase, from Party, d *Data) bool {
	source, _ := h.legs(from)
	m := source.first(phase)
	return m != nil && m.From == from && m.find(d) != nil
}

// counterpart returns the message that was to carry the data of sent on. If there is none, it gives the outcome and why.
func (h *Hop) counterpart(sent *Message) (got *Message, outcome Outcome, why string) {
	const (
		unseen   = "the message that would pass it on was not seen"
		ownReply = "the box had already sent that message itself"
	)
	source, sink := h.legs(sent.From)
	if sent.Phase == Clearing {
		got, why = h.clearingFor(sent)
		return got, Unchecked, why
	}
	place := source.count(sent.Phase, sent.From, sent)
	if got = sink.nth(sent.Phase, sent.From, place); got == nil && sent.Phase.isEarly() && sink.first(sent.Phase) == nil {
		// A box may turn ringing into progress, or the reverse.
		other := Ringing + Progress - sent.Phase
		got = sink.nth(other, sent.From, source.count(other, sent.From, nil)+place)
	}
	// The box may have rung by itself, and still pass the ringing on.
	for got != nil && h.precedes(got, sent) {
		next := sink.nth(got.Phase, sent.From, sink.count(got.Phase, sent.From, got)+1)
		if next == nil {
			return nil, Excused, ownReply
		}
		got = next
	}
	switch {
	case got == nil && sink.first(sent.Phase) != nil && sent.Phase != Referral:
		return nil, Excused, "the box passes on only the first message of that kind"
	case got == nil || sent.Phase.isEarly() && h.isLate(sent, got):
		return nil, Unchecked, unseen
	case sent.From == Called && h.mayBeFromFork(sent, got):
		return nil, Unchecked, Forked
	}
	return got, Carried, ""
}

// clearingFor is counterpart for a clearing message.
func (h *Hop) clearingFor(sent *Message) (got *Message, why string) {
	source, sink := h.legs(sent.From)
	if reply := sink.nth(Clearing, sent.From, 0); sent.confirmsBye() && reply.confirmsBye() && h.isProxy() && !h.precedes(reply, sent) {
		return reply, ""
	}
	got = sink.first(Clearing)
	isRefusal := sent.From == Called && h.Out.first(Answer) == nil
	switch {
	case got == nil:
		return nil, "the clearing was not seen on both legs"
	case source.first(Clearing) != sent || got.From != sent.From || h.precedes(got, sent):
		return nil, "both ends cleared at once"
	case isRefusal && (h.In.first(Answer) != nil || h.ringsElsewhere(sent)), h.isLate(sent, got):
		return nil, "the call went on after that leg was cleared"
	case sent.From == Called && h.mayBeFromFork(sent, got), sent.From == Caller && len(h.Forks) > 0 && h.Out.first(Answer) == nil:
		return nil, Forked
	}
	return got, ""
}

// ringsElsewhere reports whether the caller heard ringing only after Out had refused the call without any.
func (h *Hop) ringsElsewhere(refusal *Message) bool {
	ringing := h.In.first(Ringing)
	return ringing != nil && h.precedes(refusal, ringing) && h.Out.first(Ringing) == nil && h.Out.first(Progress) == nil
}

// confirmsBye reports whether a clearing message, which may be nil, is the 2xx to a BYE.
func (m *Message) confirmsBye() bool { return m != nil && strings.HasPrefix(m.Name, "2") }

// isProxy reports whether the box keeps the Via of the offer. It then passes responses on (RFC 3261 16.7), where
// any other box answers a BYE itself.
func (h *Hop) isProxy() bool {
	return slices.ContainsFunc(h.In.IDs, func(id ID) bool { return id.Kind == Branch && slices.Contains(h.Out.IDs, id) })
}

// mayBeFromFork reports whether got, on the way to the caller, may have been caused by a fork and not by sent.
func (h *Hop) mayBeFromFork(sent, got *Message) bool {
	rivals, isOpen := 0, false
	for _, fork := range h.Forks {
		lostTheCall := h.Out.first(Answer) != nil && fork.first(Answer) == nil
		if !lostTheCall || sent.Phase.isEarly() {
			rivals += fork.count(got.Phase, Called, nil)
			isOpen = isOpen || h.mayHaveCaused(fork, got)
		}
	}
	// A proxy passes on the ringing of every fork, so then each has its own.
	return isOpen && h.In.count(got.Phase, Called, nil) < rivals+h.Out.count(sent.Phase, Called, nil)
}

// mayHaveCaused reports whether a fork has a message that the box may have passed on as got.
func (h *Hop) mayHaveCaused(fork *Leg, got *Message) bool {
	if end := fork.first(Clearing); got.Phase == Clearing && end != nil {
		hasOtherCause := h.In.Cause != 0 && h.In.Cause == h.Out.Cause && fork.Cause != 0 && fork.Cause != h.In.Cause
		if isWithdrawn := end.From == Caller; isWithdrawn || hasOtherCause {
			return false
		}
	}
	return slices.ContainsFunc(fork.Messages, func(m Message) bool {
		// A box keeps a refusal until all have replied, but not ringing.
		isStale := m.Phase.isEarly() && h.isLate(&m, got)
		return m.Phase == got.Phase && m.From == Called && !h.precedes(got, &m) && !isStale
	})
}

// count returns how many messages of the phase that end sent before the given one, or in all.
func (l *Leg) count(phase Phase, from Party, before *Message) (n int) {
	for i := 0; i < len(l.Messages) && &l.Messages[i] != before; i++ {
		if m := &l.Messages[i]; m.Phase == phase && m.From == from {
			n++
		}
	}
	return n
}

// nth returns the message of the phase that has n others from that end before it, or nil.
func (l *Leg) nth(phase Phase, from Party, n int) *Message {
	for i := range l.Messages {
		if m := &l.Messages[i]; m.Phase == phase && m.From == from {
			if n--; n < 0 {
				return m
			}
		}
	}
	return nil
}
