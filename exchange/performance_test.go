package exchange_test

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/exchange"
	"github.com/uusfuzz/uusfuzz/profile"
)

// wholeCall uses all three services and then clears.
var wholeCall = seq(
	dial(facility(invoke(1, 1, preferred), invoke(2, 2, preferred), invoke(3, 3, required)), hi),
	fromB(alerting, facility(result(id1), result(id2)), ho), passAToB, passBToA,
	fromB(connect, facility(result(id3))), times(4, passAToB, passBToA),
	fromA(disconnect, userCause(16), hi), fromB(release), fromA(releaseComplete))

func replay(x *exchange.Exchange, frames []codec.Frame) {
	x.Reset(profile.Q957, profile.Settings{})
	for _, f := range frames {
		x.Receive(f)
		x.Advance(time.Second)
	}
}

func TestNoAllocationOnceWarm(t *testing.T) {
	x, frames := newExchange(), inputs(t, wholeCall)
	if n := testing.AllocsPerRun(100, func() { replay(x, frames) }); n != 0 || x.Calls() != 0 {
		t.Errorf("a call takes %v allocations and leaves %d calls", n, x.Calls())
	}
	for _, c := range []clause{contention[0], contention[3], overlap[0], announcements[0], gsm[0], phsAir[0], forwarding[2], cellStation[1]} {
		frames := inputs(t, c.script)
		n := testing.AllocsPerRun(10, func() {
			x.Reset(c.profile(), c.settings)
			for _, f := range frames {
				x.Receive(f)
			}
			x.Advance(time.Minute)
		})
		if n != 0 {
			t.Errorf("%s %s takes %v allocations", c.profile().Standard, c.name, n)
		}
	}
}

func BenchmarkWholeCall(b *testing.B) {
	x, frames := newExchange(), inputs(b, wholeCall)
	b.ReportAllocs()
	for b.Loop() {
		replay(x, frames)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(frames)), "ns/message")
}

// A dataCall is the users' side of a call at the primary rate with user data in
// SETUP, ALERTING and DISCONNECT: its SETUP, and the messages that follow.
type dataCall []codec.Frame

func newDataCall(tb testing.TB) dataCall {
	tb.Helper()
	a, b := line("A> 08020000"), line("B> 08028000")
	return inputs(tb, seq(
		a(setup, speech, "1803a98381", calledNumber("31323334"), userData(35)),
		b(alerting, userData(35)), b(connect), a(disconnect, userCause(16), userData(35)), b(release), a(releaseComplete)))
}

// start sends the SETUP under the caller's reference value, and returns the network's.
func (c dataCall) start(x *exchange.Exchange, value uint16) uint16 {
	binary.BigEndian.PutUint16(c[0].Octets[2:], value)
	return binary.BigEndian.Uint16(x.Receive(c[0])[1].Octets[2:])
}

// finish returns the number of messages that the rest of the call draws.
func (c dataCall) finish(x *exchange.Exchange, value, offered uint16) (sent int) {
	values := [...]uint16{codec.A: value, codec.B: offered | 1<<15}
	for _, f := range c[1:] {
		binary.BigEndian.PutUint16(f.Octets[2:], values[f.Interface])
		sent += len(x.Receive(f))
	}
	return sent
}

// drawn is ALERTING, CONNECT ACKNOWLEDGE, CONNECT, DISCONNECT, RELEASE and RELEASE COMPLETE.
const drawn = 6

func (c dataCall) report(b *testing.B) {
	b.Helper()
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "calls/s")
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(c)), "ns/message")
}

func BenchmarkCallWithUserData(b *testing.B) {
	x, c := newExchange(), newDataCall(b)
	b.ReportAllocs()
	for b.Loop() {
		if sent := c.finish(x, 1, c.start(x, 1)); sent != drawn {
			b.Fatalf("a call draws %d messages, want %d", sent, drawn)
		}
	}
	c.report(b)
}

// BenchmarkOpenCalls keeps so many calls open, each with a timer running, while it
// ends one and places another. Ending them at random is the worst case for the
// processor's caches.
func BenchmarkOpenCalls(b *testing.B) {
	for _, order := range []string{"oldest", "random"} {
		for _, open := range []int{10, 1000, 30000} {
			b.Run(fmt.Sprintf("%s/%d", order, open), func(b *testing.B) { turnOver(b, open, order == "random") })
		}
	}
}

func turnOver(b *testing.B, open int, shuffled bool) {
	b.Helper()
	x, c, r := newExchange(), newDataCall(b), rand.New(rand.NewPCG(1, 0))
	offered := make([]uint16, open)
	for i := range offered {
		offered[i] = c.start(x, uint16(i+1))
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i = (i + 1) % open {
		if shuffled {
			i = r.IntN(open)
		}
		if sent := c.finish(x, uint16(i+1), offered[i]); sent != drawn {
			b.Fatalf("a call draws %d messages, want %d", sent, drawn)
		}
		offered[i] = c.start(x, uint16(i+1))
	}
	if c.report(b); x.Calls() != open {
		b.Errorf("%d calls are held, want %d", x.Calls(), open)
	}
}
