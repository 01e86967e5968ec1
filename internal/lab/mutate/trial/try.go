package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/lab/mutant"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

const (
	// fuel is many times what the longest case needs.
	fuel = 3_000_000
	// maxKinds is how many kinds of difference an outcome shows.
	maxKinds = 12
	// mostJudged bounds the work on a mutant that changes nearly every case of the stage Chaos.
	mostJudged = 1000
)

// mostCases bounds the work on a mutant that nearly every case touches. Check has no bound.
var mostCases = map[mutant.Stage]int{mutant.Self: 500, mutant.Octets: 10_000, mutant.Wide: 20_000}

// fuelFor returns the fuel for one play of a case. A chaotic one may have hundreds of calls.
func fuelFor(stage mutant.Stage) int64 {
	if stage == mutant.Chaos {
		return 10 * fuel
	}
	return fuel
}

// try plays the cases that touch a mutant, up to the first finding.
func try(w *workload, id mutant.ID) (*mutant.Outcome, error) {
	cases, err := w.touching(id)
	if err != nil {
		return nil, err
	}
	if most, ok := mostCases[w.stage]; ok {
		cases = cases[:min(len(cases), most)]
	}
	t := &trial{stage: w.stage, kinds: map[string]int{}}
	switch w.stage {
	case mutant.Check, mutant.Wide:
		t.deck.Target = confined{builtin.New(), id}
		t.player = scenario.NewPlayer(t.deck.Target)
	case mutant.Chaos:
		t.deck.Target = builtin.New()
	}
	for _, n := range cases {
		c, err := w.read(n)
		if err != nil {
			return nil, err
		}
		t.Played++
		if mutant.Fuel = fuelFor(w.stage); t.deck.Target == nil {
			t.Finding = properties(w.stage, c)
		} else {
			t.compare(n, c)
		}
		if t.Finding != "" || w.stage == mutant.Wide && (len(t.kinds) >= maxKinds || t.Differed >= 100) || w.stage == mutant.Chaos && t.Differed >= mostJudged {
			break
		}
	}
	if w.stage == mutant.Check && t.Finding == "" {
		first, err := w.read(0)
		if err != nil {
			return nil, err
		}
		t.Finding = t.restOfCheck(first.seed, w.size()/len(profile.All()))
	}
	return &t.Outcome, nil
}

// restOfCheck returns what check finds apart from its sequences: in the short suite,
// or that no call is ever offered.
func (t *trial) restOfCheck(seed uint64, runs int) string {
	const few = 20
	for _, p := range profile.All() {
		mutant.Fuel = 100 * fuel
		o := props.Options{Profile: p, Seed: seed, Runs: min(few, runs), Suite: props.ShortSuite}
		report, err := props.Check(context.Background(), t.deck.Target, o)
		if o.Runs = runs; errors.Is(err, props.ErrNoCall) {
			mutant.Fuel = math.MaxInt64 // These sequences have been played.
			report, err = props.Check(context.Background(), t.deck.Target, o)
		}
		switch {
		case len(report.Findings) > 0:
			return string(report.Findings[0].Rule.Name) + ", in the suite"
		case errors.Is(err, props.ErrNoCall):
			return "no call offered"
		case err != nil:
			return "cannot play"
		}
	}
	return ""
}

// properties returns the first finding of the harness on its own code, if there is one.
func properties(stage mutant.Stage, c *testCase) string {
	switch stage {
	case mutant.Octets:
		return ruleOf(selfcheck.Octets(c.profile, c.tape))
	case mutant.Values:
		return ruleOf(selfcheck.Values(c.random()))
	}
	mutant.Fuel = 10 * fuelFor(stage) // The invariants play each call again.
	x := builtin.For(c.role)
	err := selfcheck.Judge(x, c.scenario(stage, x.Describe()))
	if failure, ok := errors.AsType[*selfcheck.Failure](err); ok {
		return string(failure.Rule.Name)
	} else if err != nil {
		return "cannot play"
	}
	return ""
}

