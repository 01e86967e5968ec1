package codec_test

import (
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
)

// testElement checks each pair of octets and value in both directions.
func testElement[T any](t *testing.T, read func(codec.Element) (T, error), write func(*codec.Builder, T), pairs map[string]T) {
	t.Helper()
	for octets, value := range pairs {
		got, err := read(element(t, octets))
		if err != nil {
			t.Errorf("%s: %v", octets, err)
		}
		wantEqual(t, got, value)
		wantOctets(t, build(t, dummyHeader, func(b *codec.Builder) { write(b, value) })[3:], unhex(octets))
	}
}

func TestUserUser(t *testing.T) {
	testElement(t, codec.Element.UserUser, (*codec.Builder).UserUser, map[string]codec.UserUser{
		"7e0100":                             {},
		"7e03046869":                         {Discriminator: codec.IA5, Data: []byte("hi")},
		"7e03ff007e":                         {Discriminator: 0xFF, Data: unhex("007e")},
		"7e8100" + strings.Repeat("00", 128): {Data: make([]byte, 128)},
		"7e8200" + strings.Repeat("00", 129): {Data: make([]byte, 129)},
	})
}

func TestCause(t *testing.T) {
	testElement(t, codec.Element.Cause, (*codec.Builder).Cause, map[string]codec.Cause{
		"08028090":     {Value: codec.CauseNormalClearing},
		"080384ab7e":   {Location: codec.LocationPublicRemote, Value: 43, Diagnostic: []byte{0x7E}},
		"0802eaff":     {Coding: 3, Location: 10, Value: 127},
		"08030280e4":   {Location: 2, Recommendation: 0x80, Value: 100},
		"08040283e41c": {Location: 2, Recommendation: 0x83, Value: 100, Diagnostic: []byte{0x1C}},
	})
}

func TestCallState(t *testing.T) {
	testElement(t, codec.Element.CallState, (*codec.Builder).CallState, map[string]codec.CallState{
		"140100": codec.StateNull, "14010a": codec.StateActive, "14013f": 63,
	})
	if got, err := element(t, "1401ca").CallState(); err != nil || got != codec.StateActive {
		t.Errorf("with a coding standard: got %v, %v", got, err)
	}
}

func TestProgressIndicator(t *testing.T) {
	testElement(t, codec.Element.ProgressIndicator, (*codec.Builder).ProgressIndicator, map[string]codec.ProgressIndicator{
		"1e028281": {Location: codec.LocationPublicLocal, Description: codec.ProgressNotEndToEndISDN},
		"1e02e088": {Coding: 3, Description: codec.ProgressInBandAvailable},
	})
}

func TestCongestionLevel(t *testing.T) {
	testElement(t, codec.Element.CongestionLevel, (*codec.Builder).CongestionLevel, map[string]codec.CongestionLevel{
		"b0": codec.ReceiverReady, "bf": codec.ReceiverNotReady, "b5": 5,
	})
}

func errorOf[T any](read func(codec.Element) (T, error)) func(codec.Element) error {
	return func(e codec.Element) error {
		_, err := read(e)
		return err
	}
}

func TestBadContentsHideNothingAfterThem(t *testing.T) {
	tests := []struct {
		octets string
		read   func(codec.Element) error
		offset int
	}{
		{"7e00", errorOf(codec.Element.UserUser), 4},
		{"080180", errorOf(codec.Element.Cause), 4},
		{"08020080", errorOf(codec.Element.Cause), 4},
		{"1400", errorOf(codec.Element.CallState), 4},
		{"1e0182", errorOf(codec.Element.ProgressIndicator), 4},
		{"1c00", new(codec.Facility).Decode, 4},
		{"1c069fa203020101", new(codec.Facility).Decode, 5},
		// Not the element that was asked for.
		{"a1", errorOf(codec.Element.CongestionLevel), 3},
		{"1e028281", errorOf(codec.Element.Cause), 3},
		{"9e7e0104", errorOf(codec.Element.UserUser), 4},
	}
	for _, tt := range tests {
		t.Run(tt.octets, func(t *testing.T) {
			m := decode(t, unhex("080062"+tt.octets+"a0"))
			last := len(m.Elements) - 1
			wantError(t, tt.read(m.Elements[last-1]), codec.ErrContents, tt.offset)
			wantEqual(t, m.Elements[last].Is(codec.IEMoreData), true)
		})
	}
}

func TestComprehensionRequired(t *testing.T) {
	for id, want := range map[codec.ElementID]bool{0x00: true, 0x0F: true, 0x10: false, 0x7E: false, 0x80: false} {
		if id.ComprehensionRequired() != want {
			t.Errorf("%v: want %v", id, want)
		}
	}
}
