package audit

import (
	"cmp"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/profile"
)

const announced = "the box announced the discard with cause #43 or #50 (Q.957 1.5.2.1.4)"

// excuse tells the comparer why the interface of the i-th leg, if it is of Q.931 or GSM, lets a box discard data.
func (a *auditor) excuse(i int) {
	t := &a.trial
	c, messages := t.members[i].call, t.members[i].record.Messages
	if c == nil {
		return
	}
	for k := range messages {
		m := &messages[k]
		if len(m.Data) == 0 {
			continue
		}
		isFaulty := slices.ContainsFunc(t.path.Findings, func(f *Finding) bool { return f.Leg == i && f.Mark == m.Mark && !f.Missing && f.Hop == "" })
		// The network keeps the data of only one of the terminals that contend (Q.957 1.5.2.1.4.3).
		isContended := c.broadcast && m.From == hop.Called && m.Phase != hop.Answer && (m.Phase != hop.Clearing || !c.connected)
		m.Doubtful = m.Doubtful || isContended
		switch m.Excuse = c.noticeOf(k); {
		case m.Excuse != "":
		case isFaulty:
			m.Excuse = "the message that had it breaks a rule of its own interface"
		case c.asksService1 && !c.granted:
			m.Excuse = "service 1 was requested explicitly, and has not been accepted"
		case (a.Settings.Unsubscribed | a.Settings.Unavailable).Has(codec.Service1), a.Services != 0 && a.Services&(profile.Implicit|profile.Explicit1) == 0:
			m.Excuse = "the network is said to lack service 1, or the user not to subscribe"
		}
	}
}

// noticeOf returns the excuse that the receiver of the i-th message gave for it, or "".
// A side acts on messages at once and in order.
func (c *call) noticeOf(i int) (excuse string) {
	const invalidMessage = 95
	sent := &c.records[i]
	for _, r := range c.records[i+1:] {
		switch {
		case r.sender() == sent.sender() && r.dataAt != 0 && r.kind != sent.kind:
			return excuse
		case r.sender() == sent.sender():
		case r.cause == codec.CauseAccessInformationDiscarded, r.cause == codec.CauseFacilityNotSubscribed && r.kind == codec.MsgStatus:
			return announced
		case r.kind == codec.MsgStatus && r.cause >= invalidMessage && r.cause <= codec.CauseProtocolError && r.time-sent.time <= relayTime:
			excuse = cmp.Or(excuse, "the box said with STATUS that it could not take the message (Q.931 5.8)")
		}
	}
	return excuse
}
