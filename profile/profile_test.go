package profile_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

func TestLookup(t *testing.T) {
	_, unknown := profile.Lookup("q999")
	for _, p := range profile.All() {
		if got, err := profile.Lookup(p.Name); got != p || err != nil {
			t.Errorf("Lookup(%s) = %v, %v", p.Name, got, err)
		}
		if unknown == nil || !strings.Contains(unknown.Error(), string(p.Name)) {
			t.Errorf("the error for an unknown name does not offer %s: %v", p.Name, unknown)
		}
	}
}

func TestQ957ReadsARequest(t *testing.T) {
	p := profile.Q957
	setup := []byte("\x08\x02\x00\x01\x05\x1c\x11\x91\xa1\x0e\x02\x01\x01\x02\x01\x01\x30\x06\x81\x01\x03\x82\x01\x00")
	var m codec.Message
	if err := p.Decode(&m, setup, codec.User); err != nil {
		t.Fatal(err)
	}
	var f codec.Facility
	if err := f.Decode(m.Elements[0]); err != nil {
		t.Fatal(err)
	}
	invoke := &f.Components[0]
	got, err := p.Request.Decode(invoke)
	if want := (codec.Request{Service: codec.Service3, Required: true}); err != nil || got != want || !invoke.Code.Equal(p.Operation) {
		t.Errorf("got operation %v with %v, %v; want %v with %v", invoke.Code, got, err, p.Operation, want)
	}
}

func TestDecodeRefusesAnotherProtocol(t *testing.T) {
	for _, octets := range []string{"", "\x09\x01\x01\x05"} {
		m := codec.Message{Header: codec.Header{Type: codec.MsgSetup}, Elements: make([]codec.Element, 1)}
		err := profile.Q957.Decode(&m, []byte(octets), codec.User)
		if e, ok := errors.AsType[*codec.Error](err); !ok || e.Offset != 0 || !errors.Is(err, codec.ErrHeader) {
			t.Errorf("%x: got %v, want a bad header at offset 0", octets, err)
		}
		if m.Header != (codec.Header{}) || len(m.Elements) > 0 {
			t.Errorf("%x: the earlier message remains: %+v", octets, m)
		}
	}
}
