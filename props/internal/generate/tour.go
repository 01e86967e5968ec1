package generate

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// tourShare is how many of the scenarios are tours.
const tourShare percent = 12

// A sweep is a set of the parts of user data.
type sweep uint8

const (
	sweepLength sweep = 1 << iota
	sweepDiscriminator
	sweepOctets
	sweepAll = sweepLength | sweepDiscriminator | sweepOctets
)

// tour adds plain calls, one after another, with data in every message that may have
// it. A fault at one length, or one value of an octet, lies on no boundary that is
// known, so only many values in each message find it.
func (g *generator) tour() {
	m := &g.mood
	// Each part is sometimes left plain, or a fault in it would hide those in the others.
	*m = mood{data: 100, willing: 100, sweep: oneOf(g, sweepAll, sweepAll, sweepAll, sweepLength, sweepDiscriminator, sweepOctets)}
	for s := codec.Service2; s <= codec.Service3; s++ {
		m.wanted[s] = percent(when(g.services.Has(s), 50))
	}
	c := g.plan(1)
	// One call may last while the network hands out references and buffers for the rest.
	if percent(10).holds(g) {
		lasting := g.plan(2)
		g.arrive(lasting)
		defer g.leave(lasting)
	}
	for range between(g, 6, 12) {
		g.arrive(c)
		g.leave(c)
	}
}

// arrive sets up a call of a tour, and leave ends it.
func (g *generator) arrive(c *plannedCall) {
	g.setup(c)
	if g.Settings.Terminals > 0 {
		c.terminal = 1
	}
	if c.stage == offered && (g.Profile.Has(profile.Confirmation) || g.Settings.Authenticate&profile.OnIncomingCall != 0) {
		g.proceed(c)
	}
	g.visit(c, codec.MsgAlerting, alerting, codec.Service2)
	g.visit(c, codec.MsgConnect, active, codec.Service3)
}

func (g *generator) leave(c *plannedCall) {
	if c.stage != clearing {
		g.beginClearing(c, g.anyUser())
	}
	g.release(c)
}

// visit mostly takes a call on to the next stage, and uses the service that it has there.
func (g *generator) visit(c *plannedCall, t codec.MessageType, next stage, s codec.Service) {
	if c.stage == clearing || !percent(85).holds(g) {
		return
	}
	if g.respond(c, t, next); c.accepted[s] {
		g.inform(c, codec.A, 1)
		g.inform(c, codec.B, 1)
	}
}

// swept returns the contents of a User-user element that keeps to the limit.
func (g *generator) swept(limit int) scenario.Octets {
	most := min(limit-trait.ElementOverhead, maxContents-1)
	if g.mood.sweep&sweepLength == 0 {
		most = min(most, 16)
	}
	var room [maxContents]byte
	contents := room[:1+between(g, min(1, most), most)]
	if contents[0] = byte(codec.IA5); g.mood.sweep&sweepDiscriminator != 0 {
		contents[0] = anyOctet(g)
	}
	if g.mood.sweep&sweepOctets != 0 {
		fill(g.source, contents[1:])
	} else {
		fillWithLetters(g.source, contents[1:])
	}
	return scenario.Octets(contents)
}
