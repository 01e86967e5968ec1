package realtime_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
	"github.com/uusfuzz/uusfuzz/target/realtime"
)

// Every test runs on the fake clock of synctest, so that hours take moments.

var runs = flag.Int("runs", 30, "the sequences for each kind of sound equipment")

var usual = realtime.Timing{Settle: 200 * time.Millisecond, Tolerance: time.Second}

// An adapter is what stands between the harness and the equipment.
type adapter struct {
	target.Terminal
	// sleeps makes it sleep on a wait, and stalls makes it pause now and then.
	sleeps bool
	stalls *rand.Rand
}

func (a adapter) Send(f codec.Frame) ([]codec.Frame, error) {
	if a.stalls != nil && a.stalls.IntN(100) == 0 {
		time.Sleep(time.Duration(a.stalls.Int64N(int64(3 * time.Second))))
	}
	return a.Terminal.Send(f)
}

func (a adapter) Wait(d time.Duration) ([]codec.Frame, error) {
	if time.Sleep(700 * time.Microsecond); a.sleeps {
		time.Sleep(d)
	}
	return a.Terminal.Wait(d)
}

// withT1 is the exchange with another T1 than it is told.
type withT1 struct {
	target.Target
	t1 time.Duration
}

func (x withT1) Reset(p *profile.Profile, s profile.Settings) error {
	if err := s.Set(profile.KeyT1, fmt.Sprint(x.t1.Milliseconds())); err != nil {
		return err
	}
	return x.Target.Reset(p, s)
}

func TestSoundEquipmentPasses(t *testing.T) {
	const ms = time.Millisecond
	kinds := map[string]func() target.Target{
		"answers with what has come": func() target.Target { return adapter{Terminal: realtime.Equipment(builtin.New(), 150*ms)} },
		"sleeps":                     func() target.Target { return adapter{Terminal: realtime.Equipment(builtin.New(), 30*ms), sleeps: true} },
		"slower than it should be":   func() target.Target { return realtime.Equipment(builtin.New(), 450*ms) },
		"virtual":                    builtin.New,
		"T1 a little late":           func() target.Target { return realtime.Equipment(withT1{builtin.New(), 10900 * ms}, 90*ms) },
		"T1 a little early":          func() target.Target { return realtime.Equipment(withT1{builtin.New(), 9100 * ms}, 0) },
		"terminal":                   func() target.Target { return adapter{Terminal: realtime.Equipment(builtin.NewTerminal(), 150*ms)} },
		"stalls": func() target.Target {
			return adapter{Terminal: realtime.Equipment(builtin.New(), 50*ms), stalls: rand.New(rand.NewPCG(1, 1))}
		},
	}
	for name, kind := range kinds {
		for _, p := range profile.All() {
			if !kind().Describe().Follows(p) {
				continue
			}
			t.Run(name+"/"+string(p.Name), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					var doubts realtime.Doubts
					start := time.Now()
					r, err := props.Check(t.Context(), realtime.New(t.Context(), kind(), usual, &doubts), props.Options{Profile: p, Seed: 1, Runs: *runs})
					if err != nil || r.Sequences != *runs {
						t.Fatalf("%d sequences: %v", r.Sequences, err)
					}
					for _, f := range r.Findings {
						t.Errorf("%s: %s: %s\n%s", f.Rule.Name, f.Symptom, f.Came, f.Scenario)
					}
					n, _ := doubts.Tally()
					t.Logf("%v for each sequence, %d faults put down to timing", time.Since(start)/time.Duration(*runs), n)
				})
			})
		}
	}
}

func play(t *testing.T, equipment target.Target, steps string) (*scenario.Result, []model.RuleName) {
	t.Helper()
	s, err := scenario.Parse(strings.NewReader("uusfuzz scenario 1\n" + steps))
	if err != nil {
		t.Fatal(err)
	}
	var doubts realtime.Doubts
	result, err := scenario.NewPlayer(realtime.New(t.Context(), equipment, usual, &doubts)).Record(s)
	if err != nil {
		t.Fatal(err)
	}
	_, rules := doubts.Tally()
	return result, rules
}

func TestToleranceOfT1(t *testing.T) {
	const steps = "A SETUP\nB CONNECT\nA FACILITY request 3 preferred\nwait 15s"
	for ms, faults := range map[time.Duration]int{5000: 1, 8500: 1, 9000: 0, 10000: 0, 11000: 0, 11500: 1, 60000: 1} {
		synctest.Test(t, func(t *testing.T) {
			result, _ := play(t, realtime.Equipment(withT1{builtin.New(), ms * time.Millisecond}, 40*time.Millisecond), steps)
			if min(len(result.Faults), 1) != faults || faults > 0 && result.Faults[0].Step != 3 {
				t.Errorf("T1 of %d ms: %+v", ms, result.Faults)
			}
		})
	}
}

func TestLateAnswerIsPutDownToTiming(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		result, doubted := play(t, realtime.Equipment(builtin.New(), 2*usual.Settle), `A SETUP data "a"`)
		if len(result.Faults) > 0 || len(doubted) == 0 {
			t.Errorf("faults %v, doubts %v", result.Faults, doubted)
		}
	})
}

func TestAWrapperKeepsRealTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		type wrapper struct{ target.Target }
		x := realtime.New(t.Context(), realtime.Equipment(withT1{builtin.New(), 10900 * time.Millisecond}, 0), usual, &realtime.Doubts{})
		r, err := props.Check(t.Context(), wrapper{x}, props.Options{Seed: 1, Runs: 60})
		if err != nil || len(r.Findings) > 0 || r.Exercised["s3-t1"] == 0 {
			t.Errorf("%d findings, and T1 was tested %d times: %v", len(r.Findings), r.Exercised["s3-t1"], err)
		}
	})
}

func TestSearchFindsAWrongTimer(t *testing.T) {
	for _, t1 := range []time.Duration{6 * time.Second, 13 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			x := realtime.New(t.Context(), realtime.Equipment(withT1{builtin.New(), t1}, 40*time.Millisecond), usual, &realtime.Doubts{})
			const limit = time.Hour
			start := time.Now()
			r, err := props.Check(t.Context(), x, props.Options{Seed: 1, Time: limit})
			if err != nil || len(r.Findings) != 1 || time.Since(start) > 2*limit {
				t.Fatalf("T1 of %v: %d findings in %v: %v", t1, len(r.Findings), time.Since(start), err)
			}
			if f := r.Findings[0]; f.Rule.Name != "s3-t1" || f.Flaky || f.Unfinished {
				t.Errorf("T1 of %v: %+v", t1, f)
			}
		})
	}
}

func TestInterruptEndsAWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const limit = 70 * time.Second
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		defer cancel()
		start := time.Now()
		r, err := props.Check(ctx, realtime.New(ctx, realtime.Equipment(builtin.New(), 0), usual, &realtime.Doubts{}), props.Options{})
		if err != nil || len(r.Findings) > 0 || r.Sequences == 0 || time.Since(start) != limit {
			t.Errorf("%d findings in %d sequences and %v: %v", len(r.Findings), r.Sequences, time.Since(start), err)
		}
	})
}
