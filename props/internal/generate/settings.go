package generate

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// limits returns the profile with the values that the settings give.
func (g *generator) limits() *profile.Profile { return g.Settings.Adjust(g.Profile) }

// may reports, with the chance given, that the generator is to set the key. It never
// sets one that the target lacks, or that the user has given.
func (g *generator) may(key profile.Key, chance percent) bool {
	return g.description.Honours(key) && g.Profile.Takes(key) && g.Settings.Get(key) == "" && chance.holds(g)
}

func (g *generator) chooseSettings() {
	if g.may(profile.KeyPrivate, percent(4+when(g.mood.floods, 8))) {
		g.Settings.Private = profile.Interfaces(between(g, 1, 3))
	}
	if g.mood.floods {
		return
	}
	if percent(30).holds(g) {
		g.chooseServices()
	}
	// Half of the scenarios stay on the plainest network.
	if percent(50).holds(g) {
		g.chooseProcedures()
	}
}

// suitMoodToSettings has the users do what a setting bears on, more often than not.
func (g *generator) suitMoodToSettings() {
	s, m := &g.Settings, &g.mood
	if (s.Terminals > 0 || s.Announcements || s.Forwarding != profile.NoForwarding) && percent(60).holds(g) {
		m.data, m.strange, m.required = oneOf[percent](g, 70, 100), m.strange/4, m.required/4
	}
	for service := codec.Service1; service <= codec.Service3; service++ {
		if g.services.Has(service) && !g.provides(service) && s.Terminals == 0 && percent(50).holds(g) {
			m.wanted[service], m.required = max(m.wanted[service], 70), max(m.required, 30)
		}
	}
}

func (g *generator) chooseServices() {
	for s := codec.Service1; s <= codec.Service3; s++ {
		if g.description.Honours(profile.KeyUnsubscribed) && percent(25).holds(g) {
			g.Settings.Unsubscribed |= profile.Explicit(s)
		}
		if g.description.Honours(profile.KeyUnavailable) && percent(25).holds(g) {
			g.Settings.Unavailable |= profile.Explicit(s)
		}
	}
}

func (g *generator) chooseProcedures() {
	s := &g.Settings
	if g.may(profile.KeyTerminals, 40) {
		s.Terminals = oneOf[codec.Terminal](g, 2, 2, 3, 4)
	}
	s.Overlap = s.Overlap || g.may(profile.KeyOverlap, 20)
	s.Announcements = s.Announcements || g.may(profile.KeyAnnouncements, 25)
	s.ZeroScreening = s.ZeroScreening || g.may(profile.KeyScreening, 25)
	if g.may(profile.KeyInterworking, 8) {
		s.Interworking = oneOf(g, codec.ProgressNotEndToEndISDN, codec.ProgressDestinationNonISDN)
	}
	if g.may(profile.KeyForwarding, 40) {
		s.Forwarding = profile.Forwarding(between(g, int(profile.ForwardUnconditional), int(profile.ForwardNotReachable)))
		s.ForwardedDataBarred = s.ForwardedDataBarred || g.may(profile.KeyForwardedData, 35)
	}
	if g.may(profile.KeyAuthenticate, 50) {
		s.Authenticate = profile.Occasions(between(g, 1, int(profile.OnOutgoingCall|profile.OnIncomingCall|profile.OnRegistration)))
	}
}
