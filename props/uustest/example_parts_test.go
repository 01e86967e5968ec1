package uustest_test

import (
	"bytes"
	"errors"
	"time"

	"github.com/uusfuzz/uusfuzz/props/uustest"
)

// A textCodec takes user data for a C string.
type textCodec struct{}

func (textCodec) Encode(discriminator byte, data []byte) ([]byte, error) {
	if len(data) > 128 {
		return nil, errors.New("too long")
	}
	data, _, _ = bytes.Cut(data, []byte{0})
	return append([]byte{0x7e, byte(1 + len(data)), discriminator}, data...), nil
}

func (textCodec) Decode(element []byte) (discriminator byte, data []byte, err error) {
	if len(element) < 3 || len(element) > 131 || element[0] != 0x7e || int(element[1]) != len(element)-2 {
		return 0, nil, errors.New("not a User-user element")
	}
	return element[2], element[3:], nil
}

// In a test, this is only:
//
//	func TestCodec(t *testing.T) { uustest.CheckCodec(t, textCodec{}) }
func ExampleCheckCodec() {
	uustest.CheckCodec(printer{}, textCodec{})
	// Output:
	// the codec breaks Q.931 4.5.30:
	//   rule     The element is 7e, a length, the discriminator, and the data as it was given.
	//   call     Encode(04, [00])
	//   allowed  [7e 02 04 00]
	//   came     [7e 01 04]
}

// A hoarder forgets that a bucket holds no more than X.
type hoarder struct{ spent int }

func (h *hoarder) Allow(now time.Duration) bool {
	if h.spent >= 16+8*int(now/(10*time.Second)) {
		return false
	}
	h.spent++
	return true
}

// In a test, this is only:
//
//	func TestLimiter(t *testing.T) { uustest.CheckLimiter(t, func() uustest.Limiter { return &hoarder{} }) }
func ExampleCheckLimiter() {
	uustest.CheckLimiter(printer{}, func() uustest.Limiter { return &hoarder{} })
	// Output:
	// the limiter breaks Q.957 1.5.2.3.5, with X = 16, Y = 8 and T = 10s:
	//   rule     flow-limit: A message beyond the allowance is refused.
	//   at       10s: 17 allowed, 0 refused
	//   came     the last was allowed, though no phase of T leaves a token for it
}
