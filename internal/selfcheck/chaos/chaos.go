// Package chaos generates what the generator of check never sends, because no verdict on
// another network could rest on it: messages that are damaged, lost, repeated or out of
// place, calls from B, the basic rate, and more calls than there are short references.
//
// Its scenarios are for the built-in exchange. Their steps are raw, so they replay as they are.
package chaos

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

type generator struct {
	*rand.Rand
	*scenario.Scenario
}

func oneOf[T any](g *generator, all ...T) T { return all[g.IntN(len(all))] }

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

// Generate returns a scenario under p. It plays an orderly one on the exchange, to
// learn its references and identifiers, and disturbs what the users sent.
func Generate(random *rand.Rand, p *profile.Profile) *scenario.Scenario {
	g, x := &generator{Rand: random}, builtin.New()
	if g.oneIn(3) {
		x = builtin.NewBasicRate()
	}
	g.Scenario = props.Generate(random, p, x.Describe())
	switch {
	case g.oneIn(200):
		g.manyCalls()
	case g.oneIn(2):
		g.plainCall()
	}
	result, err := scenario.NewPlayer(x).Record(g.Scenario)
	if err != nil || len(result.Faults) > 0 {
		return g.Scenario // It fails as it is.
	}
	g.Steps = nil
	g.disturb(result.Turns)
	return g.Scenario
}

// disturb makes steps of the turns, with about one in every calm messages not as it was.
func (g *generator) disturb(turns []scenario.Turn) {
	const mostOfABurst = 3
	calm, mirrored, alike := oneOf(g, 3, 6, 12, 1000), g.Settings.Terminals == 0 && g.oneIn(8), 0
	calm *= 1 + len(turns)/100
	for _, turn := range turns {
		if turn.Kind != scenario.Send {
			g.Steps = append(g.Steps, scenario.Step{Kind: turn.Kind, Duration: turn.Wait})
			continue
		}
		if alike++; !g.is(turn.In, codec.MsgUserInformation) {
			alike = 0
		} else if alike >= mostOfABurst {
			continue
		}
		frames := []codec.Frame{turn.In}
		if g.oneIn(calm) {
			frames = g.instead(turn.In, oneOf(g, turns...).In)
		}
		for _, f := range frames {
			if mirrored {
				f.Interface = f.Interface.Other()
			}
			g.Steps = append(g.Steps, scenario.Step{Kind: scenario.Raw, From: f.Interface, Terminal: f.Terminal, Octets: scenario.Octets(f.Octets)})
		}
		if g.oneIn(4 * calm) {
			g.wait()
		}
	}
	g.wait()
}

func (g *generator) is(f codec.Frame, t codec.MessageType) bool {
	var m codec.Message
	_ = g.Profile.Decode(&m, f.Octets, codec.User) // A message that cannot be read has no type.
	return m.Type == t
}

// instead returns what to send in place of f. other is any frame of the scenario.
func (g *generator) instead(f, other codec.Frame) []codec.Frame {
	changed := f
	switch g.IntN(12) {
	case 0:
		return nil
	case 1:
		return []codec.Frame{f, oneOf(g, f, other)}
	case 2, 3:
		changed.Octets = Damage(g.Rand, f.Octets)
		return []codec.Frame{changed}
	case 4, 5, 6, 7:
		changed.Octets = g.withOtherElements(f.Octets)
		return []codec.Frame{changed}
	}
	changed = oneOf(g, f, f, other)
	changed.Octets = g.anyMessage(changed.Octets)
	return oneOf(g, []codec.Frame{f, changed}, []codec.Frame{changed, f})
}

// wait lets time pass, often to just before or just at the end of a timer of Q.931 9.1.
func (g *generator) wait() {
	d := oneOf[time.Duration](g, 1, 2, 4, 4, 6, 8, 10, 15, 30, 34, 38, 180, 400)*time.Second - oneOf(g, 0, 0, time.Millisecond)
	g.Steps = append(g.Steps, scenario.Step{Kind: scenario.Wait, Duration: oneOf(g, d, d, d, d, time.Millisecond)})
}

// Damage returns a copy of b with one change of the kinds that a fuzzer makes.
func Damage(random *rand.Rand, b []byte) []byte {
	b = slices.Clone(b)
	if len(b) == 0 {
		return b
	}
	// The structure lies at the start of a long message.
	at, octet := random.IntN(min(len(b), 64)), byte(random.Uint32())
	switch random.IntN(7) {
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
