package exchange_test

import (
	"math"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/exchange"
	"github.com/uusfuzz/uusfuzz/profile"
)

func newExchange() *exchange.Exchange { return exchange.New(profile.Q957, profile.Settings{}) }

func TestProfileIsFollowed(t *testing.T) {
	p := *profile.Q957
	p.Services, p.Unavailable = profile.Implicit|profile.Explicit3, nil
	p.MaxUserUser, p.T1, p.RejectedByUser = 35, time.Second, codec.Code{Local: 121}
	play(t, exchange.New(&p, profile.Settings{}), seq(
		dial(facility(invoke(7, 2, required))), toA(releaseComplete, cause(69), facility(refusal(7, byNetwork))),
		dial(userData(36)), proceeds(), offer(), toA(status(43, 3)), answered("", ""),
		fromA(facilityMsg, facility(invoke(7, 3, preferred))), toB(facilityMsg, facility(invoke(id1, 3, preferred))),
		wait("1s"), toA(facilityMsg, facility(refusal(7, 121)))))
}

func TestForeignSettingsAreIgnored(t *testing.T) {
	play(t, exchange.New(profile.Q957, profile.Settings{Forwarding: profile.ForwardUnconditional, Authenticate: profile.OnOutgoingCall}), implicitActive)
	play(t, exchange.New(profile.PHSAir, profile.Settings{Terminals: 2, Overlap: true, Interworking: 1}), implicitActive)
}

func TestResetForgetsEverything(t *testing.T) {
	x := newExchange()
	for _, c := range everyClause {
		x.Reset(c.profile(), c.settings)
		if x.Calls() != 0 || x.Remains() != 0 {
			t.Fatalf("%d calls and %d timers and references outlive Reset", x.Calls(), x.Remains())
		}
		play(t, x, c.script)
	}
}

func TestTimeNeverRunsBackwards(t *testing.T) {
	x := newExchange()
	play(t, x, seq(plainOffered, wait("-1h"), wait("4s"), offer()))
	x.Advance(math.MaxInt64)
	place(x, 1)
	if x.Advance(math.MaxInt64); x.Calls() != 0 {
		t.Errorf("%d calls outlive the end of time", x.Calls())
	}
}
