package invariant

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A legKey is a call reference on one interface.
type legKey struct {
	at    codec.Interface
	value codec.CallRefValue
	// calling says that the user chose the value.
	calling bool
}

// A leg is the history of one call on one interface.
type leg struct {
	// far holds the legs that may be the other end. A forwarded call has several.
	far []*leg
	// opened says that the network has sent SETUP on it, and released that the reference may have been freed.
	opened, released bool
	dataHistory
	requestHistory
}

// A ledger follows the legs through the turns.
type ledger struct {
	profile  *profile.Profile
	settings profile.Settings
	legs     map[legKey]*leg
	callers  []*leg
	index    int
	turn     *scenario.Turn
	faults   []scenario.Fault
}

func (l *ledger) take() {
	if l.turn.Kind == scenario.Reset {
		clear(l.legs)
		l.callers = nil
	}
	var out []*message
	for i, f := range l.turn.Out {
		if m := read(l.profile, f, codec.Network); m != nil {
			m.output, out = i, append(out, m)
		}
	}
	var in *message
	if l.turn.Kind == scenario.Send {
		in = read(l.profile, l.turn.In, codec.User)
	}
	if in != nil {
		l.fromUser(in, out)
	}
	for _, m := range out {
		if m.Type == codec.MsgSetup {
			l.offer(m, in)
		}
		g := l.leg(m)
		l.checkData(g, m)
		l.checkAnswers(g, m)
	}
}

// leg returns the leg of m, and notes a release.
func (l *ledger) leg(m *message) *leg {
	g := l.legs[m.key]
	if g == nil {
		g = &leg{
			dataHistory:    dataHistory{map[codec.Terminal][]string{}, map[stream]int{}, map[codec.Terminal][]string{}},
			requestHistory: requestHistory{tallies: map[codec.InvokeID]*tally{}, offered: map[codec.InvokeID]codec.Service{}},
		}
		if l.legs[m.key] = g; m.key.calling {
			l.callers = append(l.callers, g)
		}
	}
	g.released = g.released || m.Type == codec.MsgRelease || m.Type == codec.MsgReleaseComplete
	return g
}

func (l *ledger) fromUser(in *message, out []*message) {
	// A SETUP on a reference in use is ignored, so only the answer shows a new call.
	opens := in.Type == codec.MsgSetup && slices.ContainsFunc(out, func(m *message) bool {
		return m.Type == codec.MsgSetup || m.Type == codec.MsgCallProceeding || m.Type == codec.MsgSetupAcknowledge
	})
	if opens {
		delete(l.legs, in.key)
	}
	g := l.leg(in)
	if in.handsOver() {
		for key, other := range l.legs {
			if key.at != in.key.at {
				g.join(other)
			}
		}
	}
	g.noteData(in)
	l.noteComponents(g, in, opens)
}

// offer ties the leg that a SETUP opens to its caller. in is nil if a timer sent it.
func (l *ledger) offer(setup, in *message) {
	known := l.legs[setup.key]
	callers := l.callers
	switch {
	case in == nil && known != nil && !known.opened:
		delete(l.legs, setup.key) // Only stray messages had the reference.
	case in == nil && known != nil && !known.released:
		return // a repeat
	case in == nil && known != nil:
		// A repeat for the terminals that have not refused, or a new call.
		clear(known.passed)
		clear(known.repeatable)
	case in == nil:
	case in.key.calling:
		callers = []*leg{l.legs[in.key]}
		delete(l.legs, setup.key)
	default:
		callers = l.legs[in.key].far // forwarded on the called user's word
		delete(l.legs, setup.key)
	}
	g := l.leg(setup)
	g.opened = true
	for _, caller := range callers {
		g.join(caller)
	}
}

func (g *leg) join(other *leg) {
	if !slices.Contains(g.far, other) {
		g.far, other.far = append(g.far, other), append(other.far, g)
	}
}

// byTimer reports whether the turn's output is that of timers, which may repeat a message.
func (l *ledger) byTimer() bool { return l.turn.Kind == scenario.Wait }
