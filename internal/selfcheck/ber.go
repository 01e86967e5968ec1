package selfcheck

import (
	"encoding/asn1"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
)

// A structure is what encoding/asn1 makes of the tags and lengths in some octets.
type structure uint8

const (
	whole structure = iota
	broken
	// undecided is for what BER may allow and DER, which is all that the library reads, does not.
	undecided
)

func structureOf(octets []byte) structure {
	const constructed = 0x20
	for len(octets) > 0 {
		var v asn1.RawValue
		rest, err := asn1.Unmarshal(octets, &v)
		switch {
		case err == nil && v.IsCompound:
			if inner := structureOf(v.Bytes); inner != whole {
				return inner
			}
		case err == nil:
		case strings.Contains(err.Error(), "truncated"), octets[0]&constructed == 0 && strings.Contains(err.Error(), "indefinite"):
			return broken
		default:
			return undecided
		}
		octets = rest
	}
	return whole
}

// checkDamage compares the problem of each damaged component with its structure
// (B-IF2.01 Annex F), and demands that err describe the first.
func checkDamage(f *codec.Facility, err error) *model.Violation {
	first := true
	for i := range f.Components {
		d := f.Components[i].Damage
		if d == nil {
			continue
		}
		if first && !errors.Is(err, d.Err) {
			return breach(codecRoundTrip, "wrong error", d.Err.Error(), fmt.Sprint(err))
		}
		first = false
		want, known := d.Problem, d.Octets[0] >= 0xA1 && d.Octets[0] <= 0xA4
		switch s := structureOf(d.Octets); {
		case s == whole && known:
			want = codec.MistypedComponent
		case s == whole:
			want = codec.UnrecognizedComponent
		case s == broken && known:
			want = codec.BadlyStructuredComponent
		}
		if d.Problem != want {
			return breach(codecRoundTrip, "wrong problem", fmt.Sprintf("%v for %x", want, d.Octets), d.Problem.String())
		}
	}
	return nil
}

// der returns a value as encoding/asn1 writes it. tag is its one identifier octet.
func der(tag byte, contents ...[]byte) []byte {
	return marshal(asn1.RawValue{Class: int(tag >> 6), IsCompound: tag&0x20 != 0, Tag: int(tag & 0x1F), Bytes: slices.Concat(contents...)})
}

// derInteger returns n with the given tag in place of INTEGER's.
func derInteger(tag byte, n int32) []byte { return append([]byte{tag}, marshal(n)[1:]...) }

func marshal[T asn1.RawValue | asn1.ObjectIdentifier | int32](v T) []byte {
	octets, err := asn1.Marshal(v)
	if err != nil {
		panic(err)
	}
	return octets
}
