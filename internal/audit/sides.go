package audit

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// A Placement says which side is the network. The sides are those of a link's first
// message or, where a trace has no directions, of each call's.
type Placement uint8

// The placements.
const (
	NetworkAuto Placement = iota
	NetworkFirst
	NetworkSecond
	NetworkCaller
	NetworkCalled
)

// Placements has the word for each [Placement].
var Placements = []string{"auto", "first", "second", "caller", "called"}

// A clue is a reason to take one side for the network. The later ones count for more.
type clue uint8

const (
	noClue clue = iota
	// Hints, which equipment may give on either side.
	publicCause
	screenedNumber
	discardNotice
	congestionControl
	usersCongestion
	refusalWithData
	calledNumber
	noChannel
	otherLeg
	interfaceName
	orderOfSetups
	// Signs, which only one side may give.
	networkRejection
	dateTime
	stationsOperation
	gsmMessage
	broadcastSetup
	overruled
	// Statements.
	carrier
	flag
	clues
)

var clueWords = [clues]string{
	noClue:            "nothing shows the sides, so the caller is taken for the user",
	publicCause:       "the side that gives a public network's cause is taken for the network",
	screenedNumber:    "the side that provides the calling number is taken for the network",
	discardNotice:     "the side that sends STATUS #43 is taken for the network",
	calledNumber:      "a SETUP with only a called number is taken for a mobile's",
	noChannel:         "a network's SETUP would name a channel",
	otherLeg:          "the network passes SETUP from one interface to the other",
	interfaceName:     "calls are taken to go from the user at A to the user at B",
	orderOfSetups:     "a SETUP at B that leads to one at A is a call from the user at B",
	congestionControl: "the side that sends CONGESTION CONTROL is taken for the network",
	usersCongestion:   "the side whose CONGESTION CONTROL has a user's cause, or draws STATUS #111, is taken for the user",
	refusalWithData:   "only a user refuses a SETUP with data in RELEASE COMPLETE",
	networkRejection:  "only a network says rejectedByNetwork",
	dateTime:          "only a network gives the date and time",
	stationsOperation: "only a cell station begins a handover",
	gsmMessage:        "some GSM messages and elements go only one way",
	broadcastSetup:    "only a network broadcasts SETUP",
	overruled:         "the trace says otherwise, but has messages that only the other side can send",
	carrier:           "the trace says so",
	flag:              "--network says so",
}

// evidence is what shows whether one party, of two, is the network.
type evidence struct {
	// hints and signs count those for it, less those against.
	hints, signs int32
	// best is the strongest clue for it, and against it.
	best [2]clue
	// stated is 1 or -1 if the trace or a flag says.
	stated int8
	contradiction
}

func (e *evidence) add(c clue, isNetwork bool) {
	const most = 1 << 20
	vote := int32(2*count(isNetwork) - 1)
	switch {
	case c >= carrier:
		e.stated = int8(vote)
	case c >= networkRejection:
		e.signs = min(max(e.signs+vote, -most), most)
	default:
		e.hints = min(max(e.hints+vote, -most), most)
	}
	best := &e.best[count(!isNetwork)]
	*best = max(*best, c)
}

// A verdict says which side the caller is, and why.
type verdict struct {
	caller codec.Side
	clue   clue
}

// shows reports whether there is a clue that the caller is this side.
func (v verdict) shows(caller codec.Side) bool { return v.clue != noClue && v.caller == caller }

// sidesOf returns the verdict on c, as far as its own link shows.
func sidesOf(c *call) verdict {
	if c.track != nil {
		return c.verdict
	}
	e := &c.link.sides
	if c.origin == trace.UnknownEnd {
		e = &c.sides
	}
	score := int32(e.stated)
	if score == 0 {
		score = e.signs
	}
	// Once calls have gone both ways, the names say nothing of one that no SETUP at A began.
	goesByName := score == 0 && (!c.link.source.hasCallsFromB || c.fromSetup && !c.unprompted)
	switch {
	case score == 0 && c.fromB && c.link.Interface == "A":
		return verdict{codec.Network, orderOfSetups}
	case score == 0 && c.fromB:
		return verdict{codec.User, orderOfSetups}
	case goesByName && c.link.Interface == "A":
		return verdict{codec.User, interfaceName}
	case goesByName && c.link.Interface == "B":
		return verdict{codec.Network, interfaceName}
	case score == 0 && (e.hints == 0 || max(e.best[0], e.best[1]) >= networkRejection):
		return verdict{codec.User, noClue}
	case score == 0:
		score = e.hints
	}
	v := verdict{codec.User, e.best[count(score < 0)]}
	if e.holds() {
		score, v.clue = -score, overruled
	}
	if score > 0 == (c.origin != trace.End2) {
		v.caller = codec.Network
	}
	return v
}

