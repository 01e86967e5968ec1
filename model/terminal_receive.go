package model

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// receive takes a message of the network's, and returns its call or nil.
func (j *TerminalJudge) receive(m *terminalMessage) *terminalCall {
	plain := m.readable && m.CallRef.IsCall() && j.isPlain(m)
	if !plain {
		j.garbage = append(j.garbage, slices.Clone(m.octets))
	}
	if !m.readable || !m.CallRef.IsCall() {
		// There is no telling which call a terminal takes it for. It may be a RESTART.
		for _, c := range j.calls {
			c.loose = true
		}
		return nil
	}
	c := j.withRef(m.CallRef.Reply())
	switch {
	case m.Type == codec.MsgSetup && !m.CallRef.Flag && (c == nil || c.stage == stageReleased):
		// The terminal need not have understood the message that released the last call.
		c = j.add(&terminalCall{ref: m.CallRef.Reply(), stage: stageInitiated, loose: c != nil && (c.loose || len(j.garbage) > 0)})
		c.implicit = len(m.data) > 0 && j.canRead(m.Type, m.data[0])
	case c == nil:
		j.noteReceived(&terminalCall{}, m)
		return nil
	case c.stage >= stageReleasing && m.Type.IsClearing():
		// The rest of clearing. Its data is not the first clearing message's.
		j.noteReceived(c, m)
		if c.advance(m.Type, codec.Network); m.Type == codec.MsgRelease {
			c.stage = stageReleased
		}
		return nil
	case !c.expects(m.Type):
		c.loose = true
	}
	m.call, c.loose = c, c.loose || !plain
	j.receiveComponents(c, m)
	if fresh := j.noteReceived(c, m); fresh != nil && !c.loose {
		fresh.owed = j.mustTell(c, m, fresh.data)
	}
	if m.Type == codec.MsgUserInformation {
		c.informationTold++
	} else if e, ok := m.Find(codec.IECongestionLevel); ok && m.Type == codec.MsgCongestionControl {
		j.congest(c, codec.CongestionLevel(e.Value) != codec.ReceiverReady)
	}
	c.advance(m.Type, codec.Network)
	return c
}

// mustTell reports whether the application must be told the data of m, unless the
// terminal clears the call. The call's stage is still the one before m.
func (j *TerminalJudge) mustTell(c *terminalCall, m *terminalMessage, data userData) bool {
	if !j.canRead(m.Type, data) {
		return false
	}
	switch m.Type {
	case codec.MsgUserInformation:
		return j.hasInformation(c, c.informationTold)
	case codec.MsgSetup:
		s := &c.services[codec.Service1]
		return j.hasService1(c) || s.stage == requestWanted && j.config.Services.Has(codec.Service1)
	case codec.MsgReleaseComplete:
		return j.hasService1(c) && j.config.Profile.Has(profile.DataInReleaseComplete)
	case codec.MsgProgress, codec.MsgAlerting, codec.MsgConnect, codec.MsgDisconnect, codec.MsgRelease:
		return j.hasService1(c)
	default:
		return false
	}
}

// settleReceived judges what the terminal owes for m, on a call whose state is known.
func (j *TerminalJudge) settleReceived(c *terminalCall, m *terminalMessage) {
	if m.Type.IsClearing() {
		j.settleRegistration(c, m)
		if c.stage == stageReleased {
			j.expireClearingData(c, NoOutput)
		}
		return
	}
	if !j.continues(c, m) {
		c.letGo()
		return
	}
	if s := &c.services[codec.Service1]; m.Type == codec.MsgSetup && s.stage != requestUnasked && !s.told {
		excuse(c.toTell) // A terminal that keeps the request to itself may be going to reject it.
	}
	carrier := j.toldOn(c, func(p *codec.Primitive) bool { return p.Kind.Message() == m.Type })
	for _, p := range c.toTell {
		if p.owed {
			j.breachUntold(c, p, carrier)
		}
	}
	j.settleServices(c, m)
	j.settleCollision(c, m)
	j.settleUnknownOperations(c, m)
}

