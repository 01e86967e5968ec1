package trait

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// Mirror has the two users change places in call n, so that the one given places it.
func Mirror(steps []scenario.Step, n scenario.CallNumber, caller codec.Interface) {
	for i := range steps {
		if step := &steps[i]; step.CallNumber() == n {
			step.From = step.From.Other()
			step.NewCall = step.Type == codec.MsgSetup && step.From == codec.B && caller == codec.B
		}
	}
}

// CallsFromB returns the calls that B places.
func CallsFromB(steps []scenario.Step) (calls []scenario.CallNumber) {
	for i := range steps {
		if step := &steps[i]; step.NewCall && !slices.Contains(calls, step.CallNumber()) {
			calls = append(calls, step.CallNumber())
		}
	}
	return calls
}

// placedByA returns s up to the step at index last, with A as the caller of every call.
func placedByA(s *scenario.Scenario, last int) *scenario.Scenario {
	mirrored := *s
	mirrored.Steps = slices.Clone(s.Steps[:last+1])
	for _, n := range CallsFromB(mirrored.Steps) {
		Mirror(mirrored.Steps, n, codec.A)
	}
	return &mirrored
}

// trafficTraits returns the ways in which m is like a message of real traffic.
func trafficTraits(m *scenario.Message) (traits []Trait) {
	if m.NewCall {
		traits = append(traits, "a call from B")
	}
	if m.Reference != 0 {
		traits = append(traits, "a call reference above 127")
	}
	if m.Type == codec.MsgHold || m.Type == codec.MsgHold.In(codec.GSMCallControl) {
		traits = append(traits, "a call that has been on hold")
	}
	for _, way := range m.Header.Each() {
		traits = append(traits, Trait("the header form "+way.String()))
	}
	for _, d := range m.Details {
		traits = append(traits, Trait("the item "+d.Kind.String()))
	}
	return traits
}

// wearTraits returns the ways in which the steps wear or age a target.
func wearTraits(steps []scenario.Step) (traits []Trait) {
	const manyCalls, manyMessages, week = 8, 100, 7 * 24 * time.Hour
	var calls, messages int
	var waited time.Duration
	for i := range steps {
		step := &steps[i]
		calls, waited = calls+count(step.Type == codec.MsgSetup), waited+step.Duration
		messages += count(step.Type == codec.MsgUserInformation) * step.Times()
	}
	if calls > manyCalls {
		traits = append(traits, "many calls")
	} else if messages > manyMessages {
		traits = append(traits, "many messages")
	}
	if waited > week {
		traits = append(traits, "a clock that has run for weeks")
	} else if waited > time.Hour/2 {
		traits = append(traits, "a long wait")
	}
	return traits
}
