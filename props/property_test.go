package props_test

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// The nightly run takes every test whose name starts with TestProperty, and gives it
// RAPID_SEED and RAPID_CHECKS. Otherwise the seed is fixed. A failure is kept as a
// scenario, so rapid's own file, which a change to a generator outdates, is not written.
func init() {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true", "rapid.shrinktime": "2s"} {
		if name == "rapid.seed" && os.Getenv("RAPID_SEED") != "" {
			continue
		}
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}

// draws lets rapid make the generator's choices.
type draws struct{ *rapid.T }

func (d draws) IntN(n int) int { return rapid.IntRange(0, n-1).Draw(d.T, "choice") }

// scenarios hides the single choices from rapid's log.
func scenarios(p *profile.Profile, d target.Description) *rapid.Generator[*scenario.Scenario] {
	return rapid.Custom(func(t *rapid.T) *scenario.Scenario { return props.Generate(draws{t}, p, d) })
}

func drawProfile(t *rapid.T, among []*profile.Profile) *profile.Profile {
	return among[rapid.IntRange(0, len(among)-1).Draw(t, "profile")]
}

func drawBuiltin(t *rapid.T) (target.Target, *profile.Profile) {
	all := []target.Target{builtin.New(), builtin.NewTerminal()}
	x := all[rapid.IntRange(0, len(all)-1).Draw(t, "target")]
	return x, drawProfile(t, corpus.Profiles(x.Describe()))
}

// holds fails t, with a minimal repro, unless s passes the model, the invariants and
// the round trips.
func holds(t *rapid.T, x target.Target, s *scenario.Scenario) {
	if err := selfcheck.Judge(x, s); err != nil {
		t.Fatal("\n" + selfcheck.Explain(err))
	}
}

func TestPropertyInvariants(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, p := drawBuiltin(t)
		holds(t, x, scenarios(p, x.Describe()).Draw(t, "scenario"))
	})
}

// A machine walks along a generated scenario, which knows the way to the deep states,
// and strays from it. After each move the target must still agree with the model.
type machine struct {
	target       target.Target
	player       *scenario.Player
	played       *scenario.Scenario
	plan, others []scenario.Step
}

func (m *machine) Check(t *rapid.T) {
	if result, err := m.player.Play(m.played); err != nil || len(result.Faults) > 0 {
		holds(t, m.target, m.played)
		t.Fatalf("it fails only now and then: %v %+v\n%s", err, result, m.played)
	}
}

func (m *machine) GoOn(t *rapid.T) {
	if len(m.plan) == 0 {
		t.Skip("the plan is played")
	}
	n := rapid.IntRange(1, min(len(m.plan), 8)).Draw(t, "steps")
	m.played.Steps, m.plan = append(m.played.Steps, m.plan[:n]...), m.plan[n:]
}

func (m *machine) Lose(t *rapid.T) {
	if len(m.played.Steps) == 0 || len(m.plan) == 0 {
		t.Skip("there is nothing to lose")
	}
	m.plan = m.plan[1:]
}

func (m *machine) Repeat(t *rapid.T) { m.take(t, m.played.Steps) }

func (m *machine) Stray(t *rapid.T) { m.take(t, m.others) }

func (m *machine) take(t *rapid.T, from []scenario.Step) {
	if len(m.played.Steps) == 0 {
		t.Skip("no call has begun")
	}
	m.played.Steps = append(m.played.Steps, from[len(from)-1-rapid.IntRange(0, len(from)-1).Draw(t, "step")])
}

func (m *machine) Wait(t *rapid.T) {
	ms := rapid.IntRange(1, 40_000).Draw(t, "milliseconds")
	m.played.Steps = append(m.played.Steps, scenario.Step{Kind: scenario.Wait, Duration: time.Duration(ms) * time.Millisecond})
}

func TestPropertyStateMachine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, p := drawBuiltin(t)
		generated := scenarios(p, x.Describe())
		s := generated.Draw(t, "plan")
		m := &machine{target: x, player: scenario.NewPlayer(x), played: s, plan: s.Steps, others: generated.Draw(t, "others").Steps}
		s.Steps = nil
		t.Repeat(rapid.StateMachineActions(m))
		holds(t, x, s)
	})
}

