package exchange_test

import (
	"bytes"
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
	return codec.Frame{Interface: f.Interface, Octets: b}
}

// A watcher checks what must hold of the output whatever the input.
type watcher struct {
	t    *testing.T
	x    *exchange.Exchange
	seed uint64
	// hangUps holds a RELEASE COMPLETE from each caller.
	hangUps []codec.Frame
}

func (w *watcher) receive(in codec.Frame) {
	w.t.Helper()
	var sent codec.Message
	_ = sent.Decode(in.Octets) // what can be read of a damaged message still counts
	original, _ := sent.Find(codec.IEUserUser)
	for _, f := range w.x.Receive(in) {
		m := w.read(f)
		if m.Type == codec.MsgCallProceeding {
			w.hangUps = append(w.hangUps, reply(f, byte(codec.MsgReleaseComplete)))
		}
		e, found := m.Find(codec.IEUserUser)
		intact := original.ID != 0 && bytes.Equal(e.Contents, original.Contents)
		if found && (!intact || f.Interface == in.Interface || e.Len() > profile.Q957.MaxUserUser) {
			w.t.Fatalf("seed %d: %v> %x draws the user data in %v< %x", w.seed, in.Interface, in.Octets, f.Interface, f.Octets)
		}
	}
}

func (w *watcher) advance(d time.Duration) {
	w.t.Helper()
	for _, f := range w.x.Advance(d) {
		m := w.read(f)
		if _, found := m.Find(codec.IEUserUser); found && m.Type != codec.MsgSetup {
			w.t.Fatalf("seed %d: a timer sends user data in %x", w.seed, f.Octets)
		}
	}
}

func (w *watcher) read(f codec.Frame) *codec.Message {
	w.t.Helper()
	var m codec.Message
	if err := profile.Q957.Decode(&m, f.Octets, codec.Network); err != nil {
		w.t.Fatalf("seed %d: sent %x: %v", w.seed, f.Octets, err)
	}
	return &m
}

// TestRandomInput damages and interleaves the scripts, since wholly random
// octets would seldom get past the header.
func TestRandomInput(t *testing.T) {
	var scripts [][]codec.Frame
	for _, c := range everyClause {
		scripts = append(scripts, inputs(t, c.script))
	}
	x := newExchange()
	for seed := range uint64(20000) {
		r, w := rand.New(rand.NewPCG(seed, 0)), watcher{t: t, x: x, seed: seed}
		// Services 1 to 3, each now and then.
		few := func() profile.Services { return profile.Explicit1 << r.IntN(16) & profile.AllServices }
		x.Reset(profile.Q957, profile.Settings{Unsubscribed: few(), Unavailable: few(), Burst: r.IntN(3)})
		for _, f := range scripts[r.IntN(len(scripts))] {
			w.receive(damage(r, f))
			for r.IntN(3) == 0 {
				other := scripts[r.IntN(len(scripts))]
				w.receive(damage(r, other[r.IntN(len(other))]))
			}
			if r.IntN(8) == 0 {
				w.advance(time.Duration(r.IntN(12)) * time.Second)
			}
		}
		for _, f := range w.hangUps {
			w.receive(f)
		}
		if w.advance(time.Minute); x.Calls() != 0 || x.Remains() != 0 {
			t.Fatalf("seed %d: %d calls and %d timers and references are left", seed, x.Calls(), x.Remains())
		}
	}
}
