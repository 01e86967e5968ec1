package generate

import (
	"slices"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// mutant returns a scenario of the corpus with a few changes.
func mutant(s source, corpus []*scenario.Scenario, d target.Description) *scenario.Scenario {
	parent := oneOf(s, corpus...)
	changed := parent.Clone()
	Mutate(s, changed, d, func() *scenario.Scenario { return oneOf(s, corpus...) })
	// Only what has a text can be a repro. A message may have grown too long for that.
	if read, err := scenario.Parse(strings.NewReader(changed.String())); err == nil {
		return read
	}
	return parent.Clone()
}

// Mutate makes a few changes to the steps of draft. It may borrow from what other returns.
func Mutate(s source, draft *scenario.Scenario, d target.Description, other func() *scenario.Scenario) {
	g := newGenerator(s, draft, d)
	g.chooseMood()
	for n := oneOf(s, 1, 1, 2, 3, 5); n > 0 && len(g.Steps) > 0; n-- {
		g.mutate(g.IntN(len(g.Steps)), other())
	}
}

// mutate makes one change at the step with the index i. It may borrow from other.
func (g *generator) mutate(i int, other *scenario.Scenario) {
	step, rest := &g.Steps[i], slices.Clone(g.Steps[i+1:])
	sends := step.Kind == scenario.Send
	insert := func(add func()) func() {
		return func() {
			g.Steps = g.Steps[:i+1]
			add()
			g.Steps = append(g.Steps, rest...)
		}
	}
	call := &plannedCall{number: max(step.CallNumber(), 1)}
	choose(g,
		option{when(sends, 6), func() { step.UserUser, step.HasUserUser = g.userUser(), true }},
		option{when(len(step.UserUser) > 0, 3), func() {
			contents := []byte(step.UserUser)
			g.makeBinary(contents[min(1, len(contents)-1):])
			step.UserUser = scenario.Octets(contents)
		}},
		option{when(step.HasUserUser, 1), func() { step.UserUser, step.HasUserUser = "", false }},
		option{when(sends, 1), func() { step.From = step.From.Other() }},
		option{when(sends, 2), func() { g.recode(&step.Message) }},
		option{when(sends, 1), func() { g.damage(&step.Message) }},
		option{when(sends && step.Type == codec.MsgSetup, 3), func() {
			service := oneOf(g, codec.Service1, codec.Service2, codec.Service3)
			step.Components = append(step.Components, scenario.Component{Kind: scenario.Request, Service: service, Required: percent(30).holds(g)})
		}},
		option{when(sends && step.Type == codec.MsgUserInformation, 3), func() {
			step.Count = between(g, 1, g.Settings.Flow(g.Profile).Burst+2)
		}},
		option{when(len(g.Steps) > 1, 2), func() { g.Steps = slices.Delete(g.Steps, i, i+1) }},
		option{when(len(rest) > 0, 2), func() { g.Steps[i], g.Steps[i+1] = g.Steps[i+1], g.Steps[i] }},
		option{1, insert(func() { g.Steps = append(g.Steps, g.Clone().Steps[i]) })},
		option{2, insert(func() { g.outOfOrder(call) })},
		option{2, insert(func() { g.waitAround(oneOf(g, 4*time.Second, 10*time.Second, 30*time.Second)) })},
		option{when(other.Profile == g.Profile && other.Settings == g.Settings && len(other.Steps) > 0, 2), func() {
			g.Steps = append(g.Steps[:i+1], other.Clone().Steps[g.IntN(len(other.Steps)):]...)
		}},
	)
}
