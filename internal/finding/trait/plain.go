package trait

import (
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// PlainData is the simplest user data: one letter of IA5. No data at all is not
// simpler, since that is a boundary with faults of its own.
const PlainData scenario.Octets = "\x04a"

// OtherData is as simple, for a message whose data must differ from another's.
const OtherData scenario.Octets = "\x04b"

// ElementOverhead is the identifier, the length and the discriminator.
const ElementOverhead = 3

// HarmlessElements are elements that a network must step over (Q.931 5.8.7): an
// unassigned one, empty or not, and two in other codesets that look like User-user.
var HarmlessElements = []scenario.Octets{
	"\x55\x00",
	"\x55\x02\x7e\x00",
	"\x9e\x7e\x03\x04no",
	"\x96\x7e\x03\x04no",
}

// Letters returns n octets of the plainest data.
func Letters(n int) scenario.Octets { return scenario.Octets(strings.Repeat("a", n)) }

// SimplerDiscriminators returns values that have fewer traits than d, best first:
// IA5, one that is merely not IA5, and one that merely has its top bit set.
func SimplerDiscriminators(d byte) []scenario.Octets {
	switch {
	case codec.Discriminator(d) == codec.IA5:
		return nil
	case d >= 0x80:
		return []scenario.Octets{"\x04", "\x01", "\x80"}
	default:
		return []scenario.Octets{"\x04", "\x01"}
	}
}

// SimplerOctets is SimplerDiscriminators for an octet of data. Two messages may
// need data that differs, hence the second letter.
func SimplerOctets(b byte) []scenario.Octets {
	switch {
	case b >= 0x80:
		return []scenario.Octets{"a", "b", "\x01", "\x80"}
	case b < ' ' || b == 0x7F:
		return []scenario.Octets{"a", "b", "\x01"}
	default:
		return []scenario.Octets{"a", "b"}
	}
}
