package observer

import (
	"bytes"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/model/internal/uus"
	"github.com/uusfuzz/uusfuzz/profile"
)

func isInformation(p *passage, from codec.Side) bool {
	return p.kind == codec.MsgUserInformation && p.from == from && p.data != nil
}

// compareInformation lines up the USER INFORMATION that one user sent with what the other got.
func (o *Observer) compareInformation(from, to *journey) {
	// next is the place in from after the last message that was delivered.
	next := 0
	for i := range to.passages {
		got := &to.passages[i]
		if !isInformation(got, codec.Network) {
			continue
		}
		rest := from.passages[next:]
		at := slices.IndexFunc(rest, func(p passage) bool { return isInformation(&p, codec.User) && p.has(got.data) })
		if at < 0 {
			at = o.traceInformation(from, to, rest, got)
		} else if o.test(rules.InfoMoreData); o.isSource(from, &rest[at], got) && !slices.ContainsFunc(rest, func(p passage) bool { return p.has(got.data) && p.more == got.more }) {
			symptom := map[bool]rules.Symptom{true: "More data added", false: "More data dropped"}[got.more]
			o.blameAt(got.at, rules.InfoMoreData, symptom, "More data if and only if it was sent", to.to(got)+" with "+got.data.String())
		}
		if at >= 0 {
			o.test(transferRule(got))
			rest[at].matched, next = true, next+at+1
		}
	}
	if from.isPlain() && to.isPlain() && !from.hasComplaint() && o.Declares(uus.AnyInformation) {
		o.findLosses(from, to, next)
	}
}

// isSource reports whether got must come of sent, and not of a later message that the trace lacks.
func (o *Observer) isSource(from *journey, sent, got *passage) bool {
	return o.covers(from, got.at) || sent.service != 0 && !from.congested && !from.hasComplaint()
}

func transferRule(p *passage) rules.ID {
	if p.service == codec.Service2 {
		return rules.S2Transfer
	}
	return rules.S3Transfer
}

// traceInformation judges a message that is none of those left to deliver. It returns the
// place among them of the one that it was made from, or -1.
func (o *Observer) traceInformation(from, to *journey, rest []passage, got *passage) int {
	// The source is the first that is not delivered as it stands.
	at := slices.IndexFunc(rest, func(sent passage) bool {
		return isInformation(&sent, codec.User) && !o.precedes(got.at, sent.at) && !o.precedes(sent.at.after(patience), got.at) &&
			!slices.ContainsFunc(to.passages, func(p passage) bool { return isInformation(&p, codec.Network) && sent.has(p.data) })
	})
	came := to.to(got) + " with " + got.data.String()
	earlier := slices.IndexFunc(from.passages, func(p passage) bool { return isInformation(&p, codec.User) && p.has(got.data) && !p.matched })
	switch {
	case got.faulty:
	case earlier >= 0:
		from.passages[earlier].matched = true // No clause says that the order is kept.
	case at >= 0 && rest[at].oversized && bytes.HasPrefix(rest[at].data, got.data) && o.covers(from, got.at):
		o.blameAt(got.at, rules.InfoSizeLimit, rules.DataDelivered, "nothing: the element was too long", came)
		return at
	case at >= 0 && !rest[at].faulty && o.isSource(from, &rest[at], got):
		o.blameDifference(transferRule(&rest[at]), to, &rest[at], got)
		return at
	case o.covers(from, got.at):
		o.blameAt(got.at, rules.DataOrigin, rules.DataInvented, "only what the other user sent, once", came)
	}
	return -1
}

// findLosses reports the first USER INFORMATION that had to be delivered and was not.
// Those before the place delivered have been overtaken.
func (o *Observer) findLosses(from, to *journey, delivered int) {
	count := 0
	for i := range from.passages {
		sent := &from.passages[i]
		if sent.kind != codec.MsgUserInformation || sent.from != codec.User {
			continue
		}
		count++
		limit := o.Profile.Service2Messages
		if sent.service == codec.Service3 {
			// Beyond X, a notice of congestion excuses any loss.
			if limit = len(from.passages); from.congested || !from.finished && i >= delivered {
				limit = o.Profile.Flow.Burst
			}
		}
		isAllowed := sent.service != 0 && count <= limit && to.main.services[sent.service] == uus.Activated
		if !from.isUndelivered(sent) || !isAllowed || !o.wasInTime(from, to, i, i < delivered) {
			continue
		}
		// Of two messages with the same data, either may be the one that arrived.
		if slices.ContainsFunc(from.passages[:i], func(p passage) bool { return p.matched && p.has(sent.data) && (p.faulty || p.service != sent.service) }) {
			continue
		}
		f := o.blameSilence(sent.at, transferRule(sent), rules.DataDropped, to.to(sent)+" with "+sent.data.String(), "no such message")
		f.Sent = string(sent.data)
		return
	}
}

// wasInTime reports whether the i-th message of from had its chance to be delivered.
func (o *Observer) wasInTime(from, to *journey, i int, overtaken bool) bool {
	sent := &from.passages[i]
	ends := func(t codec.MessageType) bool {
		return t.IsClearing() || t == codec.MsgConnect && sent.service == codec.Service2
	}
	ownEnd := slices.IndexFunc(from.passages[i:], func(p passage) bool { return ends(p.kind) && from.isMain(&p) })
	farEnd := slices.IndexFunc(to.passages, func(p passage) bool { return ends(p.kind) && to.isMain(&p) })
	late := sent.at.after(patience)
	switch {
	case sent.service == codec.Service3 && from.main.requestsFor(codec.Service3)+to.main.requestsFor(codec.Service3) > 2:
		return false // There is no telling which of the requests the network took for accepted.
	case sent.service == codec.Service3 && o.Profile.Has(profile.Confirmation) && (!o.wasActive(from, from, i) || !o.wasActive(from, to, i)):
		return false
	case overtaken && sent.service == codec.Service3:
		return true
	case farEnd < 0:
		watchedLongEnough := sent.at.timed && o.covers(to, late) && to.Until > late.time
		return watchedLongEnough && (ownEnd < 0 || o.precedes(late, from.passages[i+ownEnd].at))
	case o.precedes(late, to.passages[farEnd].at):
		return true
	case ownEnd < 0:
		return false
	}
	// The sender's own next step reached the other user, so this message had the time to.
	own, far := &from.passages[i+ownEnd], &to.passages[farEnd]
	return own.from == codec.User && far.from == codec.Network && own.cause == far.cause && like(own.kind)(far.kind)
}

// wasActive reports whether the mobile of j, if it is the caller, had acknowledged CONNECT by the i-th message of from.
func (o *Observer) wasActive(from, j *journey, i int) bool {
	ack := slices.IndexFunc(j.passages, func(p passage) bool { return p.kind == codec.MsgConnectAcknowledge })
	if j == from {
		return ack >= 0 && ack < i
	}
	return j.passages[0].from == codec.Network || ack >= 0 && o.precedes(j.passages[ack].at, from.passages[i].at) ||
		slices.ContainsFunc(from.passages[:i], func(p passage) bool { return p.matched && p.service == codec.Service3 })
}
