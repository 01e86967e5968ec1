package model

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A payload is user data that has come to the terminal, from either side.
type payload struct {
	data            userData
	in              codec.MessageType
	more            bool
	fromApplication bool
	call            *terminalCall
	// owed says that it must be passed on: in this step or, if there is one, by the deadline.
	owed     bool
	deadline time.Duration
	passed   bool
	// opaque says that the terminal cannot be held to what it makes of the data.
	opaque bool
}

func (p *payload) isInformation() bool { return p.in == codec.MsgUserInformation }

func (p *payload) String() string {
	if p.more {
		return p.data.String() + " and More data"
	}
	return p.data.String()
}

// rule returns the rule by which p is passed on.
func (p *payload) rule() ruleID {
	switch {
	case p.fromApplication && p.isInformation():
		return userInformationSent
	case p.fromApplication:
		return userDataSent
	case p.isInformation():
		return userInformationTold
	default:
		return userDataTold
	}
}

func excuse(list []*payload) {
	for _, p := range list {
		p.owed = false
	}
}

func (j *TerminalJudge) note(c *terminalCall, p *payload) *payload {
	p.call, p.data = c, slices.Clone(p.data)
	if j.payloads = append(j.payloads, p); p.fromApplication {
		c.toSend = append(c.toSend, p)
	} else {
		c.toTell = append(c.toTell, p)
	}
	return p
}

// noteReceived notes the data of the network's message, and returns the last or nil.
func (j *TerminalJudge) noteReceived(c *terminalCall, m *terminalMessage) (last *payload) {
	for _, data := range m.data {
		last = j.note(c, &payload{data: data, in: m.Type, more: m.has(codec.IEMoreData)})
		// A receiver may cut an element that is too long (Q.931 5.8.7.2).
		last.opaque = !j.fits(m.Type, data) || !j.knowsDiscriminator(data)
	}
	return last
}

// fits reports whether the data is within the limit for a message of type t.
func (j *TerminalJudge) fits(t codec.MessageType, data userData) bool {
	const identifierAndLength = 2
	if t == codec.MsgSetup {
		return identifierAndLength+len(data) <= j.config.Profile.MaxSetupUserUser
	}
	return identifierAndLength+len(data) <= j.config.Profile.MaxUserUser
}

func (j *TerminalJudge) knowsDiscriminator(data userData) bool {
	return len(j.config.Discriminators) == 0 || slices.Contains(j.config.Discriminators, codec.Discriminator(data[0]))
}

// canRead reports whether the terminal has no right to discard the data (1.5.2.1.4.1).
func (j *TerminalJudge) canRead(t codec.MessageType, data userData) bool {
	const lastIA5 = 0x7F
	return len(data) > 1 && j.fits(t, data) && j.knowsDiscriminator(data) &&
		(codec.Discriminator(data[0]) != codec.IA5 || slices.Max(data) <= lastIA5)
}

func (j *TerminalJudge) declaresImplicit() bool { return j.declares(profile.Implicit) }

// hasService1 reports whether service 1 is active beyond doubt, and declared.
func (j *TerminalJudge) hasService1(c *terminalCall) bool {
	if s := &c.services[codec.Service1]; s.stage != requestUnasked {
		return s.stage == requestAgreed && j.config.Services.Has(codec.Service1)
	}
	return c.implicit && j.declaresImplicit()
}

// hasInformation is hasService1 for USER INFORMATION, after so many in one direction.
func (j *TerminalJudge) hasInformation(c *terminalCall, count int) bool {
	has := func(s codec.Service) bool { return c.services[s].stage == requestAgreed && j.config.Services.Has(s) }
	return c.stage == stageRinging && has(codec.Service2) && count < j.config.Profile.Service2Messages ||
		c.stage == stageConnected && has(codec.Service3)
}

// pass accounts for data that leaves the terminal, as got, by one of those waiting. It
// reports whether there is one.
func (j *TerminalJudge) pass(waiting *[]*payload, got *payload, carrier string, output int) bool {
	same := func(p *payload) bool {
		return p.isInformation() == got.isInformation() && bytes.Equal(p.data, got.data)
	}
	i := firstOf(*waiting,
		func(p *payload) bool { return same(p) && p.more == got.more && p.owed },
		func(p *payload) bool { return same(p) && p.more == got.more },
		same)
	if i < 0 {
		return false
	}
	p := (*waiting)[i]
	if !j.holds(p.rule(), p.more == got.more || !p.isInformation()) {
		j.breach(p.rule(), moreDataChanged, output, carrier+" with "+p.String(), carrier+" with "+got.String())
	}
	if ahead := slices.IndexFunc((*waiting)[:i], func(p *payload) bool { return p.owed }); ahead >= 0 && p.owed && p.isInformation() {
		j.breach(p.rule(), dataOutOfOrder, output, "first "+(*waiting)[ahead].String(), carrier+" with "+got.String())
		excuse((*waiting)[:i])
	}
	p.owed, p.passed, *waiting = false, true, slices.Delete(*waiting, i, i+1)
	return true
}

