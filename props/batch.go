package props

import (
	"maps"

	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/props/internal/guide"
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
	tally           tally
	err             error
	// refusal says how the target refused a plain call, after a batch with no call.
	refusal string

	// sent and turns are the last scenario's count of turns, and any record of them.
	sent  int
	turns []scenario.Turn
}

// A job plays batches on one target.
type job struct {
	target target.Target
	plan   *plan
	player *scenario.Player
	// exercised is what the player had counted before the present batch.
	exercised map[model.RuleName]int
	// spare is the steps of a scenario that passed, as nearly all do. New ones for each
	// would double the garbage of a search.
	spare []scenario.Step
	// avoid has the steps that the present batch leaves out.
	avoid avoidance
	// trial is the last play of a guided search, and mutant its scenario if it was one.
	trial  *guide.Trial
	mutant *scenario.Scenario
}

// play plays b for as long as goOn allows, without the steps that lead to the failures.
func (j *job) play(b *batch, failures finding.Failures, goOn func(position int) bool) {
	if j.avoid = (avoidance{failures: failures}); j.player == nil {
		j.player, j.exercised = scenario.NewPlayer(j.target), nil
	}
	guided := j.plan.harvest != nil
	if guided {
		j.avoid.widen()
	}
	// A flaky fault will not show its turns again. Keeping them costs nothing beside
	// the wait for another program, but would slow a target in this one.
	play := j.player.Play
	if _, outside := j.target.(timed); outside {
		play = j.player.Record
	}
	for !b.failed && b.err == nil && b.from+b.played < b.to && goOn(b.from+b.played) {
		next := j.scenarioAt(b.from + b.played)
		result, err := play(next)
		if b.err = err; err == nil {
			j.inherit(b, result)
			b.played++
			if b.add(next, result); len(result.Faults) == 0 {
				j.spare = next.Steps
			}
			if guided {
				j.follow(b, next, result, play, goOn)
			}
		}
	}
	// A failure in the next reset would be the last scenario's, whatever comes next.
	if p := j.plan; b.played > 0 && !b.failed && b.err == nil {
		result, err := play(&scenario.Scenario{Profile: p.Profile, Settings: p.Settings, Role: p.run.Target.Role})
		if b.err = err; err == nil {
			j.inherit(b, result)
		}
	}
	if b.played > 0 && !b.offered && !b.failed && b.err == nil {
		b.refusal, b.err = j.plan.control(j.target, failures).RefusesAll()
	}
	j.count(b)
}

func (j *job) scenarioAt(position int) *scenario.Scenario {
	s := j.plan.at(position, j.spare)
	j.spare = nil
	j.avoid.leaveOut(s)
	return s
}

// count gives b the rules that it alone has exercised.
func (j *job) count(b *batch) {
	total := j.player.Exercised()
	b.exercised = maps.Clone(total)
	for rule := range total {
		b.exercised[rule] -= j.exercised[rule]
	}
	// A batch that ends early may leave the player under another profile, with other rules.
	if j.exercised = total; b.failed || b.err != nil || b.played == 0 {
		j.player = nil
	}
}

// inherit lays a failure in the reset of a play to the scenario before it.
func (j *job) inherit(b *batch, result *scenario.Result) {
	fault := result.Inherited
	if fault == nil || b.played == 0 {
		return
	}
	if j.trial != nil {
		j.plan.harvest.ChargeRestart(j.trial)
	}
	last := j.scenarioAt(b.from + b.played - 1)
	if j.mutant != nil {
		last = j.mutant.Clone()
	}
	fault.Step, fault.Turn = len(last.Steps), b.sent
	last.Steps = append(last.Steps, scenario.Step{Kind: scenario.Reset})
	if b.turns != nil {
		b.turns = append(b.turns, scenario.Turn{Kind: scenario.Reset})
	}
	b.hits = append(b.hits, hit{last, fault, b.turns})
	b.failed = true
}

func (b *batch) add(s *scenario.Scenario, result *scenario.Result) {
	b.sent, b.turns = result.Sent, result.Turns
	b.steps += result.Sent
	b.offered = b.offered || result.Offered
	b.tally.add(s, result)
	for i := range result.Faults {
		if !isEcho(result.Faults, i) {
			b.hits = append(b.hits, hit{s, &result.Faults[i], result.Turns})
		}
		b.failed = b.failed || result.Faults[i].Failure != nil
	}
}
