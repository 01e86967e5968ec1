// Package invariant states what holds of any network, whatever the state of a call.
// It reads only the turns of a played scenario and shares no code with the model, so
// a mistake that the model and the exchange have in common still shows.
//
// Where the turns leave it open which call a message belongs to, it takes the
// reading that is no fault.
package invariant

import (
	"errors"
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// The invariants, as findings name them.
var (
	DataWasSent = model.Rule{
		Name: "invariant-data", Clause: "Q.957 1.2.1",
		Statement: "Delivered data was sent by the other user of the call, and comes unchanged, once and in order.",
	}
	DataFits = model.Rule{
		Name: "invariant-size", Clause: "Q.957 1.4.1",
		Statement: "No User-user element that is delivered is longer than the limit.",
	}
	RefusedStaysDown = model.Rule{
		Name: "invariant-required", Clause: "Q.957 1.5.2.1.4.2",
		Statement: "A call that requires a refused service never becomes active.",
	}
	AnsweredOnce = model.Rule{
		Name: "invariant-answer", Clause: "Q.932 8.2.3.1",
		Statement: "Every request is answered at most once.",
	}
	CallsAreApart = model.Rule{
		Name: "invariant-calls", Clause: "Q.931 4.3",
		Statement: "Calls do not affect each other: each goes as it would alone.",
	}
)

// Check returns the breaches, in the turns of a network, of every invariant but
// [CallsAreApart], which needs [Apart]. The faults name their turn and not their step.
func Check(p *profile.Profile, s profile.Settings, turns []scenario.Turn) []scenario.Fault {
	l := &ledger{profile: s.Adjust(p), settings: s, legs: map[legKey]*leg{}}
	for i := range turns {
		l.index, l.turn = i, &turns[i]
		l.take()
	}
	return l.faults
}

// A message is what can be read of one frame.
type message struct {
	codec.Message
	frame codec.Frame
	// sound says that all of it could be read.
	sound      bool
	key        legKey
	data       []codec.Element
	components []codec.Component
	// output is its place among the turn's output.
	output int
}

// read returns nil for octets that belong to no call.
func read(p *profile.Profile, f codec.Frame, from codec.Side) *message {
	m := &message{frame: f}
	err := p.Decode(&m.Message, f.Octets, from)
	if err != nil && !errors.Is(err, codec.ErrTruncated) || !m.CallRef.IsCall() {
		return nil
	}
	m.sound = err == nil
	m.key = legKey{f.Interface, m.CallRef.Value, m.CallRef.Flag == (from == codec.Network)}
	for _, e := range m.Elements {
		switch {
		case e.Is(codec.IEUserUser):
			m.data = append(m.data, e)
		case e.Is(codec.IEFacility):
			var facility codec.Facility
			m.sound = facility.Decode(e) == nil && m.sound
			m.components = append(m.components, facility.Components...)
		}
	}
	return m
}

// handsOver reports whether m may take over the leg of another call.
func (m *message) handsOver() bool {
	return slices.ContainsFunc(m.components, func(c codec.Component) bool { return c.Code.CellOperation() == codec.OpHandover })
}

func (m *message) String() string { return fmt.Sprintf("%v to %v", m.Type, m.frame.Place()) }

func (l *ledger) breach(rule model.Rule, symptom model.Symptom, m *message, allowed, came string) {
	l.faults = append(l.faults, scenario.Fault{Turn: l.index, Violation: model.Violation{
		Rule: rule, Side: codec.Network, Symptom: symptom, Allowed: allowed, Came: came, Output: m.output,
	}})
}