// firstOf returns the index of the first payload that passes the first test that any does, or -1.
func firstOf(list []*payload, tests ...func(*payload) bool) int {
	for _, test := range tests {
		if i := slices.IndexFunc(list, test); i >= 0 {
			return i
		}
	}
	return -1
}

// passDamaged is pass for data that is none of those waiting, but may be one that has
// suffered on the way.
func (j *TerminalJudge) passDamaged(waiting *[]*payload, got *payload, carrier string, output int) bool {
	like := func(p *payload) bool { return p.isInformation() == got.isInformation() }
	i := firstOf(*waiting,
		func(p *payload) bool { return like(p) && p.owed },
		func(p *payload) bool {
			return like(p) && p == j.payloads[len(j.payloads)-1] && j.originOf(got.data, true) == nil
		},
		func(p *payload) bool {
			return like(p) && bytes.HasPrefix(p.data, got.data) && j.originOf(got.data, true) == nil
		})
	if i < 0 {
		return false
	}
	p := (*waiting)[i]
	symptom, came := DataAltered, carrier+" with "+got.String()
	if same := commonPrefix(got.data, p.data); same == len(got.data) {
		symptom = DataCut
	} else if same > 0 {
		came += fmt.Sprintf(", which differs from octet %d on", same)
	}
	j.breach(p.rule(), symptom, output, carrier+" with "+p.String(), came)
	v := &j.violations[len(j.violations)-1]
	v.Sent, v.Got = string(p.data), string(got.data)
	p.owed, p.data, p.passed, *waiting = false, slices.Clone(got.data), true, slices.Delete(*waiting, i, i+1)
	return true
}

func (j *TerminalJudge) judgeSentData(c *terminalCall, m *terminalMessage, data userData) {
	got := &payload{data: data, in: m.Type, more: m.has(codec.IEMoreData), fromApplication: true, call: c}
	explained := c != nil && (j.pass(&c.toSend, got, m.TypeName(), m.index) || j.isResent(got) ||
		j.passDamaged(&c.toSend, got, m.TypeName(), m.index))
	if c != nil && got.isInformation() {
		c.informationSent++
	}
	if !j.holds(userSentOrigin, explained) {
		j.breachOrigin(userSentOrigin, got, m.TypeName(), m.index)
	}
}

// isResent reports whether got repeats what a timer of basic call control may repeat,
// or USER INFORMATION that the network may have discarded.
func (j *TerminalJudge) isResent(got *payload) bool {
	return slices.ContainsFunc(j.payloads, func(p *payload) bool {
		again := got.in == codec.MsgSetup && p.in == got.in || got.in.IsClearing() && p.in.IsClearing() ||
			got.isInformation() && p.isInformation() && got.call.wasCongested
		return again && p.call == got.call && p.fromApplication && p.passed && bytes.Equal(p.data, got.data)
	})
}

func (j *TerminalJudge) judgeToldData(c *terminalCall, told *codec.Primitive, output int) {
	got, carrier := &payload{data: told.UserUser, in: told.Kind.Message(), more: told.MoreData, call: c}, toldWords(told.Kind)
	explained := c != nil && (j.pass(&c.toTell, got, carrier, output) || j.passOpaque(c)) ||
		(c == nil || c.loose) && j.isInGarbage(got.data) ||
		c != nil && j.passDamaged(&c.toTell, got, carrier, output)
	if !j.holds(userToldOrigin, explained) {
		j.breachOrigin(userToldOrigin, got, carrier, output)
	}
}

// passOpaque lets any data stand for the last that came on c, if that is opaque.
func (j *TerminalJudge) passOpaque(c *terminalCall) bool {
	last := len(c.toTell) - 1
	if last < 0 || !c.toTell[last].opaque {
		return false
	}
	c.toTell = c.toTell[:last]
	return true
}

// isInGarbage reports whether a terminal may have read the data from a malformed message.
func (j *TerminalJudge) isInGarbage(data userData) bool {
	return slices.ContainsFunc(j.garbage, func(octets []byte) bool { return bytes.Contains(octets, data[1:]) })
}

// originOf returns the last payload that is the data or, unless exact, starts with it.
func (j *TerminalJudge) originOf(data userData, exact bool) *payload {
	for _, p := range slices.Backward(j.payloads) {
		if bytes.Equal(p.data, data) || !exact && bytes.HasPrefix(p.data, data) {
			return p
		}
	}
	return nil
}

func (j *TerminalJudge) breachOrigin(rule ruleID, got *payload, carrier string, output int) {
	symptom, came := DataInvented, carrier+" with "+got.data.String()
	if p := j.originOf(got.data, false); p != nil {
		if p.fromApplication {
			came += ", which the application gave for " + p.in.String()
		} else {
			came += ", which the network sent in " + p.in.String()
		}
		switch {
		case p.call != got.call && (got.call != nil || p.call.stage != stageUnplaced): // Two unknown calls count as one.
			symptom, came = DataLeaked, came+" on another call"
		case p.fromApplication != got.fromApplication:
			symptom = DataReturned
		case p.in == got.in && p.passed:
			symptom = dataRepeated
		default:
			symptom = DataMisplaced
		}
	}
	j.breach(rule, symptom, output, "no user data: none is waiting", came)
}
