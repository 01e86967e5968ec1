package invariant

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// StepsOf returns, for each recorded turn of s, the index of its step. It is exact for a
// network. An application's burst may be skipped midway, and a turn then gets a later step.
func StepsOf(s *scenario.Scenario, r *scenario.Result) []int {
	steps := make([]int, 0, len(r.Turns))
	for i := range s.Steps {
		if !slices.Contains(r.Skipped, i) {
			for range min(s.Steps[i].Times(), len(r.Turns)-len(steps)) {
				steps = append(steps, i)
			}
		}
	}
	for len(steps) < len(r.Turns) {
		steps = append(steps, len(s.Steps)-1)
	}
	return steps
}

// Apart checks [CallsAreApart]. It has record play each call of s alone, with the
// same waits, and compares what the network sent with the record of them together.
func Apart(s *scenario.Scenario, together *scenario.Result, record func(*scenario.Scenario) (*scenario.Result, error)) ([]scenario.Fault, error) {
	steps := StepsOf(s, together)
	calls, end := separable(s, together, steps)
	if len(calls) < 2 {
		return nil, nil
	}
	alone := make([][]string, end)
	for _, call := range calls {
		part := new(*s)
		part.Steps = nil
		var origin []int
		for i := range end {
			if n := s.Steps[i].CallNumber(); n == 0 || n == call {
				part.Steps, origin = append(part.Steps, s.Steps[i]), append(origin, i)
			}
		}
		result, err := record(part)
		if err != nil {
			return nil, err
		}
		for turn, i := range StepsOf(part, result) {
			alone[origin[i]] = appendGists(alone[origin[i]], s.Profile, &result.Turns[turn])
		}
	}
	var sent []string
	for turn, i := range steps {
		sent = appendGists(sent, s.Profile, &together.Turns[turn])
		if i >= end || turn+1 < len(steps) && steps[turn+1] == i {
			continue
		}
		// Timers of different calls may expire in any order.
		slices.Sort(sent)
		if slices.Sort(alone[i]); !slices.Equal(sent, alone[i]) {
			return []scenario.Fault{{Step: i, Turn: turn, Violation: model.Violation{
				Rule: CallsAreApart, Side: codec.Network, Symptom: "call changed by another", Output: model.NoOutput,
				Allowed: "as for each call alone: " + list(alone[i]), Came: list(sent),
			}}}, nil
		}
		sent = sent[:0]
	}
	return nil, nil
}

func list(gists []string) string { return cmp.Or(strings.Join(gists, "; "), "nothing") }

// separable returns the calls of s up to the first step at which they may rightly
// meet: raw octets, a reference that two calls share, a handover, or a want of channels.
func separable(s *scenario.Scenario, r *scenario.Result, steps []int) (calls []scenario.CallNumber, end int) {
	owners := map[legKey]scenario.CallNumber{}
	for turn, i := range steps {
		step, t := &s.Steps[i], &r.Turns[turn]
		if step.Kind == scenario.Raw || slices.ContainsFunc(t.Out, func(f codec.Frame) bool { return isShortage(s.Profile, f) }) {
			return calls, i
		}
		call := step.CallNumber()
		if call == 0 {
			continue
		}
		if m := read(s.Profile, t.In, codec.User); m != nil && m.key.calling {
			if cmp.Or(owners[m.key], call) != call || m.handsOver() {
				return calls, i
			}
			owners[m.key] = call
		}
		if !slices.Contains(calls, call) {
			calls = append(calls, call)
		}
	}
	return calls, len(s.Steps)
}

func isShortage(p *profile.Profile, f codec.Frame) bool {
	m := read(p, f, codec.Network)
	if m == nil || !m.Type.IsClearing() {
		return false
	}
	e, _ := m.Find(codec.IECause)
	cause, _ := e.Cause()
	return slices.Contains([]codec.CauseValue{
		codec.CauseNoChannelAvailable, codec.CauseSwitchingCongestion, codec.CauseChannelNotAvailable,
	}, cause.Value)
}

// appendGists describes each message that the network sent, without what it may
// choose anew for each call: its references, invoke identifiers, channel and challenge.
func appendGists(gists []string, p *profile.Profile, t *scenario.Turn) []string {
	for _, f := range t.Out {
		m := read(p, f, codec.Network)
		if m == nil {
			continue
		}
		gist := m.String()
		if m.key.calling {
			gist += fmt.Sprintf(" on reference %d", m.key.value)
		}
		for _, e := range m.Elements {
			switch {
			case e.Is(codec.IECongestionLevel):
				gist += ", " + codec.CongestionLevel(e.Value).String()
			case e.Is(codec.IEUserUser), e.Is(codec.IECause), e.Is(codec.IEMoreData):
				gist += fmt.Sprintf(", %v %x", e.ID, e.Contents)
			}
		}
		for _, c := range m.components {
			if gist += fmt.Sprintf(", %v %v", c.Kind, c.Code); c.Code.Equal(p.Operation) {
				gist += fmt.Sprintf(" %x", c.Parameter)
			}
		}
		gists = append(gists, gist)
	}
	return gists
}
