package hop

import (
	"bytes"
	"encoding/hex"
	"slices"
)

// A Damage is what was done to user data. The zero value is none.
type Damage uint8

// The kinds of damage.
const (
	Dropped Damage = iota + 1
	Cut
	DiscriminatorLost
	DiscriminatorAdded
	DiscriminatorChanged
	HexTwice
	HexDecoded
	StillEscaped
	NotHex
	HighOctets
	Lengthened
	// Altered leaves the data much as it was, and Supplanted does not.
	Altered
	Supplanted
	// In place of a referral's data, Stale is that which the call had before, and WrongHeader the REFER's own.
	Stale
	WrongHeader
	// Doubled puts a second header of the package beside it, so that the receiver must discard both.
	Doubled
	// These are for data that was not due, by where it came from: another call, the end
	// that gets it, another message of the same call, or the box itself.
	Leaked
	Returned
	Misplaced
	Added
)

// isOtherData reports whether what came may be data in its own right, and not just spoilt.
func (d Damage) isOtherData() bool { return d == Altered || d == Supplanted }

// damageOf says how got, which may be nil, was made of sent. The two differ.
func damageOf(sent, got *Data) Damage {
	switch {
	case got == nil, len(got.Octets) == 0 && got.Form != Garbled:
		return Dropped
	case got.Form == Escaped && sent.Form != Escaped && got.same(sent):
		return StillEscaped
	}
	s, g := sent.Octets, got.Octets
	// Where one form has no discriminator, the other's says nothing.
	if sent.Bare && !got.Bare && len(g) > 0 && !resembles(s, g) {
		g = g[1:]
	} else if got.Bare && !sent.Bare && len(s) > 0 && !resembles(s, g) {
		s = s[1:]
	}
	damage := differenceOf(s, g)
	if damage == Supplanted {
		damage = differenceOf(sent.Octets, got.Octets)
	}
	if got.Form == Garbled && damage != Cut {
		return NotHex
	}
	return damage
}

// telling is how many octets are not the same by chance.
const telling = 8

func differenceOf(sent, got []byte) Damage {
	// Data may have been cut to fit as well.
	isStartOf := func(start, whole []byte) bool {
		return bytes.Equal(start, whole) || len(start) >= telling && bytes.HasPrefix(whole, start)
	}
	switch {
	case len(sent) == 0 || len(got) == 0:
		return Supplanted
	// A cut of data whose octets are all alike fits both, and the cut is the likelier.
	case len(got) < len(sent) && bytes.HasPrefix(sent, got):
		return Cut
	case isStartOf(got, sent[1:]):
		return DiscriminatorLost
	case isStartOf(got[1:], sent):
		return DiscriminatorAdded
	case bytes.Equal(sent[1:], got[1:]):
		return DiscriminatorChanged
	case isHexOf(got, sent), isHexOf(valueOf(got), sent):
		return HexTwice
	case isHexOf(sent, got):
		return HexDecoded
	case differsInHighOctets(sent, got):
		return HighOctets
	case bytes.HasPrefix(got, sent), len(sent) >= telling && bytes.Contains(got, sent):
		return Lengthened
	case resembles(sent, got):
		return Altered
	}
	return Supplanted
}

// valueOf returns the text of a header without its parameters, or all of it if it starts with them.
func valueOf(header []byte) []byte {
	if at := bytes.IndexByte(header, ';'); at > 0 {
		return header[:at]
	}
	return header
}

// isHexOf reports whether text spells the octets in hex. Either may have a discriminator
// that the other lacks, and text may have been cut to fit.
func isHexOf(text, octets []byte) bool {
	for _, text := range [...][]byte{text, text[1:]} {
		spelt, err := hex.DecodeString(string(text[:len(text)&^1]))
		for _, octets := range [...][]byte{octets, octets[1:]} {
			isCut := len(spelt) >= telling && bytes.HasPrefix(octets, spelt)
			if err == nil && len(spelt) > 0 && (isCut || bytes.Equal(octets, spelt)) {
				return true
			}
		}
	}
	return false
}

// differsInHighOctets reports whether only octets from 0x80 up were touched: masked, replaced
// one for one, left out, or recoded as UTF-8.
func differsInHighOctets(sent, got []byte) bool {
	isHigh := func(b byte) bool { return b >= 0x80 }
	low := func(octets []byte) []byte { return slices.DeleteFunc(bytes.Clone(octets), isHigh) }
	if !slices.ContainsFunc(sent, isHigh) {
		return false
	}
	return slices.EqualFunc(sent, got, func(s, g byte) bool { return s == g || isHigh(s) }) || bytes.Equal(low(sent), low(got))
}

// resembles reports whether got is likely to be made of sent: most of the shorter is in place, from the start or the end.
func resembles(sent, got []byte) bool {
	n, fromStart, fromEnd := min(len(sent), len(got)), 0, 0
	for i := range n {
		if sent[i] == got[i] {
			fromStart++
		}
		if sent[len(sent)-1-i] == got[len(got)-1-i] {
			fromEnd++
		}
	}
	return 2*fromStart > n || 2*fromEnd > n && len(sent) == len(got)
}
