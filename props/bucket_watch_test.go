package props_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck/invariant"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// A watch follows one sender's bucket from outside, with no help from the model.
type watch struct {
	profile.Flow
	// tokens is N, which stays within 0 to X. tick is when T next expires: the built-in
	// exchange starts T when it takes a token from a full bucket.
	tokens int
	tick   time.Duration
	// passed holds the time of each message that was delivered.
	passed   []time.Duration
	notReady bool
}

// seen is what one turn brought about for one sender.
type seen struct{ delivered, notReady, ready int }

func (w *watch) send(now time.Duration, got seen) error {
	want := seen{delivered: 1}
	if w.tokens == 0 {
		if want = (seen{}); !w.notReady {
			want.notReady, w.notReady = 1, true
		}
	}
	switch {
	case got.delivered < want.delivered:
		return fmt.Errorf("a message was discarded while %d tokens were left", w.tokens)
	case got.delivered > 0:
		w.passed = append(w.passed, now)
	}
	// This bound holds whatever the phase of T.
	for i, start := range w.passed {
		ticks := int((now - start + w.Period - 1) / w.Period)
		if n := len(w.passed) - i; n > w.Burst+w.Replenishment*ticks {
			return fmt.Errorf("%d messages passed in %v, more than X and Y for each of %d ticks", n, now-start, ticks)
		}
	}
	switch {
	case got.delivered > want.delivered:
		return errors.New("a message passed with no token left, so N left the range 0 to X")
	case got != want:
		return fmt.Errorf(`one "not ready" is due for each episode: got %+v, want %+v`, got, want)
	case w.tokens == w.Burst:
		w.tick = now + w.Period
	}
	w.tokens -= want.delivered
	return nil
}

func (w *watch) wait(until time.Duration, got seen) error {
	var want seen
	for ; w.tokens < w.Burst && w.tick <= until; w.tick += w.Period {
		if w.tokens = min(w.tokens+w.Replenishment, w.Burst); w.notReady {
			want.ready, w.notReady = 1, false
		}
	}
	if got != want {
		return fmt.Errorf(`one "ready" is due after each episode: got %+v, want %+v`, got, want)
	}
	return nil
}

// watchFlow checks the turns of a bench. Each sender has a watch that sees only its own
// messages, so any effect of one direction or call on another is a failure.
func watchFlow(s *scenario.Scenario, r *scenario.Result) error {
	var watches [senders]watch
	for i := range watches {
		flow := s.Settings.Flow(s.Profile)
		watches[i] = watch{Flow: flow, tokens: flow.Burst}
	}
	var now time.Duration
	var m codec.Message
	legs := map[leg]sender{}
	for n, index := range invariant.StepsOf(s, r) {
		step, turn := &s.Steps[index], &r.Turns[n]
		acting := sender(2*(step.CallNumber()-1)) + sender(step.From)
		if step.Kind == scenario.Send && step.Type != codec.MsgUserInformation {
			_ = s.Profile.Decode(&m, turn.In.Octets, codec.User) // The player wrote it.
			legs[leg{step.From, m.CallRef.Value}] = acting
			continue
		}
		got, err := observe(s.Profile, legs, turn.Out)
		now += turn.Wait
		for who := sender(0); who < senders && err == nil; who++ {
			switch {
			case step.Kind == scenario.Wait:
				err = watches[who].wait(now, got[who])
			case who == acting:
				err = watches[who].send(now, got[who])
			case got[who] != seen{}:
				err = fmt.Errorf("a message of %v brought about %+v", acting, got[who])
			}
			if err != nil {
				err = fmt.Errorf("%v: %w", who, err)
			}
		}
		if err != nil {
			return err
		}
	}
	if len(legs) != senders {
		return fmt.Errorf("only %d of the users joined their calls", len(legs))
	}
	return nil
}

type leg struct {
	at  codec.Interface
	ref codec.CallRefValue
}

func observe(p *profile.Profile, legs map[leg]sender, out []codec.Frame) (got [senders]seen, _ error) {
	var m codec.Message
	for _, f := range out {
		err := p.Decode(&m, f.Octets, codec.Network)
		to, known := legs[leg{f.Interface, m.CallRef.Value}]
		level, congestion := m.Find(codec.IECongestionLevel)
		switch {
		case err != nil || !known || !congestion && m.Type != codec.MsgUserInformation:
			return got, fmt.Errorf("the network sent %x to %v", f.Octets, f.Interface)
		case !congestion:
			got[to^1].delivered++
		case codec.CongestionLevel(level.Value) == codec.ReceiverReady:
			got[to].ready++
		default:
			got[to].notReady++
		}
	}
	return got, nil
}

// A skewed exchange runs with other flow control than it is told to, or changes its output.
type skewed struct {
	target.Target
	skew   func(*profile.Settings)
	change func([]codec.Frame) []codec.Frame
}

func (x skewed) Reset(p *profile.Profile, s profile.Settings) error {
	x.skew(&s)
	return x.Target.Reset(p, s)
}

func (x skewed) Wait(d time.Duration) ([]codec.Frame, error) {
	out, err := x.Target.Wait(d)
	return x.change(out), err
}

func TestTheBucketPropertyFailsWrongBuckets(t *testing.T) {
	t.Parallel()
	right, same := func(*profile.Settings) {}, func(out []codec.Frame) []codec.Frame { return out }
	for name, c := range map[string]struct {
		skew   func(*profile.Settings)
		change func([]codec.Frame) []codec.Frame
		want   string
	}{
		"X too high":  {func(s *profile.Settings) { s.Burst++ }, same, "passed"},
		"X too low":   {func(s *profile.Settings) { s.Burst = max(s.Burst-1, 1) }, same, "discarded"},
		"Y too high":  {func(s *profile.Settings) { s.Replenishment++ }, same, "passed"},
		"no ready":    {right, func([]codec.Frame) []codec.Frame { return nil }, `"ready"`},
		"ready twice": {right, func(out []codec.Frame) []codec.Frame { return slices.Repeat(out, 2) }, `"ready"`},
	} {
		report, s := checkBucket(skewed{builtin.New(), c.skew, c.change}, 1, 500)
		if s == nil || !strings.Contains(report, c.want) {
			t.Errorf("%s: want a failure with %s, got %q", name, c.want, report)
		}
	}
}
