package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/lab/mutant"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck/chaos"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// How many sequences of check there are for one case of the costlier stages.
const selfShare, valuesShare, chaosShare = 10, 20, 2

// A studio records the original code. Any finding on it is an error.
type studio struct {
	writers map[mutant.Stage]*writer
	decks   map[mutant.Stage]*deck
	random  *rand.Rand
}

// record writes every workload. For each sequence of check, the wide one has a
// sequence of another seed, and three damaged copies of the two.
func record(dir string, mutants mutant.ID, seed uint64, runs int) (err error) {
	s := &studio{map[mutant.Stage]*writer{}, map[mutant.Stage]*deck{}, rand.New(rand.NewPCG(seed, 0))}
	for _, stage := range []mutant.Stage{mutant.Check, mutant.Self, mutant.Octets, mutant.Values, mutant.Chaos, mutant.Wide} {
		w, openErr := newWriter(dir, stage, mutants)
		if openErr != nil {
			return openErr
		}
		defer func() { err = errors.Join(err, w.close()) }()
		s.writers[stage], s.decks[stage] = w, &deck{Target: builtin.New()}
	}
	primary, basic := newSource(builtin.New()), newSource(basicRate{builtin.New()})
	for index := range uint64(runs) {
		for _, p := range profile.All() {
			first, second := testCase{profile: p, seed: seed, index: index}, testCase{profile: p, seed: ^seed, index: index}
			if err := errors.Join(primary.fill(&first, mutant.Check), []*source{primary, basic}[index%2].fill(&second, mutant.Wide)); err != nil {
				return err
			}
			s.addAnswered(mutant.Check, first)
			for _, c := range []testCase{second, s.damaged(first), s.damaged(second), s.damaged(s.damaged(second))} {
				s.addAnswered(mutant.Wide, c)
			}
			if err := errors.Join(s.addProperties(first), s.addChaos(primary, first)); err != nil {
				return err
			}
		}
	}
	if finding := (&trial{deck: deck{Target: builtin.New()}}).restOfCheck(seed, runs); finding != "" {
		return errors.New("the original fails with " + finding)
	}
	return nil
}

type basicRate struct{ target.Target }

func (b basicRate) Describe() target.Description {
	d := b.Target.Describe()
	d.BasicRate = true
	return d
}

// A source turns sequences into the input that they give.
type source struct {
	recorder
	player *scenario.Player
}

func newSource(t target.Target) *source {
	s := &source{recorder: recorder{Target: t}}
	s.player = scenario.NewPlayer(&s.recorder)
	return s
}

func (s *source) fill(c *testCase, stage mutant.Stage) error {
	sequence := c.scenario(stage, s.Describe())
	s.tape, mutant.Fuel = nil, fuelFor(stage)/10 // This shows that no mutant is taken for hung by mistake.
	defer func() { mutant.Fuel = math.MaxInt64 }()
	result, err := s.player.Play(sequence)
	if c.tape = s.tape; err == nil && len(result.Faults) > 0 {
		err = fmt.Errorf("the original breaks %s:\n%s", result.Faults[0].Rule.Name, sequence)
	}
	return err
}

// addAnswered adds c with the original's answers.
func (s *studio) addAnswered(stage mutant.Stage, c testCase) {
	w, input := s.writers[stage], c.tape
	c.tape = nil
	untouch()
	for e := range input.events() {
		e.out = s.decks[stage].play(c.profile, e)
		if len(c.tape) == 0 && w.count > 0 {
			w.mark(w.count - 1) // A reset works on what the case before has left.
		}
		c.tape = c.tape.with(e)
	}
	w.add(&c)
}

func (s *studio) addProperties(c testCase) error {
	events := slices.DeleteFunc(slices.Collect(c.tape.events()), func(e event) bool { return e.kind != scenario.Send })
	if len(events) > 0 {
		f, _ := cutFrame(events[s.random.IntN(len(events))].in)
		c.tape = chaos.Damage(s.random, f.Octets)
		if err := s.addJudged(mutant.Octets, c); err != nil {
			return err
		}
	}
	if c.tape = nil; c.index%valuesShare == 0 {
		if err := s.addJudged(mutant.Values, c); err != nil {
			return err
		}
	}
	if c.index%selfShare != 0 {
		return nil
	}
	// One sequence in four is for the built-in terminal.
	if c.index%(4*selfShare) == 0 && builtin.NewTerminal().Describe().Follows(c.profile) {
		c.role = codec.User
	}
	return s.addJudged(mutant.Self, c)
}

// addChaos adds a case with the original's answers, as only other answers need a judge.
func (s *studio) addChaos(from *source, c testCase) error {
	if c.index%chaosShare != 0 {
		return nil
	}
	if err := errors.Join(passes(mutant.Chaos, &c), from.fill(&c, mutant.Chaos)); err != nil {
		return err
	}
	s.addAnswered(mutant.Chaos, c)
	return nil
}

func (s *studio) addJudged(stage mutant.Stage, c testCase) error {
	untouch()
	if err := passes(stage, &c); err != nil {
		return err
	}
	s.writers[stage].add(&c)
	return nil
}

func passes(stage mutant.Stage, c *testCase) error {
	defer func() { mutant.Fuel = math.MaxInt64 }()
	if finding := properties(stage, c); finding != "" {
		return fmt.Errorf("the original fails with %s:\n%s", finding, c.text(stage))
	}
	return nil
}

// damaged returns c with what no generator would send: about one message in eight
// spoilt, lost, repeated or out of place, and now and then the interfaces exchanged.
func (s *studio) damaged(c testCase) testCase {
	events, mirror := slices.Collect(c.tape.events()), s.random.IntN(10) == 0
	c.tape = nil
	for _, e := range events {
		if e.kind != scenario.Send {
			c.tape = c.tape.with(e)
			continue
		}
		f, _ := cutFrame(e.in)
		switch other := events[s.random.IntN(len(events))]; s.random.IntN(64) {
		case 0:
			continue
		case 1:
			c.tape = c.tape.with(e)
		case 2:
			c.tape = c.tape.with(other)
		case 3, 4, 5, 6, 7:
			f.Octets = chaos.Damage(s.random, f.Octets)
		}
		if mirror {
			f.Interface = f.Interface.Other()
		}
		c.tape = c.tape.with(event{kind: scenario.Send, in: appendFrames(nil, f)})
	}
	return c
}
