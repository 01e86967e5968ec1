package props

import (
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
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
func (b *batch) play(j *job, p *plan, failures []*pattern, goOn func(position int) bool) {
	before := j.search.Exercised()
	for !b.failed && b.err == nil && b.from+b.played < b.to && goOn(b.from+b.played) {
		next := p.at(b.from + b.played)
		avoidFailures(next, failures)
		if result := b.playOne(j, next); result != nil {
			b.add(next, result)
		}
	}
	// A failure in the next reset would be the last scenario's, whatever comes next.
	if b.last != nil && !b.failed && b.err == nil {
		b.playOne(j, withoutSteps(b.last))
	}
	b.exercised = j.search.Exercised()
	for rule, n := range before {
		b.exercised[rule] -= n
	}
}

func (b *batch) playOne(j *job, s *scenario.Scenario) *scenario.Result {
	// A flaky fault will not show its turns again. Keeping them costs nothing beside
	// the wait for another program, but would slow a target in this one.
	play := j.search.Play
	if _, outside := j.target.(timed); outside {
		play = j.search.Record
	}
	result, err := play(s)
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
