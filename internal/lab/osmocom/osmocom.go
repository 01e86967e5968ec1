//go:build osmocom && cgo

// Package osmocom offers libosmocore's User-user functions as a uustest.Codec. It needs
// Debian's libosmocore-dev, and is built only on request:
//
//	go test -tags osmocom -v ./internal/lab/osmocom
package osmocom

/*
#cgo LDFLAGS: -losmogsm -losmocore
#include <osmocom/core/msgb.h>
#include <osmocom/gsm/gsm48_ie.h>
#include <osmocom/gsm/mncc.h>
*/
import "C"

import (
	"errors"
	"fmt"
	"unsafe"
)

// A Codec does only what the library leaves to its caller: it finds a whole element, and
// keeps data within the library's structure.
type Codec struct{}

// Encode calls gsm48_encode_useruser.
func (Codec) Encode(discriminator byte, data []byte) ([]byte, error) {
	const room, withIdentifier = 512, 0
	if len(data) > C.GSM_MAX_USERUSER {
		return nil, errors.New("the data does not fit the structure")
	}
	given := C.struct_gsm_mncc_useruser{proto: C.int(discriminator)}
	copy(info(&given), data)
	out := C.msgb_alloc(room, nil)
	defer C.msgb_free(out)
	if status := C.gsm48_encode_useruser(out, withIdentifier, &given); status < 0 {
		return nil, fmt.Errorf("gsm48_encode_useruser gives %d", status)
	}
	return C.GoBytes(unsafe.Pointer(C.msgb_data(out)), C.int(C.msgb_length(out))), nil
}

// Decode calls gsm48_decode_useruser.
func (Codec) Decode(element []byte) (discriminator byte, data []byte, err error) {
	if len(element) < 2 || element[0] != C.GSM48_IE_USER_USER || len(element) < 2+int(element[1]) {
		return 0, nil, errors.New("not a whole User-user element")
	}
	var decoded C.struct_gsm_mncc_useruser
	if status := C.gsm48_decode_useruser(&decoded, (*C.uint8_t)(&element[1])); status < 0 {
		return 0, nil, fmt.Errorf("gsm48_decode_useruser gives %d", status)
	}
	// The structure has no length. That of the element spares the library the blame for a NUL.
	return byte(decoded.proto), info(&decoded)[:min(int(element[1])-1, C.GSM_MAX_USERUSER)], nil
}

func info(u *C.struct_gsm_mncc_useruser) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&u.info[0])), len(u.info))
}
