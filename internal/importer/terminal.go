package importer

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// forTerminal returns the steps for a terminal in the place of one user. That user's
// become its application's, and the other's the network's.
func forTerminal(steps []scenario.Step, user codec.Interface) (list []scenario.Step) {
	const network, application = codec.A, codec.B
	// replies holds what a network says of its own accord.
	replies := map[codec.MessageType]codec.MessageType{codec.MsgSetup: codec.MsgCallProceeding, codec.MsgConnect: codec.MsgConnectAcknowledge}
	cleared, released := false, false
	for _, step := range steps {
		own := step.From == user
		if step.From = network; own && step.Kind == scenario.Send {
			step.From = application
		}
		switch clears := step.Type.IsClearing(); {
		case step.Kind != scenario.Send:
		case step.Type == codec.MsgCallProceeding, step.Type == codec.MsgConnectAcknowledge, clears && cleared && (own || released):
			continue
		case own && !asks(step.Type):
			continue
		case clears && !own && !cleared:
			step.Type, released = codec.MsgDisconnect, true
		case clears && !own:
			step.Type, released = codec.MsgRelease, true
		}
		list = append(list, step)
		reply := replies[step.Type]
		if !own && step.Type == codec.MsgDisconnect {
			reply = codec.MsgReleaseComplete
		} else if !own {
			reply = 0
		}
		if cleared = cleared || step.Type.IsClearing(); reply != 0 {
			list = append(list, scenario.Step{From: network, Call: step.Call, Count: 1, Message: scenario.Message{Type: reply}})
		}
	}
	return list
}

// asks reports whether a user's message is one that its application asks for.
func asks(t codec.MessageType) bool {
	return stageAfter[t] != idle || t == codec.MsgUserInformation || t == codec.MsgFacility || t == codec.MsgRegister
}
