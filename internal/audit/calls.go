package audit

import (
	"bytes"
	"cmp"
	"fmt"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit/join"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A callKey is a link, the end that chose the reference, a TEI and the reference.
type callKey uint64

func keyOf(l *link, origin trace.End, tei trace.TEI, ref codec.CallRef) callKey {
	return callKey(l.serial)<<27 | callKey(origin)<<25 | callKey(count(ref.Transaction))<<24 | callKey(uint8(tei))<<16 | callKey(ref.Value)
}

// A call is one call on one link. Its messages wait here to be judged, as the later
// ones may tell the sides, the profile and the other leg.
type call struct {
	// What every message needs comes first, as with many calls open each is fetched from memory anew.
	link    *link
	records []record
	octets  []byte
	// gaps is the link's count at the call's last message.
	gaps, total int
	origin      trace.End

	fromSetup, broadcast, usesUUS bool
	// stirred says that there has been more than SETUP, and released which sides have sent RELEASE.
	stirred  bool
	released uint8
	// suspect says that its reference was in use, and blurred that the messages may be of two calls.
	suspect, blurred bool
	// settled says that it has had ALERTING, CONNECT or clearing. answerer is the terminal that sent CONNECT.
	settled, connected bool
	answerer           codec.Terminal
	// cleared has a bit for each party that has begun to clear.
	cleared uint8
	// asksService1 says that its SETUP has an explicit request, and granted that a request has had a result.
	asksService1, granted bool
	// hasComponents says that it has had a Facility element, and isCopy that another trace has all of it.
	hasComponents, isCopy bool
	// closed says that it is over, and watched that this is only because the trace is.
	closed, watched bool

	// track is set once a part of the call has been judged, and verdict then stays as it was.
	verdict verdict
	track   *model.Track
	// joined is its leg in the joiner, until its path is judged. It has none if its SETUP was not seen.
	joined *join.Leg
	// predecessor and successor chain the legs of a user who is handed over, and rank counts those before it.
	predecessor, successor *call
	rank                   uint8
	// national says that its discriminator is not Q.931's, and handover that its SETUP invokes one.
	national, handover bool
	// unprompted says that it began at B while no call at A awaited an offer, and fromB that it was then offered at A.
	unprompted, fromB bool

	key    callKey
	serial int
	// began is the time of its first message.
	began time.Duration
	ref   codec.CallRef
	// sides is what shows whether the caller is the network, where the trace has no directions.
	sides    evidence
	identity identity
	// neutral is the storage of [call.Record].
	neutral *neutralLeg
}

// add takes the next message of a source.
func (a *auditor) add(s *source, m *trace.Message) error {
	switch m.Protocol {
	case trace.SIP:
		a.scanner.Scan(&a.arrival, m)
		a.addSIP(s, &a.arrival)
		return a.err
	case trace.ISUP:
		a.addISUP(s, m)
		return a.err
	}
	if a.advance(s, m); m.Marks.Has(trace.H225) {
		a.report.add(&a.report.Protocols.Q931, false)
		a.tally.h225++
		return a.loose(m)
	}
	if m.IsGroup() {
		return a.addGroup(s, m)
	}
	l := a.linkOf(s, m)
	o, d := a.scan(m), &a.message
	if m.IsGSM() {
		a.report.add(&a.report.Protocols.GSM, o.hasData)
	} else if a.report.add(&a.report.Protocols.Q931, o.hasData); o.national && !a.noteNational(s, m) {
		return a.loose(m)
	}
	if o.standard != nil && l.standard != profile.PHSAir {
		l.standard = o.standard
	}
	if !d.CallRef.IsCall() {
		l.gaps += count(d.Type == codec.MsgRestart) // It may end any call without a message.
		return a.loose(m)
	}
	c := a.callOf(l, m)
	if c == nil {
		return a.err
	}
	a.weigh(c, m, &o)
	a.append(c, m, &o)
	isReleased := d.Type == codec.MsgReleaseComplete || c.released == 0b11
	switch {
	case l.OneWay, isReleased && !c.broadcast: // After a broadcast, another terminal may yet respond.
		a.close(c)
	case len(c.records) < maxHeld && (a.held <= maxHeldOctets || c.size() <= usualSize):
	case c.joined != nil:
		a.joiner.Hurry(c.joined)
	default:
		a.judgeAlone(c)
	}
	return a.err
}

func (a *auditor) loose(m *trace.Message) error {
	if a.Loose != nil && a.err == nil {
		a.err = a.Loose(m)
	}
	return a.err
}

// callOf returns the call of the message that was just scanned, or nil if there are too many.
func (a *auditor) callOf(l *link, m *trace.Message) *call {
	if l.keyEnd != trace.UnknownEnd {
		m.From = trace.UnknownEnd
	}
	d, origin, heard := &a.message, m.From, l.heard
	if d.CallRef.Flag {
		origin = origin.Other()
	}
	if m.From == trace.UnknownEnd {
		l.heard |= 0b0100 << count(d.CallRef.Flag)
	} else {
		l.heard |= uint8(m.From)
	}
	if l.heard&(l.heard>>1)&0b0101 != 0 {
		l.source.heard = l.heard
	}
	key, setup := keyOf(l, cmp.Or(origin, l.keyEnd), m.TEI, d.CallRef), d.Type == codec.MsgSetup && !d.CallRef.Flag
	c := a.calls[key]
	if c == nil && l.broadcast && !setup {
		c = a.calls[keyOf(l, cmp.Or(origin, l.keyEnd), trace.Broadcast, d.CallRef)]
	}
	if c == nil && !setup && origin != trace.UnknownEnd {
		c = a.redirect(l, m, origin, heard)
	}
	if c != nil && (!setup || a.repeats(c, m)) {
		if l.keyEnd != trace.UnknownEnd {
			c.origin = trace.UnknownEnd
		}
		return c
	}
	suspect := false
	if c != nil {
		suspect = c.released == 0 && !c.broadcast
		c.gaps -= count(suspect) // Its end was not seen.
		a.close(c)
	}
	if len(a.calls) >= MaxOpenCalls && !a.makeRoom() {
		a.err = fmt.Errorf("%w: more than %d calls are open at frame %d", trace.ErrLimit, MaxOpenCalls, m.Frame)
		return nil
	}
	c = a.newCall(setup)
	c.key, c.link, c.ref, c.origin, c.gaps, c.began = key, l, d.CallRef, origin, l.gaps-count(m.Marks.Has(trace.Gap)), l.last
	c.fromSetup, c.suspect, c.blurred = setup, suspect, suspect && origin == trace.UnknownEnd
	c.broadcast = setup && m.TEI == trace.Broadcast
	l.broadcast = l.broadcast || c.broadcast
	l.open++
	a.calls[key] = c
	if setup {
		c.identity = identify(d)
	} else if d.Type != codec.MsgRegister {
		l.source.strays, l.source.joined.Partial = true, true
		// Where a trace does not tell terminals apart, one may refuse a call and another go on with it.
		if old := a.refused[key]; old != nil && m.TEI == trace.NoTEI && !m.IsGSM() && d.CallRef.Flag {
			old.blurred = true
		}
	}
	return c
}

// repeats reports whether the SETUP m repeats that of c, and does not reuse its reference.
func (a *auditor) repeats(c *call, m *trace.Message) bool {
	const t303, leeway = 4 * time.Second, time.Second
	if !c.fromSetup || c.stirred || len(c.records) == 0 {
		return false
	}
	first := &c.records[0]
	if bytes.Equal(m.Octets, c.octets[:first.end]) {
		return true
	}
	id, after := identify(&a.message), c.link.last-first.time
	id.data = c.identity.data
	onTime := after > t303-leeway && after < t303+leeway+a.Tolerance
	if first.flags&untimed != 0 {
		onTime = c.link.isTwoWay() // Any answer would have been seen.
	}
	return id == c.identity && len(c.records) == 1 && !m.IsGSM() && onTime
}

func (a *auditor) append(c *call, m *trace.Message, o *outline) {
	d, l := &a.message, c.link
	first := c.total == 0
	if c.suspect && !first {
		// A SETUP on a reference in use is ignored, so only a response shows that the old call had ended.
		responds := d.CallRef.Flag && (d.Type == codec.MsgCallProceeding || d.Type == codec.MsgSetupAcknowledge)
		c.suspect, c.blurred = false, c.blurred || !responds
	}
	r := record{time: l.last, frame: m.Frame, kind: d.Type, flags: flagIf(!d.CallRef.Flag, fromCaller) | flagIf(m.Time.IsZero(), untimed) |
		flagIf(c.gaps != l.gaps, afterGap) | flagIf(o.incomplete, incomplete) | flagIf(o.hasMoreData, moreData)}
	r.cause, r.dataAt = o.cause, uint16(o.dataAt)
	if m.TEI != trace.Broadcast {
		r.terminal = codec.Terminal(m.TEI + 1)
	}
	r.phase = c.takeStep(&r)
	a.held -= c.size()
	c.octets = append(c.octets, m.Octets...)
	r.end = uint32(len(c.octets))
	c.records = append(c.records, r)
	a.held += c.size()

	c.total++
	c.gaps, c.usesUUS, c.stirred = l.gaps, c.usesUUS || o.usesUUS, c.stirred || d.Type != codec.MsgSetup
	c.national, c.hasComponents = c.national || o.national, c.hasComponents || o.hasComponents
	a.tally.incomplete += count(o.incomplete)
	if d.Type == codec.MsgRelease {
		c.released |= 1 << count(d.CallRef.Flag)
	}
	c.asksService1, c.granted = c.asksService1 || first && o.asksService1, c.granted || o.grants && d.CallRef.Flag
	switch {
	case first && c.fromSetup && !l.OneWay:
		if c.handover = o.handover; c.handover {
			c.identity.calling = o.station
		}
		a.join(c, m)
	case c.joined == nil:
	case c.handover && r.phase == hop.Answer:
		a.handOver(c)
	case d.Type == codec.MsgInformation && !d.CallRef.Flag && !c.settled: // overlap sending
		c.identity.called += identify(d).called
	default:
		a.step(c)
	}
}

// close takes c out of the open calls. It is judged once the other legs of its call are over too.
func (a *auditor) close(c *call) {
	delete(a.calls, c.key)
	c.closed, a.held = true, a.held-c.size()
	if c.link.open--; c.link.open == 0 && c.link != a.lastLink && len(a.links) > maxIdleLinks {
		delete(a.links, c.link.Link)
	}
	if c.joined == nil {
		a.judgeAlone(c)
		return
	}
	if c.describe(); !c.connected {
		a.refused[c.key] = c
	}
	a.joiner.End(c.joined)
}
