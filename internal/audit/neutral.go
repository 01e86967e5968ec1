package audit

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit/join"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A call of Q.931 or GSM is given to the joiner as it goes, and to the comparer as a [hop.Leg].

func (c *call) protocol() hop.Protocol {
	if c.ref.Transaction {
		return hop.GSM
	}
	return hop.Q931
}

func (r *record) sender() hop.Party { return hop.Party(count(r.flags&fromCaller == 0)) }

// takeStep moves c on by its next message, and returns the phase of that.
func (c *call) takeStep(r *record) hop.Phase {
	from := r.sender()
	// After a broadcast, only the terminal that has answered speaks for the call.
	isAnothers := c.broadcast && c.connected && r.terminal != c.answerer
	switch {
	case r.kind == codec.MsgSetup && from == hop.Caller:
		return hop.Offer
	case isAnothers, c.confirmsRefusal(r):
	case r.kind.IsClearing():
		isFirst := c.cleared>>from&1 == 0
		if c.settled = true; isFirst && r.cause != codec.CauseNonSelectedUserClearing {
			c.cleared |= 1 << from
			return hop.Clearing
		}
	case from == hop.Caller:
	case r.kind == codec.MsgProgress:
		return hop.Progress
	case r.kind == codec.MsgAlerting:
		c.settled = true
		return hop.Ringing
	case r.kind == codec.MsgConnect && !c.connected:
		if c.settled, c.connected, c.answerer = true, true, r.terminal; c.broadcast {
			c.forgetRefusals()
		}
		return hop.Answer
	}
	return hop.NoPhase
}

// confirmsRefusal reports whether r is the network's reply to a terminal that has left a broadcast call.
func (c *call) confirmsRefusal(r *record) bool {
	isRefusal := func(own record) bool {
		return own.terminal == r.terminal && own.sender() == hop.Called && own.kind.IsClearing()
	}
	return c.broadcast && !c.connected && r.sender() == hop.Caller && slices.ContainsFunc(c.records, isRefusal)
}

// forgetRefusals is for a broadcast call that a terminal has answered. Those that refused it did not clear it.
func (c *call) forgetRefusals() {
	c.cleared = 0
	for i := range c.records {
		if r := &c.records[i]; r.phase == hop.Clearing && r.sender() == hop.Called {
			r.phase = hop.NoPhase
		}
	}
}

// octetsOf returns the i-th message that c holds.
func (c *call) octetsOf(i int) []byte {
	if i == 0 {
		return c.octets[:c.records[0].end]
	}
	return c.octets[c.records[i-1].end:c.records[i].end]
}

// appendData appends the user data of the i-th message that c holds.
func (c *call) appendData(list []hop.Data, i int) []hop.Data {
	const header = 2
	at := int(c.records[i].dataAt)
	if element := c.octetsOf(i)[at:]; at != 0 && len(element) >= header && len(element) >= header+int(element[1]) {
		return append(list, hop.Data{Octets: element[header : header+int(element[1])]})
	}
	return list
}

// lastMessage returns what the joiner needs of the message that c has just had.
func (a *auditor) lastMessage(c *call) *hop.Message {
	i, m := len(c.records)-1, &a.latest
	m.Phase, m.From, m.Data = c.records[i].phase, c.records[i].sender(), c.appendData(m.Data[:0], i)
	a.origins.note(m, c.joined, c.serial)
	return m
}

// join gives the joiner a call that has just begun with m.
func (a *auditor) join(c *call, m *trace.Message) {
	a.noteOrder(c)
	j := a.joiner.NewLeg()
	c.joined, j.Owner, j.Protocol, j.Writers = j, c, c.protocol(), writerOf(m, c.origin)
	j.From, j.To = a.faceAt(c, c.origin), a.faceAt(c, c.origin.Other())
	j.MayDivert, j.IsHandover = a.profileOf(c) == profile.PHSCS, c.handover
	if c.describeParties(); a.merging {
		j.Print = join.KeyOfOctets(m.Octets)
	}
	a.joiner.Begin(j, &c.link.source.joined, a.lastMessage(c), nil)
}

