package props

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func TestTheExchangePassesWhateverItDeclares(t *testing.T) {
	t.Parallel()
	for services := profile.Implicit; services <= profile.AllServices; services++ {
		x := wrap(nil)
		x.description.Services, x.description.BasicRate = services, services%2 == 0
		o := Options{Seed: uint64(services), Runs: 600}
		if services%3 == 0 {
			o.Settings = profile.Settings{Burst: 20, Replenishment: 11}
		}
		if report := check(t, x, o); len(report.Findings) > 0 {
			t.Errorf("services %s: %q", services, repros(report))
		}
	}
}

func TestEachCauseIsOneMinimalFinding(t *testing.T) {
	t.Parallel()
	const (
		cut20   = `s1-setup-data: A SETUP data "a"*21`
		nul     = `s1-setup-data: A SETUP data 00`
		topBit  = `s1-setup-data: A SETUP data 0x80 "a"`
		longest = `s1-setup-data: A SETUP data "a"*128`
		inSetup = `s1-setup-data: A SETUP data "a"`
		noReady = `flow-ready: A SETUP request 3 preferred; B CONNECT accept 3; A 17x USER INFORMATION data "a"; wait 10s`
	)
	inRelease := dropData(func(m *codec.Message, _ []byte) bool { return m.Type == codec.MsgDisconnect })
	for name, c := range map[string]struct {
		faults []fault
		want   []string
	}{
		"one cause in every message":     {[]fault{cutAt20}, []string{cut20}},
		"one cause in every clearing":    {[]fault{inRelease}, []string{`s1-clearing-data: A SETUP data "a"; A DISCONNECT data "a"`}},
		"two causes that cut":            {[]fault{cutAt20, cutAtNUL}, []string{cut20, nul}},
		"two causes that drop":           {[]fault{dropTopBit, dropLongest}, []string{longest, topBit}},
		"a shallow cause and a deep one": {[]fault{dropInSetup, neverReady}, []string{noReady, inSetup}},
	} {
		t.Run(name, func(t *testing.T) {
			report := check(t, wrap(nil, c.faults...), Options{Seed: 1, Runs: 1000})
			if diff := cmp.Diff(c.want, repros(report)); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestAFindingNamesTheOtherRulesThatItsCauseBreaks(t *testing.T) {
	t.Parallel()
	f := check(t, wrap(nil, cutAt20), Options{Seed: 1, Runs: 1000}).Findings[0]
	var also []string
	for _, r := range f.Also {
		also = append(also, string(r.Name))
	}
	// Which rules of the rarer procedures it meets depends on the seed.
	for _, want := range []string{"s1-alerting-data", "s1-connect-data", "s1-clearing-data", "s2-transfer", "s3-transfer"} {
		if !slices.Contains(also, want) {
			t.Errorf("%s is not among %q", want, also)
		}
	}
	if slices.Contains(also, string(f.Rule.Name)) || slices.Contains(also, "flow-ready") || f.Hits < 300 || len(f.Turns) != 1 {
		t.Errorf("%s: %d hits, %d turns, also %q", f.Rule.Name, f.Hits, len(f.Turns), also)
	}
}

func TestASeedAndARunCountFixTheResult(t *testing.T) {
	t.Parallel()
	run := func(seed uint64) string {
		r := check(t, wrap(nil, cutAtNUL, neverReady), Options{Seed: seed, Runs: 500})
		return fmt.Sprint(r.Steps, r.Exercised, repros(r), r.Findings[0].Hits)
	}
	if first := run(5); first != run(5) || first == run(6) {
		t.Error("the result does not follow the seed")
	}
}

// onOversizedConnect calls stop for a CONNECT with too much data.
func onOversizedConnect(stop func() error) func(*codec.Message) error {
	return func(m *codec.Message) error {
		if e, _ := m.Find(codec.IEUserUser); m.Type == codec.MsgConnect && m.CallRef.Flag && e.Len() > 131 {
			return stop()
		}
		return nil
	}
}

func TestATargetThatStopsIsAFindingAndHidesNothing(t *testing.T) {
	t.Parallel()
	for rule, stop := range map[string]func() error{
		"keeps-running":   func() error { panic("overflow") },
		"keeps-answering": func() error { return &target.Failure{Kind: target.Hung, Reason: "no answer"} },
	} {
		stops := 0
		x := wrap(onOversizedConnect(func() error { stops++; return stop() }), dropTopBit)
		want := []string{rule + `: A SETUP; B CONNECT data "a"*129`, `s1-setup-data: A SETUP data 0x80 "a"`}
		report := check(t, x, Options{Seed: 1, Runs: 3000})
		if diff := cmp.Diff(want, repros(report)); diff != "" || report.Sequences != 3000 {
			t.Errorf("%d sequences (-want +got):\n%s", report.Sequences, diff)
		}
		if stops > 60 { // twice the hangs that one shrink may cost
			t.Errorf("%s: the target was stopped %d times", rule, stops)
		}
	}
}

func TestATargetThatKeepsHangingEndsTheSearch(t *testing.T) {
	t.Parallel()
	// At a fixed period, a scenario of a fitting length would hang at the same step each time.
	random := rand.New(rand.NewPCG(1, 1))
	x := wrap(func(*codec.Message) error {
		if random.IntN(200) == 0 {
			return &target.Failure{Kind: target.Hung, Reason: "no answer"}
		}
		return nil
	})
	report := check(t, x, Options{Seed: 1})
	if len(report.Findings) != 1 || !report.Findings[0].Flaky || !report.GaveUp {
		t.Errorf("gave up: %t, findings: %q", report.GaveUp, repros(report))
	}
}

// A fragile target fails when it is reset while it holds a call that was alerted.
type fragile struct {
	*wrapper
	alerted bool
}

func (f *fragile) Reset(p *profile.Profile, s profile.Settings) error {
	if f.alerted {
		f.alerted = false
		return &target.Failure{Kind: target.Exited, Reason: "double free"}
	}
	return f.wrapper.Reset(p, s)
}

func TestAFailureInAResetBelongsToTheSequenceBefore(t *testing.T) {
	t.Parallel()
	x := &fragile{}
	x.wrapper = wrap(nil, func(m *codec.Message) bool {
		x.alerted = x.alerted || m.Type == codec.MsgAlerting
		return true
	})
	want := []string{"keeps-running: A SETUP; B ALERTING; reset"}
	if diff := cmp.Diff(want, repros(check(t, x, Options{Seed: 1, Runs: 200}))); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestAnErrorKeepsWhatWasFound(t *testing.T) {
	t.Parallel()
	broken, sent := errors.New("nonsense"), 0
	x := wrap(func(*codec.Message) error {
		if sent++; sent > 5000 {
			return broken
		}
		return nil
	}, dropInSetup)
	report, err := Check(t.Context(), x, Options{Seed: 1})
	if !errors.Is(err, broken) || len(report.Findings) == 0 {
		t.Errorf("got %v and %q", err, repros(report))
	}
}

func TestTheSearchEndsWithItsContext(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	sent := 0
	x := wrap(func(*codec.Message) error {
		if sent++; sent == 5000 {
			cancel()
		}
		return nil
	}, dropInSetup)
	report, err := Check(ctx, x, Options{Seed: 1, Time: time.Hour})
	if err != nil || len(report.Findings) == 0 || report.Steps > 5500 {
		t.Errorf("got %v and %q after %d steps", err, repros(report), report.Steps)
	}
}

func BenchmarkCheck(b *testing.B) {
	report, err := Check(b.Context(), builtin.New(), Options{Seed: 1, Runs: b.N})
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(report.Steps)/b.Elapsed().Seconds(), "steps/s")
}

func TestAFaultThatComesAndGoesIsFlaky(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 1))
	inConnect := func(percent int) fault {
		return dropData(func(m *codec.Message, _ []byte) bool {
			return m.Type == codec.MsgConnect && random.IntN(100) >= 100-percent
		})
	}
	for _, chance := range []int{5, 60} {
		if r := check(t, wrap(nil, inConnect(chance)), Options{Seed: 1, Runs: 100}); len(r.Findings) != 1 || !r.Findings[0].Flaky {
			t.Errorf("%d%%: got %q", chance, repros(r))
		}
	}
	// A steady fault with the same rule and symptom does not account for it.
	steady := &KnownFault{Rule: "s1-connect-data", Scenario: storedScenario(t, `A SETUP data "a"; B CONNECT data "a"*128`)}
	r := check(t, wrap(nil, dropLongest, inConnect(5)), Options{Seed: 1, Runs: 120, Known: []*KnownFault{steady}})
	if !slices.ContainsFunc(r.Findings, func(f *Finding) bool { return f.Flaky }) {
		t.Errorf("got %q", repros(r))
	}
}
