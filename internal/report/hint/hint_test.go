package hint_test

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/report/hint"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
	"github.com/uusfuzz/uusfuzz/target/realtime"
)

// mistaken is the exchange behind an adapter with a mistake.
type mistaken struct {
	target.Target
	// spoil changes each message that a message causes.
	spoil                              func(*codec.Frame)
	keeps, sleeps, hangs, deaf, silent bool
}

func (x mistaken) Describe() target.Description {
	if x.silent {
		return target.Description{}
	}
	return x.Target.Describe()
}

func (x mistaken) Reset(p *profile.Profile, s profile.Settings) error {
	if x.keeps {
		return nil
	}
	return x.Target.Reset(p, s)
}

func (x mistaken) Send(f codec.Frame) ([]codec.Frame, error) {
	if x.hangs {
		return nil, &target.Failure{Kind: target.Hung}
	} else if x.deaf {
		return nil, nil
	}
	out, err := x.Target.Send(f)
	for i := 0; i < len(out) && x.spoil != nil; i++ {
		x.spoil(&out[i])
	}
	return out, err
}

func (x mistaken) Wait(d time.Duration) ([]codec.Frame, error) {
	if x.sleeps {
		time.Sleep(d)
	}
	return x.Target.Wait(d)
}

// hints probes x after a finding that has both a request and a wait.
func hints(t *testing.T, x target.Target, p *profile.Profile, settle time.Duration) (hints []string) {
	t.Helper()
	s, err := scenario.Parse(strings.NewReader("uusfuzz scenario 1\nA SETUP request 3 preferred\nwait 1s"))
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		hints = hint.Probe{Target: x, Profile: p, Settle: settle}.Hints(t.Context(), []*props.Finding{{Scenario: s}})
	})
	return hints
}

func TestEachMistakeHasItsHint(t *testing.T) {
	spoilt := func(spoil func(*codec.Frame)) target.Target { return mistaken{Target: builtin.New(), spoil: spoil} }
	for want, x := range map[string]target.Target{
		"flag 0. Expected 1":          spoilt(func(f *codec.Frame) { f.Octets[2] &^= 0x80 }),
		"flag 1. Expected 0":          spoilt(func(f *codec.Frame) { f.Octets[2] |= 0x80 }),
		"Expected 85":                 spoilt(func(f *codec.Frame) { f.Octets[3]++ }),
		"4 octets before the message": spoilt(func(f *codec.Frame) { f.Octets = slices.Concat([]byte{2, 1, 0, 0}, f.Octets) }),
		"no layer 3 message":          spoilt(func(f *codec.Frame) { f.Octets = f.Octets[4:5] }),
		"a SETUP to the caller":       spoilt(func(f *codec.Frame) { f.Interface = f.Interface.Other() }),
		`outlived "reset"`:            mistaken{Target: builtin.New(), keeps: true},
		`sleeps on "wait"`:            mistaken{Target: builtin.New(), sleeps: true},
		"must flush":                  mistaken{Target: builtin.New(), hangs: true},
		"drew nothing":                mistaken{Target: builtin.New(), deaf: true},
		"names no services":           mistaken{Target: builtin.New(), silent: true},
		"No timer ran":                realtime.Equipment(builtin.New(), 0),
		"only with a later line":      realtime.Equipment(builtin.New(), time.Millisecond),
	} {
		if got := hints(t, x, profile.Q957, 0); len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("got %q, want one hint with %q", got, want)
		}
	}
	got := hints(t, realtime.Equipment(builtin.New(), time.Second), profile.Q957, 200*time.Millisecond)
	if len(got) != 1 || !strings.Contains(got[0], "took about 1s") {
		t.Errorf("slow equipment: got %q", got)
	}
}

func TestSoundAdapterGetsNoHint(t *testing.T) {
	for _, x := range []target.Target{builtin.New(), builtin.NewTerminal()} {
		for _, p := range profile.All() {
			got := append(hints(t, x, p, 0), hints(t, realtime.Equipment(x, 120*time.Millisecond), p, 200*time.Millisecond)...)
			if x.Describe().Follows(p) && len(got) > 0 {
				t.Errorf("%s under %s: %q", x.Describe().Name, p.Name, got)
			}
		}
	}
}

// challenging authenticates every call, whatever it is told.
type challenging struct{ target.Target }

func (x challenging) Reset(p *profile.Profile, _ profile.Settings) error {
	return x.Target.Reset(p, profile.Settings{Authenticate: profile.OnOutgoingCall})
}

func TestAChallengeHasItsHint(t *testing.T) {
	if got := hints(t, challenging{builtin.New()}, profile.PHSCS, 0); len(got) != 1 || !strings.Contains(got[0], `"authenticate"`) {
		t.Errorf("got %q", got)
	}
}
