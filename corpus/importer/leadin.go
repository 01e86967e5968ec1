package importer

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// stageBefore returns the stage that a call had reached when the trace met it, or false
// if the trace shows too little of it to be worth a lead-in.
func stageBefore(events []event) (stage, bool) {
	first := &events[0]
	connects := slices.ContainsFunc(events, func(e event) bool { return e.Type == codec.MsgConnect })
	switch first.Type {
	case codec.MsgSetupAcknowledge, codec.MsgCallProceeding, codec.MsgAlerting, codec.MsgConnect, codec.MsgProgress:
		return offered, true
	case codec.MsgRelease, codec.MsgReleaseComplete:
		return active, slices.ContainsFunc(events, func(e event) bool { return e.HasUserUser })
	default:
	}
	if connects {
		return alerting, true
	}
	return active, true
}

// leadIn adds the steps that bring a call to the stage.
func (s *script) leadIn(to stage) {
	s.add(codec.A, scenario.Message{Type: codec.MsgSetup})
	s.reach(to)
}

// requestServices has the SETUP of a lead-in ask for the services that the call goes on to use.
func (s *script) requestServices() {
	setup := &s.steps[0]
	var responses [codec.Service3 + 1]*scenario.Step
	var used [codec.Service3 + 1]bool
	for i, requested := 0, false; i < len(s.steps); i++ {
		switch step := &s.steps[i]; {
		case step.Type == codec.MsgUserInformation && responses[codec.Service3] == nil:
			used[codec.Service2] = true
		case step.Type == codec.MsgUserInformation:
			used[codec.Service3] = used[codec.Service3] || !requested
		case step.Type == codec.MsgAlerting && responses[codec.Service2] == nil:
			responses[codec.Service2] = step
		case step.Type == codec.MsgConnect && responses[codec.Service3] == nil:
			responses[codec.Service3] = step
		case step.Type == codec.MsgFacility:
			requested = requested || has(&step.Message, scenario.Request)
		}
		if step := &s.steps[i]; step.HasUserUser && step.Type != codec.MsgUserInformation {
			// The shortest implicit request makes up no data.
			setup.UserUser, setup.HasUserUser = scenario.Octets([]byte{byte(codec.IA5)}), true
		}
	}
	for service, response := range responses {
		if used[service] && response != nil && s.profile.Services != profile.Implicit {
			setup.Components = append(setup.Components, scenario.Component{Kind: scenario.Request, Service: codec.Service(service)})
			response.Components = append(response.Components, scenario.Component{Kind: scenario.Accept, Service: codec.Service(service)})
		}
	}
}

// handedOver puts the call that a handover takes over in front of its steps. A step names
// a call by the reference at A, so B's go on under the old number.
func handedOver(steps []scenario.Step) []scenario.Step {
	const old, next = 1, 2
	step := func(from codec.Interface, t codec.MessageType) scenario.Step {
		return scenario.Step{From: from, Call: old, Count: 1, Message: scenario.Message{Type: t}}
	}
	list := []scenario.Step{step(codec.A, codec.MsgSetup), step(codec.B, codec.MsgConnect)}
	if slices.ContainsFunc(steps, func(s scenario.Step) bool { return s.HasUserUser }) {
		list[0].UserUser, list[0].HasUserUser = scenario.Octets([]byte{byte(codec.IA5)}), true
	}
	released := false
	for _, s := range steps {
		for i := range s.Components {
			if s.Components[i].Kind == scenario.Handover {
				s.Components[i].Code = old
			}
		}
		switch {
		case s.Kind != scenario.Send:
		case s.From == codec.A:
			s.Call = next
		case s.Type == codec.MsgConnect && !released:
			// That was the network's own answer. It then clears the old cell station.
			s, released = step(codec.A, codec.MsgRelease), true
		case !s.Type.IsClearing():
			continue
		}
		list = append(list, s)
	}
	return list
}