// weigh notes what the message just scanned shows of the sides.
func (a *auditor) weigh(c *call, m *trace.Message, o *outline) {
	byCaller := !a.message.CallRef.Flag
	e, byParty := &c.link.sides, m.From == trace.End1
	if m.From == trace.UnknownEnd {
		e, byParty = &c.sides, byCaller
	}
	if e.stated != 0 {
		a.checkStatement(e, m)
		return
	}
	note := func(c clue, senderIsNetwork bool) { e.add(c, senderIsNetwork == byParty) }
	switch side, known := m.Sender(); {
	case a.Network != NetworkAuto:
		note(flag, [...]bool{NetworkFirst: true, NetworkCaller: byCaller, NetworkCalled: !byCaller}[a.Network])
	case known:
		note(carrier, side == codec.Network)
		a.checkStatement(e, m)
	case m.IsGSM():
		weighGSM(&a.message, note)
	default:
		weighQ931(&a.message, m, note)
	}
	if o.handover && a.message.Type == codec.MsgSetup && e.stated == 0 {
		note(stationsOperation, false)
	}
	if o.refuses && e.stated == 0 {
		note(networkRejection, true)
	}
}

// The codes of the messages that only a network, and only a mobile, sends (24.008 9.3).
var (
	gsmDown = []byte{gsmCallProceeding, 0x03, 0x04, 0x0b, 0x19, 0x1a, 0x1d, 0x1e, 0x32, 0x36, 0x37}
	gsmUp   = []byte{0x06, gsmCallConfirmed, 0x09, 0x0e, 0x18, 0x1c, 0x31, gsmStartDTMF}
)

func weighGSM(d *codec.Message, note func(clue, bool)) {
	has := func(id codec.ElementID) bool { _, ok := d.Find(id); return ok }
	switch code := d.TypeCode(); {
	case d.Sequence != 0 || slices.Contains(gsmUp, code) || has(codec.IESSVersion):
		note(gsmMessage, false)
	case slices.Contains(gsmDown, code):
		note(gsmMessage, true)
	case d.Type == codec.MsgCongestionControl:
		note(congestionControl, true)
	case d.Type != codec.MsgSetup:
	case has(codec.IECallingPartyBCDNumber): // A mobile cannot give its own.
		note(gsmMessage, true)
	case has(codec.IECalledPartyBCDNumber):
		note(calledNumber, false)
	}
}

func weighQ931(d *codec.Message, m *trace.Message, note func(clue, bool)) {
	switch _, named := d.Find(codec.IEChannelIdentification); {
	case d.Type == codec.MsgCongestionControl:
		e, _ := d.Find(codec.IECause)
		if cause, err := e.Cause(); err == nil && cause.Location == codec.LocationUser {
			note(usersCongestion, false)
		} else {
			note(congestionControl, true)
		}
	case d.Type == codec.MsgReleaseComplete && d.CallRef.Flag:
		if _, ok := d.Find(codec.IEUserUser); ok {
			note(refusalWithData, false)
		}
	case d.Type != codec.MsgSetup:
	case m.TEI == trace.Broadcast:
		note(broadcastSetup, true)
	case !named && !m.Marks.Has(trace.Incomplete):
		note(noChannel, false) // The network must name one (Q.931 3.1.14).
	}
	for i := range d.Elements {
		switch e := &d.Elements[i]; {
		case e.Is(codec.IEDateTime) && d.Type == codec.MsgConnect:
			note(dateTime, true)
		case e.Is(codec.IECallingPartyNumber) && len(e.Contents) > 1 && e.Contents[0] < 0x80 && e.Contents[1]&0x03 == 0x03:
			note(screenedNumber, true)
		case e.Is(codec.IECause):
			if cause, _ := e.Cause(); d.Type == codec.MsgStatus && cause.Value == codec.CauseAccessInformationDiscarded {
				note(discardNotice, true)
			} else if d.Type == codec.MsgStatus && cause.Value == codec.CauseProtocolError {
				note(usersCongestion, true)
			} else if cause.Location >= codec.LocationPublicLocal && cause.Location <= codec.LocationPublicRemote {
				note(publicCause, true)
			}
		}
	}
}

// A sideTally is the calls whose sides went by one clue, and the first of them.
type sideTally struct {
	calls, trace, frame int
	sender              codec.Side
}

func (a *auditor) tallySides(c *call, v verdict) {
	t := &a.tally.sides[v.clue]
	if t.calls++; t.calls == 1 {
		t.trace, t.frame, t.sender = c.link.source.index, c.records[0].frame, v.caller
		if c.records[0].flags&fromCaller == 0 {
			t.sender = v.caller.Other()
		}
	}
}
