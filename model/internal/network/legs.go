package network

import (
	"github.com/uusfuzz/uusfuzz/codec"
)

// A legKey is an interface and a call reference, with the flag as the user writes it.
// The length is left out: networks compare values.
type legKey struct {
	ref      codec.CallRefValue
	at       codec.Interface
	terminal codec.Terminal
}

// refFlag is the place of the flag in a key, as in a reference of two octets.
const refFlag codec.CallRefValue = 1 << 15

func userKey(m *message) legKey {
	key := legKey{m.CallRef.Value, m.at, m.terminal}
	if m.CallRef.Flag {
		key.ref |= refFlag
	}
	return key
}

func networkKey(m *message) legKey {
	key := userKey(m)
	key.ref ^= refFlag
	return key
}