// faceAt returns an end of the link of c. A mobile has a link for each call, so all of those count as one.
func (a *auditor) faceAt(c *call, end trace.End) *join.Face {
	l := c.link
	switch {
	case l.faces[end] != nil:
	case c.ref.Transaction && l.Interface == "":
		role := trace.UnknownEnd
		if v := sidesOf(c); v.clue != noClue && end != trace.UnknownEnd {
			role = [...]trace.End{trace.End1, trace.End2}[count((v.caller == codec.Network) == (end == c.origin))]
		}
		return a.faceOf(faceKey{source: l.source, protocol: hop.GSM, end: role})
	default:
		l.faces[end] = &join.Face{Link: l.serial, Vouched: l.Interface != ""}
	}
	return l.faces[end]
}

// step gives the joiner the message that c has just had.
func (a *auditor) step(c *call) {
	r := &c.records[len(c.records)-1]
	mayGoOn := r.phase == hop.Clearing && (c.successor != nil || c.broadcast && !c.connected && r.sender() == hop.Called)
	if r.phase == hop.NoPhase || mayGoOn {
		return
	}
	m := a.lastMessage(c)
	if c.predecessor != nil && c.head().isOffer() {
		m.From = m.From.Other() // The called user is the caller of its handover.
	}
	a.joiner.Step(c.joined, m, uint8(r.cause))
}

func (c *call) describeParties() {
	j := c.joined
	j.Calling, j.Called = join.NumberOf(c.identity.calling), join.NumberOf(c.identity.called)
	switch v := sidesOf(c); {
	case v.shows(codec.User):
		j.Caller = join.User
	case v.shows(codec.Network):
		j.Caller = join.Network
	}
}

// describe tells the joiner what only the whole of c shows.
func (c *call) describe() {
	j := c.joined
	c.describeParties()
	j.Lossy = !c.isWatched() || c.blurred
	var room [1]hop.Data
	for i := range c.records {
		r := &c.records[i]
		if j.Lossy = j.Lossy || r.flags&afterGap != 0; r.phase != hop.NoPhase || r.dataAt != 0 {
			j.Cargo = j.Cargo.With(cargoOf(&hop.Message{Phase: r.phase, From: r.sender(), Data: c.appendData(room[:0], i)}))
		}
	}
	if c.hasComponents {
		j.Cargo = j.Cargo.With(join.Key(c.serial) << 1) // Its requests and answers are compared too.
	}
}

// A neutralLeg is the record of a call, and the storage of its data.
type neutralLeg struct {
	hop.Leg
	data []hop.Data
}

// Record returns the messages that c holds, as a leg of any protocol has them.
func (c *call) Record() *hop.Leg {
	if c.neutral == nil {
		c.neutral = new(neutralLeg)
	}
	n, l := c.neutral, c.link
	if l.name == "" {
		l.name = l.String()
	}
	n.Leg = hop.Leg{
		Protocol: c.protocol(), Link: l.name, Calling: c.identity.calling, Called: c.identity.called,
		Explicit: c.asksService1 && c.granted, Messages: n.Messages[:0],
	}
	n.data = n.data[:0]
	caller := sidesOf(c).caller
	senders := [...]codec.Side{hop.Caller: caller, hop.Called: caller.Other()}
	isDoubtful := c.blurred || !c.fromSetup
	for i := range c.records {
		r, start := &c.records[i], len(n.data)
		header := codec.Header{CallRef: c.ref, Type: r.kind, From: senders[r.sender()]}
		m := hop.Message{Name: header.TypeName(), Phase: r.phase, From: r.sender(), Mark: c.markOf(i)}
		if r.phase == hop.Clearing && n.Cause == 0 {
			n.Cause = uint8(r.cause)
		}
		if r.flags&untimed == 0 {
			m.Time = l.source.timeAt(r.time)
		}
		if n.data = c.appendData(n.data, i); len(n.data) > start {
			m.Data = n.data[start:len(n.data):len(n.data)]
		}
		isDoubtful = isDoubtful || r.flags&afterGap != 0 && r.phase != hop.Offer
		m.Doubtful = isDoubtful || r.flags&(incomplete|moreData) != 0
		n.Messages = append(n.Messages, m)
	}
	if l.timed {
		n.Until = l.source.timeAt(c.until())
	}
	return &n.Leg
}

// markOf returns the mark of the i-th message that c holds.
func (c *call) markOf(i int) int {
	place := c.total - len(c.records) + i
	return c.records[i].frame<<frameShift | place&placeBits<<1
}

// timeAt is the reverse of [clock].
func (s *source) timeAt(d time.Duration) time.Time { return time.Unix(0, int64(d)).In(s.zone) }
