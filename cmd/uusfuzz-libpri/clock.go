//go:build libpri && cgo

package main

// libpri's timers read gettimeofday, which the linker sends to clock.c.

/*
#cgo LDFLAGS: -Wl,--wrap=gettimeofday
#include <sys/time.h>
extern struct timeval virtual_time;
*/
import "C"

import "time"

// An instant is virtual time, in microseconds since the last reset.
type instant int64

const second = instant(time.Second / time.Microsecond)

func (t instant) add(d time.Duration) instant { return t + instant(d.Microseconds()) }

func instantOf(t *C.struct_timeval) instant {
	return instant(t.tv_sec)*second + instant(t.tv_usec)
}

func now() instant { return instantOf(&C.virtual_time) }

func setClock(t instant) {
	C.virtual_time.tv_sec = C.time_t(t / second)
	C.virtual_time.tv_usec = C.suseconds_t(t % second)
}
