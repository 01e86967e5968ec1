package props

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// forward makes the network forward the call, and reports whether B had a part in that.
func (g *generator) forward(c *plannedCall) bool {
	switch {
	case g.Settings.Forwarding == profile.ForwardBusy && c.stage < alerting:
		m := g.withData(codec.MsgReleaseComplete)
		if m.Cause = codec.CauseUserBusy; c.stage == proceeding {
			m.Type = codec.MsgDisconnect
		}
		g.send(c, codec.B, 1, m)
	case g.Settings.Forwarding == profile.ForwardNoReply && c.stage == alerting:
		// Networks choose from 5 s to a minute. The new offer lasts only twice T303.
		g.wait(oneOf[time.Duration](g, 5, 10, 15, 15, 20, 20, 25, 30, 30, 60) * time.Second)
	default:
		return false
	}
	c.forwarded = true
	g.enter(c, offered)
	return true
}

func facility(c scenario.Component) scenario.Message {
	return scenario.Message{Type: codec.MsgFacility, Components: []scenario.Component{c}}
}

// meetChallenge adds what a user does on an occasion for authentication. A network may
// challenge without being set up to; if it does not, the response is skipped.
func (g *generator) meetChallenge(c *plannedCall, from codec.Interface, occasion profile.Occasions) {
	if g.Settings.Authenticate&occasion != 0 {
		g.authenticate(c, from)
	} else if g.Profile.Has(profile.CellStation) && percent(90).holds(g) {
		g.send(c, from, 1, facility(scenario.Component{Kind: scenario.Response}))
	}
}

// authenticate adds a user's answer to the network's challenge, or the lack of one.
func (g *generator) authenticate(c *plannedCall, from codec.Interface) {
	if from == codec.A && percent(15).holds(g) {
		g.send(c, from, 1, facility(g.dtmf(70)))
	}
	if percent(15).holds(g) {
		g.waitAround(profile.AuthenticationTimer)
	}
	answer := scenario.Component{Kind: scenario.Response}
	choose(g,
		option{14, func() {}},
		option{2, func() { answer.Kind = scenario.WrongResponse }},
		option{3, func() {
			e := oneOf(g, codec.NotAvailable, codec.NotAvailable, codec.InsufficientInformation, codec.InvalidCallState, codec.ProceduralError)
			answer.Kind, answer.Code = scenario.Failure, e.Code().Local
		}},
		option{1, func() { answer.Kind = scenario.Unreadable }},
	)
	g.send(c, from, 1, facility(answer))
	if answer.Kind != scenario.Response {
		g.clearByNetwork(c)
	}
}

func (g *generator) dtmf(clash percent) scenario.Component {
	return scenario.Component{Kind: scenario.DTMF, Octets: oneOf[scenario.Octets](g, "1", "0", "#", "*9", "0123456789*#"), Clash: clash.holds(g)}
}

// operate adds an operation of a cell station, and reports whether the call's stage has one.
func (g *generator) operate(c *plannedCall) bool {
	switch c.stage {
	case idle:
		g.register(c)
	case proceeding, alerting:
		g.send(c, codec.A, 1, facility(g.dtmf(0)))
	case active:
		from := g.anyUser()
		choose(g,
			option{6, func() { g.handOver(c) }},
			option{2, func() { g.send(c, from, 1, facility(g.dtmf(0))) }},
			option{2, func() {
				misplaced := oneOf(g, scenario.Component{Kind: scenario.Registration}, scenario.Component{Kind: scenario.Handover, Code: int32(c.number)})
				g.send(c, from, 1, facility(misplaced))
			}},
			option{1, func() {
				g.send(c, from, 1, scenario.Message{Type: codec.MsgFacility, Extra: oneOf(g, "", foreignFacility)})
			}},
		)
	case offered, clearing:
		return false
	}
	return true
}

func (g *generator) register(c *plannedCall) {
	m := g.withStrayData(codec.MsgRegister)
	m.Components = []scenario.Component{{Kind: scenario.Registration, NoArgument: percent(10).holds(g)}}
	g.send(c, codec.A, 1, m)
	g.meetChallenge(c, codec.A, profile.OnRegistration)
	if percent(20).holds(g) {
		g.waitAround(profile.RegistrationTimer)
	}
	*c = plannedCall{number: c.number}
}

// handOver moves A's end of an active call to a new reference. Steps name a call by the
// reference at A, so B's go on under the old number.
func (g *generator) handOver(c *plannedCall) {
	next := &plannedCall{number: 1}
	for slices.ContainsFunc(g.Steps, func(s scenario.Step) bool { return s.CallNumber() == next.number }) ||
		slices.ContainsFunc(g.calls, func(other *plannedCall) bool { return other.number == next.number }) {
		next.number++
	}
	m := g.withData(codec.MsgSetup)
	m.Components = []scenario.Component{{Kind: scenario.Handover, Code: int32(c.number), NoArgument: percent(8).holds(g)}}
	g.send(next, codec.A, 1, m)
	g.send(next, codec.A, 1, facility(scenario.Component{Kind: scenario.Response}))
	// This is played only if the network takes the handover for a new call.
	g.send(next, codec.B, 1, scenario.Message{Type: codec.MsgConnect})
	if percent(30).holds(g) {
		g.send(c, codec.A, 1, facility(g.dtmf(80)))
	}
	g.send(c, codec.A, 1, g.withStrayData(codec.MsgRelease))
	if percent(50).holds(g) {
		g.send(next, codec.A, 1, g.withData(codec.MsgDisconnect))
		g.send(next, codec.A, 1, scenario.Message{Type: codec.MsgReleaseComplete})
		g.send(c, codec.B, 1, scenario.Message{Type: codec.MsgRelease})
	} else {
		g.send(c, codec.B, 1, g.withData(codec.MsgDisconnect))
		g.send(next, codec.A, 1, scenario.Message{Type: codec.MsgRelease})
		g.send(c, codec.B, 1, scenario.Message{Type: codec.MsgReleaseComplete})
	}
	*c = plannedCall{number: c.number}
}
