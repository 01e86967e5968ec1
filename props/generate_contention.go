package props

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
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
