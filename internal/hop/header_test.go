package hop

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
)

func TestAHeaderKeepsItsForm(t *testing.T) {
	for value, want := range map[string]Data{
		`"04616A";encoding=HEX`:       {Octets: []byte("\x04aj")},
		"0461;purpose=isdn-interwork": {Octets: []byte("\x04a")},
		"0461;purpose=foo":            {Octets: []byte("\x04a"), Bare: true, Form: OtherPackage},
		"0461%3Bencoding%3Dhex":       {Octets: []byte("\x04a"), Form: Escaped},
		"04616;encoding=hex":          {Octets: []byte("\x04a"), Form: Garbled},
		"ticket;encoding=hex":         {Octets: []byte("ticket"), Bare: true, Form: Garbled},
		"ticket;encoding=ascii":       {Octets: []byte("ticket"), Bare: true, Form: OtherEncoding},
	} {
		got := DataOf(&sip.Field{Name: sip.UserToUser, Value: []byte(value)}.AppendUUI(nil)[0])
		if string(got.Octets) != string(want.Octets) || got.Bare != want.Bare || got.Form != want.Form {
			t.Errorf("%s gives %#v, want %#v", value, got, want)
		}
	}
}
