package audit

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

func (a *auditor) profileOf(c *call) *profile.Profile {
	isGiven := a.Profile != nil && a.Profile.Protocol != codec.GSMCallControl
	switch {
	case c.ref.Transaction:
		return profile.GSM
	case isGiven && (!c.national || a.Profile.Takes(profile.KeyDiscriminator)):
		return a.Profile
	case c.link.standard != nil:
		return c.link.standard
	case c.national:
		return profile.PHSCS
	}
	return profile.Q957
}

// noteNational takes a message with a national discriminator, and reports whether it is the network's call control.
func (a *auditor) noteNational(s *source, m *trace.Message) bool {
	discriminator := codec.Protocol(m.Octets[0])
	if given := a.Settings.Discriminator; given != 0 && given != discriminator {
		a.tally.foreign.add(s.index, m.Frame)
		return false
	}
	if !slices.Contains(a.tally.discriminators, discriminator) {
		a.tally.discriminators = append(a.tally.discriminators, discriminator)
	}
	return true
}

func (a *auditor) observer(p *profile.Profile) *model.Observer { return a.observerIn(a.observers, p) }

// secondObserver is for messages that have been judged already.
func (a *auditor) secondObserver(p *profile.Profile) *model.Observer {
	return a.observerIn(a.secondObservers, p)
}

func (a *auditor) observerIn(observers map[*profile.Profile]*model.Observer, p *profile.Profile) *model.Observer {
	o := observers[p]
	if o == nil {
		// A setting is for the profiles that have it.
		var settings profile.Settings
		for _, key := range p.Keys {
			_ = settings.Set(key, a.Settings.Get(key)) // It was read from the same text.
		}
		settings.Discriminator = 0 // The messages have been chosen by it, and one leg may have Q.931's.
		o = model.NewObserver(model.Config{Profile: p, Settings: settings, Services: a.Services, Tolerance: a.Tolerance})
		observers[p] = o
	}
	return o
}
