// Package walk takes one call through every state that it can reach, over a finite
// alphabet, with the model judging each step. docs/development/walk.md states the bounds.
package walk

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/state"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// ErrEnough ends a walk with no error, if its Visit returns it.
var ErrEnough = errors.New("the walk has gone far enough")

// A Node is a state, and the first path that was found to it.
type Node struct {
	state.State
	parent *Node
	symbol *Symbol
	// Depth counts the steps on the path, and Deviations those that deviate.
	Depth, Deviations int
	// handedOver says that a second leg has begun.
	handedOver bool
}

// Path returns the steps from the start.
func (n *Node) Path() []scenario.Step {
	var steps []scenario.Step
	for ; n.parent != nil; n = n.parent {
		steps = append(steps, n.symbol.Step)
	}
	slices.Reverse(steps)
	return steps
}

// A Transition is one symbol played in one state.
type Transition struct {
	From   *Node
	Symbol *Symbol
	Result *scenario.Result
	// To means nothing if the result has a fault.
	To state.State
}

// A Walk is the search of one set-up, breadth first. Paths with fewer deviations go first.
type Walk struct {
	Rig   *Rig
	Setup Setup
	// Symbols replaces the alphabet of the set-up, and Seed, if it is set, is a path whose
	// states are searched first, the last one foremost.
	Symbols []*Symbol
	Seed    []scenario.Step
	// Prune, if it is set, says which states are not walked on from.
	Prune func(*Node) bool
	// Timeless leaves out the waits.
	Timeless bool
	// Arrive, if it is set, is called when the rig has been brought to a state, and Visit
	// after each transition.
	Arrive func()
	Visit  func(*Transition) error

	// States and Transitions count what has been walked.
	States, Transitions int

	// queues holds the nodes to walk by their deviations, and fewest the least number of
	// deviations with which each state has been queued.
	queues [][]*Node
	fewest map[state.Key]int
	// at is the node that the rig is in, or nil.
	at *Node
}

// Run walks until no state is left, or ctx is done.
func (w *Walk) Run(ctx context.Context) error {
	if w.Symbols == nil {
		w.Symbols = w.Setup.Alphabet()
	}
	w.queues, w.fewest = make([][]*Node, w.Setup.Deviations+1), map[state.Key]int{}
	err := w.sow()
	for deviations := range w.queues {
		for queue := &w.queues[deviations]; len(*queue) > 0 && err == nil; *queue = (*queue)[1:] {
			if n := (*queue)[0]; w.fewest[n.Key] == deviations && (w.Prune == nil || !w.Prune(n)) {
				err = w.expand(ctx, n)
			}
		}
	}
	if errors.Is(err, ErrEnough) {
		return nil
	}
	return err
}

// sow queues the start, and the states of the seed.
func (w *Walk) sow() error {
	n := &Node{}
	if ok, err := w.restore(n); !ok {
		return err
	}
	n.State = w.Rig.State()
	w.enqueue(n)
	for i := range w.Seed {
		result, err := w.Rig.Continue(&w.Seed[i])
		if err != nil {
			return err
		} else if result == nil || len(result.Faults) > 0 {
			break
		}
		n = &Node{State: w.Rig.State(), parent: n, symbol: &Symbol{Step: w.Seed[i]}, handedOver: n.handedOver || w.Seed[i].Call == secondLeg}
		w.enqueue(n)
	}
	slices.Reverse(w.queues[0])
	w.at = nil
	return nil
}

func (w *Walk) enqueue(n *Node) {
	if fewest, known := w.fewest[n.Key]; !known || n.Deviations < fewest {
		w.fewest[n.Key] = n.Deviations
		w.queues[n.Deviations] = append(w.queues[n.Deviations], n)
	}
}

// restore brings the rig to n. It reports false if the path has a fault this time.
func (w *Walk) restore(n *Node) (bool, error) {
	if w.at == n {
		return true, nil
	}
	s := &scenario.Scenario{Profile: w.Setup.Profile, Settings: w.Setup.Settings, Steps: n.Path()}
	result, err := w.Rig.play(s, w.Rig.player.Play)
	if w.at = nil; err != nil || len(result.Faults) > 0 {
		return false, err
	}
	if w.at = n; w.Arrive != nil {
		w.Arrive()
	}
	return true, nil
}

