package join

import (
	"encoding/binary"
	"math/bits"

	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// A Key is the digest of something that legs may share. It is never 0.
type Key uint64

// KeyOf returns the key of some text.
func KeyOf(text string) Key { return KeyOfOctets([]byte(text)) }

// KeyOfOctets returns the key of some octets. It has no random seed: keys share the places
// of a census, and a trace must get the same verdict each time.
func KeyOfOctets(octets []byte) Key {
	const word = 8
	sum := uint64(len(octets))
	for ; len(octets) > word; octets = octets[word:] {
		sum = mix(sum, binary.LittleEndian.Uint64(octets))
	}
	var rest [word]byte
	copy(rest[:], octets)
	return Key(mix(sum, binary.LittleEndian.Uint64(rest[:]))) | 1
}

func mix(sum, word uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	high, low := bits.Mul64(bits.RotateLeft64(sum+odd, 23)^word, odd)
	return high ^ low
}

// With returns a key of k and then more.
func (k Key) With(more Key) Key { return Key(mix(uint64(k), uint64(more))) | 1 }

// KeyOfData returns the key of user data without its discriminator, or 0 if there is no more than that.
func KeyOfData(d *hop.Data) Key {
	if d == nil || d.Len() == 0 {
		return 0
	}
	return KeyOfOctets(payloadOf(d))
}

func payloadOf(d *hop.Data) []byte { return d.Octets[len(d.Octets)-d.Len():] }
