package props

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

func opener(newTarget func() target.Target) func(context.Context) (target.Target, func(), error) {
	return func(context.Context) (target.Target, func(), error) { return newTarget(), func() {}, nil }
}

// whole returns all of a report that the number of jobs must not change.
func whole(r *Report) string {
	text := fmt.Sprintln(r.Sequences, r.Steps, r.Replayed, r.GaveUp, r.Exercised)
	for _, f := range r.Findings {
		text += fmt.Sprintln(f.Violation, f.Hits, f.Also, f.Flaky, f.Turns, f.Scenario)
	}
	return text
}

func storedScenario(t *testing.T, lines string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse(strings.NewReader("uusfuzz scenario 1\n" + strings.ReplaceAll(lines, "; ", "\n")))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestJobsDoNotChangeTheResult(t *testing.T) {
	t.Parallel()
	for name, newTarget := range map[string]func() target.Target{
		"losses": func() target.Target { return wrap(nil, cutAt20, cutAtNUL, neverReady) },
		"a crash": func() target.Target {
			return wrap(onOversizedConnect(func() error { panic("overflow") }), dropTopBit)
		},
		"a crash in a reset": func() target.Target {
			x := &fragile{}
			x.wrapper = wrap(nil, func(m *codec.Message) bool {
				x.alerted = x.alerted || m.Type == codec.MsgCongestionControl
				return true
			})
			return x
		},
	} {
		t.Run(name, func(t *testing.T) {
			o := Options{Seed: 2, Runs: 500, Open: opener(newTarget), Corpus: []*scenario.Scenario{storedScenario(t, `A SETUP data "hi"; B CONNECT`)}}
			want := check(t, newTarget(), o)
			o.Jobs = 5
			got := check(t, newTarget(), o)
			if diff := cmp.Diff(whole(want), whole(got)); diff != "" || got.Jobs != o.Jobs || len(got.Findings) == 0 {
				t.Errorf("%d of %d jobs, %d findings (-one job +these):\n%s", got.Jobs, o.Jobs, len(got.Findings), diff)
			}
		})
	}
}

func TestOnlyTheJobsThatAreNeededStartAndAllStop(t *testing.T) {
	t.Parallel()
	for runs, want := range map[int]int32{10: 0, 3 * maxBatch: 2} {
		var started, stopped atomic.Int32
		check(t, wrap(nil), Options{Runs: runs, Jobs: 50, Open: func(context.Context) (target.Target, func(), error) {
			started.Add(1)
			return wrap(nil), func() { stopped.Add(1) }, nil
		}})
		if started.Load() != want || stopped.Load() != want {
			t.Errorf("%d runs started %d more targets and stopped %d, want %d", runs, started.Load(), stopped.Load(), want)
		}
	}
}

func TestAJobThatCannotStartLeavesTheWorkToTheOthers(t *testing.T) {
	t.Parallel()
	inUse := errors.New("address in use")
	r := check(t, wrap(nil), Options{Runs: 100, Jobs: 3, Open: func(context.Context) (target.Target, func(), error) { return nil, nil, inUse }})
	if r.Sequences != 100 || r.Jobs != 1 || !errors.Is(r.OpenErr, inUse) {
		t.Errorf("%d sequences by %d jobs, %v", r.Sequences, r.Jobs, r.OpenErr)
	}
}

func TestTheShardsAddUpToTheRun(t *testing.T) {
	t.Parallel()
	o := Options{Seed: 4, Runs: 601, Corpus: []*scenario.Scenario{storedScenario(t, "A SETUP"), storedScenario(t, "A SETUP; B ALERTING")}}
	want, sum := check(t, wrap(nil, cutAt20, dropTopBit), o), &Report{Exercised: map[model.RuleName]int{}}
	found := map[string]bool{}
	for i := range 3 {
		o.Shard = Shard{i + 1, 3}
		r := check(t, wrap(nil, cutAt20, dropTopBit), o)
		sum.Sequences, sum.Steps, sum.Replayed = sum.Sequences+r.Sequences, sum.Steps+r.Steps, sum.Replayed+r.Replayed
		for rule, n := range r.Exercised {
			sum.Exercised[rule] += n
		}
		for _, repro := range repros(r) {
			found[repro] = true
		}
	}
	if diff := cmp.Diff(repros(want), slices.Sorted(maps.Keys(found))); diff != "" {
		t.Errorf("(-run +shards):\n%s", diff)
	}
	if want.Findings = nil; whole(want) != whole(sum) {
		t.Errorf("the run:\n%sthe shards:\n%s", whole(want), whole(sum))
	}
	if _, err := Check(t.Context(), wrap(nil), Options{Shard: Shard{0, 2}}); err == nil {
		t.Error("shard 0 was played")
	}
}

func TestTheCorpusIsReplayedAndMutated(t *testing.T) {
	t.Parallel()
	// No generator would come upon the word, and only a mutation puts a zero beside it.
	word := dropData(func(_ *codec.Message, c []byte) bool { return strings.Contains(string(c), "magic") })
	wordAndZero := dropData(func(_ *codec.Message, c []byte) bool {
		return strings.Contains(string(c), "magic") && slices.Contains(c[1:], 0)
	})
	corpus := []*scenario.Scenario{storedScenario(t, `A SETUP data "the magic word"; B CONNECT`), storedScenario(t, "settings unavailable=2; A SETUP"),
		storedScenario(t, "settings burst=20; A SETUP")}
	x := wrap(nil, word)
	x.description.Settings = nil
	if r := check(t, x, Options{Runs: 1, Corpus: corpus}); len(r.Findings) != 1 || r.Sequences != 1 || r.Replayed != 1 || r.Skipped != 2 {
		t.Errorf("%d replayed, %d skipped, %d sequences, findings %q", r.Replayed, r.Skipped, r.Sequences, repros(r))
	}
	if r := check(t, wrap(nil, wordAndZero), Options{Runs: 1500, Corpus: corpus[:1]}); len(r.Findings) == 0 {
		t.Error("no mutation found the fault")
	}
}

func TestTheExchangePassesMutations(t *testing.T) {
	t.Parallel()
	corpus, d := []*scenario.Scenario{storedScenario(t, ""), storedScenario(t, `A SETUP data "a"*254, element 7e; reset; A raw 08`)}, wrap(nil).Describe()
	for _, p := range profile.All() {
		for i := 0; i < 100 && d.Follows(p); i++ {
			corpus = append(corpus, sequence(9, i, p, d))
		}
	}
	if r := check(t, wrap(nil), Options{Seed: 1, Runs: 4000, Corpus: corpus}); len(r.Findings) > 0 || r.Replayed != len(corpus) {
		t.Errorf("%d replayed, findings %q", r.Replayed, repros(r))
	}
}
