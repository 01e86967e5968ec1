package props_test

import (
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/leanovate/gopter"
	"github.com/leanovate/gopter/commands"
	"github.com/leanovate/gopter/gen"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// A sender is one direction of one call, which has a bucket to itself.
type sender uint8

const calls, senders = 2, 2 * calls

func (s sender) call() scenario.CallNumber { return scenario.CallNumber(s/2 + 1) }
func (s sender) at() codec.Interface       { return codec.Interface(s % 2) }
func (s sender) String() string            { return fmt.Sprintf("%v of call %d", s.at(), s.call()) }

// A setUp is gopter's state: it stays as it is drawn. What the buckets hold depends on
// the phase of T, which is the target's choice, so the watch below keeps that.
type setUp struct {
	profile  *profile.Profile
	settings profile.Settings
}

func (u setUp) String() string {
	return fmt.Sprintf("%s %+v", u.profile.Name, u.settings.Flow(u.profile))
}

// A bench is the system under test: two calls with service 3, and all that was done to them.
type bench struct {
	setUp
	player *scenario.Player
	played *scenario.Scenario
}

func newBench(x target.Target, u setUp) *bench {
	s := &scenario.Scenario{Profile: u.profile, Settings: u.settings}
	for call := range scenario.CallNumber(calls) {
		with := func(kind scenario.ComponentKind) []scenario.Component {
			return []scenario.Component{{Kind: kind, Service: codec.Service3}}
		}
		s.Steps = append(s.Steps,
			scenario.Step{Call: call + 1, From: codec.A, Message: scenario.Message{Type: codec.MsgSetup, Components: with(scenario.Request)}},
			scenario.Step{Call: call + 1, From: codec.B, Message: scenario.Message{Type: codec.MsgConnect, Components: with(scenario.Accept)}},
			scenario.Step{Call: call + 1, From: codec.A, Message: scenario.Message{Type: codec.MsgConnectAcknowledge}})
	}
	return &bench{u, scenario.NewPlayer(x), s}
}

// A command adds one step. Its sizes are in parts of X and T, so that it suits any.
type command struct {
	step func(profile.Flow) scenario.Step
	name string
	// failed is told of each failure; the last is the one that gopter has shrunk.
	failed func(*scenario.Scenario)
}

func (c command) String() string                          { return c.name }
func (command) NextState(s commands.State) commands.State { return s }
func (command) PreCondition(commands.State) bool          { return true }

func (c command) Run(system commands.SystemUnderTest) commands.Result {
	b := system.(*bench)
	b.played.Steps = append(b.played.Steps, c.step(b.settings.Flow(b.profile)))
	result, err := b.player.Record(b.played)
	if err == nil {
		err = watchFlow(b.played, result)
	}
	if err != nil {
		c.failed(b.played)
	}
	return err
}

func (command) PostCondition(_ commands.State, result commands.Result) *gopter.PropResult {
	return gopter.NewPropResult(result == nil, fmt.Sprint(result))
}

func flowCommands(x target.Target, failed func(*scenario.Scenario)) commands.Commands {
	d := x.Describe()
	profiles := slices.DeleteFunc(corpus.Profiles(d), func(p *profile.Profile) bool { return !d.Offers(p).Has(codec.Service3) })
	setUps := gopter.CombineGens(gen.IntRange(0, len(profiles)-1), gen.IntRange(1, 24), gen.IntRange(1, 30), gen.IntRange(100, 60_000)).
		Map(func(v []any) setUp {
			settings := profile.Settings{Burst: v[1].(int), Replenishment: v[2].(int), Period: time.Duration(v[3].(int)) * time.Millisecond}
			// A profile whose standard fixes T keeps it.
			s := corpus.Fit(&scenario.Scenario{Profile: profiles[v[0].(int)], Settings: settings}, d)
			return setUp{s.Profile, s.Settings}
		})
	sends := gopter.CombineGens(gen.UInt8Range(0, senders-1), gen.IntRange(0, 4), gen.IntRange(0, 2)).Map(func(v []any) commands.Command {
		from, quarters, more := sender(v[0].(uint8)), v[1].(int), v[2].(int)
		return command{func(f profile.Flow) scenario.Step {
			m := scenario.Message{Type: codec.MsgUserInformation, UserUser: scenario.Octets([]byte{byte(codec.IA5), 'a' + byte(from)}), HasUserUser: true}
			return scenario.Step{Call: from.call(), From: from.at(), Count: max(f.Burst*quarters/4+more, 1), Message: m}
		}, fmt.Sprintf("%v sends %d/4 X + %d", from, quarters, more), failed}
	})
	waits := gopter.CombineGens(gen.OneConstOf(0, 1, 2, 3, 4, 4, 4, 8, 13), gen.IntRange(-1, 1)).Map(func(v []any) commands.Command {
		quarters, more := time.Duration(v[0].(int)), time.Duration(v[1].(int))*time.Millisecond
		return command{func(f profile.Flow) scenario.Step {
			return scenario.Step{Kind: scenario.Wait, Duration: max((f.Period*quarters/4).Truncate(time.Millisecond)+more, time.Millisecond)}
		}, fmt.Sprintf("wait %d/4 T + %v", int(quarters), more), failed}
	})
	return &commands.ProtoCommands{
		NewSystemUnderTestFunc: func(s commands.State) commands.SystemUnderTest { return newBench(x, s.(setUp)) },
		InitialStateGen:        setUps,
		GenCommandFunc:         func(commands.State) gopter.Gen { return gen.OneGenOf(sends, sends, waits) },
	}
}

// checkBucket returns gopter's report and the scenario of a failure, or "" and nil.
func checkBucket(x target.Target, seed int64, checks int) (string, *scenario.Scenario) {
	parameters := gopter.DefaultTestParametersWithSeed(seed)
	parameters.MinSuccessfulTests, parameters.MinSize, parameters.MaxSize = checks, 4, 24
	var last *scenario.Scenario
	properties := gopter.NewProperties(parameters)
	properties.Property("the token bucket", commands.Prop(flowCommands(x, func(s *scenario.Scenario) { last = s })))
	var report strings.Builder
	if properties.Run(gopter.NewFormatedReporter(false, 100, &report)) {
		return "", nil
	}
	return report.String(), last
}

// It follows rapid's flags, so that the nightly run drives all properties alike.
func TestPropertyTokenBucket(t *testing.T) {
	t.Parallel()
	seed, _ := strconv.ParseInt(flag.Lookup("rapid.seed").Value.String(), 10, 64)
	checks, _ := strconv.Atoi(flag.Lookup("rapid.checks").Value.String())
	x := builtin.New()
	report, s := checkBucket(x, seed, checks)
	if s != nil {
		if err := selfcheck.Judge(x, s); err != nil {
			report += selfcheck.Explain(err)
		} else {
			report += selfcheck.Unjudged("token-bucket", s)
		}
	}
	if report != "" {
		t.Fatal("\n" + report)
	}
}
