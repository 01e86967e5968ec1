package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/conform/walk"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck/invariant"
	"github.com/uusfuzz/uusfuzz/internal/state"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// maxStates is well above the size of any set-up.
const maxStates = 40_000

// A proof is the walk of one set-up, and the claims on its graph: no step breaks a rule
// or an invariant, and from every state the call can be cleared.
type proof struct {
	*walk.Walk
	// held counts the calls for which the exchange holds anything.
	held func() int
	// failures has the first scenario for each rule and symptom in broken.
	failures []error
	broken   map[string]bool

	// recorder gives turns, those of the path to the node recorded.
	recorder *scenario.Player
	recorded *walk.Node
	turns    []scenario.Turn
	message  codec.Message

	nodes []*walk.Node
	// before holds the states from which a clearing message or a wait leads to a state, and
	// cleared those from which one leaves the exchange with no call.
	before  map[state.Key][]state.Key
	cleared []state.Key
	// arrivals has the last transition into each state, of which samples are compared.
	arrivals map[state.Key]arrival
	samples  int
}

func newProof(open func() target.Target, setup walk.Setup) *proof {
	t := open()
	p := &proof{
		Walk: &walk.Walk{Rig: walk.NewOpenRig(t), Setup: setup}, held: t.(interface{ Calls() int }).Calls,
		broken: map[string]bool{}, recorder: scenario.NewPlayer(open()), before: map[state.Key][]state.Key{},
		arrivals: map[state.Key]arrival{}, samples: 20,
	}
	p.Visit, p.Rig.Found = p.visit, ignore
	return p
}

// ignore is for a walk whose transitions are all visited, faults included.
func ignore(*scenario.Scenario, *scenario.Result) error { return nil }

// run returns the claims that fail.
func (p *proof) run(ctx context.Context) error {
	if err := p.Run(ctx); err != nil {
		return err
	}
	return errors.Join(append(p.failures, p.stuck(), p.compareFutures())...)
}

func (p *proof) scenario(n *walk.Node, further ...scenario.Step) *scenario.Scenario {
	return &scenario.Scenario{Profile: p.Setup.Profile, Settings: p.Setup.Settings, Steps: append(n.Path(), further...)}
}

func (p *proof) visit(t *walk.Transition) error {
	if len(p.nodes) == 0 || p.nodes[len(p.nodes)-1] != t.From {
		if p.nodes = append(p.nodes, t.From); len(p.nodes) > maxStates {
			return fmt.Errorf("the walk does not close; a state.go may write too much. It came to:\n%s", p.scenario(t.From))
		}
	}
	if len(t.Result.Faults) == 0 && (t.Symbol.Kind == scenario.Wait || t.Symbol.Type.IsClearing()) {
		if p.held() == 0 {
			p.cleared = append(p.cleared, t.From.Key)
		} else if t.To.Key != t.From.Key {
			p.before[t.To.Key] = append(p.before[t.To.Key], t.From.Key)
		}
	}
	if len(t.Result.Faults) == 0 && t.To.Key != t.From.Key {
		p.arrivals[t.To.Key] = arrival{t.From, t.Symbol}
	}
	breaches, err := p.checkInvariants(t)
	for _, f := range slices.Concat(t.Result.Faults, breaches) {
		if kind := fmt.Sprintf("%s: %s", f.Rule.Name, f.Symptom); !p.broken[kind] {
			p.broken[kind] = true
			p.failures = append(p.failures, fmt.Errorf("%s\nallowed: %s\ncame: %s\n%s", kind, f.Allowed, f.Came, p.scenario(t.From, t.Symbol.Step)))
		}
	}
	return err
}

// checkInvariants returns the breaches in a transition, after the path to its state.
func (p *proof) checkInvariants(t *walk.Transition) ([]scenario.Fault, error) {
	if !slices.ContainsFunc(t.Result.Turns[0].Out, p.bearsOnInvariants) {
		return nil, nil
	}
	if p.recorded != t.From {
		result, err := p.recorder.Record(p.scenario(t.From))
		if err != nil {
			return nil, err
		}
		p.recorded, p.turns = t.From, result.Turns
	}
	faults := invariant.Check(p.Setup.Profile, p.Setup.Settings, slices.Concat(p.turns, t.Result.Turns))
	return slices.DeleteFunc(faults, func(f scenario.Fault) bool { return f.Turn < len(p.turns) }), nil
}

// bearsOnInvariants reports whether a message has data or components, or connects a call.
func (p *proof) bearsOnInvariants(f codec.Frame) bool {
	m := &p.message
	return p.Setup.Profile.Decode(m, f.Octets, codec.Network) != nil || m.Type == codec.MsgConnect ||
		slices.ContainsFunc(m.Elements, func(e codec.Element) bool { return e.Is(codec.IEUserUser) || e.Is(codec.IEFacility) })
}

// stuck returns an error for the first state from which clearing messages and time do not
// free the call.
func (p *proof) stuck() error {
	free := map[state.Key]bool{}
	for queue := p.cleared; len(queue) > 0; queue = queue[1:] {
		if key := queue[0]; !free[key] {
			free[key] = true
			queue = append(queue, p.before[key]...)
		}
	}
	for _, n := range p.nodes {
		if !free[n.Key] {
			return fmt.Errorf("the call cannot be cleared after:\n%s", p.scenario(n))
		}
	}
	return nil
}
