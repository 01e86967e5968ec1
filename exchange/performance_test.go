package exchange_test

import (
	"fmt"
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
}

func BenchmarkWholeCall(b *testing.B) {
	x, frames := newExchange(), inputs(b, wholeCall)
	b.ReportAllocs()
	for b.Loop() {
		replay(x, frames)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(frames)), "ns/message")
}

// BenchmarkAmongOtherCalls places and clears one call while others wait on T303.
func BenchmarkAmongOtherCalls(b *testing.B) {
	for _, others := range []int{0, 30000} {
		b.Run(fmt.Sprint(others), func(b *testing.B) {
			x := newExchange()
			for value := range others {
				place(x, value+2)
			}
			fromCaller, fromCalled := octets(b, "080200015a"), octets(b, "080280005a")
			b.ReportAllocs()
			for b.Loop() {
				offered := place(x, 1).Octets
				fromCalled[2], fromCalled[3] = offered[2]|0x80, offered[3]
				x.Receive(codec.Frame{Interface: codec.B, Octets: fromCalled})
				x.Receive(codec.Frame{Interface: codec.A, Octets: fromCaller})
			}
			if x.Calls() != others {
				b.Errorf("%d calls are held, want %d", x.Calls(), others)
			}
		})
	}
}
