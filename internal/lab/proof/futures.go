package main

import (
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/conform/walk"
	"github.com/uusfuzz/uusfuzz/internal/report/describe"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// An arrival is a transition into a state.
type arrival struct {
	from   *walk.Node
	symbol *walk.Symbol
}

// compareFutures tests that states which were taken for one are alike. For a sample of
// them, every symbol must do the same after the first path found and after the last.
func (p *proof) compareFutures() error {
	var pairs [][2]*scenario.Scenario
	var nodes []*walk.Node
	for _, n := range p.nodes {
		if last, ok := p.arrivals[n.Key]; ok {
			first, other := p.scenario(n), p.scenario(last.from, last.symbol.Step)
			if first.String() != other.String() {
				pairs, nodes = append(pairs, [...]*scenario.Scenario{first, other}), append(nodes, n)
			}
		}
	}
	for i := 0; i < len(pairs); i += len(pairs)/p.samples + 1 {
		steps := []scenario.Step{{Kind: scenario.Wait, Duration: nodes[i].Deadline}, {Kind: scenario.Wait, Duration: time.Hour}}
		for _, s := range p.Symbols {
			if nodes[i].Takes(s) {
				steps = append(steps, s.Step)
			}
		}
		for _, step := range steps {
			if first, other := p.future(pairs[i][0], &step), p.future(pairs[i][1], &step); !slices.Equal(first, other) {
				return fmt.Errorf("two states are taken for one, but %s gives %q after\n%s\nand %q after\n%s", &step, first, pairs[i][0], other, pairs[i][1])
			}
		}
	}
	return nil
}

// ownInvoke matches the identifier of an invoke of the network's, which is no part of a state.
var ownInvoke = regexp.MustCompile(`invoke \d+`)

// future returns, in words, all that comes of a step after s.
func (p *proof) future(s *scenario.Scenario, step *scenario.Step) (words []string) {
	result, err := p.Rig.Play(s)
	if err == nil {
		result, err = p.Rig.Continue(step)
	}
	if err != nil {
		return []string{err.Error()}
	}
	for _, turn := range result.Turns {
		for _, f := range turn.Out {
			words = append(words, f.Place()+" "+ownInvoke.ReplaceAllString(describe.Summary(s.Profile, f.Octets, codec.Network), "invoke"))
		}
	}
	for _, f := range result.Faults {
		words = append(words, string(f.Rule.Name))
	}
	return append(words, fmt.Sprintf("state %x", p.Rig.State().Key[0]))
}
