package codec_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/uusfuzz/uusfuzz/codec"
)

var (
	q957Syntax = codec.RequestSyntax{ServiceTag: 0x81, FlagTag: 0x82}
	gsmSyntax  = codec.RequestSyntax{ServiceTag: 0x80, FlagTag: 0x81, TrueIsRequired: true}
	phsOID     = codec.OID{0x02, 0x83, 0x38, 0x66, 0x04, 0x01, 0x04}
)

// dummyHeader takes three octets, so the first element after it is at offset 3.
var dummyHeader = codec.Header{Protocol: codec.Q931, Type: codec.MsgFacility}

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func decode(t *testing.T, octets []byte) *codec.Message {
	t.Helper()
	var m codec.Message
	if err := m.Decode(octets); err != nil {
		t.Fatalf("%x: %v", octets, err)
	}
	return &m
}

// element decodes one element, which is at offset 3.
func element(t *testing.T, octets string) codec.Element {
	t.Helper()
	return decode(t, unhex("080062"+octets)).Elements[0]
}

// facility wraps components in an element, with the first at offset 3.
func facility(components []byte) codec.Element {
	return codec.Element{ID: codec.IEFacility, Contents: append([]byte{0x91}, components...)}
}

func build(t *testing.T, h codec.Header, add func(*codec.Builder)) []byte {
	t.Helper()
	b := codec.NewBuilder(nil, h)
	add(&b)
	octets, err := b.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	return octets
}

func wantOctets(t *testing.T, got, want []byte) {
	t.Helper()
	if !bytes.Equal(got, want) {
		t.Errorf("octets differ:\n got %x\nwant %x", got, want)
	}
}

func wantEqual[T any](t *testing.T, got, want T, options ...cmp.Option) {
	t.Helper()
	if diff := cmp.Diff(want, got, append(options, cmpopts.EquateEmpty())...); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func wantError(t *testing.T, err, kind error, offset int) {
	t.Helper()
	if e, ok := errors.AsType[*codec.Error](err); !ok || !errors.Is(err, kind) || e.Offset != offset {
		t.Errorf("got error %v, want %v at offset %d", err, kind, offset)
	}
}

func wantReencodes(t *testing.T, m *codec.Message, octets []byte) {
	t.Helper()
	again, err := m.AppendBinary(nil)
	if err != nil {
		t.Fatalf("%x: %v", octets, err)
	}
	wantOctets(t, again, octets)
}

func appendComponents(b []byte, f *codec.Facility) []byte {
	for i := range f.Components {
		b = f.Components[i].Append(b)
	}
	return b
}
