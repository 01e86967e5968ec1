package scenario

import (
	"cmp"
	"errors"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
)

// A guesser writes a network's next turns ahead, as they will be if its answers teach the
// users nothing. A guess decides nothing: each turn is still made from the real answers,
// and if it differs the scenario is played again without guesses.
type guesser struct {
	process *target.Process
	stage   *networkStage
	// users is a copy of the stage, without its judge.
	users networkStage
	// steps are those of the scenario, or nil while nothing is to be guessed.
	steps []Step
	// opened are the calls that a guess may have offered, and invoked says that one may bring an invoke.
	opened  []CallNumber
	invoked bool
	// void is what the judge has counted in plays that were dropped.
	void map[model.RuleName]int
}

// newGuesser returns nil for a target that cannot be written ahead to.
func newGuesser(t target.Target, stage *networkStage) *guesser {
	if process, ok := t.(*target.Process); ok {
		return &guesser{process: process, stage: stage, void: map[model.RuleName]int{}}
	}
	return nil
}

// playAhead is playOnce with guesses.
func (p *Player) playAhead(s *Scenario, record bool) (*Result, error) {
	g := p.guesser
	g.steps = s.Steps
	result, err := p.begin(s)
	before := p.stage.Exercised()
	if err == nil {
		err = p.playSteps(s, result, record)
	}
	g.steps = nil
	switch err = cmp.Or(err, g.process.CatchUp()); {
	case err == nil:
		return result, nil
	case result == nil || !errors.Is(err, target.ErrWrongGuess):
		return nil, err
	}
	for rule, n := range p.stage.Exercised() {
		g.void[rule] += n - before[rule]
	}
	again, err := p.playOnce(s, record)
	if err == nil {
		// The second reset followed guesses, and not the scenario before.
		again.Inherited = result.Inherited
	}
	return again, err
}

// guessStart writes ahead the reset and what follows it.
func (p *Player) guessStart() {
	g := p.guesser
	if g == nil || g.steps == nil {
		return
	}
	g.process.WriteAhead(func(standIn target.Target) {
		if standIn.Reset(p.profile, p.settings) == nil {
			g.users.recast(&p.config)
			g.guess(standIn, g.steps, 0)
		}
	})
}

// guessOn writes ahead from the step at the index, of whose turns so many have been played.
func (p *Player) guessOn(index, played int) {
	g := p.guesser
	if g == nil || g.steps == nil {
		return
	}
	g.process.WriteAhead(func(standIn target.Target) {
		g.users.config, g.users.numbers = g.stage.config, g.stage.numbers
		g.users.calls = append(g.users.calls[:0], g.stage.calls...)
		g.guess(standIn, g.steps[index:], played)
	})
}

// guess plays steps on the stand-in, until one needs an answer or the stand-in has enough.
func (g *guesser) guess(standIn target.Target, steps []Step, played int) {
	g.opened, g.invoked = g.opened[:0], false
	for i := range steps {
		step := &steps[i]
		if step.Kind == Reset || g.needsAnswer(step) || !g.guessTurns(standIn, step, step.Times()-played) {
			return
		}
		played = 0
	}
}

func (g *guesser) guessTurns(standIn target.Target, step *Step, turns int) (goOn bool) {
	for range turns {
		var turn Turn
		var err error
		if step.Kind == Wait {
			_, err = standIn.Wait(step.Duration)
		} else if ok, unfit := g.users.fillTurn(&turn, step); !ok {
			return unfit == nil
		} else {
			_, err = standIn.Send(turn.In)
			g.note(step, &turn)
		}
		if err != nil {
			return false
		}
	}
	return true
}

// note takes a guessed message as sent.
func (g *guesser) note(step *Step, turn *Turn) {
	if g.users.config.Profile.Has(profile.SendSequence) {
		g.users.numbers[turn.In.Interface].count(turn.In.Octets, false)
	}
	if step.Kind != Send {
		return
	}
	// Digits, or the answer to a challenge, may bring an offer that the SETUP did not.
	c := g.users.call(step.CallNumber())
	isOffered := c.parties[c.caller.Other()].ref.IsCall()
	responds := slices.ContainsFunc(step.Components, func(c Component) bool { return c.Kind == Response })
	if step.places() || responds || !isOffered {
		g.opened = append(g.opened, c.number)
	}
	g.invoked = g.invoked || len(step.Components) > 0 || step.Type == codec.MsgSetup
}

// needsAnswer reports whether the step is likely to use a call reference or an invoke
// identifier from the answer to a guess.
func (g *guesser) needsAnswer(step *Step) bool {
	if step.Kind != Send {
		return false
	}
	c := g.users.call(step.CallNumber())
	isCalled := step.From != c.caller && !step.places()
	awaitsOffer := isCalled && slices.Contains(g.opened, c.number)
	return awaitsOffer || g.invoked && slices.ContainsFunc(step.Components, Component.usesInvoke)
}
