package shrink

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// commonerTypes gives, for a message, others that could stand in its place. The
// order has no cycle.
func commonerTypes(t codec.MessageType) []codec.MessageType {
	switch t {
	case codec.MsgSetup, codec.MsgDisconnect, codec.MsgCallProceeding, codec.MsgUserInformation:
		return nil
	case codec.MsgRelease:
		return []codec.MessageType{codec.MsgDisconnect}
	case codec.MsgReleaseComplete:
		return []codec.MessageType{codec.MsgDisconnect, codec.MsgRelease}
	case codec.MsgAlerting:
		return []codec.MessageType{codec.MsgCallProceeding}
	case codec.MsgConnect:
		return []codec.MessageType{codec.MsgCallProceeding, codec.MsgAlerting}
	default:
		return []codec.MessageType{codec.MsgCallProceeding, codec.MsgAlerting, codec.MsgDisconnect}
	}
}

// normalize takes a minimal scenario towards the commonest call that has the same
// fault. One cause has many minimal scenarios, such as one for each clearing
// message and user; this brings them together.
func (k *Shrinker) normalize() {
	for before := -1; before != k.improved && !k.spent(); {
		before = k.improved
		k.try(requestImplicitly)
		k.try(requestService3InSetup)
		for i := len(k.Best.Steps) - 1; i >= 0; i-- {
			if k.Best.Steps[i].Kind == scenario.Send {
				k.normalizeMessage(i)
			}
		}
		k.shrink()
	}
}

func (k *Shrinker) normalizeMessage(i int) {
	for _, t := range commonerTypes(k.Best.Steps[i].Type) {
		if k.tryStep(i, func(s *scenario.Step) { s.Type, s.State = t, 0 }) ||
			t != codec.MsgDisconnect && k.tryStep(i, func(s *scenario.Step) { s.Type, s.State, s.From = t, 0, codec.B }) {
			break
		}
	}
	if t := k.Best.Steps[i].Type; t != codec.MsgCallProceeding && t != codec.MsgAlerting {
		k.tryStep(i, func(s *scenario.Step) { s.From = codec.A })
	}
}

func isComponent(kind scenario.ComponentKind, s codec.Service) func(scenario.Component) bool {
	return func(c scenario.Component) bool { return c.Kind == kind && c.Service == s }
}

// requestImplicitly replaces each request for service 1 by user data.
func requestImplicitly(s *scenario.Scenario) {
	for i := range s.Steps {
		step, explicit := &s.Steps[i], isComponent(scenario.Request, codec.Service1)
		if step.Type == codec.MsgSetup && slices.ContainsFunc(step.Components, explicit) {
			step.Components = slices.DeleteFunc(step.Components, explicit)
			if !step.HasUserUser {
				step.UserUser, step.HasUserUser = trait.PlainData, true
			}
		}
	}
}

// requestService3InSetup moves requests for service 3, and their acceptances, from
// FACILITY to the call's SETUP and CONNECT.
func requestService3InSetup(s *scenario.Scenario) {
	for i := len(s.Steps) - 2; i >= 0; i-- {
		step := s.Steps[i]
		if step.Kind != scenario.Send || step.Type != codec.MsgFacility || len(step.Components) != 1 {
			continue
		}
		home := codec.MsgSetup
		if isComponent(scenario.Accept, codec.Service3)(step.Components[0]) {
			home = codec.MsgConnect
		} else if !isComponent(scenario.Request, codec.Service3)(step.Components[0]) {
			continue
		}
		for at := i - 1; at >= 0; at-- {
			if into := &s.Steps[at]; into.Type == home && into.CallNumber() == step.CallNumber() {
				into.Components = append(into.Components, step.Components[0])
				s.Steps = slices.Delete(s.Steps, i, i+1)
				break
			}
		}
	}
}
