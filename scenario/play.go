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
	target target.Target
	// terminal is the target, if it has an application.
	terminal    target.Terminal
	description target.Description
	stage       stage
	// clock is nil unless the target runs in real time.
	clock target.Clock
	// guesser is nil unless the target is a network in another program.
	guesser *guesser
	// config is what the model is told, and profile and settings what the target is.
	config   model.Config
	profile  *profile.Profile
	settings profile.Settings
	turn     Turn
	lent     []byte
	recorder recorder
}

// A stage plays all that is around a target of one role, and has that role's judge.
type stage interface {
	reset(*model.Config)
	// fillTurn gives an empty turn the next input of a Send or Raw step, or reports false
	// if the step cannot be played.
	fillTurn(*Turn, *Step) (ok bool, err error)
	// judge takes a turn that is no reset, with its output.
	judge(*Turn) []model.Violation
	// learn notes what the target has chosen in a turn, and reports whether a call got through.
	learn(*Step, *Turn) bool

	Exited(reason string) model.Violation
	Hung(reason string) model.Violation
	Exercised() map[model.RuleName]int
}

// NewPlayer returns a player for the target t.
func NewPlayer(t target.Target) *Player {
	p, config := &Player{target: t, description: t.Describe()}, model.Config{Profile: profile.Q957}
	p.terminal, _ = t.(target.Terminal)
	p.clock = p.description.Clock
	if p.description.Role == codec.User {
		config := model.TerminalConfig{Config: config, Discriminators: p.description.Discriminators}
		p.stage = &terminalStage{TerminalJudge: model.NewTerminalJudge(config), config: config}
	} else {
		network := &networkStage{Judge: model.New(config)}
		p.stage, p.guesser = network, newGuesser(t, network)
	}
	return p
}

// Play resets the target, plays s to its end or until the target stops working,
// and judges every step. An error means that it could not be played.
func (p *Player) Play(s *Scenario) (*Result, error) { return p.play(s, false) }

// Record is [Player.Play], and also keeps every message in [Result.Turns].
func (p *Player) Record(s *Scenario) (*Result, error) { return p.play(s, true) }

// Exercised returns how often all plays so far have put each rule to the test.
func (p *Player) Exercised() map[model.RuleName]int {
	counts := p.stage.Exercised()
	if p.guesser != nil {
		for rule := range counts {
			counts[rule] -= p.guesser.void[rule]
		}
	}
	return counts
}

func (p *Player) play(s *Scenario, record bool) (*Result, error) {
	if p.clock != nil {
		result, err := p.playInRealTime(s, record)
		return result.withTimes(), err
	}
	if p.guesser != nil {
		return p.playAhead(s, record)
	}
	return p.playOnce(s, record)
}

func (p *Player) playOnce(s *Scenario, record bool) (*Result, error) {
	result, err := p.begin(s)
	if err == nil {
		err = p.playSteps(s, result, record)
	}
	if err != nil {
		return nil, err
	}
	return result, nil
}

// begin resets the target for s.
func (p *Player) begin(s *Scenario) (*Result, error) {
	if err := p.prepareFor(s); err != nil {
		return nil, err
	}
	p.guessStart()
	result := &Result{}
	_, err := p.act(&Turn{Kind: Reset})
	if failure, ok := errors.AsType[*target.Failure](err); ok {
		result.Inherited = p.fault(failure)
		_, err = p.act(&Turn{Kind: Reset})
	}
	if err != nil {
		return nil, fmt.Errorf("cannot reset the target: %w", err)
	}
	return result, nil
}

func (p *Player) playSteps(s *Scenario, result *Result, record bool) error {
	if record {
		result.Turns = slices.Grow(result.Turns, len(s.Steps))
	}
	for i := range s.Steps {
		if working, err := p.playStep(&s.Steps[i], i, result, record); !working {
			return err
		}
	}
	return nil
}

