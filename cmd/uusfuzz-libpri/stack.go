//go:build libpri && cgo

package main

/*
// --wrap reaches only the static library.
#cgo LDFLAGS: -l:libpri.a
#include <limits.h>
#include <stdlib.h>
#include <libpri.h>

extern int readFrame(struct pri *, void *, int);
extern int writeFrame(struct pri *, void *, int);
extern void writeLog(struct pri *, char *);
*/
import "C"

import (
	"errors"
	"unsafe"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A stack is one instance of libpri: one side of one interface.
type stack struct{ pri *C.struct_pri }

func libpriVersion() string { return C.GoString(C.pri_get_version()) }

// newStack starts a stack whose D channel leads to peer. It lasts until freeLibpri.
func newStack(i codec.Interface, side codec.Side, peer *lapdPeer) (stack, error) {
	// Left alone, libpri writes its messages to standard output.
	C.pri_set_message((*[0]byte)(C.writeLog))
	C.pri_set_error((*[0]byte)(C.writeLog))
	peers[i] = peer
	node := [...]C.int{codec.Network: C.PRI_NETWORK, codec.User: C.PRI_CPE}[side]
	pri := C.pri_new_cb(C.int(i), node, C.PRI_SWITCH_EUROISDN_E1,
		C.pri_io_cb(C.readFrame), C.pri_io_cb(C.writeFrame), nil)
	if pri == nil {
		return stack{}, errors.New("libpri could not create a D channel")
	}
	// Choose clearing messages by call state, as Q.931 5.3.2 does.
	C.pri_hangup_fix_enable(pri, 1)
	// Polling an idle link every 10 s would make a wait cost by its length.
	C.pri_set_timer(pri, C.PRI_TIMER_T203, C.INT_MAX)
	if debugLog != nil {
		C.pri_set_debug(pri, C.PRI_DEBUG_Q931_DUMP|C.PRI_DEBUG_Q931_STATE|C.PRI_DEBUG_Q931_ANOMALY|C.PRI_DEBUG_APDU)
	}
	return stack{pri}, nil
}

// read has the stack take one frame from its peer.
func (s stack) read() event { return copyEvent(C.pri_check_event(s.pri)) }

// runTimers runs the timers that are due, up to the first that has an event.
func (s stack) runTimers() event { return copyEvent(C.pri_schedule_run(s.pri)) }

func (s stack) nextTimer() (due instant, running bool) {
	t := C.pri_schedule_next(s.pri)
	if t == nil {
		return 0, false
	}
	return instantOf(t), true
}

// setup places a call. It returns zero if libpri cannot.
func (s stack) setup(ch channel, o offer, data userData) callID {
	request := C.pri_sr_new()
	if request == nil {
		return 0
	}
	defer C.pri_sr_free(request)
	// The request keeps the pointer to the user data, which must outlive pri_setup.
	called, calling, text := C.CString(o.called), C.CString(o.calling), C.CString(string(data))
	defer freeString(called)
	defer freeString(calling)
	defer freeString(text)

	const exclusive = 1
	C.pri_sr_set_channel(request, C.int(ch), exclusive, 0)
	C.pri_sr_set_bearer(request, o.capability, o.layer1)
	C.pri_sr_set_called(request, called, o.calledPlan, o.complete)
	if o.calling != "" {
		C.pri_sr_set_caller(request, calling, nil, o.callingPlan, o.presentation)
	}
	C.pri_sr_set_useruser(request, text)

	id := identify(C.pri_new_call(s.pri))
	if C.pri_setup(s.pri, id.record(), request) != 0 {
		s.destroy(id)
		return 0
	}
	return id
}

func (s stack) proceed(id callID, ch channel) {
	C.pri_proceeding(s.pri, id.record(), C.int(ch), 0)
}

// progress announces in-band information, the only progress that libpri can send.
func (s stack) progress(id callID, ch channel) {
	C.pri_progress(s.pri, id.record(), C.int(ch), 1)
}

func (s stack) alert(id callID, ch channel, inBand bool, data userData) {
	var info C.int
	if inBand {
		info = 1
	}
	withUserData(id, data, func() { C.pri_acknowledge(s.pri, id.record(), C.int(ch), info) })
}

func (s stack) answer(id callID, ch channel, data userData) {
	withUserData(id, data, func() { C.pri_answer(s.pri, id.record(), C.int(ch), 0) })
}

func (s stack) hangUp(id callID, cause codec.CauseValue, data userData) {
	withUserData(id, data, func() { C.pri_hangup(s.pri, id.record(), C.int(cause)) })
}

// destroy forgets a call without sending anything.
func (s stack) destroy(id callID) { C.pri_destroycall(s.pri, id.record()) }

// withUserData offers data, or the lack of it, to the message that send sends
// and to no other. libpri has one buffer per call for both directions, and
// whatever is left in it goes out with a later message.
func withUserData(id callID, data userData, send func()) {
	setUserData(id, data)
	send()
	setUserData(id, "")
}

func setUserData(id callID, data userData) {
	text := C.CString(string(data))
	defer freeString(text)
	C.pri_call_set_useruser(id.record(), text)
}

func freeString(s *C.char) { C.free(unsafe.Pointer(s)) }
