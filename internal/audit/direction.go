package audit

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit/join"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// offerTime is how long a network may take to offer a call, paging and dialling included,
// and relayTime how long to pass on any other message.
const offerTime, relayTime = 15 * time.Second, 4 * time.Second

// redirect takes the message just scanned, which belongs to no open call by its direction. If it is
// the next step of a call whose other side the trace names as its sender, it returns that call.
// heard is the link's, before the message.
func (a *auditor) redirect(l *link, m *trace.Message, origin trace.End, heard uint8) *call {
	d := &a.message
	c := a.calls[keyOf(l, origin.Other(), m.TEI, d.CallRef)]
	if c == nil && l.broadcast {
		c = a.calls[keyOf(l, origin.Other(), trace.Broadcast, d.CallRef)]
	}
	if c == nil || len(c.records) == 0 || c.gaps != l.gaps {
		return nil
	}
	// Each side chooses its own references, so this may be a call that began before the trace.
	// That it has the very answer that another awaits, and in time, is too much of a coincidence.
	last := &c.records[len(c.records)-1]
	isOtherSides := (last.flags&fromCaller != 0) == d.CallRef.Flag
	if !isOtherSides || !answers(last.kind, d.Type) || l.last-last.time > a.answerTime(c) {
		return nil
	}
	switch isOneWay := heard == uint8(m.From); {
	case isOneWay:
		a.dropDirections(c, m)
	case last.kind == codec.MsgSetup:
		m.From = m.From.Other()
	default:
		return nil // A faulty side may send the wrong flag.
	}
	a.tally.redirected.add(l.source.index, m.Frame)
	return c
}

// answers reports whether a message of the type next is due at once in reply to one of the type last.
func answers(last, next codec.MessageType) bool {
	switch last {
	case codec.MsgSetup:
		isProceeding := next == codec.MsgSetupAcknowledge || next == codec.MsgCallProceeding
		return isProceeding || next == codec.MsgAlerting || next == codec.MsgConnect || next == codec.MsgReleaseComplete
	case codec.MsgConnect:
		return next == codec.MsgConnectAcknowledge
	case codec.MsgDisconnect:
		return next == codec.MsgRelease
	default:
		return last == codec.MsgRelease && next == codec.MsgReleaseComplete
	}
}

// answerTime is how long after the last message of c the one just scanned may answer it: T303.
func (a *auditor) answerTime(c *call) time.Duration {
	// A mobile may be slow. A network's late CALL PROCEEDING is more likely for a call whose uplink is not seen.
	if c.ref.Transaction && a.message.TypeCode() != gsmCallProceeding {
		return 30 * time.Second
	}
	return relayTime + a.Tolerance + c.link.tick
}

// dropDirections goes by the flag alone on the link of c, which gives both sides' messages one direction.
func (a *auditor) dropDirections(c *call, m *trace.Message) {
	l := c.link
	l.keyEnd, l.sides, l.heard = c.origin, evidence{}, 0b1111
	l.source.heard, c.origin, m.From = l.heard, trace.UnknownEnd, trace.UnknownEnd
	start := uint32(0)
	for _, r := range c.records {
		earlier := trace.Message{Octets: c.octets[start:r.end], TEI: trace.NoTEI}
		if r.kind == codec.MsgSetup && c.broadcast {
			earlier.TEI = trace.Broadcast
		}
		if r.flags&incomplete != 0 {
			earlier.Marks = trace.Incomplete
		}
		o := a.scan(&earlier)
		a.weigh(c, &earlier, &o)
		start = r.end
	}
	a.scan(m)
}

// A setupOrder is the latest SETUPs on the links named A and B, where only those names give the sides.
type setupOrder struct {
	// awaiting has the calls that may yet lead to an offer on the other link, and taken counts all that have entered it.
	awaiting []awaiting
	taken    int
}

// An awaiting is a call and its serial number, as its storage may be reused.
type awaiting struct {
	*call
	serial  int
	isFirst bool
}

// noteOrder takes a call that has just begun. Where only the names A and B give the sides, it
// finds the calls that go from B to A, by the order of their two SETUPs.
func (a *auditor) noteOrder(c *call) {
	const most = 128
	if sidesOf(c).clue != interfaceName {
		return
	}
	o := &a.order
	o.awaiting = slices.DeleteFunc(o.awaiting, func(w awaiting) bool { return w.call.serial != w.serial || w.settled || w.closed })
	c.unprompted = c.link.Interface == "B"
	for i, old := range slices.Backward(o.awaiting) {
		if old.link == c.link || old.link.source != c.link.source {
			continue
		}
		isTwin := c.identity.data != 0 && c.identity.data == old.identity.data
		_, callers := join.NumberOf(old.identity.calling).Compare(join.NumberOf(c.identity.calling))
		_, callees := join.NumberOf(old.identity.called).Compare(join.NumberOf(c.identity.called))
		isNext := i == len(o.awaiting)-1 && c.began-old.began <= offerTime && !callers && (!callees || isTwin)
		// In a trace that starts late, the first SETUP at B may be an offer.
		mayBeOffer := old.isFirst && c.link.source.strays && !isTwin
		if old.unprompted && isNext && !mayBeOffer {
			old.fromB, c.fromB, c.link.source.hasCallsFromB = true, true, true
		}
		if c.unprompted = false; c.fromB || !old.unprompted {
			o.awaiting = slices.Delete(o.awaiting, i, i+1)
			return
		}
	}
	o.taken++
	o.awaiting = append(o.awaiting[max(len(o.awaiting)-most, 0):], awaiting{c, c.serial, o.taken == 1})
}

// A contradiction counts the messages that only one side sends, by whether the trace names that side.
type contradiction struct{ agreeing, contrary uint8 }

// holds reports whether the trace has its sides the wrong way round. One message could be its sender's fault.
func (c contradiction) holds() bool { return c.agreeing == 0 && c.contrary > 1 }

// checkStatement holds the message just scanned against what the trace says of the sides.
func (a *auditor) checkStatement(e *evidence, m *trace.Message) {
	side, known := m.Sender()
	if !known || e.agreeing > 0 || a.Network != NetworkAuto {
		return
	}
	note := func(c clue, senderIsNetwork bool) {
		switch {
		case c != gsmMessage && c != broadcastSetup: // Real users send the others too.
		case senderIsNetwork == (side == codec.Network):
			e.agreeing++
		default:
			e.contrary = min(e.contrary, 1) + 1
		}
	}
	if a.message.CallRef.Transaction {
		weighGSM(&a.message, note)
	} else if m.TEI == trace.Broadcast {
		weighQ931(&a.message, m, note)
	}
}

// A places counts messages, and has the place of the first.
type places struct{ count, trace, frame int }

func (p *places) add(trace, frame int) {
	if p.count++; p.count == 1 {
		p.trace, p.frame = trace, frame
	}
}
