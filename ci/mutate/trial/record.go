package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/builtin"
	"github.com/uusfuzz/uusfuzz/internal/fuzztarget"
	"github.com/uusfuzz/uusfuzz/internal/mutant"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// selfShare is how many sequences of check there are for one under the costlier properties.
const selfShare = 10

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
	for _, stage := range []mutant.Stage{mutant.Check, mutant.Self, mutant.Octets, mutant.Wide} {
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
			if err := errors.Join(primary.fill(&first), []*source{primary, basic}[index%2].fill(&second)); err != nil {
				return err
			}
			s.addAnswered(mutant.Check, first)
			for _, c := range []testCase{second, s.damaged(first), s.damaged(second), s.damaged(s.damaged(second))} {
				s.addAnswered(mutant.Wide, c)
			}
			if err := s.addProperties(first); err != nil {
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

func (s *source) fill(c *testCase) error {
	s.tape, mutant.Fuel = nil, fuel/10 // This shows that no mutant is taken for hung by mistake.
	defer func() { mutant.Fuel = math.MaxInt64 }()
	sequence := c.scenario(s.Describe())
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
		c.tape = s.damage(f.Octets)
		if err := s.addJudged(mutant.Octets, c); err != nil {
			return err
		}
	}
	if c.tape = nil; c.index%selfShare != 0 {
		return nil
	}
	// One sequence in four is for the built-in terminal.
	if c.index%(4*selfShare) == 0 && fuzztarget.Builtin(codec.User).Describe().Follows(c.profile) {
		c.role = codec.User
	}
	return s.addJudged(mutant.Self, c)
}

func (s *studio) addJudged(stage mutant.Stage, c testCase) error {
	defer func() { mutant.Fuel = math.MaxInt64 }()
	untouch()
	if finding := properties(stage, &c); finding != "" {
		return fmt.Errorf("the original fails with %s:\n%s", finding, c.text(stage))
	}
	s.writers[stage].add(&c)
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
			f.Octets = s.damage(f.Octets)
		}
		if mirror {
			f.Interface = f.Interface.Other()
		}
		c.tape = c.tape.with(event{kind: scenario.Send, in: appendFrames(nil, f)})
	}
	return c
}

// damage returns a copy of b with one change of the kinds that a fuzzer makes.
func (s *studio) damage(b []byte) []byte {
	b = slices.Clone(b)
	if len(b) == 0 {
		return b
	}
	// The structure lies at the start of a long message.
	at, octet := s.random.IntN(min(len(b), 64)), byte(s.random.Uint32())
	switch s.random.IntN(7) {
	case 0:
		return b[:at]
	case 1:
		return slices.Delete(b, at, at+1)
	case 2:
		return slices.Insert(b, at, octet)
	case 3:
		return append(append(b, octet, octet%4), b[:min(len(b), int(octet%4))]...) // an element
	case 4:
		b[at] ^= 1 << (octet % 8)
	case 5:
		b[at] += octet%5 - 2
	default:
		b[at] = octet
	}
	return b
}
