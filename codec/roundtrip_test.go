package codec_test

import (
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
)

const inputsPerTest = 30_000

// telling holds the octets that mean most to a decoder.
var telling = unhex("00 01 02 05 06 08 1c 1e 1f 30 7e 7f 80 81 82 91 96 9e a1 a2 a3 a4 ff")

func randomOctet(rng *rand.Rand) byte {
	if rng.IntN(2) == 0 {
		return telling[rng.IntN(len(telling))]
	}
	return byte(rng.Uint32())
}

// randomInput returns a damaged seed or, one time in four, noise.
func randomInput(rng *rand.Rand, seeds [][]byte) []byte {
	var b []byte
	if rng.IntN(4) == 0 {
		for range rng.IntN(40) {
			b = append(b, randomOctet(rng))
		}
		return b
	}
	b = slices.Clone(seeds[rng.IntN(len(seeds))])
	for n := 1 + rng.IntN(3); n > 0 && len(b) > 0; n-- {
		switch at := rng.IntN(len(b)); rng.IntN(6) {
		case 0:
			b = slices.Insert(b, at, randomOctet(rng))
		case 1:
			b = slices.Delete(b, at, at+1)
		case 2:
			b = slices.Concat(b[:at], seeds[rng.IntN(len(seeds))])
		default:
			b[at] = randomOctet(rng)
		}
	}
	return b
}

func wantOffsetWithin(t *testing.T, err error, first, last int) {
	t.Helper()
	if e, ok := errors.AsType[*codec.Error](err); err != nil && (!ok || e.Offset < first || e.Offset > last) {
		t.Errorf("got %v, want an offset from %d to %d", err, first, last)
	}
}

func TestAnyMessageReencodes(t *testing.T) {
	var seeds [][]byte
	for _, v := range vectors {
		seeds = append(seeds, unhex(v.octets))
	}
	readers := []func(codec.Element) error{
		errorOf(codec.Element.UserUser), errorOf(codec.Element.Cause), errorOf(codec.Element.CallState),
		errorOf(codec.Element.ProgressIndicator), errorOf(codec.Element.CongestionLevel), new(codec.Facility).Decode,
	}
	rng := rand.New(rand.NewPCG(1, 1))
	var m codec.Message
	var sound int
	for range inputsPerTest {
		octets := randomInput(rng, seeds)
		err := m.Decode(octets)
		wantOffsetWithin(t, err, 0, len(octets))
		if err == nil {
			sound++
		}
		if !errors.Is(err, codec.ErrHeader) {
			wantReencodes(t, &m, octets)
		}
		for _, e := range m.Elements {
			for _, read := range readers {
				wantOffsetWithin(t, read(e), e.Offset, e.Offset+e.Len())
			}
		}
		if t.Failed() {
			t.Fatalf("input %x", octets)
		}
	}
	if sound < inputsPerTest/10 {
		t.Errorf("only %d inputs decoded", sound)
	}
}

func TestAnyFacilityReencodes(t *testing.T) {
	request := uusInvoke(one, codec.Request{Service: codec.Service2})
	seeds := [][]byte{request.Append(nil)}
	for _, name := range slices.Sorted(maps.Keys(components)) {
		for _, form := range []codec.LengthForm{codec.Shortest, 2, codec.Indefinite} {
			seeds = append(seeds, wrap(components[name].value.Kind, form, unhex(components[name].contents)))
		}
	}
	rng := rand.New(rand.NewPCG(2, 2))
	var f codec.Facility
	var sound int
	for range inputsPerTest {
		octets := randomInput(rng, seeds)
		e := facility(octets)
		err := f.Decode(e)
		wantOffsetWithin(t, err, 3, e.Len())
		if err == nil {
			sound++
		}
		wantOctets(t, appendComponents(nil, &f), octets)
		for i := range f.Components {
			_, err := q957Syntax.Decode(&f.Components[i])
			wantOffsetWithin(t, err, 0, e.Len())
		}
		if t.Failed() {
			t.Fatalf("input %x", octets)
		}
	}
	if sound < inputsPerTest/20 {
		t.Errorf("only %d inputs decoded", sound)
	}
}
