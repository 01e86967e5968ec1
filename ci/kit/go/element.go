package stack

// An identifier is that of an information element.
type identifier byte

const bearer, cause, stateOfCall, channel, userUser identifier = 0x04, 0x08, 0x14, 0x18, 0x7E

type causeValue byte

const noUserResponding, normal, dataDiscarded causeValue = 18, 31, 43

// elements holds the contents of a message's elements.
type elements map[identifier][]byte

// parse returns the whole elements of codeset 0, and of two alike the first (Q.931 4.5).
func parse(octets []byte) elements {
	found := elements{}
	var locked, codeset byte
	for len(octets) > 0 {
		first, size, following := octets[0], 1, locked
		switch {
		case first&0xF0 == 0x90: // A shift: for one element if bit 4 is set.
			if following = first & 7; first&8 == 0 {
				locked = following
			}
		case first < 0x80:
			if len(octets) < 2 || len(octets) < 2+int(octets[1]) {
				return found
			}
			if size = 2 + int(octets[1]); codeset == 0 && found[identifier(first)] == nil {
				found[identifier(first)] = octets[2:size]
			}
		}
		octets, codeset = octets[size:], following
	}
	return found
}

func element(id identifier, contents ...byte) []byte {
	return append([]byte{byte(id), byte(len(contents))}, contents...)
}

func causeElement(value causeValue) []byte { return element(cause, 0x82, 0x80|byte(value)) }
