package join

import "strings"

// A Number is the last digits of a number, four bits each and the last lowest, or the digest of a name.
type Number struct {
	value uint64
	count uint8
}

// A subscriber's number has at least wholeDigits. A shorter one is an extension or a short code.
const wholeDigits, mostDigits = 7, 16

// NumberOf reads a number or a SIP user's name. One that is withheld is as none.
func NumberOf(text string) (n Number) {
	for i := range len(text) {
		switch c := text[i]; {
		case c >= '0' && c <= '9':
			n = Number{n.value<<4 | uint64(c-'0'), min(n.count+1, mostDigits)}
		case c == ';':
			return n
		case strings.IndexByte("+-.() *#", c) >= 0:
		case i < len(text)-1 && n.count == 0 && isPrefixed(text[i:]):
		case isWithheld(text):
			return Number{}
		default:
			return Number{uint64(KeyOf(text)), mostDigits}
		}
	}
	return n
}

// isPrefixed reports whether text is a whole number after some letters, as carriers route by.
func isPrefixed(text string) bool {
	digits := strings.TrimLeftFunc(text, func(r rune) bool { return r < '0' || r > '9' })
	return len(digits) >= wholeDigits && strings.Trim(digits, "0123456789") == ""
}

func isWithheld(name string) bool {
	for _, word := range [...]string{"anonymous", "restricted", "unavailable", "unknown", "private"} {
		if strings.EqualFold(name, word) {
			return true
		}
	}
	return false
}

func (n Number) isWhole() bool { return n.count >= wholeDigits && n.count < mostDigits }

// Compare says whether two numbers are the same but for a prefix, or differ. With
// either missing, or too short to tell, it says neither.
func (n Number) Compare(other Number) (same, differ bool) {
	const least = 3
	shared := min(n.count, other.count)
	compared := shared
	if shared > 2*least && n.count != other.count { // The digit that follows a prefix may be a trunk prefix itself.
		compared--
	}
	differ = (n.value^other.value)<<(64-4*uint(compared)) != 0
	return !differ && shared > 0 && (shared >= least || n.count == other.count), differ
}

// key is the same for most numbers that differ only in a prefix. It is 0 for none.
func (n Number) key() Key {
	const lastSeven = 1<<(4*7) - 1
	if n.count == 0 {
		return 0
	}
	return Key(1).With(Key(n.value&lastSeven) << 1)
}
