package importer

import (
	"reflect"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A stage is how far a call has come.
type stage uint8

const (
	idle stage = iota
	offered
	proceeding
	alerting
	active
	clearing
)

// A script turns the events of a call into the steps of its two users. A user whose
// interface is in view does what the trace shows. For the other, the network's messages
// stand, as far as that user can have caused them.
type script struct {
	profile *profile.Profile
	steps   []scenario.Step
	inView  [2]bool
	// acknowledges says that the trace has the caller's CONNECT ACKNOWLEDGE.
	acknowledges bool
	stage        stage
	// refused holds the network's refusals, until the called user has a message for them.
	refused []scenario.Component
	// parting is the index of the step in which the far user ends the clearing, or 0.
	parting int
	waits
}

func (s *script) follow(e *event) {
	expired := s.waitFor(e)
	switch {
	case e.from == codec.User:
		s.user(e.leg, e.Message)
	case !s.inView[e.by()]:
		s.far(e.by(), e.Message, expired)
	}
}

// user adds a message as its user sent it.
func (s *script) user(from codec.Interface, m scenario.Message) {
	switch m.Type {
	case codec.MsgSetupAcknowledge, codec.MsgCallProceeding:
		// The number of a scenario is complete, so there is no overlap receiving.
		if m.Type = codec.MsgCallProceeding; s.stage > offered {
			return
		}
	case codec.MsgConnectAcknowledge:
		s.reach(active)
	default:
	}
	s.add(from, m)
}

// far adds what the user out of view did to bring about a message of the network's.
func (s *script) far(from codec.Interface, m scenario.Message, expired bool) {
	m.Separate = false
	m.Components = s.farComponents(m.Components, expired)
	// With an announcement, the caller learns of a rejection from PROGRESS.
	if m.Type.IsClearing() || m.Type == codec.MsgProgress && m.Cause != 0 {
		s.farClears(from, m)
		return
	}
	switch m.Type {
	case codec.MsgSetup:
		if s.stage != idle {
			return
		}
	case codec.MsgProgress:
		if s.profile.Has(profile.NetworkOnlyNotices) || from == codec.A || s.stage >= active {
			return
		}
		s.reach(proceeding)
	case codec.MsgAlerting, codec.MsgConnect:
		if s.profile.Has(profile.Confirmation) {
			s.reach(proceeding)
		}
		s.refuseIn(&m)
	case codec.MsgFacility:
		if s.stage == active {
			s.refuseIn(&m)
		}
		if len(m.Components) == 0 {
			return
		}
	case codec.MsgUserInformation:
	default:
		return
	}
	s.add(from, m)
}

// farComponents returns the requests and answers that came from the far user.
func (s *script) farComponents(all []scenario.Component, expired bool) (list []scenario.Component) {
	for _, c := range all {
		switch c.Form = codec.Shortest; c.Kind {
		case scenario.Request, scenario.Accept:
			list = append(list, c)
		case scenario.Reject:
			if !expired { // The target's own timer gives that one.
				list = append(list, c)
			}
		case scenario.Refuse, scenario.Unrecognized:
			// A setting could make a target refuse, but few take one. Any user can.
			if c.Kind = scenario.Reject; !expired {
				s.refused = append(s.refused, c)
			}
		default:
		}
	}
	return list
}

// refuseIn moves into m the refusals that a user may give there.
func (s *script) refuseIn(m *scenario.Message) {
	s.refused = slices.DeleteFunc(s.refused, func(c scenario.Component) bool {
		fits := m.Type != codec.MsgAlerting || c.Service != codec.Service3
		if fits && len(m.Components) < maxComponents {
			m.Components = append(m.Components, c)
		}
		return fits
	})
}

func (s *script) farClears(from codec.Interface, m scenario.Message) {
	if s.stage == clearing {
		if step := &s.steps[s.parting]; s.parting > 0 && m.HasUserUser && step.Type == codec.MsgRelease {
			step.UserUser, step.HasUserUser = m.UserUser, true
		}
		return
	}
	if m.Type, m.Progress = codec.MsgDisconnect, 0; from == codec.B && s.stage == offered {
		m.Type = codec.MsgReleaseComplete
	}
	s.refuseIn(&m)
	s.add(from, m)
}

// reach adds the called user's messages that the trace lacks.
func (s *script) reach(to stage) {
	if s.stage >= to {
		return
	}
	if to > proceeding && s.profile.Has(profile.Confirmation) {
		s.reach(proceeding)
	}
	types := [...]codec.MessageType{proceeding: codec.MsgCallProceeding, alerting: codec.MsgAlerting, active: codec.MsgConnect}
	s.add(codec.B, scenario.Message{Type: types[to]})
}

var stageAfter = map[codec.MessageType]stage{
	codec.MsgSetup: offered, codec.MsgCallProceeding: proceeding, codec.MsgAlerting: alerting, codec.MsgConnect: active,
	codec.MsgDisconnect: clearing, codec.MsgRelease: clearing, codec.MsgReleaseComplete: clearing,
}

// add adds a step, and those that must follow it for the call to go on.
func (s *script) add(from codec.Interface, m scenario.Message) {
	if m.Type == codec.MsgUserInformation && s.stage == active {
		s.pace(from)
	}
	s.put(from, m)
	before := s.stage
	s.stage = max(before, stageAfter[m.Type])
	switch {
	case s.stage == before:
	case s.stage == active && s.profile.Has(profile.Confirmation) && !s.acknowledges:
		s.put(codec.A, scenario.Message{Type: codec.MsgConnectAcknowledge})
	case s.stage == clearing && !s.inView[from.Other()]:
		s.parting = len(s.steps)
		s.put(from.Other(), scenario.Message{Type: codec.MsgRelease})
	case s.stage == clearing && !s.inView[from] && m.Type == codec.MsgDisconnect:
		s.put(from, scenario.Message{Type: codec.MsgReleaseComplete})
	}
}

func (s *script) put(from codec.Interface, m scenario.Message) {
	if m.Cause == codec.CauseNormalClearing && m.Type.IsClearing() {
		m.Cause = 0
	}
	s.steps = append(s.steps, scenario.Step{Kind: scenario.Send, From: from, Call: 1, Count: 1, Message: m})
}

// merged writes each run of equal messages as one step.
func merged(steps []scenario.Step) []scenario.Step {
	list := steps[:0]
	for _, step := range steps {
		if n := len(list) - 1; n >= 0 && step.Type == codec.MsgUserInformation && step.From == list[n].From && reflect.DeepEqual(step.Message, list[n].Message) {
			list[n].Count++
		} else {
			list = append(list, step)
		}
	}
	return list
}
