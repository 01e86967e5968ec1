//go:build libpri && cgo

package main

// libpri has no destructor, and frees some calls without an event. So the linker
// sends its calloc and free through heap.c, which numbers every block. On a
// point-to-point link libpri takes all that it keeps from calloc, which nothing
// else in this program uses.

/*
#cgo LDFLAGS: -Wl,--wrap=calloc -Wl,--wrap=free
#include <libpri.h>
#include "heap.h"
*/
import "C"

import "unsafe"

// A callID names one of libpri's call records. Unlike an address it is never
// reused, so it is safe to keep. The zero callID names no call.
type callID uint64

// identify returns zero for a record that is already freed, and for that of the
// dummy call reference, which has no block of its own.
func identify(record *C.q931_call) callID {
	return callID(C.heap_serial(unsafe.Pointer(record)))
}

// record returns nil once libpri has freed the call. libpri's functions do
// nothing with a nil call.
func (id callID) record() *C.q931_call {
	return (*C.q931_call)(C.heap_address(C.uint64_t(id)))
}

func (id callID) exists() bool { return id.record() != nil }

// freeLibpri destroys every stack, with its calls and timers.
func freeLibpri() { C.heap_free_all() }
