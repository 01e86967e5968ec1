package network

import (
	"fmt"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/model/internal/uus"
)

// beginInterworking takes a SETUP that will leave the ISDN, beyond which no service is
// guaranteed (1.7.1).
func (j *Judge) beginInterworking(in *message) {
	if c := in.leg.call; j.Settings.Interworking != 0 {
		c.owesIndication = !c.loose && (len(in.Data) > 0 || len(in.Components) > 0)
		c.loose = true
	}
}

// noteInterworking ends the guarantees of a call whose caller is told that it has left
// the ISDN.
func (j *Judge) noteInterworking(m *message) {
	c := m.leg.call
	if m.leg != c.calling || !m.TellsOfInterworking() {
		return
	}
	c.loosen()
	if c.owesIndication && m.HasProgress(j.Settings.Interworking) {
		j.exercise(InterworkingIndication)
		c.owesIndication = false
	}
}

var (
	InterworkingIndication = rules.ForNetwork("interworking-indication", rules.Clauses{Q957: "1.7.1"},
		"A caller whose call with UUS leaves the ISDN is told so, with progress indicator #1 or #2.")
	PrivateNoStatus = rules.ForNetwork("private-no-status", rules.Clauses{Q957: "1.7.2"},
		"A private ISDN gets no STATUS for user data that is discarded.")
)

// judgeInterworking judges m by what is owed to, or kept from, other networks (1.7).
func (j *Judge) judgeInterworking(m *message) {
	l, c := m.leg, m.leg.call
	if c.owesIndication && l == c.calling && m.Type == codec.MsgConnect {
		c.owesIndication = false
		j.breach(InterworkingIndication, rules.NoNotice, m,
			fmt.Sprintf("progress indicator #%d to %v by now", j.Settings.Interworking, l), m.to()+", and no such indicator")
	}
	if j.isPrivate(l) && m.Type == codec.MsgStatus && m.hasCause(codec.CauseAccessInformationDiscarded, codec.CauseFacilityNotSubscribed) {
		j.breach(PrivateNoStatus, "STATUS sent", m, "no STATUS to "+l.String(), m.WithCauses()+" to "+l.String())
	}
}

func (j *Judge) isPrivate(l *leg) bool { return j.Settings.Private.Has(l.at) }

var PrivateNoFlowControl = rules.ForNetwork("private-no-flow-control", rules.Clauses{Q957: "1.7.2"},
	"USER INFORMATION from a private ISDN is not flow controlled.")

// transferFromPrivate takes USER INFORMATION under service 3 from a private ISDN.
func (j *Judge) transferFromPrivate(in, passed *message) {
	l := in.leg
	l.count.unmetered++
	notice := j.takeCongestion(l, codec.ReceiverNotReady)
	switch {
	case notice != nil:
		j.breach(PrivateNoFlowControl, "flow controlled", notice, "no CONGESTION CONTROL to "+l.String(), j.sentTo(l))
		l.call.loosen()
	case !isSound(in) || in.isAllOversized() || l.call.services[codec.Service3] != uus.Activated:
		j.permitInformation(rules.S3Transfer, in, passed)
	case l.count.unmetered > j.flow().Burst:
		j.expectInformation(PrivateNoFlowControl, in, passed)
	default:
		j.expectInformation(rules.S3Transfer, in, passed)
	}
}
