package props

import (
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// A batch is the positions of a plan that one job plays in a row.
type batch struct {
	from, to    int
	taken, done bool

	// played counts the scenarios from the first. A failure of the target ends a
	// batch early, since it may change what is played next.
	played, steps   int
	offered, failed bool
	hits            []hit
	exercised       map[model.RuleName]int
	err             error

	// last is the scenario played last, with its count of turns and any record of them.
	last  *scenario.Scenario
	sent  int
	turns []scenario.Turn
}

// play plays b for as long as goOn allows, without the steps that lead to the failures.
func (b *batch) play(t target.Target, p *plan, failures []*pattern, goOn func(position int) bool) {
	// A player of its own counts the rules that this batch alone exercises.
	player := scenario.NewPlayer(t)
	// A flaky fault will not show its turns again. Keeping them costs nothing beside
	// the wait for another program, but would slow a target in this one.
	play := player.Play
	if _, outside := t.(timed); outside {
		play = player.Record
	}
	for !b.failed && b.err == nil && b.from+b.played < b.to && goOn(b.from+b.played) {
		next := p.at(b.from + b.played)
		avoidFailures(next, failures)
		if result := b.inherit(play(next)); result != nil {
			b.add(next, result)
		}
	}
	// A failure in the next reset would be the last scenario's, whatever comes next.
	if b.last != nil && !b.failed && b.err == nil {
		b.inherit(play(&scenario.Scenario{Profile: p.Profile, Settings: p.Settings, Role: p.description.Role}))
	}
	b.exercised = player.Exercised()
}

// inherit takes from a play its error, or a failure in its reset, and returns the result.
func (b *batch) inherit(result *scenario.Result, err error) *scenario.Result {
	if b.err = err; err != nil {
		return nil
	}
	if fault := result.Inherited; fault != nil && b.last != nil {
		fault.Step, fault.Turn = len(b.last.Steps), b.sent
		b.last.Steps = append(b.last.Steps, scenario.Step{Kind: scenario.Reset})
		if b.turns != nil {
			b.turns = append(b.turns, scenario.Turn{Kind: scenario.Reset})
		}
		b.hits = append(b.hits, hit{b.last, fault, b.turns})
		b.failed = true
	}
	return result
}

func (b *batch) add(s *scenario.Scenario, result *scenario.Result) {
	b.last, b.sent, b.turns = s, result.Sent, result.Turns
	b.played++
	b.steps += result.Sent
	b.offered = b.offered || result.Offered
	for i := range result.Faults {
		b.hits = append(b.hits, hit{s, &result.Faults[i], result.Turns})
		b.failed = b.failed || result.Faults[i].Failure != nil
	}
}
