// Package selfcheck is the judge that the project turns on itself. To the model it
// adds the invariants, and the properties of the codec and of the scenario text. All
// of them are checked on a scenario, so any failure shrinks and replays the same way.
//
// It is for the built-in targets: another stack is judged by the model alone.
package selfcheck

import (
	"context"
	"fmt"
	"path"
	"runtime"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck/basiccall"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck/invariant"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// The properties of the harness itself, as findings name them.
var (
	codecRoundTrip = model.Rule{
		Name: "codec-round-trip", Clause: "uusfuzz itself",
		Statement: "What the codec reads, it writes back the same; and what it writes, in any form, it reads back the same.",
	}
	textRoundTrip = model.Rule{
		Name: "scenario-round-trip", Clause: "uusfuzz itself",
		Statement: "The text of a scenario reads back as the same scenario, and any other text gets an error that names a line.",
	}
	noPanic = model.Rule{
		Name: "no-panic", Clause: "uusfuzz itself",
		Statement: "No input makes the codec, the parser, the player or the model panic.",
	}
)

func breach(rule model.Rule, symptom model.Symptom, allowed, came string) *model.Violation {
	return &model.Violation{Rule: rule, Symptom: symptom, Allowed: allowed, Came: came, Output: model.NoOutput}
}

// guard returns what check does, or its panic.
func guard(check func() *model.Violation) (v *model.Violation) {
	defer func() {
		if r := recover(); r != nil {
			v = breach(noPanic, "panic", "a result or an error", fmt.Sprintf("panic in %s: %v", panicker(), r))
		}
	}()
	return check()
}

// panicker names the function, file and line that a deferred call is recovering from.
func panicker() string {
	const skipped = 3 // runtime.Callers, this function and the deferred one
	var callers [16]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(skipped, callers[:])])
	for {
		if f, more := frames.Next(); !more || !strings.HasPrefix(f.Function, "runtime.") {
			return fmt.Sprintf("%s (%s:%d)", path.Base(f.Function), path.Base(f.File), f.Line)
		}
	}
}

// A Player is a [scenario.Player] that also checks the properties.
type Player struct{ player *scenario.Player }

// NewPlayer returns a player for the target t.
func NewPlayer(t target.Target) *Player { return &Player{scenario.NewPlayer(t)} }

// Record plays s and judges it. A fault of the harness is reported alone, since no
// other verdict can then be trusted. After a panic there are no turns.
func (p *Player) Record(s *scenario.Scenario) (result *scenario.Result, err error) {
	for i := range s.Steps {
		if step := &s.Steps[i]; step.Kind == scenario.Raw {
			if v := Octets(s.Profile, []byte(step.Octets)); v != nil {
				return unplayed(s, i, v), nil
			}
		}
	}
	if v := guard(func() *model.Violation { result, err = p.record(s); return nil }); v != nil {
		return unplayed(s, max(len(s.Steps)-1, 0), v), nil
	}
	return result, err
}

// unplayed returns the result for a fault that needs no target to show.
func unplayed(s *scenario.Scenario, step int, v *model.Violation) *scenario.Result {
	r := &scenario.Result{Faults: []scenario.Fault{{Violation: *v, Step: step}}}
	if v.Rule == codecRoundTrip {
		in := codec.Frame{Interface: s.Steps[step].From, Octets: []byte(s.Steps[step].Octets)}
		r.Sent, r.Turns = 1, []scenario.Turn{{Kind: scenario.Send, In: in}}
	}
	return r
}

func (p *Player) record(s *scenario.Scenario) (*scenario.Result, error) {
	result, err := p.player.Record(s)
	if err != nil {
		return nil, err
	}
	steps := invariant.StepsOf(s, result)
	if fault := checkCodec(s, result.Turns, steps); fault != nil {
		result.Faults = []scenario.Fault{*fault}
		return result, nil
	}
	if s.Role == codec.Network && !slices.ContainsFunc(result.Faults, func(f scenario.Fault) bool { return f.Failure != nil }) {
		apart, err := invariant.Apart(s, result, p.player.Record)
		if err != nil {
			return nil, err
		}
		for _, f := range slices.Concat(invariant.Check(s.Profile, s.Settings, result.Turns), basiccall.Check(s.Profile, s.Settings, result.Turns), apart) {
			f.Step = steps[f.Turn]
			result.Faults = append(result.Faults, f)
		}
		slices.SortStableFunc(result.Faults, func(a, b scenario.Fault) int { return a.Turn - b.Turn })
	}
	if v := checkText(s); v != nil {
		result.Faults = []scenario.Fault{{Violation: *v, Step: max(len(s.Steps)-1, 0), Turn: max(len(result.Turns)-1, 0)}}
	}
	return result, nil
}

// checkCodec returns the first fault of the codec in the turns.
func checkCodec(s *scenario.Scenario, turns []scenario.Turn, steps []int) *scenario.Fault {
	for i := range turns {
		turn := &turns[i]
		if i > 1 && steps[i-2] == steps[i] && len(turn.Out) == len(turns[i-1].Out) {
			continue // The rest of a burst is like its start.
		}
		var v *model.Violation
		if step := &s.Steps[steps[i]]; step.Kind == scenario.Send && s.Role == codec.Network {
			v = checkValues(s.Profile, &step.Message, turn.In.Octets)
		}
		if v == nil && turn.Kind == scenario.Send && turn.Ask == nil {
			v = checkMessage(s.Profile, turn.In.Octets, s.Role.Other())
		}
		for n := 0; v == nil && n < len(turn.Out); n++ {
			if v = checkMessage(s.Profile, turn.Out[n].Octets, s.Role); v != nil {
				v.Output = n
			}
		}
		if v != nil {
			return &scenario.Fault{Violation: *v, Step: steps[i], Turn: i}
		}
	}
	return nil
}

// Shrink returns a minimal scenario for each distinct fault that s shows on t.
func Shrink(ctx context.Context, t target.Target, s *scenario.Scenario) ([]*props.Finding, error) {
	if len(s.Steps) == 0 {
		return nil, nil
	}
	player := NewPlayer(t)
	findings, err := props.ShrinkWith(ctx, player, s)
	if err != nil || len(findings) != 1 || findings[0].Rule != codecRoundTrip || len(findings[0].Scenario.Steps) == 1 {
		return findings, err
	}
	// One message is enough to show a fault of the codec, without the call that led to it.
	for _, turn := range findings[0].Turns {
		for _, f := range append([]codec.Frame{turn.In}, turn.Out...) {
			if Octets(s.Profile, f.Octets) != nil {
				return props.ShrinkWith(ctx, player, Raw(s.Profile, s.Role, f.Octets))
			}
		}
	}
	return findings, nil
}
