package props

import (
	"context"
	"errors"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// A busy network refuses some calls for want of a channel.
type busy struct {
	target.Target
	refuses func(setup *codec.Message, resets int) bool
	resets  int
}

func (x *busy) Reset(p *profile.Profile, s profile.Settings) error {
	x.resets++
	return x.Target.Reset(p, s)
}

func (x *busy) Describe() target.Description { return target.Description{} }

func (x *busy) Send(f codec.Frame) ([]codec.Frame, error) {
	var m codec.Message
	if _ = m.Decode(f.Octets); m.Type != codec.MsgSetup || !x.refuses(&m, x.resets) {
		return x.Target.Send(f)
	}
	return turnAway(x.Target, f)
}

// turnAway has x refuse the SETUP f with #34.
func turnAway(x target.Target, f codec.Frame) ([]codec.Frame, error) {
	// A SETUP with no elements is refused, unless its reference is in use.
	const header = 5
	f.Octets = f.Octets[:header]
	out, err := x.Send(f)
	if len(out) == 1 && codec.MessageType(out[0].Octets[header-1]) == codec.MsgReleaseComplete {
		out[0].Octets = append(out[0].Octets[:header], byte(codec.IECause), 2, 0x82, 0x80|byte(codec.CauseNoChannelAvailable))
	}
	return out, err
}

func refusing(id codec.ElementID, from int) *busy {
	return &busy{Target: builtin.New(), refuses: func(m *codec.Message, _ int) bool {
		e, ok := m.Find(id)
		return ok && len(e.Contents) >= from
	}}
}

func refusingAfter(resets int) *busy {
	return &busy{Target: builtin.New(), refuses: func(_ *codec.Message, n int) bool { return n > resets }}
}

func refusingData(contents string) *busy {
	return &busy{Target: builtin.New(), refuses: func(m *codec.Message, _ int) bool {
		e, _ := m.Find(codec.IEUserUser)
		return string(e.Contents) == contents
	}}
}

func refusingRequired() *busy {
	return &busy{Target: builtin.New(), refuses: func(m *codec.Message, _ int) bool {
		const preferredIsFalse = "\x82\x01\x00"
		e, _ := m.Find(codec.IEFacility)
		return strings.Contains(string(e.Contents), preferredIsFalse)
	}}
}

// A choosy terminal is busy for each SETUP that has the element.
type choosy struct {
	target.Terminal
	element codec.ElementID
}

func (x *choosy) Send(f codec.Frame) ([]codec.Frame, error) {
	var m codec.Message
	_ = m.Decode(f.Octets)
	if _, has := m.Find(x.element); m.Type != codec.MsgSetup || !has {
		return x.Terminal.Send(f)
	}
	return turnAway(x.Terminal, f)
}

// An unwilling terminal refuses all that it is asked, after so many resets.
type unwilling struct {
	target.Terminal
	after int
	// only, if it is set, is the one kind that it refuses.
	only    codec.PrimitiveKind
	refused []codec.Primitive
}

func (x *unwilling) Reset(p *profile.Profile, s profile.Settings) error {
	x.after--
	return x.Terminal.Reset(p, s)
}

func (x *unwilling) Ask(p codec.Primitive) ([]codec.Frame, error) {
	if x.after >= 0 || x.only != 0 && p.Kind != x.only {
		return x.Terminal.Ask(p)
	}
	x.refused = []codec.Primitive{{Kind: codec.TellRefused, Call: p.Call}}
	return nil, nil
}

func (x *unwilling) Told() (told []codec.Primitive) {
	if told, x.refused = x.refused, nil; told == nil {
		return x.Terminal.Told()
	}
	return told
}

func TestARunThatTestsNothingIsAnError(t *testing.T) {
	t.Parallel()
	short := Options{Seed: 1, Runs: 100}
	for _, c := range []struct {
		target  func() target.Target
		options Options
		want    string
	}{
		{func() target.Target { return refusingAfter(0) }, short, ErrNoCall.Error()},
		{func() target.Target { return refusingAfter(10) }, short, "took calls at first, but within"},
		{func() target.Target { return refusing(codec.IEUserUser, 0) }, short, "a SETUP with user data with RELEASE COMPLETE #34"},
		{func() target.Target { return refusing(codec.IEUserUser, 40) }, short, "a SETUP with 128 octets of user data"},
		{func() target.Target { return refusing(codec.IEFacility, 0) }, short, "a SETUP with a preferred request for service 1"},
		{func() target.Target { return &unwilling{Terminal: builtin.NewTerminal()} }, short, "the terminal sent none"},
		{func() target.Target { return refusingData("\x08a") }, short, "a SETUP with the discriminator 0x08"},
		{func() target.Target { return refusingData("\x04;") }, short, "a SETUP with the octet 0x3b"},
		{func() target.Target { return refusingData("\x04aaaaa") }, short, "a SETUP with 5 octets"},
		{func() target.Target { return refusingRequired() }, short, "a SETUP with a required request for service 1"},
		{func() target.Target { return &choosy{builtin.NewTerminal(), codec.IEUserUser} }, short, "a SETUP with user data"},
		{func() target.Target { return &choosy{builtin.NewTerminal(), codec.IEFacility} }, short, "a SETUP with a preferred request"},
		{func() target.Target { return &unwilling{Terminal: builtin.NewTerminal(), after: 60} }, short, "it refuses to place a plain call"},
		{func() target.Target { return &unwilling{Terminal: builtin.NewTerminal(), only: codec.AskSend} }, Options{Runs: ampleSequences}, `any "ask send"`},
		{builtin.New, Options{Runs: 1, Shard: Shard{2, 2}}, "no sequence was played"},
		{builtin.New, Options{Time: time.Nanosecond, Suite: ShortSuite}, "no sequence was played"},
	} {
		r, err := Check(t.Context(), c.target(), c.options)
		if !errors.Is(err, ErrUntested) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("check: got %v and %q, want %s", err, repros(r), c.want)
		}
		if x := c.target(); c.options.Seed != 0 && x.Describe().Role == codec.Network {
			if r, err := Suite(t.Context(), x, Options{}); !errors.Is(err, ErrUntested) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("suite: got %v and %q, want %s", err, repros(r), c.want)
			}
		}
	}
}

