package generate

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// The usual values of the network's timers (Q.931 9.1). Others work too.
const (
	t302 = 15 * time.Second
	t303 = 4 * time.Second
	t305 = 30 * time.Second
	t308 = 4 * time.Second
	t310 = 10 * time.Second
	t301 = 180 * time.Second
)

// A stage is how far the generator believes that a call has come.
type stage uint8

const (
	idle stage = iota
	offered
	proceeding
	alerting
	active
	clearing
)

// stageTimer is the network's timer in each stage of setting up.
var stageTimer = [clearing + 1]time.Duration{offered: t303, proceeding: t310, alerting: t301}

// A plannedCall is the generator's guess at the state of a call.
type plannedCall struct {
	number scenario.CallNumber
	stage  stage
	since  time.Duration
	// open holds the requests in SETUP that B has yet to answer.
	open     []codec.Request
	accepted [codec.Service3 + 1]bool
	users    [2]plannedUser
	// terminal is which of B's speaks next, and contenders how far each has come.
	terminal   codec.Terminal
	contenders [codec.MaxTerminal + 1]stage
	forwarded  bool
}

type plannedUser struct {
	// asking says that the user's request for service 3 has had no reply, and
	// expiry is when its T1 runs out.
	asking bool
	expiry time.Duration
	// spent is X - N.
	spent int
	// informed counts its USER INFORMATION before the Active state.
	informed int
	// owes is the user's next clearing message, or 0 when its leg is released.
	owes codec.MessageType
}

// nextStep adds a step that is in order for the call.
func (g *generator) nextStep(c *plannedCall) {
	switch {
	case g.Profile.Has(profile.CellStation) && percent(20).holds(g) && g.operate(c):
	case c.stage == idle:
		g.setup(c)
	case c.stage < active && g.Settings.Terminals > 0:
		g.contend(c)
	case c.stage < active:
		g.establish(c)
	case g.Settings.Terminals > 0 && percent(25).holds(g) && g.loseContention(c):
	case c.stage == active:
		g.converse(c)
	case g.mood.hasty:
		g.release(c)
	default:
		g.finishClearing(c)
	}
}

func (g *generator) enter(c *plannedCall, s stage) { c.stage, c.since = s, g.now }

func (g *generator) setup(c *plannedCall) {
	*c = plannedCall{number: c.number}
	g.enter(c, offered)
	m := g.withData(codec.MsgSetup)
	for _, s := range oneOf(g, []codec.Service{1, 2, 3}, []codec.Service{1, 2, 3}, []codec.Service{3, 1, 2}, []codec.Service{2, 3, 1}) {
		if !g.mood.wanted[s].holds(g) {
			continue
		}
		r := codec.Request{Service: s, Required: g.mood.required.holds(g)}
		m.Components = append(m.Components, scenario.Component{Kind: scenario.Request, Service: s, Required: r.Required})
		// The network may pass on a request that it must refuse, so B answers those too.
		c.open = append(c.open, r)
		if r.Required && g.services.Has(s) && !g.provides(s) && percent(50).holds(g) {
			c.stage, c.users[codec.A].owes = clearing, codec.MsgReleaseComplete
		}
	}
	if percent(3).holds(g) {
		m.Components = slices.Insert(m.Components, g.IntN(len(m.Components)+1), unknownOperation)
	}
	m.Overlap = g.Settings.Overlap && percent(70).holds(g)
	g.send(c, codec.A, 1, m)
	if m.Overlap {
		g.dial(c)
	}
	g.meetChallenge(c, codec.A, profile.OnOutgoingCall)
}

// dial adds the digits of a call in overlap sending, unless its caller gives up.
func (g *generator) dial(c *plannedCall) {
	choose(g,
		option{12, func() {}},
		option{1, func() { g.inform(c, codec.A, 1) }},
		option{1, func() { g.send(c, codec.A, 1, g.withStrayData(codec.MsgInformation)) }},
		option{1, func() { g.waitAround(t303, t302) }},
		option{1, func() { g.beginClearing(c, codec.A) }},
	)
	m := g.withStrayData(codec.MsgInformation)
	m.Overlap = true
	g.send(c, codec.A, 1, m)
}

// proceed adds B's first response.
func (g *generator) proceed(c *plannedCall) {
	g.send(c, codec.B, 1, g.withStrayData(codec.MsgCallProceeding))
	g.enter(c, proceeding)
	g.meetChallenge(c, codec.B, profile.OnIncomingCall)
}

