package exchange

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// Clause numbers in this file are those of JT-Q957.1-a.

// redirectionReasons are octet 3b of Redirecting number. The one for a terminal
// that is out of order stands for one that cannot be reached.
var redirectionReasons = map[profile.Forwarding]byte{
	profile.ForwardUnconditional: 0x8F,
	profile.ForwardBusy:          0x81,
	profile.ForwardNoReply:       0x82,
	profile.ForwardNotReachable:  0x89,
}

var relayedInForwardedSetup = slices.Sorted(slices.Values(append(slices.Clone(q931Control.relayedInSetup), ieRedirectingNumber)))

// redirect turns setup into that of the forwarded call, unless this is the offer
// that the forwarding user gets first. User data follows the call, subject to the
// provider's option (1.6.7.1).
func (x *Exchange) redirect(c *call, setup *codec.Message) {
	kind := x.settings.Forwarding
	if kind == profile.NoForwarding || !c.offered && (kind == profile.ForwardBusy || kind == profile.ForwardNoReply) {
		return
	}
	c.forwarded = true
	if x.settings.ForwardedDataBarred {
		c.active, c.offeredService1, c.dataInSetup = 0, false, false
	}
	number := x.scratch.redirecting[:0]
	number = append(number, 0, 0, redirectionReasons[kind])
	if e := find(setup, codec.IECalledPartyNumber); e != nil {
		digits := digitsOf(e.Contents)
		number = append(number, digits[:min(len(digits), maxDigits)]...)
	}
	x.scratch.redirecting = number
	replace(setup, ieRedirectingNumber, number)
}

// forwardsOnBusy reports whether the user of l forwards the call by clearing it
// with the given cause (1.6.7.2).
func (x *Exchange) forwardsOnBusy(l *leg, cause codec.CauseValue) bool {
	busy := cause == codec.CauseUserBusy && l.awaitsAnswer() && l.state != codec.StateCallReceived
	return x.settings.Forwarding == profile.ForwardBusy && !l.call.forwarded && busy
}

// alertingTimer returns the timer that runs while the called user is alerted (1.6.7.3).
func (x *Exchange) alertingTimer(c *call) timerName {
	if x.settings.Forwarding == profile.ForwardNoReply && !c.forwarded {
		return tNoReply
	}
	return t301
}

// setAside moves the forwarding user to a call of its own, in which its leg is
// still to be cleared, and returns that leg. The called leg of c is free again.
func (x *Exchange) setAside(c *call) *leg {
	x.stopServices(&c.called)
	x.clock.stop(&c.called.supervision)
	aside := x.calls.take(c.calling.on)
	aside.offeredService1 = c.offeredService1
	aside.called.state, c.called.state = c.called.state, codec.StateNull
	x.references.bind(&aside.called, c.called.ref)
	return &aside.called
}

func (x *Exchange) forwardOnNoReply(c *call) {
	x.disconnect(x.setAside(c), networkCause(codec.CauseNormalUnspecified), nil)
	x.offerHeld(c)
}