// The causes with which a terminal may clear over its B-channel, and those that blame
// the contents of a message.
var (
	terminalChannelCauses = []codec.CauseValue{6, codec.CauseNoChannelAvailable, codec.CauseChannelNotAvailable, 82}
	contentsCauses        = []codec.CauseValue{
		codec.CauseAccessInformationDiscarded, 95, codec.CauseMandatoryElementMissing, codec.CauseElementUnknown,
		codec.CauseInvalidElementContents, codec.CauseProtocolError,
	}
)

// continues judges whether the UUS in m has disturbed the call. It reports whether the
// call goes on.
func (j *TerminalJudge) continues(c *terminalCall, m *terminalMessage) bool {
	clearing, output := j.clearingOn(c), NoOutput
	cleared := clearing != nil || j.wasTold(c, codec.TellCleared)
	ignored := m.Type == codec.MsgSetup && c.id == 0 && j.sentOn(c, isProgress) == nil ||
		m.Type == codec.MsgConnect && !j.wasTold(c, codec.TellAnswered) && j.sentOn(c, isProgress) == nil
	// PROGRESS with data says that the call is over (1.5.2.1.2), and a challenge may fail.
	excused := m.Type == codec.MsgProgress || c.challenge != nil || c.requirementFails(m.Type) ||
		!m.has(codec.IEUserUser) && !m.has(codec.IEFacility) && !c.hasAsked()
	if clearing != nil {
		output = clearing.index
		// A terminal may turn down any call, even for its data (1.5.2.1.1.1, note).
		excused = excused || slices.Contains(terminalChannelCauses, clearing.cause) ||
			m.Type == codec.MsgSetup && (m.has(codec.IEFacility) || !slices.Contains(contentsCauses, clearing.cause))
	} else if cleared && m.Type == codec.MsgSetup {
		excused = true
	}
	if !excused && !j.holds(userCallContinues, !cleared && !ignored) {
		symptom := messageIgnored
		if cleared {
			symptom = "call cleared"
		}
		j.breach(userCallContinues, symptom, output, "what "+m.TypeName()+" would bring about without its UUS", j.didOn(c))
	}
	return !cleared && !ignored
}

// isProgress reports whether m shows that the terminal has acted on a SETUP or a CONNECT.
func isProgress(m *terminalMessage) bool { return m.Type != codec.MsgStatus }

// unknownToAll is the one value that is known to name no operation. Any other may belong
// to a supplementary service that the terminal has.
var unknownToAll = codec.Code{Local: 99}

func (j *TerminalJudge) settleUnknownOperations(c *terminalCall, m *terminalMessage) {
	p := j.config.Profile
	if m.Type != codec.MsgFacility || c.stage != stageConnected || !p.Has(profile.CellStation) && !j.declares(profile.Explicit3) {
		return
	}
	// One with no service that needs FACILITY may say that it does not know the message (Q.931 5.8.4).
	disowns := func(sent *terminalMessage) bool {
		return sent.Type == codec.MsgStatusEnquiry || sent.Type == codec.MsgStatus && slices.Contains(unknownMessage, sent.cause)
	}
	if !j.declares(profile.Explicit3) && j.sentOn(c, disowns) != nil {
		return
	}
	for i := range m.components {
		invoke := &m.components[i]
		if invoke.Kind != codec.Invoke || !invoke.Code.Equal(unknownToAll) {
			continue
		}
		reply := j.sentOn(c, func(m *terminalMessage) bool { return m.answerTo(invoke.InvokeID) != nil })
		symptom, came := Symptom("answer missing"), j.didOn(c)
		var answer codec.Component
		if reply != nil {
			answer = *reply.answerTo(invoke.InvokeID)
			symptom, came = "wrong answer", reply.TypeName()+" with a "+answer.Kind.String()
		}
		// The clause calls it a general problem, and its coding an invoke problem.
		rejected := answer.Kind == codec.Reject && (answer.Problem == codec.UnrecognizedOperation || answer.Problem.Kind == codec.GeneralProblem)
		if !j.holds(userUnknownOperation, rejected) {
			j.breach(userUnknownOperation, symptom, reply.output(), "a reject for "+codec.UnrecognizedOperation.String(), came)
		}
	}
}