func TestATargetThatIsOftenBusyPasses(t *testing.T) {
	t.Parallel()
	setups := 0
	for name, x := range map[string]target.Target{
		"a network with room for every other call": &busy{Target: builtin.New(), refuses: func(*codec.Message, int) bool { setups++; return setups%2 == 0 }},
		"a terminal that only places calls":        &choosy{builtin.NewTerminal(), codec.IEBearerCapability},
	} {
		if r, err := Check(t.Context(), x, Options{Seed: 1, Runs: 1000}); err != nil || len(r.Findings) > 0 {
			t.Errorf("%s: %v, %q", name, err, repros(r))
		}
	}
}

func TestAKnownFaultThatIsNotReachedIsUndecided(t *testing.T) {
	t.Parallel()
	for _, steps := range []string{
		`A SETUP data "a"*21`, `A SETUP data "a"; B CONNECT data "a"`, `A SETUP data "a"; wait 4s`,
		`A SETUP data "a"; A call 2 SETUP; A DISCONNECT data "a"`,
	} {
		known := &KnownFault{Rule: "s1-setup-data", Scenario: storedScenario(t, steps)}
		if r, _ := Check(t.Context(), refusing(codec.IEUserUser, 0), Options{Runs: 1, Known: []*KnownFault{known}}); r.Known[0].Status != KnownUndecided {
			t.Errorf("%s: %s", steps, r.Known[0].Status)
		}
	}
}

func TestAKnownFaultOfACallThatATerminalNeverTakesIsUndecided(t *testing.T) {
	t.Parallel()
	known := &KnownFault{Rule: "user-data-told", Scenario: storedScenario(t, `role user; network SETUP data "a"`)}
	r, _ := Check(t.Context(), &choosy{builtin.NewTerminal(), codec.IEBearerCapability}, Options{Runs: 1, Known: []*KnownFault{known}})
	if r.Known[0].Status != KnownUndecided {
		t.Error(r.Known[0].Status)
	}
}

func TestAJobThatRefusesDataLeavesNoVerdict(t *testing.T) {
	t.Parallel()
	open := func(context.Context) (target.Target, func(), error) {
		return refusing(codec.IEUserUser, 0), func() {}, nil
	}
	_, err := Check(t.Context(), refusingData("none"), Options{Seed: 1, Runs: 100, Jobs: 2, Open: open})
	if !errors.Is(err, ErrUntested) {
		t.Error(err)
	}
}

// A curt terminal cuts the data that it is asked to send.
type curt struct{ target.Terminal }

func (x curt) Ask(p codec.Primitive) ([]codec.Frame, error) {
	p.UserUser = p.UserUser[:min(len(p.UserUser), 20)]
	return x.Terminal.Ask(p)
}

// Otherwise the counts of a run would depend on which job played what.
func TestWhatAPlayExercisesDoesNotDependOnEarlierPlays(t *testing.T) {
	t.Parallel()
	cut := func() target.Target { return curt{builtin.NewTerminal()} }
	x := cut()
	used := scenario.NewPlayer(x)
	for i := range 100 {
		s, fresh, before := sequence(5, i, profile.Q957, x.Describe()), scenario.NewPlayer(cut()), maps.Clone(used.Exercised())
		for _, p := range []*scenario.Player{used, fresh} {
			if _, err := p.Play(s); err != nil {
				t.Fatal(err)
			}
		}
		after := used.Exercised()
		for rule, n := range fresh.Exercised() {
			if after[rule]-before[rule] != n {
				t.Fatalf("sequence %d exercises %s %d times, or %d", i, rule, n, after[rule]-before[rule])
			}
		}
	}
}