// prepareFor checks that the target can play s, and works out its set-up.
func (p *Player) prepareFor(s *Scenario) error {
	d := &p.description
	switch {
	case countTurns(s.Steps) > MaxSteps:
		return errTooManySteps
	case s.Role != d.Role:
		return fmt.Errorf("the scenario is for the role %s, and the target has the role %s", s.Role, d.Role)
	case !d.Follows(s.Profile):
		return fmt.Errorf("the target does not follow the profile %s", s.Profile.Name)
	case d.Offers(s.Profile) == 0:
		return fmt.Errorf("the target offers no service of the profile %s", s.Profile.Name)
	}
	p.config = model.Config{Profile: s.Settings.Adjust(s.Profile), Settings: s.Settings, Services: d.Offers(s.Profile), BasicRate: d.BasicRate}
	if p.clock != nil {
		p.config.Tolerance = p.clock.Tolerance()
	}
	p.profile, p.settings = s.Profile, s.Settings
	if s.Settings == (profile.Settings{}) {
		return nil
	}
	for _, key := range s.Profile.Keys {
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
	for played := range step.Times() {
		p.guessOn(index, played)
		ok, err := p.nextTurn(step)
		if err != nil {
			return false, fmt.Errorf("step %d (%s): %w", index+1, step, err)
		}
		if !ok {
			result.Skipped = append(result.Skipped, index)
			break
		}
		faults, err := p.judgeTurn(&p.turn)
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
			result.Turns = append(result.Turns, p.recorder.clone(&p.turn))
		}
		if failed {
			return false, nil
		}
		if p.stage.learn(step, &p.turn) {
			result.Offered, result.Through = true, append(result.Through, index)
		}
	}
	return true, nil
}

// nextTurn makes the step's next turn the present one, unless the step cannot be played.
func (p *Player) nextTurn(step *Step) (ok bool, err error) {
	if step.Kind == Wait || step.Kind == Reset {
		p.turn = Turn{Kind: step.Kind, Wait: step.Duration}
		return true, nil
	}
	p.turn = Turn{Kind: Send}
	return p.stage.fillTurn(&p.turn, step)
}

// judgeTurn plays a turn and fills in its output.
func (p *Player) judgeTurn(turn *Turn) (faults []Fault, err error) {
	if p.clock != nil && turn.Kind != Reset {
		return p.judgeInRealTime(turn)
	}
	if turn.Out, err = p.actAtInterfaces(turn); err != nil || turn.Kind == Reset {
		return nil, err
	}
	for _, v := range p.stage.judge(turn) {
		faults = append(faults, Fault{Violation: v})
	}
	return faults, nil
}

// actAtInterfaces is act, with an error for a message on an interface that is not there.
func (p *Player) actAtInterfaces(turn *Turn) ([]codec.Frame, error) {
	out, err := p.act(turn)
	switch {
	case err != nil:
		return nil, err
	case slices.ContainsFunc(out, func(f codec.Frame) bool { return f.Interface > codec.B }):
		return nil, errors.New("the target sent a message on an interface other than A and B")
	case p.description.Role == codec.User && slices.ContainsFunc(out, func(f codec.Frame) bool { return f.Interface != codec.A }):
		return nil, errors.New("the target sent a message on interface B, and a terminal has only A")
	}
	return out, nil
}

// act hands a turn to the target. The panic of one written in Go is its failure.
func (p *Player) act(turn *Turn) (out []codec.Frame, err error) {
	if turn.Kind == Reset {
		p.stage.reset(&p.config)
	}
	defer func() {
		if r := recover(); r != nil {
			err = &target.Failure{Kind: target.Exited, Reason: fmt.Sprint("panic: ", r), Log: string(debug.Stack())}
		}
	}()
	switch {
	case turn.Kind == Reset:
		return nil, p.target.Reset(p.profile, p.settings)
	case p.description.Role == codec.User && p.terminal == nil:
		return nil, errors.New("the target has the role user, but is no target.Terminal")
	case turn.Kind == Wait:
		out, err = p.target.Wait(turn.Wait)
	case turn.Ask != nil:
		out, err = p.terminal.Ask(turn.Ask.Clone())
	default:
		// A target may write over its input, which the model has yet to read.
		p.lent = append(p.lent[:0], turn.In.Octets...)
		in := turn.In
		in.Octets = p.lent
		out, err = p.target.Send(in)
	}
	if p.description.Role == codec.User && err == nil {
		turn.Told = p.terminal.Told()
	}
	return out, err
}

func (p *Player) fault(f *target.Failure) *Fault {
	if f.Kind == target.Hung {
		return &Fault{Violation: p.stage.Hung(f.Reason), Failure: f}
	}
	return &Fault{Violation: p.stage.Exited(f.Reason), Failure: f}
}
