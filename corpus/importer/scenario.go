package importer

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus/internal/standin"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A conversion is what a call gave.
type conversion struct {
	// steps is empty if the call is left out.
	steps  []scenario.Step
	inView [2]bool
	ledIn  bool
}

func (c *call) convert() conversion {
	events := oneCalledUser(c.events)
	if len(events) == 0 {
		return conversion{}
	}
	s := script{profile: c.profile}
	for i := range events {
		e := &events[i]
		s.inView[e.leg] = true
		s.acknowledges = s.acknowledges || e.Type == codec.MsgConnectAcknowledge && e.from == codec.User
		s.congests = s.congests || e.Type == codec.MsgCongestionControl && e.from == codec.Network
	}
	first := &events[0]
	if first.Type == codec.MsgRegister {
		return conversion{steps: registration(events), inView: s.inView}
	}
	// A SETUP that is only seen on its way to the called user stands for the caller's.
	ledIn := first.Type != codec.MsgSetup || first.by() != codec.A
	if !ledIn && first.from == codec.Network && s.inView[codec.A] {
		s.far(codec.A, first.Message, false)
	}
	if ledIn {
		at, worthIt := stageBefore(events)
		if !worthIt {
			return conversion{}
		}
		s.leadIn(at)
	}
	for i := range events {
		s.follow(&events[i])
	}
	if ledIn {
		s.requestServices()
	} else if first.has(scenario.Handover) {
		s.steps = handedOver(s.steps)
	}
	return conversion{s.steps, s.inView, ledIn}
}

// oneCalledUser keeps, of the terminals that were offered the call, the one that took
// it furthest. To have them all would take a setting that few targets have.
func oneCalledUser(events []event) []event {
	var chosen codec.Terminal
	best := idle
	for i := range events {
		if e := &events[i]; e.leg == codec.B && e.from == codec.User {
			if reached := max(stageAfter[e.Type]%clearing, offered); reached > best {
				best, chosen = reached, e.terminal
			}
		}
	}
	return slices.DeleteFunc(events, func(e event) bool {
		return e.leg == codec.B && chosen != 0 && e.terminal != 0 && e.terminal != chosen
	})
}

// registration returns the steps of a PHS location registration. Any other transaction
// that is no call has none.
func registration(events []event) (steps []scenario.Step) {
	if !events[0].has(scenario.Registration) || events[0].from != codec.User {
		return nil
	}
	for i := range events {
		if e := &events[i]; e.from == codec.User {
			steps = append(steps, scenario.Step{From: codec.A, Call: 1, Count: 1, Message: e.Message})
		}
	}
	return steps
}

// hide replaces the user data and DTMF signals, which are all that steps take from a trace's users.
func hide(steps []scenario.Step) {
	var data standin.Call
	for i := range steps {
		step := &steps[i]
		step.UserUser = scenario.Octets(data.UserUser(string(step.UserUser)))
		for i := range step.Components {
			c := &step.Components[i]
			c.Octets = scenario.Octets(standin.Digits(string(c.Octets)))
		}
	}
}
