package generate

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// t312 is how long the network waits for terminals to respond to a broadcast.
const t312 = t303 + t303/2

func (g *generator) anyTerminal() codec.Terminal {
	return codec.Terminal(between(g, 1, int(g.Settings.Terminals)))
}

// contend adds a step of a call for which several terminals contend.
func (g *generator) contend(c *plannedCall) {
	c.terminal = g.anyTerminal()
	own := &c.contenders[c.terminal]
	left := *own != clearing
	waiting := slices.ContainsFunc(c.contenders[1:g.Settings.Terminals+1], func(s stage) bool { return s != clearing })
	responders := 0
	for _, s := range c.contenders {
		responders += when(s == proceeding || s == alerting, 1)
	}
	choose(g,
		option{when(*own == idle, 5), func() {
			g.send(c, codec.B, 1, g.withStrayData(codec.MsgCallProceeding))
			*own = proceeding
			g.enter(c, max(c.stage, proceeding))
		}},
		option{when(*own < alerting, 8), func() {
			g.respond(c, codec.MsgAlerting, alerting)
			*own = alerting
		}},
		option{when(left, 4), func() { g.respond(c, codec.MsgConnect, active) }},
		option{when(left, 7), func() {
			// A terminal's first response, if it refuses, is RELEASE COMPLETE.
			reached := c.stage
			c.stage = max(*own, offered)
			g.sendClearing(c, codec.B)
			c.stage, *own = reached, clearing
		}},
		option{when(c.stage == offered, 3), func() { g.refuseAll(c) }},
		option{when(*own < alerting && len(c.open) > 0, 3), func() { g.acceptEarly(c) }},
		option{1 + 2*responders*responders, func() { g.beginClearing(c, codec.A) }},
		option{1, func() { g.inform(c, g.anyUser(), 1) }},
		option{g.mood.patience + when(!waiting, 30), func() {
			g.waitAround(t312, t303, 2*t312)
			if !waiting {
				g.clearByNetwork(c)
			}
		}},
	)
}

// refuseAll has the terminals refuse the call, each with its own cause and data. Some
// respond first, and some stay silent.
func (g *generator) refuseAll(c *plannedCall) {
	for c.terminal = 1; c.terminal <= g.Settings.Terminals; c.terminal++ {
		if c.contenders[c.terminal] != idle || percent(20).holds(g) {
			continue
		}
		t := oneOf(g, codec.MsgReleaseComplete, codec.MsgDisconnect)
		if t == codec.MsgDisconnect {
			g.send(c, codec.B, 1, scenario.Message{Type: oneOf(g, codec.MsgCallProceeding, codec.MsgAlerting)})
		}
		m := g.withDataBy(t, 60)
		m.Cause = oneOf(g, codec.CauseUserBusy, codec.CauseCallRejected, codec.CauseNormalUnspecified)
		g.send(c, codec.B, 1, m)
		c.contenders[c.terminal] = clearing
	}
	c.terminal = g.anyTerminal()
	g.wait(2 * t312)
	g.clearByNetwork(c)
}

// acceptEarly adds an ALERTING that accepts a request, from a terminal that does not
// know of the contention. That binds no other.
func (g *generator) acceptEarly(c *plannedCall) {
	accept := scenario.Component{Kind: scenario.Accept, Service: oneOf(g, c.open...).Service}
	g.send(c, codec.B, 1, scenario.Message{Type: codec.MsgAlerting, Components: []scenario.Component{accept}})
	c.contenders[c.terminal] = alerting
	g.enter(c, alerting)
	if other := g.anyTerminal(); other != c.terminal && c.contenders[other] != clearing {
		c.terminal = other
		g.send(c, codec.B, 1, g.withData(codec.MsgConnect))
		g.enter(c, active)
		if slices.ContainsFunc(c.open, func(r codec.Request) bool { return r.Required }) {
			g.clearByNetwork(c)
		}
		c.open = nil
	}
}

// loseContention adds a step of a terminal that was not selected, if it can.
func (g *generator) loseContention(c *plannedCall) bool {
	selected, loser := c.terminal, g.anyTerminal()
	if loser == selected || c.contenders[loser] == clearing {
		return false
	}
	t := oneOf(g, codec.MsgReleaseComplete, codec.MsgConnect, codec.MsgDisconnect, codec.MsgUserInformation)
	if c.contenders[loser] == idle {
		t = oneOf(g, codec.MsgReleaseComplete, codec.MsgConnect, codec.MsgAlerting)
	}
	c.terminal = loser
	g.send(c, codec.B, 1, g.withData(t))
	c.terminal, c.contenders[loser] = selected, clearing
	return true
}
