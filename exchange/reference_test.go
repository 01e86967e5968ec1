package exchange_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/exchange"
	"github.com/uusfuzz/uusfuzz/profile"
)

// reply returns a message with the reference of one that the network sent.
func reply(f codec.Frame, rest ...byte) codec.Frame {
	header := slices.Clone(f.Octets[:2+f.Octets[1]])
	header[2] ^= 0x80
	return codec.Frame{Interface: f.Interface, Octets: append(header, rest...)}
}

// place sends a SETUP from A and returns the last message that it draws.
func place(x *exchange.Exchange, value int) codec.Frame {
	out := x.Receive(codec.Frame{Octets: []byte{8, 2, byte(value >> 8), byte(value), 5, 4, 3, 0x80, 0x90, 0xA3}})
	return out[len(out)-1]
}

func TestShortReferencesRunOut(t *testing.T) {
	x := newExchange()
	offerFor := func(value byte) codec.Frame {
		return x.Receive(codec.Frame{Octets: []byte{8, 1, value, 5, 4, 3, 0x80, 0x90, 0xA3}})[1]
	}
	for value := range byte(127) {
		if f := offerFor(value + 1); f.Octets[1] != 1 {
			t.Fatalf("call %d is offered as %x", value+1, f.Octets)
		}
	}
	// The caller's value 1 comes free while the called user still holds the network's.
	x.Receive(codec.Frame{Octets: octets(t, "0801015a")})
	if f := offerFor(1); !bytes.HasPrefix(f.Octets, octets(t, "0802008005")) {
		t.Errorf("the 128th call is offered as %x", f.Octets)
	}
}

func TestReferencesRunOutWhileDialling(t *testing.T) {
	x := exchange.New(profile.Q957, profile.Settings{Overlap: true})
	play(t, x, seq(dial(hi), toA(setupAck, "180189")))
	x.Exhaust(codec.B)
	play(t, x, seq(fromA(information, sendingComplete), toA(proceeding), toA(disconnect, cause(42))))
}

func TestEveryReferenceInUse(t *testing.T) {
	const values = 1<<15 - 1
	x := newExchange()
	for round := range 3 { // later rounds take values that were returned
		hangUps := map[string]codec.Frame{}
		for value := 1; value <= values; value++ {
			f := reply(place(x, value), byte(codec.MsgReleaseComplete))
			hangUps[string(f.Octets)] = f
		}
		if len(hangUps) != values || x.Calls() != values {
			t.Fatalf("round %d: %d references for %d calls, want %d", round, len(hangUps), x.Calls(), values)
		}
		x.Receive(codec.Frame{Octets: octets(t, "080200015a")})
		if got, want := place(x, 1).Octets, octets(t, "08028001"+releaseComplete+cause(42)); !bytes.Equal(got, want) {
			t.Fatalf("round %d: one call too many draws %x, want %x", round, got, want)
		}
		for _, f := range hangUps {
			x.Receive(f)
		}
		if x.Advance(time.Minute); x.Calls() != 0 || x.Remains() != 0 {
			t.Fatalf("round %d: %d calls and %d timers and references are left", round, x.Calls(), x.Remains())
		}
	}
}
