package walk

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/state"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// A Rig plays paths on one target, and keeps count.
type Rig struct {
	// Found is given each scenario that has a fault. An error from it ends the walk.
	Found func(*scenario.Scenario, *scenario.Result) error
	// Avoid, if it is set, says whether a scenario's last step is known to stop the target.
	Avoid func(*scenario.Scenario) bool

	// Scenarios and Steps count what was played.
	Scenarios, Steps int
	// Offered says that a SETUP has reached B.
	Offered bool

	player   *scenario.Player
	realTime bool
	owners   []state.Owner
	writer   state.Writer
	// played is all since the last reset, in sent turns and the time now.
	played scenario.Scenario
	sent   int
	now    time.Duration
}

// NewRig returns a rig that knows the target only by what it sends. A state is then the
// model's, and the target's timers are found by waiting.
func NewRig(t target.Target) *Rig {
	player := scenario.NewPlayer(t)
	return &Rig{player: player, realTime: t.Describe().Clock != nil, owners: []state.Owner{player}}
}

// NewOpenRig returns a rig for a target that is a [state.Owner], as the built-in exchange
// is. Its insides are part of each state.
func NewOpenRig(t target.Target) *Rig {
	r := NewRig(t)
	r.owners = append(r.owners, t.(state.Owner))
	return r
}

func (r *Rig) isOpen() bool { return len(r.owners) > 1 }

// RealTime reports whether the target runs on the wall clock.
func (r *Rig) RealTime() bool { return r.realTime }

// Exercised returns how often all that was played has put each rule to the test.
func (r *Rig) Exercised() map[model.RuleName]int { return r.player.Exercised() }

// State returns the state after all that was played.
func (r *Rig) State() state.State { return r.writer.Of(r.now, r.owners...) }

// Avoids reports whether a step of s is known to stop the target.
func (r *Rig) Avoids(s *scenario.Scenario) bool {
	for part := *s; r.Avoid != nil && len(part.Steps) > 0; part.Steps = part.Steps[:len(part.Steps)-1] {
		if r.Avoid(&part) {
			return true
		}
	}
	return false
}

// Play resets the target and plays s. The result has its turns.
func (r *Rig) Play(s *scenario.Scenario) (*scenario.Result, error) { return r.play(s, r.player.Record) }

func (r *Rig) play(s *scenario.Scenario, play func(*scenario.Scenario) (*scenario.Result, error)) (*scenario.Result, error) {
	result, err := play(s)
	if err != nil {
		return nil, err
	}
	var earlier *scenario.Scenario
	if fault := result.Inherited; fault != nil && r.sent > 0 {
		fault.Step, fault.Turn, earlier = len(r.played.Steps), r.sent, r.played.Clone()
		earlier.Steps = append(earlier.Steps, scenario.Step{Kind: scenario.Reset})
	}
	r.played.Profile, r.played.Settings, r.sent, r.now = s.Profile, s.Settings, 0, 0
	r.played.Steps = append(r.played.Steps[:0], s.Steps...)
	r.Scenarios += min(len(s.Steps), 1)
	r.count(result, s.Steps...)
	if len(result.Faults) > 0 {
		err = r.Found(r.played.Clone(), result)
	}
	if earlier != nil && err == nil {
		// Whoever looks into that fault resets the target, so this play is spoilt too.
		result.Faults = append(result.Faults, *result.Inherited)
		err = r.Found(earlier, &scenario.Result{Faults: []scenario.Fault{*result.Inherited}})
	}
	return result, err
}

// Continue plays one more step, and returns nil if it must be avoided. After a fault
// the state is lost.
func (r *Rig) Continue(step *scenario.Step) (*scenario.Result, error) {
	index, sent := len(r.played.Steps), r.sent
	if r.played.Steps = append(r.played.Steps, *step); r.Avoid != nil && r.Avoid(&r.played) {
		r.played.Steps = r.played.Steps[:index]
		return nil, nil
	}
	result, err := r.player.Continue(*step)
	if err != nil {
		return nil, err
	}
	r.Scenarios += 1 - min(index, 1)
	if r.count(result, *step); len(result.Faults) == 0 {
		return result, nil
	}
	if r.realTime && result.Faults[0].Failure == nil {
		_, err = r.Play(r.played.Clone()) // Only a whole play tells a fault from bad timing.
		return result, err
	}
	faults := slices.Clone(result.Faults)
	for i := range faults {
		faults[i].Step, faults[i].Turn = index, sent+faults[i].Turn
	}
	return result, r.Found(r.played.Clone(), &scenario.Result{Faults: faults})
}

func (r *Rig) count(result *scenario.Result, steps ...scenario.Step) {
	r.sent += result.Sent
	r.Steps += result.Sent
	r.Offered = r.Offered || result.Offered
	for i := range steps {
		r.now += steps[i].Duration
	}
}

// horizon is how long a call is watched for timers. It is past any T301.
func (r *Rig) horizon() time.Duration {
	if r.realTime {
		return 35 * time.Second
	}
	return 10 * time.Minute
}

// listen waits in ever longer ticks until the target sends something, or the limit is
// reached, and returns how long that took.
func (r *Rig) listen(limit time.Duration) (time.Duration, error) {
	for passed := time.Duration(0); ; {
		tick := time.Second
		if passed >= time.Minute {
			tick = time.Minute
		} else if passed >= 20*time.Second {
			tick = 5 * time.Second
		}
		tick = min(tick, limit-passed)
		result, err := r.Continue(&scenario.Step{Kind: scenario.Wait, Duration: tick})
		if passed += tick; result == nil || passed == limit || len(result.Faults) > 0 || len(result.Turns[0].Out) > 0 {
			return passed, err
		}
	}
}