// expand plays every symbol in the state n.
func (w *Walk) expand(ctx context.Context, n *Node) error {
	w.States++
	brief := !n.Live && n.parent != nil && !w.Setup.Thorough
	onlyCommon := brief || n.Deviations > 0 && !w.Setup.Thorough
	for _, s := range w.Symbols {
		if !n.Takes(s) || onlyCommon && !s.isCommon() {
			continue
		}
		if err := cmp.Or(ctx.Err(), w.try(n, s)); err != nil {
			return err
		}
	}
	switch {
	case w.Timeless:
		return nil
	case brief, n.parent == nil:
		return w.try(n, waitFor(w.Rig.horizon()))
	}
	return w.wait(n)
}

func waitFor(d time.Duration) *Symbol {
	return &Symbol{Step: scenario.Step{Kind: scenario.Wait, Duration: d}}
}

// wait lets time pass in the state n up to the next deadline, and just short of it.
func (w *Walk) wait(n *Node) error {
	d := cmp.Or(n.Deadline, w.Rig.horizon())
	if !w.Rig.isOpen() {
		ok, err := w.restore(n)
		if !ok {
			return err
		}
		w.at = nil
		if d, err = w.Rig.listen(d); err != nil {
			return err
		}
	}
	if err := w.try(n, waitFor(d)); err != nil || d <= time.Millisecond || d == w.Rig.horizon() || w.Rig.realTime {
		return err
	}
	short := unusual(*waitFor(d - time.Millisecond))
	return w.try(n, &short)
}

// Takes reports whether the symbol has a meaning in the state.
func (n *Node) Takes(s *Symbol) bool {
	switch {
	case s.opens:
		return n.parent == nil
	case s.Call == secondLeg && !n.handedOver:
		return s.Type == codec.MsgSetup && s.Components != nil
	}
	return s.answers&^profile.Services(n.Asked[s.From]) == 0
}

// try plays one transition, and queues the state that it leads to.
func (w *Walk) try(n *Node, s *Symbol) error {
	if ok, err := w.restore(n); !ok {
		return err
	}
	result, err := w.Rig.Continue(&s.Step)
	if result == nil || result.Sent == 0 {
		return err
	}
	w.Transitions++
	t := Transition{From: n, Symbol: s, Result: result}
	if w.at = nil; len(result.Faults) == 0 {
		to := w.Rig.State()
		if to.Key == n.Key && s.Kind == scenario.Wait && len(result.Turns[0].Out) > 0 {
			to.Key[0]++ // A timer has repeated a message, and will do otherwise next time.
		}
		if t.To = to; to.Key != n.Key {
			w.follow(n, s, to)
		} else if w.Rig.isOpen() {
			w.at = n
		}
	}
	if err == nil && w.Visit != nil {
		err = w.Visit(&t)
	}
	return err
}

// follow queues the state after a transition, if it is within the bounds.
func (w *Walk) follow(n *Node, s *Symbol, to state.State) {
	next := &Node{to, n, s, n.Depth + 1, n.Deviations, n.handedOver || s.Call == secondLeg}
	if s.Unusual || to.Doubts > n.Doubts && s.Kind != scenario.Wait && !s.opens {
		next.Deviations++
	}
	tokens := 1
	if w.Setup.Flow {
		tokens = w.Setup.Settings.Flow(w.Setup.Profile).Burst + 1
	}
	// Any other SETUP or REGISTER that changes the state may begin another call.
	handsOver := s.Call == secondLeg && !n.handedOver
	another := (s.Type == codec.MsgSetup || s.Type == codec.MsgRegister) && !s.opens && !handsOver
	tooLate := next.Deviations > n.Deviations && (!n.Live || next.Depth > w.Setup.Within)
	if w.isEnding(n) {
		// Time alone would take a call that terminals contend for through many more states.
		waits := s.Kind == scenario.Wait && (!n.Live || w.Setup.Settings.Terminals == 0)
		callerLeaves := s.Type == codec.MsgReleaseComplete && s.From == codec.A && !s.HasUserUser
		tooLate = tooLate || !waits && !callerLeaves
	}
	inTime := s.opens || n.parent != nil && !tooLate
	if !another && inTime && next.Deviations <= w.Setup.Deviations && to.Tokens <= tokens {
		w.enqueue(next)
	}
}

// isEnding reports whether only the ways that end the call are followed from n: one step
// past a deviation, and once terminals have contended for some steps or are being cleared.
func (w *Walk) isEnding(n *Node) bool {
	const contentionSteps = 4
	contended := w.Setup.Settings.Terminals > 0 && (!n.Live || n.Depth >= contentionSteps)
	return n.parent != nil && !w.Setup.Thorough && (n.parent.Deviations > 0 || contended)
}
