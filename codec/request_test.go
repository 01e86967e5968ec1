package codec_test

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
)

func TestRequest(t *testing.T) {
	preferred, required := codec.Request{Service: codec.Service1}, codec.Request{Service: codec.Service3, Required: true}
	tests := []struct {
		octets  string
		syntax  codec.RequestSyntax
		request codec.Request
		forms   codec.RequestForms
	}{
		{"3006 810101 820101", q957Syntax, preferred, codec.RequestForms{}},
		{"3006 810101 8201ff", q957Syntax, preferred, codec.RequestForms{True: 0xFF}},
		{"3006 810103 820100", q957Syntax, required, codec.RequestForms{True: 0xFF}},
		{"3080 810103 820100 0000", q957Syntax, required, codec.RequestForms{Sequence: codec.Indefinite}},
		{"308109 81810103 8282000100", q957Syntax, required, codec.RequestForms{Sequence: codec.Long, Service: codec.Long, Flag: 2}},
		{"3006 800101 810100", gsmSyntax, preferred, codec.RequestForms{}},
		{"3006 800103 8101ff", gsmSyntax, required, codec.RequestForms{True: 0xFF}},
	}
	for _, tt := range tests {
		t.Run(tt.octets, func(t *testing.T) {
			wantOctets(t, tt.syntax.Append(nil, tt.request, tt.forms), unhex(tt.octets))
			got, err := tt.syntax.Decode(&codec.Component{Parameter: unhex(tt.octets)})
			if err != nil || got != tt.request {
				t.Errorf("got %v, %v; want %v", got, err, tt.request)
			}
		})
	}
}

func TestBadRequest(t *testing.T) {
	const argumentOffset = 14
	for octets, offset := range map[string]int{
		"":                        0,
		"3106 810101 820101":      0,
		"3006 800101 810101":      2,
		"3006 810100 820101":      2,
		"3006 810104 820101":      2,
		"3007 81020101 820101":    2, // 257, which must not be cut down to 1
		"3003 810101":             5,
		"3005 810101 8200":        5,
		"3007 810101 82020001":    5,
		"3006 810101 820201":      6,
		"3008 810101 820101 0500": 8,
	} {
		t.Run(octets, func(t *testing.T) {
			message := build(t, dummyHeader, func(b *codec.Builder) {
				b.Facility(codec.Component{Kind: codec.Invoke, Code: one, Parameter: unhex(octets)})
			})
			var f codec.Facility
			if err := f.Decode(decode(t, message).Elements[0]); err != nil {
				t.Fatal(err)
			}
			_, err := q957Syntax.Decode(&f.Components[0])
			wantError(t, err, codec.ErrComponent, argumentOffset+offset)
		})
	}
}