func (g *generator) establish(c *plannedCall) {
	confirms := g.Profile.Has(profile.Confirmation) || g.Settings.Authenticate&profile.OnIncomingCall != 0
	switch {
	case g.Settings.Forwarding != profile.NoForwarding && !c.forwarded && percent(60).holds(g) && g.forward(c):
		return
	case c.stage == offered && confirms && percent(85).holds(g):
		g.proceed(c)
	}
	service2 := c.stage == alerting && c.accepted[codec.Service2]
	busiest := codec.A
	if c.users[codec.B].informed > c.users[codec.A].informed {
		busiest = codec.B
	}
	hurry, ready := when(g.mood.floods, 30), c.stage > offered || !confirms
	choose(g,
		option{when(c.stage == offered, 5), func() { g.proceed(c) }},
		option{when(c.stage < alerting && ready, 8+when(g.mood.wanted[codec.Service2] > 0 || g.Settings.Forwarding == profile.ForwardNoReply, 12)), func() { g.respond(c, codec.MsgAlerting, alerting) }},
		option{when(ready, 5+when(c.stage == alerting, 7)+hurry), func() { g.respond(c, codec.MsgConnect, active) }},
		option{when(c.stage > offered && !g.Profile.Has(profile.NetworkOnlyNotices), 1), func() { g.send(c, codec.B, 1, g.withStrayData(codec.MsgProgress)) }},
		option{3 + when(g.Settings.Announcements, 12), func() { g.beginClearing(c, codec.B) }},
		option{2, func() { g.beginClearing(c, codec.A) }},
		option{when(service2 && c.users[busiest].informed >= g.Profile.Service2Messages, 15), func() { g.distract(c, busiest) }},
		option{1 + when(c.stage == alerting, 2) + when(service2, 25), func() { g.inform(c, g.anyUser(), oneOf(g, 1, 1, 1, 1, 2, 3)) }},
		option{g.mood.patience, func() { g.waitAround(stageTimer[c.stage], t303, t310) }},
	)
}

// respond adds B's ALERTING or CONNECT, with the answers that belong in it.
func (g *generator) respond(c *plannedCall, t codec.MessageType, next stage) {
	m := g.withData(t)
	if t == codec.MsgAlerting && g.Settings.Interworking != 0 && percent(30).holds(g) {
		m.Progress = g.Settings.Interworking
	}
	var later []codec.Request
	failed := false
	for _, r := range c.open {
		early := r.Service == codec.Service3 || r.Service == codec.Service1 && (c.terminal > 0 || percent(35).holds(g))
		switch {
		case t == codec.MsgAlerting && r.Service == codec.Service3 && c.terminal == 0 && percent(8).holds(g):
			// A terminal that does not know the operation says so at once.
			m.Components = append(m.Components, scenario.Component{Kind: scenario.Unrecognized, Service: r.Service})
			failed = failed || r.Required
		case t == codec.MsgAlerting && early:
			later = append(later, r)
		case t == codec.MsgConnect && r.Service == codec.Service2:
		case g.mood.willing.holds(g):
			m.Components = append(m.Components, scenario.Component{Kind: scenario.Accept, Service: r.Service})
			c.accepted[r.Service] = g.provides(r.Service)
		default:
			m.Components = append(m.Components, g.refusal(r.Service, oneOf[percent](g, 20, 60))...)
			failed = failed || r.Required
		}
	}
	g.send(c, codec.B, 1, m)
	g.enter(c, next)
	if c.open = later; failed {
		g.clearByNetwork(c)
	} else if next == active && percent(50+when(g.Profile.Has(profile.Confirmation), 47)).holds(g) {
		g.send(c, codec.A, 1, g.withStrayData(codec.MsgConnectAcknowledge))
	}
}

// refusal returns a user's rejection of s with the chance given, or else silence.
func (g *generator) refusal(s codec.Service, spoken percent) []scenario.Component {
	if !spoken.holds(g) {
		return nil
	}
	rejection := scenario.Component{Kind: scenario.Reject, Service: s}
	choose(g,
		option{8, func() {}},
		option{2, func() { rejection.Kind = scenario.Unrecognized }},
		// An acceptance of some other invoke is as good as silence.
		option{1, func() { rejection.Kind, rejection.ID, rejection.HasID = scenario.Accept, strayID, true }},
	)
	return []scenario.Component{rejection}
}

// age guesses what the timers do to a call while d goes by.
func (g *generator) age(c *plannedCall, d time.Duration) {
	limit := stageTimer[c.stage]
	if c.stage == offered {
		limit *= 2 // The first expiry of T303 only repeats the SETUP.
	}
	if limit > 0 && g.now-c.since >= limit {
		g.clearByNetwork(c)
	}
	flow := g.Settings.Flow(g.Profile)
	for i := range c.users {
		c.users[i].spent = max(c.users[i].spent-flow.Replenishment*int(d/flow.Period), 0)
	}
}