// A carrier is a message that may carry user data, in a call that has the service.
type carrier struct {
	needs  profile.Services
	before string
	from   codec.Interface
	kind   codec.MessageType
}

const (
	implicit = `A SETUP data "a"` + "\n"
	answered = implicit + "B CONNECT\nA CONNECT ACKNOWLEDGE\n"
	service2 = "A SETUP request 2 preferred\nB ALERTING accept 2\n"
	service3 = "A SETUP request 3 preferred\nB CONNECT accept 3\nA CONNECT ACKNOWLEDGE\n"
)

var carriers = []carrier{
	{profile.Implicit, "", codec.A, codec.MsgSetup},
	{profile.Implicit, implicit, codec.B, codec.MsgAlerting},
	{profile.Implicit, implicit, codec.B, codec.MsgConnect},
	{profile.Implicit, implicit, codec.B, codec.MsgReleaseComplete},
	{profile.Implicit, answered, codec.A, codec.MsgDisconnect},
	{profile.Implicit, answered, codec.B, codec.MsgDisconnect},
	{profile.Implicit, answered, codec.A, codec.MsgRelease},
	{profile.Implicit, answered, codec.B, codec.MsgRelease},
	{profile.Explicit1, "A SETUP request 1 preferred\nB ALERTING accept 1\n", codec.B, codec.MsgConnect},
	{profile.Explicit2, service2, codec.A, codec.MsgUserInformation},
	{profile.Explicit2, service2, codec.B, codec.MsgUserInformation},
	{profile.Explicit3, service3, codec.A, codec.MsgUserInformation},
	{profile.Explicit3, service3, codec.B, codec.MsgUserInformation},
}

// Each case tries every carrier with the longest element, one octet more, and any length.
func TestPropertySizeLimit(t *testing.T) {
	const overhead = 2 // the identifier and the length
	x := builtin.New()
	player := scenario.NewPlayer(x)
	rapid.Check(t, func(t *rapid.T) {
		p := drawProfile(t, corpus.Profiles(x.Describe()))
		data := rapid.SliceOfN(rapid.Byte(), 255, 255).Draw(t, "contents")
		drawn := rapid.IntRange(overhead+1, overhead+len(data)).Draw(t, "length")
		for _, c := range carriers {
			if x.Describe().Offers(p)&c.needs == 0 {
				continue
			}
			// The number is the standards', so that a profile cannot move it unseen.
			limit := 131
			if c.kind == codec.MsgSetup && p.IsGSM() {
				limit = p.MaxSetupUserUser
			}
			for _, length := range []int{limit, limit + 1, drawn} {
				s, contents := parse(t, p, c.before), scenario.Octets(data[:length-overhead])
				s.Steps = append(s.Steps, scenario.Step{From: c.from, Message: scenario.Message{Type: c.kind, UserUser: contents, HasUserUser: true}})
				result, err := player.Record(s)
				if err != nil {
					t.Fatal(err)
				}
				var want []scenario.Octets
				if length <= limit {
					want = append(want, contents)
				}
				if got := delivered(p, result.Turns[len(result.Turns)-1].Out, c.from.Other()); !slices.Equal(got, want) {
					holds(t, x, s)
					t.Fatalf("an element of %d octets arrived as %x\n%s", length, got, selfcheck.Unjudged("size-limit", s))
				}
			}
		}
	})
}

// delivered returns the contents of each User-user element that was sent to a user.
func delivered(p *profile.Profile, out []codec.Frame, to codec.Interface) (contents []scenario.Octets) {
	var m codec.Message
	for _, f := range out {
		if p.Decode(&m, f.Octets, codec.Network) != nil || f.Interface != to {
			continue
		}
		if e, ok := m.Find(codec.IEUserUser); ok {
			contents = append(contents, scenario.Octets(e.Contents))
		}
	}
	return contents
}

func parse(t *rapid.T, p *profile.Profile, steps string) *scenario.Scenario {
	s, err := scenario.Parse(strings.NewReader("uusfuzz scenario 1\nprofile " + string(p.Name) + "\n" + steps))
	if err != nil {
		t.Fatal(err)
	}
	return s
}
