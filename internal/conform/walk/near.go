package walk

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// Near returns a small alphabet with which to search around a path: the messages that
// move any call on, and the path's own.
func Near(path []scenario.Step) []*Symbol {
	response := components{{Kind: scenario.Response}}
	symbols := []*Symbol{}
	add := func(step scenario.Step) {
		if !slices.ContainsFunc(symbols, func(s *Symbol) bool { return s.String() == step.String() }) {
			symbols = append(symbols, &Symbol{Step: step, opens: step.String() == path[0].String()})
		}
	}
	send := func(from codec.Interface, t codec.MessageType, list components) {
		add(scenario.Step{From: from, Message: scenario.Message{Type: t, Components: list}})
	}
	send(codec.B, codec.MsgAlerting, nil)
	send(codec.B, codec.MsgConnect, nil)
	send(codec.A, codec.MsgFacility, response)
	send(codec.B, codec.MsgFacility, response)
	for _, step := range slices.Backward(path) {
		if step.Kind == scenario.Send {
			add(step)
		}
		if len(step.UserUser) > 1 {
			step.UserUser = Shortest.contents(&step, 0) // A fault may bar the way for other data.
			add(step)
		}
	}
	send(codec.B, codec.MsgCallProceeding, nil)
	send(codec.A, codec.MsgConnectAcknowledge, nil)
	send(codec.A, codec.MsgDisconnect, nil)
	send(codec.B, codec.MsgDisconnect, nil)
	return symbols
}
