package shrink

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

func (k *Shrinker) simplifySettings() {
	for _, key := range k.Best.Profile.Keys {
		// A parameter describes the target. Without it any scenario might fail.
		if !key.IsParameter() && k.Best.Settings.Get(key) != "" {
			k.try(func(sc *scenario.Scenario) {
				_ = sc.Settings.Set(key, "") // Every key takes the empty text.
				for i := range sc.Steps {
					sc.Steps[i].Terminal = min(sc.Steps[i].Terminal, sc.Settings.Terminals)
				}
			})
		}
	}
	least(2, int(k.Best.Settings.Terminals), func(n int) bool {
		return k.try(func(sc *scenario.Scenario) { sc.Settings.Terminals = codec.Terminal(n) })
	})
	for bit := range 3 {
		k.try(func(sc *scenario.Scenario) { sc.Settings.Private &^= 1 << bit })
		k.try(func(sc *scenario.Scenario) { sc.Settings.Authenticate &^= 1 << bit })
	}
	for s := codec.Service1; s <= codec.Service3; s++ {
		k.try(func(sc *scenario.Scenario) { sc.Settings.Unsubscribed &^= profile.Explicit(s) })
		k.try(func(sc *scenario.Scenario) { sc.Settings.Unavailable &^= profile.Explicit(s) })
	}
}

func (k *Shrinker) simplifyStep(i int) {
	switch step := k.Best.Steps[i]; step.Kind {
	case scenario.Wait:
		least(1, int(step.Duration.Milliseconds()), func(ms int) bool {
			return k.tryStep(i, func(s *scenario.Step) { s.Duration = time.Duration(ms) * time.Millisecond })
		})
	case scenario.Raw:
		least(1, len(step.Octets), func(n int) bool {
			return k.tryStep(i, func(s *scenario.Step) { s.Octets = s.Octets[:n] })
		})
	case scenario.Send:
		least(1, step.Times(), func(n int) bool { return k.tryStep(i, func(s *scenario.Step) { s.Count = n }) })
		k.simplifyMessage(i)
	case scenario.Reset:
	}
}

func (k *Shrinker) simplifyMessage(i int) {
	k.tryStep(i, func(s *scenario.Step) {
		s.Message = scenario.Message{Type: s.Type, Overlap: s.Overlap, NewCall: s.NewCall, Refers: s.Refers}
	})
	k.simplifyHeader(i)
	k.simplifyReference(i)
	k.simplifyDetails(i)
	k.tryStep(i, func(s *scenario.Step) { s.Extra = "" })
	if step := &k.Best.Steps[i]; !step.HasUserUser && step.Extra != "" && codec.ElementID(step.Extra[0]) == codec.IEUserUser {
		k.tryStep(i, func(s *scenario.Step) { s.Extra, s.UserUser, s.HasUserUser = "", trait.PlainData, true })
	}
	if extra := k.Best.Steps[i].Extra; len(extra) > 2 && codec.ElementID(extra[0]) == codec.IEFacility {
		k.tryStep(i, func(s *scenario.Step) { s.Extra = extra[:1] + "\x01" + extra[2:3] }) // Its protocol profile alone.
	}
	if k.Best.Steps[i].Extra == trait.HarmlessElements[1] {
		k.tryStep(i, func(s *scenario.Step) { s.Extra = trait.HarmlessElements[0] })
	}
	if k.knowsFrame() {
		k.simplifyElement(i)
	}
	k.tryStep(i, func(s *scenario.Step) { s.Bare = false })
	least(0, k.Best.Steps[i].Cut, func(n int) bool { return k.tryStep(i, func(s *scenario.Step) { s.Cut = n }) })
	k.tryStep(i, func(s *scenario.Step) { s.MoreData = false })
	k.tryStep(i, func(s *scenario.Step) { s.Cause = 0 })
	k.tryStep(i, func(s *scenario.Step) { s.Separate = false })
	k.tryStep(i, func(s *scenario.Step) { s.Progress, s.SSVersion = 0, 0 })
	for n := len(k.Best.Steps[i].Components) - 1; n >= 0; n-- {
		if !k.tryStep(i, func(s *scenario.Step) { s.Components = slices.Delete(s.Components, n, n+1) }) {
			k.simplifyComponent(i, n)
		}
	}
	if k.Best.Steps[i].HasUserUser && !k.tryStep(i, func(s *scenario.Step) { s.UserUser, s.HasUserUser = "", false }) {
		k.simplifyData(i)
	}
}

