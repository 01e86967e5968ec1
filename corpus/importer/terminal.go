package importer

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// The two who act in a scenario for a terminal.
const network, application = codec.A, codec.B

// A recast turns the steps of two users into those for a terminal in the place of one.
// That user's become its application's, and the other's the network's.
type recast struct {
	steps []scenario.Step
	// cleared says that clearing has begun, and released that the network has done its part.
	cleared, released bool
}

func forTerminal(steps []scenario.Step, user codec.Interface) []scenario.Step {
	var r recast
	for _, step := range steps {
		switch {
		case step.Kind != scenario.Send:
			r.steps = append(r.steps, step)
		case step.Type == codec.MsgCallProceeding, step.Type == codec.MsgConnectAcknowledge:
			// These concern one interface, and each side gives its own.
		case step.From == user:
			r.own(step)
		default:
			r.far(step)
		}
	}
	return r.steps
}

func (r *recast) own(step scenario.Step) {
	step.From = application
	placed := slices.IndexFunc(r.steps, func(s scenario.Step) bool { return s.Type == codec.MsgSetup && s.Call == step.Call })
	switch t := step.Type; {
	case t == codec.MsgSetup && placed >= 0:
		// The terminal repeats it by itself, if the network is slow.
		r.steps = slices.Insert(r.steps, placed+1, scenario.Step{Kind: scenario.Wait, Duration: t303})
	case t == codec.MsgSetup:
		r.add(step, codec.MsgCallProceeding)
	case t == codec.MsgConnect:
		r.add(step, codec.MsgConnectAcknowledge)
	case t.IsClearing() && !r.cleared:
		r.steps, r.cleared = append(r.steps, step), true
	case t == codec.MsgAlerting, t == codec.MsgUserInformation, t == codec.MsgFacility, t == codec.MsgRegister:
		r.steps = append(r.steps, step)
	}
}

func (r *recast) far(step scenario.Step) {
	step.From = network
	switch {
	case !step.Type.IsClearing():
		r.steps = append(r.steps, step)
		return
	case !r.cleared:
		step.Type = codec.MsgDisconnect
		r.add(step, codec.MsgReleaseComplete)
	case !r.released:
		step.Type = codec.MsgRelease
		r.steps = append(r.steps, step)
	}
	r.cleared, r.released = true, true
}

// add adds a step, and the message with which the network goes on.
func (r *recast) add(step scenario.Step, next codec.MessageType) {
	r.steps = append(r.steps, step, scenario.Step{From: network, Call: step.Call, Count: 1, Message: scenario.Message{Type: next}})
}
