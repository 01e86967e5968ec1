package codec_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/uusfuzz/uusfuzz/codec"
)

var (
	one  = codec.Code{Local: 1}
	phs  = codec.Code{Global: phsOID}
	null = []byte{0x05, 0x00}
	long = codec.Form{Length: codec.Long}
)

// components pairs the contents of a component with its value.
var components = map[string]struct {
	contents string
	value    codec.Component
}{
	"invoke": {"020101 020101", codec.Component{Kind: codec.Invoke, InvokeID: 1, Code: one}},
	"invoke, OID": {
		"0201ff 060702833866040104 0500",
		codec.Component{Kind: codec.Invoke, InvokeID: -1, Code: phs, Parameter: null},
	},
	"invoke, linked": {
		"02020080 800180 02020100",
		codec.Component{Kind: codec.Invoke, InvokeID: 128, Linked: true, LinkedID: -128, Code: codec.Code{Local: 256}},
	},
	"invoke, nested indefinite argument": {
		"020101 020101 3080 a080 04020000 0000 0000",
		codec.Component{Kind: codec.Invoke, InvokeID: 1, Code: one, Parameter: unhex("3080 a080 04020000 0000 0000")},
	},
	"invoke, high tag number": {
		"020101 020101 9f810001aa",
		codec.Component{Kind: codec.Invoke, InvokeID: 1, Code: one, Parameter: unhex("9f810001aa")},
	},
	"invoke, long fields": {
		"02810101 80810102 06820007 02833866040104",
		codec.Component{
			Kind: codec.Invoke, InvokeID: 1, Linked: true, LinkedID: 2, Code: phs,
			Forms: codec.ComponentForms{InvokeID: long, LinkedID: long, Code: codec.Form{Length: 2}},
		},
	},
	"result":           {"02047fffffff", codec.Component{Kind: codec.ReturnResult, InvokeID: 1<<31 - 1}},
	"result, least id": {"020480000000", codec.Component{Kind: codec.ReturnResult, InvokeID: -1 << 31}},
	"result, padded id": {
		"0203ffff80",
		codec.Component{Kind: codec.ReturnResult, InvokeID: -128, Forms: codec.ComponentForms{InvokeID: codec.Form{Padding: 2}}},
	},
	"result, local": {
		"020100 3005 020101 0500",
		codec.Component{Kind: codec.ReturnResult, HasResult: true, Code: one, Parameter: null},
	},
	"result, OID": {
		"020100 3080 060702833866040104 0000",
		codec.Component{Kind: codec.ReturnResult, HasResult: true, Code: phs, Forms: codec.ComponentForms{Result: codec.Indefinite}},
	},
	"error": {"020101 020101", codec.Component{Kind: codec.ReturnError, InvokeID: 1, Code: one}},
	"error, OID": {
		"020101 060702833866040104 0500",
		codec.Component{Kind: codec.ReturnError, InvokeID: 1, Code: phs, Parameter: null},
	},
	"reject, general": {"0500 800102", codec.Component{Kind: codec.Reject, NoInvokeID: true, Problem: codec.BadlyStructuredComponent}},
	"reject, invoke":  {"020101 810101", codec.Component{Kind: codec.Reject, InvokeID: 1, Problem: codec.UnrecognizedOperation}},
	"reject, result":  {"020101 820100", codec.Component{Kind: codec.Reject, InvokeID: 1, Problem: codec.UnrecognizedResultID}},
	"reject, error, long fields": {
		"058100 83810100",
		codec.Component{
			Kind: codec.Reject, NoInvokeID: true, Problem: codec.UnrecognizedErrorID,
			Forms: codec.ComponentForms{InvokeID: long, Problem: long},
		},
	},
}

var lengthForms = []codec.LengthForm{codec.Shortest, codec.Long, 2, 3, 9, 126, codec.Indefinite}

// wrap writes a component with fewer than 128 octets of contents.
func wrap(kind codec.ComponentKind, form codec.LengthForm, contents []byte) []byte {
	b := []byte{byte(kind)}
	switch form {
	case codec.Indefinite:
		return append(append(append(b, 0x80), contents...), 0, 0)
	case codec.Shortest:
	default:
		b = append(append(b, 0x80|byte(form)), make([]byte, form-1)...)
	}
	return append(append(b, byte(len(contents))), contents...)
}

func TestComponentsInEveryLengthForm(t *testing.T) {
	for name, tt := range components {
		t.Run(name, func(t *testing.T) {
			for _, form := range lengthForms {
				want := tt.value
				want.Forms.Component = form
				octets := wrap(want.Kind, form, unhex(tt.contents))
				wantOctets(t, want.Append(nil), octets)

				// Twice over, to show that the first ends where it should.
				var f codec.Facility
				if err := f.Decode(facility(want.Append(octets))); err != nil {
					t.Errorf("%x: %v", octets, err)
				}
				wantEqual(t, f.Components, []codec.Component{want, want}, cmpopts.IgnoreFields(want, "ParameterOffset"))
			}
		})
	}
}

func TestLengthGrowsToFit(t *testing.T) {
	tests := []struct {
		form     codec.LengthForm
		contents int
		want     string
	}{
		{codec.Shortest, 127, "a17f"},
		{codec.Shortest, 128, "a18180"},
		{codec.Shortest, 256, "a1820100"},
		{codec.Long, 255, "a181ff"},
		{codec.Long, 256, "a1820100"},
	}
	for _, tt := range tests {
		c := codec.Component{Kind: codec.Invoke, Parameter: make([]byte, tt.contents-6), Forms: codec.ComponentForms{Component: tt.form}}
		wantOctets(t, c.Append(nil), append(unhex(tt.want+"020100020100"), c.Parameter...))
	}
}

