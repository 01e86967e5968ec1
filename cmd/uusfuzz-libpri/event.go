//go:build libpri && cgo

package main

// #include <libpri.h>
import "C"

import (
	"unsafe"

	"github.com/uusfuzz/uusfuzz/codec"
)

type eventKind uint8

const (
	noEvent   eventKind = iota // nothing, or nothing that the bridge acts on
	offered                    // SETUP
	progress                   // PROGRESS
	alerted                    // ALERTING
	answered                   // CONNECT
	cleared                    // a clearing message, or a timer that gave up
	restarted                  // RESTART
)

// userData is user data as libpri's interface has it: a C string, with no
// protocol discriminator. Empty means none.
type userData string

// An event is a copy of what libpri reported, which its next call overwrites.
type event struct {
	kind eventKind
	call callID
	data userData

	channel   channel          // offered, restarted
	exclusive bool             // offered: no other channel will do
	offer     offer            // offered
	inBand    bool             // progress, alerted
	cause     codec.CauseValue // cleared
}

// An offer is what a SETUP passes from one leg to the other, in libpri's codes.
type offer struct {
	called, calling         string
	calledPlan, callingPlan C.int
	presentation, complete  C.int
	capability, layer1      C.int
}

func speechTo(number string) offer {
	return offer{called: number, calledPlan: C.PRI_UNKNOWN, complete: 1, capability: C.PRI_TRANS_CAP_SPEECH, layer1: C.PRI_LAYER_1_ALAW}
}

func copyEvent(e *C.pri_event) event {
	if e == nil {
		return event{}
	}
	union := unsafe.Pointer(e)
	switch (*C.pri_event_generic)(union).e {
	case C.PRI_EVENT_RING:
		return copyRing((*C.pri_event_ring)(union))
	case C.PRI_EVENT_PROGRESS:
		e := (*C.pri_event_proceeding)(union)
		return event{kind: progress, call: identify(e.call), inBand: inBand(e.progressmask)}
	case C.PRI_EVENT_RINGING:
		e := (*C.pri_event_ringing)(union)
		return event{kind: alerted, call: identify(e.call), data: copyData(&e.useruserinfo[0]), inBand: inBand(e.progressmask)}
	case C.PRI_EVENT_ANSWER:
		e := (*C.pri_event_answer)(union)
		return event{kind: answered, call: identify(e.call), data: copyData(&e.useruserinfo[0])}
	case C.PRI_EVENT_HANGUP_REQ, C.PRI_EVENT_HANGUP:
		// Not PRI_EVENT_HANGUP_ACK: it ends clearing that the bridge began, and
		// its call is already freed.
		e := (*C.pri_event_hangup)(union)
		return event{kind: cleared, call: identify(e.call), data: copyData(&e.useruserinfo[0]), cause: causeOf(e.cause)}
	case C.PRI_EVENT_RESTART:
		return event{kind: restarted, channel: channelOf((*C.pri_event_restart)(union).channel)}
	default:
		return event{}
	}
}

func copyRing(e *C.pri_event_ring) event {
	return event{
		kind:      offered,
		call:      identify(e.call),
		data:      copyData(&e.useruserinfo[0]),
		channel:   channelOf(e.channel),
		exclusive: e.flexible == 0,
		offer: offer{
			called:       C.GoString(&e.callednum[0]),
			calledPlan:   e.calledplan,
			complete:     e.complete,
			calling:      C.GoString(&e.callingnum[0]),
			callingPlan:  e.callingplan,
			presentation: e.callingpres,
			capability:   e.ctype,
			layer1:       e.layer1,
		},
	}
}

func copyData(text *C.char) userData { return userData(C.GoString(text)) }

func inBand(progressMask C.int) bool {
	return progressMask&(C.PRI_PROG_INBAND_AVAILABLE|C.PRI_PROG_CALL_NOT_E2E_ISDN) != 0
}

// causeOf supplies a cause where the message had none, since DISCONNECT needs one.
func causeOf(cause C.int) codec.CauseValue {
	if cause <= 0 {
		return codec.CauseNormalClearing
	}
	return codec.CauseValue(cause)
}

// channelOf drops the span number and flags that libpri keeps above the low octet.
func channelOf(encoded C.int) channel { return channel(encoded & 0xff) }
