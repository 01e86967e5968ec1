package generate

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// converse adds a step in the Active state.
func (g *generator) converse(c *plannedCall) {
	from := g.anyUser()
	// Flow control shows its faults when one user keeps at it.
	if g.mood.floods && c.users[from].spent < c.users[from.Other()].spent && percent(70).holds(g) {
		from = from.Other()
	}
	u, other := &c.users[from], &c.users[from.Other()]
	on, known, k := c.accepted[codec.Service3], g.services.Has(codec.Service3), g.mood.stamina
	choose(g,
		option{6 + k*when(g.mood.hasty && (on || u.asking || other.asking), 5), func() { g.beginClearing(c, from) }},
		option{k * when(on && u.spent >= g.Settings.Flow(g.Profile).Burst, 2), func() { g.distract(c, from) }},
		option{k * (1 + when(on, 4) + when(c.accepted[codec.Service2], 2)), func() { g.inform(c, from, 1) }},
		option{k * when(on, 1+when(g.mood.floods, 8)), func() { g.flood(c, from) }},
		option{1 + k*when(known && !on && !u.asking, 4), func() { g.askForService3(c, from) }},
		option{k * when(other.asking, 8), func() { g.answerService3(c, from) }},
		option{k * when(u.asking && g.now < u.expiry, 3), func() { g.waitAround(u.expiry - g.now) }},
		option{g.mood.patience * (1 + k*when(u.spent > 0, 2)), func() {
			t := g.Settings.Flow(g.Profile).Period
			g.waitAround(t, t, t, t/2, t/10, 2*t, 3*t)
		}},
		option{when(!g.Profile.Has(profile.NetworkOnlyNotices), 1+when(on, 2)), func() { g.send(c, from, 1, g.withStrayData(codec.MsgCongestionControl)) }},
		option{1 + when(known || g.Profile.Has(profile.CellStation), 1), func() {
			m := g.withStrayData(codec.MsgFacility)
			m.Components = []scenario.Component{oneOf(g, unknownOperation, unknownOperation, mistypedRequest, g.oddComponent())}
			g.send(c, from, 1, m)
		}},
	)
}

// inform adds USER INFORMATION.
func (g *generator) inform(c *plannedCall, from codec.Interface, count int) {
	m := scenario.Message{Type: codec.MsgUserInformation, MoreData: percent(20).holds(g)}
	m.UserUser, m.HasUserUser = g.userUser(), true
	g.send(c, from, count, m)
	if u := &c.users[from]; c.stage == active {
		u.spent = min(u.spent+count, g.Settings.Flow(g.Profile).Burst)
	} else {
		u.informed += count
	}
}

// distract adds a message that must leave the user's allowance as it is, and then
// USER INFORMATION, which shows whether it has.
func (g *generator) distract(c *plannedCall, from codec.Interface) {
	who, inCall := g.anyUser(), c.stage == active
	just := func(from codec.Interface, t codec.MessageType) func() {
		return func() { g.send(c, from, 1, scenario.Message{Type: t}) }
	}
	choose(g,
		option{when(!inCall, 5), just(codec.B, codec.MsgAlerting)},
		option{when(!inCall && !g.Profile.Has(profile.NetworkOnlyNotices), 2), just(codec.B, codec.MsgProgress)},
		option{when(inCall, 5), func() {
			if g.askForService3(c, who); percent(50).holds(g) {
				g.answerService3(c, who.Other())
			}
		}},
		option{when(inCall, 1), just(codec.B, codec.MsgConnect)},
		option{when(inCall, 1), just(codec.A, codec.MsgConnectAcknowledge)},
		option{when(inCall && !g.Profile.Has(profile.NetworkOnlyNotices), 1), func() {
			g.send(c, who, 1, scenario.Message{Type: codec.MsgCongestionControl, Ready: true})
		}},
		option{1, just(who, codec.MsgStatusEnquiry)},
		option{1, func() { g.send(c, who, 1, facility(unknownOperation)) }},
		option{1, func() { g.inform(c, from.Other(), 1) }},
	)
	g.inform(c, from, 1)
}

// flood adds a burst that ends near the edge of the user's allowance.
func (g *generator) flood(c *plannedCall, from codec.Interface) {
	flow := g.Settings.Flow(g.Profile)
	left := flow.Burst - c.users[from].spent
	edge := oneOf(g, left, left, left, left, flow.Replenishment, flow.Burst, between(g, 1, flow.Burst))
	g.inform(c, from, max(edge+oneOf(g, -1, 0, 0, 1, 1, 1, 2, 3), 1))
}

func (g *generator) askForService3(c *plannedCall, from codec.Interface) {
	m := g.withStrayData(codec.MsgFacility)
	m.Components = append(m.Components, scenario.Component{Kind: scenario.Request, Service: codec.Service3})
	g.send(c, from, 1, m)
	if g.services.Has(codec.Service3) && !c.users[from.Other()].asking {
		c.users[from].asking, c.users[from].expiry = true, g.now+g.limits().T1
	}
}

// answerService3 adds a reply to the other user's request, in time or not.
func (g *generator) answerService3(c *plannedCall, from codec.Interface) {
	asker := &c.users[from.Other()]
	m := scenario.Message{Type: codec.MsgFacility, Components: g.refusal(codec.Service3, 100)}
	if min(g.mood.willing, 70+percent(when(g.mood.floods, 30))).holds(g) {
		m.Components[0] = scenario.Component{Kind: scenario.Accept, Service: codec.Service3}
		c.accepted[codec.Service3] = c.accepted[codec.Service3] || g.now < asker.expiry && g.provides(codec.Service3)
	}
	g.send(c, from, 1, m)
	asker.asking = false
}