func TestAppendIgnoresWhatCannotApply(t *testing.T) {
	c := codec.Component{
		Kind: codec.ReturnError, InvokeID: 1, Linked: true, Code: one,
		Forms: codec.ComponentForms{InvokeID: codec.Form{Length: codec.Indefinite}, Code: codec.Form{Padding: 9}},
	}
	wantOctets(t, c.Append(nil), unhex("a309 020101 020400000001"))
}

const soundComponent = "a203020109"

func TestDamagedComponentHidesNoOther(t *testing.T) {
	mistyped, structure := codec.MistypedComponent, codec.BadlyStructuredComponent
	tests := map[string]struct {
		octets  string
		problem codec.Problem
		offset  int // within the component
		hasID   bool
	}{
		"unknown tag":          {"a503020101", codec.UnrecognizedComponent, 0, false},
		"high tag number":      {"bf810000", codec.UnrecognizedComponent, 0, false},
		"empty":                {"a100", mistyped, 2, false},
		"NULL id in invoke":    {"a1050500020101", mistyped, 2, false},
		"empty id":             {"a2020200", mistyped, 2, false},
		"id of five octets":    {"a20702050000000001", mistyped, 2, false},
		"NULL with contents":   {"a406050100800100", mistyped, 2, false},
		"no operation":         {"a103020101", mistyped, 5, true},
		"empty linked id":      {"a1080201018000020101", mistyped, 5, true},
		"empty OID":            {"a1050201010600", mistyped, 5, true},
		"unfinished OID":       {"a306020101060183", mistyped, 5, true},
		"two parameters":       {"a10a02010102010105000500", mistyped, 10, true},
		"result, no sequence":  {"a206020101020101", mistyped, 5, true},
		"unknown problem":      {"a406020101840100", mistyped, 5, true},
		"field after problem":  {"a4080201018001000500", mistyped, 8, true},
		"id overruns":          {"a203020501", structure, 3, false},
		"OID overruns":         {"a106020101060502", structure, 6, true},
		"indefinite primitive": {"a20402800000", structure, 2, false},
		"overrun in result":    {"a2080201013003020501", structure, 8, true},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			octets := unhex(soundComponent + tt.octets + soundComponent)
			var f codec.Facility
			wantError(t, f.Decode(facility(octets)), codec.ErrComponent, 8+tt.offset)
			if len(f.Components) != 3 || f.Components[1].Damage == nil {
				t.Fatalf("got %+v, want a damaged component between two others", f.Components)
			}
			sound, damaged := codec.Component{Kind: codec.ReturnResult, InvokeID: 9}, f.Components[1]
			wantEqual(t, f.Components[0], sound)
			wantEqual(t, f.Components[2], sound)
			wantEqual(t, damaged.Damage.Problem, tt.problem)
			wantEqual(t, !damaged.NoInvokeID && damaged.InvokeID == 1, tt.hasID)
			wantOctets(t, appendComponents(nil, &f), octets)
		})
	}
}

func TestComponentWithoutAnEndTakesTheRest(t *testing.T) {
	for octets, offset := range map[string]int{
		"a1":                               1,
		"bf81":                             2,
		"a104020101":                       1,
		"a18200":                           1,
		"a1ff" + strings.Repeat("00", 127): 1,
		"a189010000000000000000":           1, // 2^64, which must not wrap round to 0
		"a180020101":                       5,
		"a18002010100":                     6,
	} {
		var f codec.Facility
		wantError(t, f.Decode(facility(unhex(soundComponent+octets))), codec.ErrComponent, 8+offset)
		if len(f.Components) != 2 || f.Components[1].Damage == nil {
			t.Fatalf("%s: got %+v, want a sound and a damaged component", octets, f.Components)
		}
		wantEqual(t, f.Components[1].Damage.Problem, codec.BadlyStructuredComponent)
		wantOctets(t, f.Components[1].Damage.Octets, unhex(octets))
	}
}

func TestFacilityReportsTheFirstDamageAndForgetsIt(t *testing.T) {
	var f codec.Facility
	wantError(t, f.Decode(facility(unhex("a500 a600"))), codec.ErrComponent, 3)
	if err := f.Decode(facility(unhex(soundComponent))); err != nil {
		t.Fatal(err)
	}
	wantEqual(t, f.Components, []codec.Component{{Kind: codec.ReturnResult, InvokeID: 9}})
	wantError(t, f.Decode(codec.Element{ID: codec.IEFacility}), codec.ErrContents, 1)
	wantEqual(t, f.Components, nil)
}

func TestCodeEqual(t *testing.T) {
	tests := []struct {
		a, b codec.Code
		want bool
	}{
		{one, one, true},
		{one, codec.Code{Local: 2}, false},
		{codec.Code{}, phs, false},
		{phs, codec.Code{Global: phsOID[:6]}, false},
		{phs, codec.Code{Local: 1, Global: phsOID}, true},
	}
	for _, tt := range tests {
		if tt.a.Equal(tt.b) != tt.want || tt.b.Equal(tt.a) != tt.want {
			t.Errorf("%v and %v: want %v", tt.a, tt.b, tt.want)
		}
	}
}
