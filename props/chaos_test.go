package props

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// A chaotic target loses, repeats, delays, misroutes and corrupts what it sends.
type chaotic struct {
	target.Target
	profile *profile.Profile
	random  *rand.Rand
	last    codec.Frame
}

func (c *chaotic) Send(f codec.Frame) ([]codec.Frame, error) { return c.disturb(c.Target.Send(f)) }

func (c *chaotic) Wait(d time.Duration) ([]codec.Frame, error) { return c.disturb(c.Target.Wait(d)) }

func (c *chaotic) disturb(frames []codec.Frame, err error) ([]codec.Frame, error) {
	var out []codec.Frame
	for _, f := range frames {
		f.Octets = slices.Clone(f.Octets)
		at := c.random.IntN(len(f.Octets))
		keep := true
		switch c.random.IntN(94) { // Most frames pass as they are.
		case 0:
			keep = false
		case 1:
			out = append(out, f)
		case 2, 3:
			out = append(out, c.last)
		case 4:
			f.Interface = f.Interface.Other()
		case 5, 6:
			if f.Terminal > 0 {
				f.Terminal = codec.Terminal(c.random.IntN(3))
			}
		case 7:
			f.Octets = f.Octets[:at]
		case 8, 9, 10:
			f.Octets[at] ^= 1 << c.random.IntN(8)
		case 11, 12, 13:
			var m codec.Message
			if c.profile.Decode(&m, f.Octets, codec.Network) == nil {
				types := []codec.MessageType{codec.MsgSetup, codec.MsgAlerting, codec.MsgConnect, codec.MsgDisconnect, codec.MsgReleaseComplete}
				m.Type = types[c.random.IntN(len(types))]
				f.Octets, _ = m.AppendBinary(nil) // What was decoded can be encoded.
			}
		}
		if c.last = f; keep {
			out = append(out, f)
		}
	}
	return out, err
}

// isExplained reports whether f says what is wrong, with one of the outputs of its turn or with none.
func isExplained(f *scenario.Fault, outputs int) bool {
	placed := f.Output >= model.NoOutput && f.Output < outputs
	return f.Failure == nil && f.Allowed != "" && f.Came != "" && placed
}

func TestTheModelExplainsWhateverANetworkSends(t *testing.T) {
	t.Parallel()
	for _, p := range profile.All() {
		t.Run(string(p.Name), func(t *testing.T) { explainChaos(t, p) })
	}
}

func explainChaos(t *testing.T, p *profile.Profile) {
	x := &chaotic{Target: builtin.New(), profile: p, random: rand.New(rand.NewPCG(1, 1))}
	player := scenario.NewPlayer(x)
	broken := map[model.RuleName]bool{}
	for i := range 4000 {
		result, err := player.Record(sequence(3, i, p, x.Describe()))
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range result.Faults {
			broken[f.Rule.Name] = true
			if !isExplained(&f, len(result.Turns[f.Turn].Out)) {
				t.Fatalf("sequence %d: %+v", i, f)
			}
		}
	}
	rules := model.Rules(p)
	if len(broken) < len(rules)/2 {
		t.Errorf("only %d of %d rules were broken", len(broken), len(rules))
	}
	for _, rule := range rules {
		delete(broken, rule.Name)
	}
	if len(broken) > 0 {
		t.Errorf("rules that the profile does not have were broken: %v", broken)
	}
}
