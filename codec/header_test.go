package codec_test

import (
	"errors"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
)

func TestCallRef(t *testing.T) {
	tests := []struct {
		octets, reply string
		ref           codec.CallRef
		isCall        bool
	}{
		{"00", "00", codec.CallRef{}, false},
		{"0100", "0180", codec.CallRef{Len: 1}, false},
		{"0101", "0181", codec.CallRef{Len: 1, Value: 1}, true},
		{"01ff", "017f", codec.CallRef{Len: 1, Flag: true, Value: 127}, true},
		{"028000", "020000", codec.CallRef{Len: 2, Flag: true}, false},
		{"020080", "028080", codec.CallRef{Len: 2, Value: 128}, true},
		{"02ffff", "027fff", codec.CallRef{Len: 2, Flag: true, Value: 32767}, true},
	}
	for _, tt := range tests {
		t.Run(tt.octets, func(t *testing.T) {
			h := codec.Header{Protocol: codec.Q931, CallRef: tt.ref, Type: codec.MsgStatus}
			octets := unhex("08" + tt.octets + "7d")
			wantEqual(t, decode(t, octets).Header, h)
			wantReencodes(t, &codec.Message{Header: h}, octets)
			wantEqual(t, tt.ref.IsCall(), tt.isCall)
			wantEqual(t, tt.ref.Reply(), decode(t, unhex("08"+tt.reply+"7d")).CallRef)
		})
	}
}

func TestCallRefThatDoesNotFit(t *testing.T) {
	for _, ref := range []codec.CallRef{{Value: 1}, {Len: 1, Value: 128}, {Len: 2, Value: 32768}, {Len: 3}} {
		m := codec.Message{Header: codec.Header{CallRef: ref}}
		got, err := m.AppendBinary([]byte{0xAA})
		if !errors.Is(err, codec.ErrTooLong) {
			t.Errorf("%+v: got error %v", ref, err)
		}
		wantOctets(t, got, []byte{0xAA})
	}
}

func TestBadHeader(t *testing.T) {
	for octets, offset := range map[string]int{
		"": 0, "08": 1, "080300000105": 1, "08110105": 1, "0800": 2, "0801": 2, "080200": 3, "08020001": 4,
	} {
		t.Run(octets, func(t *testing.T) {
			m := decode(t, unhex("08010120a0"))
			wantError(t, m.Decode(unhex(octets)), codec.ErrHeader, offset)
			wantEqual(t, *m, codec.Message{})
		})
	}
}