func (k *Shrinker) simplifyComponent(i, n int) {
	try := func(change func(*scenario.Component)) bool {
		return k.tryStep(i, func(s *scenario.Step) { change(&s.Components[n]) })
	}
	try(func(c *scenario.Component) { c.Required = false })
	try(func(c *scenario.Component) { c.Clash, c.NoArgument = false, false })
	try(func(c *scenario.Component) { c.Flaw = scenario.EveryOctet })
	if k.Best.Steps[i].Components[n].Kind == scenario.DTMF {
		try(func(c *scenario.Component) { c.Split = false })
		if !try(func(c *scenario.Component) { c.Octets = "1" }) && k.Best.Steps[i].Components[n].Split {
			try(func(c *scenario.Component) { c.Octets = "11" })
		}
	}
	least(0, int(k.Best.Steps[i].Components[n].Extension), func(octets int) bool {
		return try(func(c *scenario.Component) { c.Extension = uint8(octets) })
	})
	if !try(func(c *scenario.Component) { c.Form = codec.Shortest }) {
		try(func(c *scenario.Component) { c.Form = min(c.Form, codec.Long) })
	}
	if c := k.Best.Steps[i].Components[n]; c.True != 0 && !try(func(c *scenario.Component) { c.True = 0 }) {
		try(func(c *scenario.Component) { c.True = 0xFF })
	}
	c := k.Best.Steps[i].Components[n]
	if !c.HasID || try(func(c *scenario.Component) { c.ID, c.HasID = 0, false }) {
		return
	}
	const anyID, wideID, negativeID = 77, 128, -1
	standsFor := map[codec.InvokeID]bool{anyID: true, wideID: c.ID > wideID || c.ID < -wideID, negativeID: c.ID < 0}
	for _, id := range []codec.InvokeID{anyID, wideID, negativeID} {
		if id == c.ID || standsFor[id] && try(func(c *scenario.Component) { c.ID = id }) {
			return
		}
	}
}

func (k *Shrinker) simplifyData(i int) {
	data := func() scenario.Octets { return k.Best.Steps[i].UserUser }
	try := func(contents scenario.Octets) bool {
		return contents == data() || k.tryStep(i, func(s *scenario.Step) { s.UserUser = contents })
	}
	if try(trait.PlainData) || data() == "" || try(trait.OtherData) || k.simplifyEqualData(i) {
		return
	}
	for _, d := range trait.SimplerDiscriminators(data()[0]) {
		if try(d + data()[1:]) {
			break
		}
	}
	if len(data()) == 1 && !try(data()+"a") {
		return
	}
	try(data()[:1] + trait.Letters(len(data())-1))
	least(2, len(data()), func(n int) bool { return try(data()[:n]) })
	whole := data()
	least(1, len(whole)-1, func(n int) bool { return try(whole[:1] + whole[len(whole)-n:]) })
	for size := len(data()) - 1; size > 0; size /= 2 {
		for at := 1; at+size <= len(data()); at += size {
			try(data()[:at] + trait.Letters(size) + data()[at+size:])
		}
	}
	for at := len(data()) - 1; at > 0; at-- {
		if data()[at] == 'a' && data()[at-1] == 'a' {
			continue // Taking out the one before gives the same.
		}
		if len(data()) == 2 || !try(data()[:at]+data()[at+1:]) {
			for _, b := range trait.SimplerOctets(data()[at]) {
				if try(data()[:at] + b + data()[at+1:]) {
					break
				}
			}
		}
	}
	for _, character := range plainCharacters(data()[1:]) {
		if try(data()[:1] + character) {
			break
		}
	}
}
