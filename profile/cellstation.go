package profile

import "time"

// The timers of the operations of a PHS cell station.
const (
	// RegistrationTimer is how long a cell station waits for the outcome of a location
	// registration (B-IF2.01 E.1.3.2).
	RegistrationTimer = 20 * time.Second
	// AuthenticationTimer is how long the network waits for the answer to its
	// challenge (B-IF2.01 E.2.3.2).
	AuthenticationTimer = 4 * time.Second
)

// A Cipher returns the result of calculation for the network's random number. B-IF2.01
// leaves it to the operator.
type Cipher func(random []byte) []byte

// TestCipher is the cipher that the users of a scenario have, and that a target must
// use when it takes [KeyAuthenticate]. It inverts every bit.
func TestCipher(random []byte) []byte {
	result := make([]byte, len(random))
	for i, octet := range random {
		result[i] = ^octet
	}
	return result
}
