//go:build libpri && cgo

package main

// #include <libpri.h>
import "C"

import (
	"bytes"
	"io"
	"unsafe"
)

// checksumLength is the room that libpri leaves after every frame for the
// frame check sequence. It neither fills nor checks it.
const checksumLength = 2

// padding fills libpri's receive buffer behind each frame. libpri reads past the
// end of some malformed messages, and what it finds must not depend on earlier
// ones. The extension bit is set because it searches for one without a bound.
var padding = bytes.Repeat([]byte{0x80}, 1024)

var (
	// peers holds the far end of each stack's D channel. The index is the
	// interface, which libpri carries in place of a file descriptor.
	peers [2]*lapdPeer
	// debugLog, if set, receives libpri's errors and Q.931 trace.
	debugLog io.Writer
)

//export readFrame
func readFrame(pri *C.struct_pri, buffer unsafe.Pointer, size C.int) C.int {
	octets := unsafe.Slice((*byte)(buffer), size)
	copy(octets, padding)
	n := peers[C.pri_fd(pri)].transmit(octets[:size-checksumLength])
	if n == 0 {
		return 0
	}
	return C.int(n + checksumLength)
}

//export writeFrame
func writeFrame(pri *C.struct_pri, buffer unsafe.Pointer, size C.int) C.int {
	peers[C.pri_fd(pri)].receive(unsafe.Slice((*byte)(buffer), size-checksumLength))
	return size
}

//export writeLog
func writeLog(_ *C.struct_pri, text *C.char) {
	if debugLog != nil {
		// A failure to log must not change what libpri does.
		_, _ = io.WriteString(debugLog, C.GoString(text))
	}
}
