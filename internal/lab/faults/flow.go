package faults

import (
	"math"

	"github.com/uusfuzz/uusfuzz/codec"
)

// flowFaults lie in the flow control of service 3. Where messages may be spread over
// two bursts, the minimum has as many as it can in the first.
var flowFaults = []Fault{
	{"x-one-short", "X is 15", service3 + `A 16x` + inform, func(w *wrapper) { w.toldSettings.Burst = w.profile.Flow.Burst - 1 }},
	{"x-one-over", "X is 17", service3 + `A 17x` + inform, func(w *wrapper) { w.toldSettings.Burst = w.profile.Flow.Burst + 1 }},
	{"y-one-short", "Y is 7", service3 + `A 16x` + inform + `wait 10s; A 8x` + inform,
		func(w *wrapper) { w.toldSettings.Replenishment = w.profile.Flow.Replenishment - 1 }},
	{"y-one-over", "Y is 9", service3 + `A 16x` + inform + `wait 10s; A 9x` + inform,
		func(w *wrapper) { w.toldSettings.Replenishment = w.profile.Flow.Replenishment + 1 }},
	{"never-ready", "\"Receiver ready\" is never sent", service3 + `A 17x` + inform + `wait 10s`, Sending(NeverReady)},
	{"bucket-per-call", "Both directions share a bucket", service3 + `A 16x` + inform + `B` + inform,
		limiter{sharedByDirections: true}.plant},
	{"bucket-per-interface", "All calls on an interface share a bucket",
		service3 + `A call 2 SETUP request 3 preferred; B call 2 CONNECT accept 3; A 16x` + inform + `A call 2` + inform,
		limiter{sharedByCalls: true}.plant},
	{"request-refills", "A second request for service 3 refills the bucket",
		service3 + `A 16x` + inform + `A FACILITY request 3 preferred; A` + inform, limiter{refilledByRequest: true}.plant},
	{"bucket-overflows", "N may exceed X", service3 + `A` + inform + `wait 10s; A 17x` + inform, limiter{uncapped: true}.plant},
	{"excess-is-charged", "A discarded message takes N below 0", service3 + `A 17x` + inform + `wait 10s; A 8x` + inform,
		limiter{chargesExcess: true}.plant},
	{"t-restarted", "Each message restarts T", service3 + `A 16x` + inform + `wait 1ms; A` + inform + `wait 9999ms`,
		limiter{restartsT: true}.plant},
	{"not-ready-each-time", "Every excess message draws \"receiver not ready\"", service3 + `A 18x` + inform,
		limiter{warnsEachTime: true}.plant},
	{"not-ready-once", "Only the first congestion of a call draws \"receiver not ready\"",
		service3 + `A 17x` + inform + `wait 10s; A 9x` + inform, limiter{warnsOnce: true}.plant},
	{"ready-unasked", "\"Receiver ready\" follows an empty bucket, though nothing was discarded",
		service3 + `A 16x` + inform + `wait 10s`, limiter{readyWhenEmpty: true}.plant},
}

// A limiter does the flow control in the target's place, with the mistakes that are set.
type limiter struct {
	sharedByDirections, sharedByCalls, policesPrivate bool
	refilledByRequest, uncapped, chargesExcess        bool
	restartsT                                         bool
	warnsEachTime, warnsOnce, readyWhenEmpty          bool
}

type bucket struct {
	// left is N, and sender the leg that last drew on it.
	left   int
	sender *leg
	timer  *timer
	// notReady is set from a discard until T expires, and warned from then on too.
	notReady, warned bool
}

func (k limiter) plant(w *wrapper) {
	w.toldSettings.Burst = math.MaxInt32
	buckets, interfaces := map[*leg]*bucket{}, [2]*leg{{}, {}}
	bucketOf := func(l *leg) *bucket {
		if k.sharedByDirections {
			l = l.calling()
		} else if k.sharedByCalls {
			l = interfaces[l.at]
		}
		if buckets[l] == nil {
			buckets[l] = &bucket{left: w.profile.Flow.Burst}
		}
		return buckets[l]
	}
	w.onSend(func(m *message) {
		if sender := m.leg.far; m.Type == codec.MsgUserInformation && sender.isActive() && (k.policesPrivate || !w.settings.Private.Has(sender.at)) {
			m.dropped = !k.spend(w, bucketOf(sender), sender)
		}
	})
	w.onReceive(func(m *message) {
		if !k.refilledByRequest || m.Type != codec.MsgFacility || !m.leg.isActive() {
			return
		}
		if _, _, ok := w.requestFor(m, codec.Service3); ok {
			bucketOf(m.leg).left = w.profile.Flow.Burst
		}
	})
}

// spend reports whether the sender may send one more message.
func (k limiter) spend(w *wrapper, b *bucket, sender *leg) bool {
	if b.sender = sender; b.timer == nil || k.restartsT {
		k.startT(w, b)
	}
	if b.left > 0 {
		b.left--
		return true
	}
	if k.chargesExcess {
		b.left--
	}
	if (!b.notReady || k.warnsEachTime) && (!b.warned || !k.warnsOnce) {
		w.control(sender, codec.ReceiverNotReady)
	}
	b.notReady, b.warned = true, true
	return false
}

func (k limiter) startT(w *wrapper, b *bucket) {
	flow := w.profile.Flow
	w.stop(b.timer)
	b.timer = w.start(flow.Period, func() {
		if (b.notReady || k.readyWhenEmpty && b.left == 0) && b.sender.isActive() {
			w.control(b.sender, codec.ReceiverReady)
		}
		b.left, b.notReady, b.timer = b.left+flow.Replenishment, false, nil
		if b.left < flow.Burst {
			k.startT(w, b)
		} else if !k.uncapped {
			b.left = flow.Burst
		}
	})
}

func (w *wrapper) control(l *leg, level codec.CongestionLevel) {
	w.emit(l, codec.MsgCongestionControl, func(b *codec.Builder) {
		b.CongestionLevel(level)
		b.Cause(discarded)
	})
}
