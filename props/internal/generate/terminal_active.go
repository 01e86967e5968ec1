package generate

import (
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// converse is for a call in the Active state.
func (g terminalGenerator) converse(c *terminalPlan) {
	has, service3, stamina := g.services.Has(codec.Service3), c.active.Has(codec.Service3), g.mood.stamina
	choose(g,
		option{4, func() { g.clear(c, g.anyUser()) }},
		option{when(service3, 4*stamina) + when(has, 1), func() { g.inform(c, oneOf(g, 1, 1, 1, 2, 3)) }},
		option{when(service3 && g.mood.floods, stamina), func() { g.flood(c) }},
		option{when(has && !service3, 2*stamina) + when(has, 1), func() { g.negotiate(c) }},
		option{when(g.Profile.Has(profile.ComponentErrors), 1), func() { g.plain(c, byNetwork, codec.MsgFacility, unknownOperation) }},
		option{when(g.Profile.Has(profile.CellStation), 2), func() { g.dial(c) }},
		option{when(g.Profile.Has(profile.CellStation), 1), func() {
			g.plain(c, byNetwork, codec.MsgDisconnect, handedOver)
			g.plain(c, byNetwork, codec.MsgReleaseComplete)
			c.next = g.open
		}},
		option{g.mood.patience, func() { g.pauseAround(time.Second, g.Settings.Flow(g.Profile).Period) }},
	)
}

// inform sends USER INFORMATION from either side, each time with other data.
func (g terminalGenerator) inform(c *terminalPlan, messages int) {
	from := g.anyUser()
	for range messages {
		m := g.withDataBy(codec.MsgUserInformation, 100)
		m.MoreData = percent(30).holds(g)
		g.add(c, from, 1, m)
	}
}

// flood sends more than flow control allows, and has the network say so.
func (g terminalGenerator) flood(c *terminalPlan) {
	flow, from := g.Settings.Flow(g.Profile), oneOf(g, byApplication, byApplication, byNetwork)
	g.add(c, from, flow.Burst+between(g, -1, 2), g.withDataBy(codec.MsgUserInformation, 100))
	if from == byNetwork || percent(30).holds(g) {
		return
	}
	g.plain(c, byNetwork, codec.MsgCongestionControl)
	g.inform(c, between(g, 0, 2))
	g.wait(flow.Period)
	g.add(c, byNetwork, 1, scenario.Message{Type: codec.MsgCongestionControl, Ready: true})
}

// negotiate has one side request service 3, and the other deal with that.
func (g terminalGenerator) negotiate(c *terminalPlan) {
	from, request := g.anyUser(), scenario.Component{Kind: scenario.Request, Service: codec.Service3}
	answer := func(from codec.Interface, kind scenario.ComponentKind) {
		g.plain(c, from, codec.MsgFacility, scenario.Component{Kind: kind, Service: codec.Service3})
	}
	request.Required = percent(4).holds(g)
	g.plain(c, from, codec.MsgFacility, request)
	if percent(8).holds(g) {
		g.inform(c, 1)
	}
	choose(g,
		option{int(g.mood.willing), func() { answer(from.Other(), scenario.Accept); c.active |= profile.Explicit3 }},
		option{110 - int(g.mood.willing), func() { answer(from.Other(), scenario.Reject) }},
		option{when(from == byApplication, 25), func() {
			// The two requests cross, and so both are rejected.
			g.plain(c, byNetwork, codec.MsgFacility, scenario.Component{Kind: scenario.Request, Service: codec.Service3, Clash: percent(30).holds(g)})
			answer(byApplication, scenario.Accept)
			answer(byNetwork, scenario.Refuse)
		}},
		option{when(from == byApplication, 5), func() {
			g.plain(c, byNetwork, codec.MsgFacility, scenario.Component{Kind: scenario.Accept, Service: codec.Service3, ID: strayID, HasID: true})
		}},
		option{5 * g.mood.patience, func() {
			g.pauseAround(g.limits().T1)
			answer(from.Other(), scenario.Reject)
		}},
	)
}

// handedOver is the invoke of call clearing information, for a handover (B-IF2.01 E.3.3).
var handedOver = func() scenario.Component {
	const op = codec.OpCallClearing
	invoke := codec.Component{Kind: codec.Invoke, InvokeID: 1, Code: op.Code(), Parameter: op.Append(nil, codec.Invoke, codec.CellData{Category: 1})}
	return scenario.Component{Kind: scenario.RawComponent, Octets: scenario.Octets(invoke.Append(nil))}
}()

// register is a cell station's location registration, from start to end.
func (g terminalGenerator) register(c *terminalPlan) {
	g.plain(c, byApplication, codec.MsgRegister)
	end := func(cause codec.CauseValue, components ...scenario.Component) func() {
		return func() {
			g.add(c, byNetwork, 1, scenario.Message{Type: codec.MsgReleaseComplete, Cause: cause, Components: components})
		}
	}
	c.next = func(c *terminalPlan) {
		if percent(40).holds(g) {
			g.challenge(c)
		}
		choose(g,
			option{3, end(0, scenario.Component{Kind: scenario.Success})},
			option{1, end(codec.CauseFacilityRejected, scenario.Component{Kind: scenario.Failure, Code: codec.NotAvailable.Code().Local})},
			option{1, end(codec.CauseNormalUnspecified)},
			option{2, func() {
				g.pauseAround(profile.RegistrationTimer, profile.RegistrationTimer/2)
				g.wait(oneOf(g, time.Millisecond, profile.RegistrationTimer, 10*profile.RegistrationTimer))
			}},
		)
		c.next = g.open
	}
}

func (g terminalGenerator) challenge(c *terminalPlan) {
	g.plain(c, byNetwork, codec.MsgFacility, scenario.Component{Kind: scenario.Challenge, NoArgument: percent(10).holds(g)})
	if percent(30).holds(g) {
		g.wait(profile.AuthenticationTimer)
	}
}

func (g terminalGenerator) dial(c *terminalPlan) {
	const signals = "0123456789*#"
	digits := make([]byte, between(g, 1, 4))
	for i := range digits {
		digits[i] = signals[g.IntN(len(signals))]
	}
	g.plain(c, byApplication, codec.MsgFacility, scenario.Component{Kind: scenario.DTMF, Octets: scenario.Octets(digits)})
}

// misbehave adds a step that is out of order or malformed.
func (g terminalGenerator) misbehave(c *terminalPlan) {
	choose(g,
		option{4, func() {
			m := g.withData(oneOf(g, callTypes[:]...))
			if m.Type == codec.MsgFacility || percent(15).holds(g) {
				m.Components = []scenario.Component{g.oddComponent()}
			}
			g.add(c, byNetwork, 1, m)
		}},
		option{2, func() {
			g.add(c, byApplication, 1, g.withData(oneOf(g, codec.MsgAlerting, codec.MsgConnect, codec.MsgUserInformation, codec.MsgUserInformation)))
		}},
		option{1, func() {
			s := oneOf(g, codec.Service1, codec.Service2, codec.Service3)
			g.plain(c, byApplication, codec.MsgFacility, scenario.Component{Kind: oneOf(g, scenario.Request, scenario.Accept, scenario.Reject), Service: s})
		}},
		option{6, func() {
			first := len(g.Steps)
			c.next(c)
			if first < len(g.Steps) && g.Steps[first].Kind == scenario.Send && g.Steps[first].From == byNetwork {
				g.damage(&g.Steps[first].Message)
			}
		}},
		option{1, func() {
			g.Steps = append(g.Steps, scenario.Step{Kind: scenario.Raw, From: byNetwork, Octets: oneOf(g, badMessages...)})
		}},
	)
}