func ruleOf(v *model.Violation) string {
	if v == nil {
		return ""
	}
	return string(v.Rule.Name)
}

// A trial is one mutant in one stage.
type trial struct {
	mutant.Outcome
	stage    mutant.Stage
	deck     deck
	player   *scenario.Player
	previous *testCase
	// kinds holds the place of each in Differences.
	kinds map[string]int
}

// compare plays the tape of c, and has c judged only if an answer differs.
func (t *trial) compare(n int, c *testCase) {
	previous, v := t.previous, t.deck.compare(c)
	if t.previous = c; v == nil {
		return
	}
	t.Differed++
	mutant.Fuel = fuel
	t.note(n, c.profile, v)
	switch t.stage {
	case mutant.Wide:
		if v.crashed != "" {
			t.Finding = "panic"
		}
		return
	case mutant.Chaos:
		t.Finding = properties(t.stage, c)
		return
	}
	if previous != nil {
		t.deck.compare(previous) // The difference may come of what a reset left behind.
	}
	mutant.Fuel = fuel
	switch result, err := t.player.Play(c.scenario(t.stage, t.deck.Describe())); {
	case mutant.Fuel < 0:
		t.Finding = "hang"
	case err != nil:
		t.Finding = "cannot play"
	case result.Inherited != nil:
		t.Finding = string(result.Inherited.Rule.Name)
	case len(result.Faults) > 0:
		t.Finding = string(result.Faults[0].Rule.Name)
	}
}

// note counts v among the differences with the same messages and elements.
func (t *trial) note(n int, p *profile.Profile, v *divergence) {
	kind := shape(p, v.out) + "/" + shape(p, v.got) + v.crashed
	if _, seen := t.kinds[kind]; !seen && len(t.kinds) < maxKinds {
		t.kinds[kind] = len(t.Differences)
		t.Differences = append(t.Differences, mutant.Difference{
			Case: n, In: string(p.Name) + " " + v.input(), Original: framesText(v.out), Mutated: framesText(v.got) + v.crashed,
		})
	}
	if at, seen := t.kinds[kind]; seen {
		t.Differences[at].Count++
	}
}

func shape(p *profile.Profile, frames []byte) string {
	var text []byte
	var m codec.Message
	for len(frames) > 0 {
		var f codec.Frame
		f, frames = cutFrame(frames)
		_ = p.Decode(&m, f.Octets, codec.Network) // What cannot be read has a shape too.
		text = append(text, byte(f.Interface), byte(m.Type))
		for _, e := range m.Elements {
			if e.Is(codec.IEFacility) || e.Is(codec.IEUserUser) {
				text = append(text, byte(e.ID))
			}
		}
	}
	return string(text)
}

func framesText(frames []byte) string {
	var lines []string
	for len(frames) > 0 {
		var f codec.Frame
		f, frames = cutFrame(frames)
		lines = append(lines, fmt.Sprintf("%s %x", f.Place(), f.Octets))
	}
	return strings.Join(lines, ", ")
}

// input returns the line of the target protocol, but for the profile of a reset.
func (e event) input() string {
	switch e.kind {
	case scenario.Reset:
		return "reset " + string(e.in)
	case scenario.Wait:
		d, _ := binary.Varint(e.in)
		return fmt.Sprint("wait ", time.Duration(d).Milliseconds())
	}
	return framesText(e.in)
}

func (c *testCase) text(stage mutant.Stage) string {
	switch stage {
	case mutant.Octets:
		return selfcheck.Raw(c.profile, codec.Network, c.tape).String()
	case mutant.Values:
		return fmt.Sprintf("the values of the seed %d and the index %d\n", c.seed, c.index)
	case mutant.Wide:
		text := fmt.Sprintln(c.profile.Name)
		for e := range c.tape.events() {
			text += fmt.Sprintln(e.input(), "=>", framesText(e.out))
		}
		return text
	}
	return c.scenario(stage, builtin.For(c.role).Describe()).String()
}
