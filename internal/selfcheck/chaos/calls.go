package chaos

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

func (g *generator) send(from codec.Interface, call scenario.CallNumber, m scenario.Message) {
	step := scenario.Step{From: from, Call: call, Message: m}
	if from == codec.B && g.Settings.Terminals > 0 {
		step.Terminal = 1 + codec.Terminal(g.IntN(int(g.Settings.Terminals)))
	}
	g.Steps = append(g.Steps, step)
}

// plainCall replaces the steps with a call that has no service, so that more of them
// are about digits, responses, causes and timers.
func (g *generator) plainCall() {
	const incompatibleDestination = 88
	if g.Steps = nil; g.Profile.Takes(profile.KeyTerminals) && g.oneIn(2) {
		g.Settings.Terminals = oneOf[codec.Terminal](g, 2, 3, 4)
	}
	g.Settings.Overlap = g.Profile.Takes(profile.KeyOverlap) && g.oneIn(3)
	dialled := func() scenario.Octets {
		return oneOf[scenario.Octets](g, "", "\x70\x00", "\x70\x01\x80", "\x70\x03\x8112", "\x70\x02\xa17", "\x2c\x0234")
	}
	if g.Settings.Overlap {
		g.send(codec.A, 1, scenario.Message{Type: codec.MsgSetup, Overlap: true, Extra: dialled()})
		for g.oneIn(2) {
			if g.send(codec.A, 1, scenario.Message{Type: codec.MsgInformation, Extra: dialled()}); g.oneIn(3) {
				g.wait()
			}
		}
		g.send(codec.A, 1, scenario.Message{Type: codec.MsgInformation, Overlap: true})
	} else {
		g.send(codec.A, 1, scenario.Message{Type: codec.MsgSetup})
	}
	for range 2 + g.IntN(8) {
		cause := oneOf(g, codec.CauseUserBusy, codec.CauseUserBusy, codec.CauseCallRejected, codec.CauseNormalClearing, incompatibleDestination)
		switch n := g.IntN(10); {
		case n < 4:
			t := oneOf(g, codec.MsgCallProceeding, codec.MsgCallProceeding, codec.MsgAlerting, codec.MsgAlerting, codec.MsgProgress, codec.MsgConnect)
			g.send(codec.B, 1, scenario.Message{Type: t})
		case n < 7:
			g.send(codec.B, 1, scenario.Message{Type: oneOf(g, codec.MsgDisconnect, codec.MsgRelease, codec.MsgReleaseComplete), Cause: cause})
		case n < 8:
			g.send(codec.A, 1, scenario.Message{Type: oneOf(g, codec.MsgConnectAcknowledge, codec.MsgStatusEnquiry, codec.MsgDisconnect)})
		default:
			g.wait()
		}
	}
}

// manyCalls replaces the steps with enough calls to use each short reference twice. A
// few are up at a time, and they end in any order.
func (g *generator) manyCalls() {
	const calls = 300
	g.Steps, g.Settings = nil, profile.Settings{}
	up := make([]bool, oneOf(g, 2, 6, 20))
	for placed := 0; placed < calls; {
		i := g.IntN(len(up))
		if up[i] = !up[i]; up[i] {
			placed++
			g.send(codec.A, scenario.CallNumber(i+1), scenario.Message{Type: codec.MsgSetup})
			continue
		}
		g.send(codec.B, scenario.CallNumber(i+1), scenario.Message{Type: codec.MsgReleaseComplete})
		g.send(codec.A, scenario.CallNumber(i+1), scenario.Message{Type: codec.MsgRelease})
	}
}
