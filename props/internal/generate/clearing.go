package generate

import (
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/scenario"
)

func (g *generator) beginClearing(c *plannedCall, from codec.Interface) {
	t, announced := g.sendClearing(c, from), g.Settings.Announcements && from == codec.B && c.stage < active
	g.clearByNetwork(c)
	c.users[from].owes = 0
	if t == codec.MsgDisconnect {
		c.users[from].owes = codec.MsgReleaseComplete
	}
	// The caller is cleared only when the announcement ends.
	if announced && percent(60).holds(g) {
		g.wait(oneOf[time.Duration](g, 10, 30, 60) * time.Second)
	}
}

// sendClearing adds a user's first clearing message, and returns its type.
func (g *generator) sendClearing(c *plannedCall, from codec.Interface) codec.MessageType {
	t := oneOf(g, codec.MsgDisconnect, codec.MsgDisconnect, codec.MsgDisconnect, codec.MsgDisconnect, codec.MsgRelease, codec.MsgReleaseComplete)
	if from == codec.B && c.stage == offered && percent(60).holds(g) {
		t = codec.MsgReleaseComplete
	}
	m := g.withData(t)
	m.Cause = oneOf(g, 0, 0, 0, codec.CauseUserBusy, codec.CauseCallRejected, codec.CauseNormalUnspecified)
	if g.mood.sweep != 0 && percent(50).holds(g) {
		m.Cause = codec.CauseValue(between(g, 1, 127))
	}
	for _, r := range c.open {
		switch {
		case from != codec.B:
		case r.Service == codec.Service1 && percent(40).holds(g):
			m.Components = append(m.Components, scenario.Component{Kind: scenario.Accept, Service: r.Service})
		default:
			answer := g.refusal(r.Service, 50)
			if m.Components = append(m.Components, answer...); r.Required && answer != nil && percent(65).holds(g) {
				m.Cause = g.Profile.Rejected
			}
		}
	}
	g.send(c, from, 1, m)
	return t
}

func (g *generator) clearByNetwork(c *plannedCall) {
	g.enter(c, clearing)
	c.users[codec.A].owes, c.users[codec.B].owes = codec.MsgRelease, codec.MsgRelease
}

func (g *generator) finishClearing(c *plannedCall) {
	from := g.anyUser()
	if c.users[from].owes == 0 {
		from = from.Other()
	}
	u := &c.users[from]
	choose(g,
		option{12, func() {
			g.send(c, from, 1, g.withStrayData(u.owes))
			u.owes = 0
		}},
		option{when(u.owes == codec.MsgRelease, 3), func() {
			g.send(c, from, 1, g.withData(codec.MsgDisconnect))
			u.owes = codec.MsgReleaseComplete
		}},
		option{1, func() { g.inform(c, from, 1) }},
		option{2 * g.mood.patience, func() { g.waitAround(t308, t305, g.limits().T1) }},
	)
	if c.users[codec.A].owes == 0 && c.users[codec.B].owes == 0 {
		c.stage = idle
	}
}

// release ends the clearing of a call without delay.
func (g *generator) release(c *plannedCall) {
	for _, from := range [...]codec.Interface{codec.A, codec.B} {
		if owes := c.users[from].owes; owes != 0 {
			g.send(c, from, 1, scenario.Message{Type: owes})
		}
	}
	c.stage = idle
}
