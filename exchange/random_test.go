package exchange_test

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/exchange"
	"github.com/uusfuzz/uusfuzz/profile"
)

func damage(r *rand.Rand, f codec.Frame) codec.Frame {
	b := slices.Clone(f.Octets)
	switch at := r.IntN(len(b) + 1); r.IntN(12) {
	case 0:
		b = b[:at]
	case 1:
		b = b[:at]
		for range r.IntN(40) {
			b = append(b, byte(r.Uint32()))
		}
	case 2, 3:
		if at < len(b) {
			b[at] = byte(r.Uint32())
		}
	}
	f.Octets = b
	return f
}

// A watcher checks what must hold of the output whatever the input.
type watcher struct {
	t       *testing.T
	x       *exchange.Exchange
	profile *profile.Profile
	seed    uint64
	// sent holds the user data that has come from each interface.
	sent [2][][]byte
	// hangUps holds a RELEASE COMPLETE from each caller.
	hangUps []codec.Frame
	m       codec.Message
}

// noteCaller leaves in w.m what can be read of a message, even a damaged one.
func (w *watcher) noteCaller(f codec.Frame) {
	_ = w.profile.Decode(&w.m, f.Octets, codec.User)
	if w.m.Type == codec.MsgSetup || w.m.Type == codec.MsgRegister {
		hangUp := codec.Message{Header: w.m.Header}
		hangUp.Type = codec.MsgReleaseComplete
		f.Octets, _ = hangUp.AppendBinary(nil)
		w.hangUps = append(w.hangUps, f)
	}
}

func (w *watcher) receive(in codec.Frame) {
	w.t.Helper()
	w.noteCaller(in)
	if e, found := w.m.Find(codec.IEUserUser); found && in.Interface <= codec.B {
		w.sent[in.Interface] = append(w.sent[in.Interface], e.Contents)
	}
	w.check(w.x.Receive(in))
}

func (w *watcher) check(frames []codec.Frame) {
	for _, f := range frames {
		if err := w.profile.Decode(&w.m, f.Octets, codec.Network); err != nil {
			w.t.Fatalf("seed %d: sent %x: %v", w.seed, f.Octets, err)
		}
		e, found := w.m.Find(codec.IEUserUser)
		same := func(sent []byte) bool { return bytes.Equal(sent, e.Contents) }
		if found && (e.Len() > w.profile.MaxUserUser || !slices.ContainsFunc(w.sent[f.Interface.Other()], same)) {
			w.t.Fatalf("seed %d: %v< %x has user data that it should not", w.seed, f.Place(), f.Octets)
		}
	}
}

// hangUp checks that the callers can clear every call without a trace.
func (w *watcher) hangUp() {
	w.t.Helper()
	for _, f := range w.hangUps {
		w.x.Receive(f)
	}
	if w.x.Advance(time.Minute); w.x.Calls() != 0 || w.x.Remains() != 0 {
		w.t.Fatalf("seed %d: %d calls and %d timers and references are left", w.seed, w.x.Calls(), w.x.Remains())
	}
}

// vary adds further settings to s, each now and then.
func vary(r *rand.Rand, s profile.Settings) profile.Settings {
	few := func() profile.Services { return profile.Explicit1 << r.IntN(16) & profile.AllServices }
	sometimes := func(values int) int { return r.IntN(values) * (r.IntN(4) / 3) }
	s.Unsubscribed, s.Unavailable, s.Burst = few(), few(), r.IntN(3)
	s.Overlap = s.Overlap || r.IntN(16) == 0
	s.Announcements = s.Announcements || r.IntN(4) == 0
	s.ForwardedDataBarred = r.IntN(4) == 0
	s.Private |= profile.Interfaces(sometimes(4))
	s.Authenticate |= profile.Occasions(sometimes(8))
	s.Forwarding = cmp.Or(s.Forwarding, profile.Forwarding(sometimes(5)))
	return s
}

// TestRandomInput damages and interleaves the scripts of each profile, since
// wholly random octets would seldom get past the header.
func TestRandomInput(t *testing.T) {
	var scripts [][]codec.Frame
	alike := map[*profile.Profile][][]codec.Frame{}
	for _, c := range everyClause {
		scripts = append(scripts, inputs(t, c.script))
		alike[c.profile()] = append(alike[c.profile()], scripts[len(scripts)-1])
	}
	for seed := range uint64(20000) {
		r := rand.New(rand.NewPCG(seed, 0))
		i := r.IntN(len(scripts))
		p, s := everyClause[i].profile(), vary(r, everyClause[i].settings)
		w := watcher{t: t, x: exchange.New(p, s), profile: s.Adjust(p), seed: seed}
		for _, f := range scripts[i] {
			w.receive(damage(r, f))
			for r.IntN(3) == 0 {
				other := scripts[i]
				if r.IntN(2) == 0 {
					other = alike[p][r.IntN(len(alike[p]))]
				}
				w.receive(damage(r, other[r.IntN(len(other))]))
			}
			if r.IntN(8) == 0 {
				w.check(w.x.Advance(time.Duration(r.IntN(18)) * time.Second))
			}
		}
		w.hangUp()
	}
}
