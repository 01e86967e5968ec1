package basiccall

import (
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// follow takes a message of the network's. sender is the leg of the turn's input, if it has one.
func (j *judge) follow(m *message, sender *leg) {
	l, k := j.legs[m.key], j.kinds[m.Type]
	switch {
	case !m.CallRef.Transaction && m.CallRef.Value == 0:
		if m.Type != codec.MsgStatus {
			j.breach(referenceRule, "no reference", m, "a reference that is neither dummy nor global", m.String())
		}
		return
	case m.Type == codec.MsgSetup && (!j.waiting || !l.in(n6) || l.unsure):
		j.offer(m, sender)
		return
	case l == nil && k.ofUUS && sender != nil && sender.key == m.key:
		return // It answers the components of the STATUS that ended the leg.
	case l == nil:
		l = j.apart(j.open(m.key, nil))
		defer func() { j.forgetIfNull(l) }()
	}
	at := j.span
	if j.waiting {
		at = j.expire(l, m)
	}
	switch {
	case l.unsure:
	case !l.in(k.sentIn...):
		j.breach(sequenceRule, "message out of turn", m, fmt.Sprintf("only in the states %v", k.sentIn), fmt.Sprintf("%v in the state %v", m, l.state))
	case m.Type == codec.MsgStatus && !m.reports(l.state):
		j.breach(statusRule, "wrong state", m, fmt.Sprint("the state ", l.state), fmt.Sprintf("%v with the Call state %x", m, m.contents(callState)))
	case m.Type.IsClearing():
		j.checkCause(l, m)
	case l.state == n1 && k.sent != n0:
		j.checkChannel(m, j.in)
	}
	switch c := l.call; {
	case m.Type == codec.MsgRelease && l.state == n19 && !l.unsure:
		if !j.waiting {
			j.breach(sequenceRule, "message out of turn", m, "RELEASE again only when T308 expires", m.String())
		}
	case m.Type == codec.MsgReleaseComplete || k.sent != n0:
		if m.Type == codec.MsgConnectAcknowledge && l.isContender() {
			c.called = l
		}
		j.enter(l, k.sent, at)
	case m.Type == codec.MsgFacility && j.profile.Has(profile.CellStation):
		c.challenged = c.challenged || m.count(func(c *codec.Component) bool { return c.Code.CellOperation() == codec.OpAuthentication }) > 0
	case j.isAnnouncement(l, m):
		c.announced = true
		l.start([]timer{announcement}, at)
	}
}

func (j *judge) forgetIfNull(l *leg) {
	if l.state == n0 {
		delete(j.legs, l.key)
	}
}

// isAnnouncement reports whether m tells the caller that the call has been rejected.
func (j *judge) isAnnouncement(l *leg, m *message) bool {
	mayBeRejected := j.waiting || j.in != nil && (j.in.Type.IsClearing() || j.in.Type == codec.MsgStatus)
	return m.Type == codec.MsgProgress && l == l.call.calling && j.settings.Announcements && mayBeRejected
}

// checkCause judges a clearing message of the network's.
func (j *judge) checkCause(l *leg, m *message) {
	rule, first := clearingRule, l.isUp() || l.in(n31)
	if l.call.isContested() {
		rule = contentionRule
	}
	switch {
	case first && !m.has(cause) && (l.isUp() || m.Type == codec.MsgRelease):
		j.breach(contentsRule, "element missing", m, "Cause, in the first clearing message", m.String())
	case len(l.causes) > 0 && (first || j.waiting) && !m.hasCause(l.causes):
		j.breach(rule, "wrong cause", m, fmt.Sprintf("a cause among %v", l.causes), m.String())
	case l.state == n1 && m.hasCause(causes{codec.CauseSwitchingCongestion}) && j.offered(l.at.Other()) < j.references:
		j.breach(referenceRule, "references run out", m, "an offer, as a reference is free", m.String())
	}
	if l.causes = nil; m.Type == codec.MsgDisconnect {
		l.causes = m.causes() // for the RELEASE that T305 sends (5.3.4)
	}
}

// offered counts the references of the network's own that may be in use on an interface.
func (j *judge) offered(at codec.Interface) (n int) {
	for k := range j.legs {
		if k.at == at && !k.calling {
			n++
		}
	}
	return n
}

// offer takes a SETUP that is no repeat.
func (j *judge) offer(m *message, sender *leg) {
	c, at := j.offeredCall(sender)
	if c == nil || c.setup == nil || m.key.calling {
		j.breach(sequenceRule, "offer of no call", m, "an offer for a caller who waits for one, on a reference of the network's", m.String())
		return
	}
	for t := range j.settings.Terminals + 1 {
		if l := j.legs[key{m.key.at, t, m.key.value, false}]; l != nil && !l.unsure {
			j.breach(referenceRule, "reference in use", m, "a free reference", fmt.Sprintf("%v, which is in the state %v", m, l.state))
		}
	}
	if c.called != nil {
		onNoReply := j.waiting && j.settings.Forwarding == profile.ForwardNoReply
		onBusy := !j.waiting && j.settings.Forwarding == profile.ForwardBusy && j.in.hasCause(causes{codec.CauseUserBusy})
		if c.forwarded || !onNoReply && !onBusy {
			j.breach(forwardingRule, "call offered again", m, "one offer, and another if the call is to be forwarded", m.String())
		}
		j.apart(c.called).call.expired = c.expired
		c.forwarded, c.expired, c.calling.causes = true, nil, nil
	}
	j.checkOffer(c, m)
	j.checkChannel(m, nil)
	c.called = j.open(m.key, c)
	j.enter(c.called, n6, at)
	if m.key.at == codec.B && j.settings.Terminals > 0 {
		j.broadcast(c, at)
	}
}

// offeredCall returns the call that a new SETUP is for, or nil, and when that was sent.
func (j *judge) offeredCall(sender *leg) (*call, window) {
	if sender != nil && sender.call.calling.in(n3, n4) {
		return sender.call, j.span
	}
	// A timer forwards it. The first user may have been cleared already, or be next.
	var found *call
	for _, c := range j.calls {
		switch {
		case !j.waiting || !c.calling.in(n4):
		case c.expired != nil:
			return c, *c.expired
		case found == nil && c.called != nil && slices.Contains(c.called.timers, noReply) && j.mayExpire(c.called):
			found = c
		}
	}
	if found == nil {
		return nil, j.span
	}
	at := j.within(found.called.due)
	found.expired = &at
	return found, at
}
