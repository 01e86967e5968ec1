package scenario

import (
	"errors"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
)

// A Player plays scenarios against one target. It is not safe for concurrent use.
type Player struct {
	target      target.Target
	description target.Description
	judge       *model.Judge
	cast        cast
	// config is what the model is told, and profile and settings what the target is.
	config        model.Config
	profile       *profile.Profile
	settings      profile.Settings
	message, lent []byte
}

// NewPlayer returns a player for the target t.
func NewPlayer(t target.Target) *Player {
	return &Player{target: t, description: t.Describe(), judge: model.New(model.Config{Profile: profile.Q957})}
}

// Play resets the target, plays s to its end or until the target stops working,
// and judges every step. An error means that it could not be played.
func (p *Player) Play(s *Scenario) (*Result, error) { return p.play(s, false) }

// Record is [Player.Play], and also keeps every message in [Result.Turns].
func (p *Player) Record(s *Scenario) (*Result, error) { return p.play(s, true) }

// Exercised returns how often all plays so far have put each rule to the test.
func (p *Player) Exercised() map[model.RuleName]int { return p.judge.Exercised() }

func (p *Player) play(s *Scenario, record bool) (*Result, error) {
	if err := p.prepareFor(s); err != nil {
		return nil, err
	}
	result := &Result{}
	_, err := p.act(&Turn{Kind: Reset})
	if failure, ok := errors.AsType[*target.Failure](err); ok {
		result.Inherited = p.fault(failure)
		_, err = p.act(&Turn{Kind: Reset})
	}
	if err != nil {
		return nil, fmt.Errorf("cannot reset the target: %w", err)
	}
	for i := range s.Steps {
		if working, err := p.playStep(&s.Steps[i], i, result, record); err != nil {
			return nil, err
		} else if !working {
			break
		}
	}
	return result, nil
}

// prepareFor checks that the target can play s, and works out its set-up.
func (p *Player) prepareFor(s *Scenario) error {
	d := p.description
	switch {
	case d.Role != codec.Network:
		return fmt.Errorf("the target has the role %s, and only a network can be judged", d.Role)
	case s.Role != d.Role:
		return fmt.Errorf("the scenario is for the role %s, and the target has the role %s", s.Role, d.Role)
	case !d.Follows(s.Profile):
		return fmt.Errorf("the target does not follow the profile %s", s.Profile.Name)
	case d.Offers(s.Profile) == 0:
		return fmt.Errorf("the target offers no service of the profile %s", s.Profile.Name)
	}
	p.config = model.Config{Profile: s.Settings.Adjust(s.Profile), Settings: s.Settings, Services: d.Offers(s.Profile), BasicRate: d.BasicRate}
	p.profile, p.settings = s.Profile, s.Settings
	if s.Settings == (profile.Settings{}) {
		return nil
	}
	for _, key := range profile.Keys() {
		switch {
		case d.Honours(key) || s.Settings.Get(key) == "":
		case key.IsParameter():
			_ = p.settings.Set(key, "") // Every key takes the empty text.
		default:
			return fmt.Errorf("the scenario needs the setting %s, which the target does not have", key)
		}
	}
	return s.Settings.Check(s.Profile)
}

// playStep plays the step at the index, and reports whether the target still works.
func (p *Player) playStep(step *Step, index int, result *Result, record bool) (working bool, err error) {
	for range step.Times() {
		turn, ok, err := p.turnFor(step)
		if err != nil {
			return false, fmt.Errorf("step %d (%s): %w", index+1, step, err)
		}
		if !ok {
			result.Skipped = append(result.Skipped, index)
			break
		}
		faults, err := p.judgeTurn(&turn)
		failure, failed := errors.AsType[*target.Failure](err)
		if failed {
			faults = []Fault{*p.fault(failure)}
		} else if err != nil {
			return false, err
		}
		for _, f := range faults {
			f.Step, f.Turn = index, result.Sent
			result.Faults = append(result.Faults, f)
		}
		if result.Sent++; record {
			result.Turns = append(result.Turns, turn.clone())
		}
		if failed {
			return false, nil
		}
		result.Offered = p.cast.learn(step, turn.Out) || result.Offered
	}
	return true, nil
}

// turnFor returns the step's next turn, or false if the step cannot be played.
func (p *Player) turnFor(step *Step) (turn Turn, ok bool, err error) {
	switch step.Kind {
	case Wait, Reset:
		return Turn{Kind: step.Kind, Wait: step.Duration}, true, nil
	case Raw:
		p.message, ok = append(p.message[:0], step.Octets...), true
	case Send:
		if party := p.cast.party(step.CallNumber(), step.From); party.ref.IsCall() {
			p.message, ok, err = party.encode(p.message[:0], p.config.Profile, &step.Message)
		}
	}
	in := codec.Frame{Interface: step.From, Octets: p.message}
	if terminals := p.config.Settings.Terminals; step.From == codec.B && terminals > 0 {
		in.Terminal = max(step.Terminal, 1)
		ok = ok && in.Terminal <= terminals
	}
	return Turn{Kind: Send, In: in}, ok && step.Terminal <= max(in.Terminal, 1), err
}

// judgeTurn plays a turn and fills in its output.
func (p *Player) judgeTurn(turn *Turn) (faults []Fault, err error) {
	out, err := p.act(turn)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(out, func(f codec.Frame) bool { return f.Interface > codec.B }) {
		return nil, errors.New("the target sent a message on an interface other than A and B")
	}
	var violations []model.Violation
	switch turn.Out = out; turn.Kind {
	case Wait:
		violations = p.judge.Wait(turn.Wait, out)
	case Send, Raw:
		violations = p.judge.Send(turn.In, out)
	case Reset:
	}
	for _, v := range violations {
		faults = append(faults, Fault{Violation: v})
	}
	return faults, nil
}

// act hands a turn to the target. The panic of one written in Go is its failure.
func (p *Player) act(turn *Turn) (out []codec.Frame, err error) {
	if turn.Kind == Reset {
		p.judge.Reset(p.config)
		p.cast.reset(&p.config)
	}
	defer func() {
		if r := recover(); r != nil {
			err = &target.Failure{Kind: target.Exited, Reason: fmt.Sprint("panic: ", r), Log: string(debug.Stack())}
		}
	}()
	switch turn.Kind {
	case Reset:
		return nil, p.target.Reset(p.profile, p.settings)
	case Wait:
		return p.target.Wait(turn.Wait)
	default:
		// A target may write over its input, which the model has yet to read.
		p.lent = append(p.lent[:0], turn.In.Octets...)
		in := turn.In
		in.Octets = p.lent
		return p.target.Send(in)
	}
}

func (p *Player) fault(f *target.Failure) *Fault {
	if f.Kind == target.Hung {
		return &Fault{Violation: p.judge.Hung(f.Reason), Failure: f}
	}
	return &Fault{Violation: p.judge.Exited(f.Reason), Failure: f}
}
