package codec_test

import (
	"errors"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
)

func primaryRate(t codec.MessageType, flag bool) codec.Header {
	return codec.Header{Protocol: codec.Q931, CallRef: codec.CallRef{Len: 2, Flag: flag, Value: 1}, Type: t}
}

func uusInvoke(operation codec.Code, r codec.Request) codec.Component {
	return codec.Component{
		Kind: codec.Invoke, InvokeID: 1, Code: operation,
		Parameter: q957Syntax.Append(nil, r, codec.RequestForms{}),
	}
}

var vectors = []struct {
	octets string
	header codec.Header
	add    func(*codec.Builder)
}{
	{
		"0802000105 04038090a3 1c1191a10e0201010201013006810103820100 7e03046869",
		primaryRate(codec.MsgSetup, false),
		func(b *codec.Builder) {
			b.Element(codec.Element{ID: codec.IEBearerCapability, Contents: unhex("8090a3")})
			b.Facility(uusInvoke(codec.Code{Local: 1}, codec.Request{Service: codec.Service3, Required: true}))
			b.UserUser(codec.UserUser{Discriminator: codec.IA5, Data: []byte("hi")})
		},
	},
	{
		"0802800107 1c0691a203020101",
		primaryRate(codec.MsgConnect, true),
		func(b *codec.Builder) { b.Facility(codec.Component{Kind: codec.ReturnResult, InvokeID: 1}) },
	},
	{
		"0802800145 080282c5 1c0991a306020101020102",
		primaryRate(codec.MsgDisconnect, true),
		func(b *codec.Builder) {
			b.Cause(codec.Cause{Location: codec.LocationPublicLocal, Value: codec.CauseFacilityNotImplemented})
			b.Facility(codec.Component{Kind: codec.ReturnError, InvokeID: 1, Code: codec.Code{Local: 2}})
		},
	},
	{
		"0802800179 bf 080282ab",
		primaryRate(codec.MsgCongestionControl, true),
		func(b *codec.Builder) {
			b.CongestionLevel(codec.ReceiverNotReady)
			b.Cause(codec.Cause{Location: codec.LocationPublicLocal, Value: codec.CauseAccessInformationDiscarded})
		},
	},
	{
		"0802000120 a0 7e03006869",
		primaryRate(codec.MsgUserInformation, false),
		func(b *codec.Builder) {
			b.MoreData()
			b.UserUser(codec.UserUser{Data: []byte("hi")})
		},
	},
	{
		"0802000162 1c1791a1140201010607028338660401043006810103820101",
		primaryRate(codec.MsgFacility, false),
		func(b *codec.Builder) {
			b.Facility(uusInvoke(codec.Code{Global: phsOID}, codec.Request{Service: codec.Service3}))
		},
	},
	{
		"0802000103 9e 7e0141 1e028281 95 7e00",
		primaryRate(codec.MsgProgress, false),
		func(b *codec.Builder) {
			b.Shift(6, false)
			b.Element(codec.Element{ID: 0x7E, Contents: []byte("A")})
			b.ProgressIndicator(codec.ProgressIndicator{Location: 2, Description: codec.ProgressNotEndToEndISDN})
			b.Shift(5, true)
			b.Element(codec.Element{ID: 0x7E})
		},
	},
}

func TestVectors(t *testing.T) {
	for _, tt := range vectors {
		t.Run(tt.header.Type.String(), func(t *testing.T) {
			octets := unhex(tt.octets)
			wantOctets(t, build(t, tt.header, tt.add), octets)
			m := decode(t, octets)
			wantEqual(t, m.Header, tt.header)
			wantReencodes(t, m, octets)
		})
	}
}

func TestFraming(t *testing.T) {
	octets := unhex("080062 a0 a1 af b3 d2 f7 5500 0302aabb")
	m := decode(t, octets)
	wantEqual(t, m.Elements, []codec.Element{
		{ID: codec.IEMoreData, Offset: 3},
		{ID: codec.IESendingComplete, Offset: 4},
		{ID: 0xAF, Offset: 5},
		{ID: codec.IECongestionLevel, Value: 3, Offset: 6},
		{ID: codec.IERepeatIndicator, Value: 2, Offset: 7},
		{ID: 0xF0, Value: 7, Offset: 8},
		{ID: 0x55, Offset: 9},
		{ID: 0x03, Contents: unhex("aabb"), Offset: 11},
	})
	wantReencodes(t, m, octets)
}

func TestShifts(t *testing.T) {
	// Each case gives the codeset of every User-user identifier in it.
	tests := map[string]struct {
		elements string
		want     []codec.Codeset
	}{
		"locking":                    {"7e00 96 7e00 7e00", []codec.Codeset{0, 6, 6}},
		"non-locking":                {"9e 7e00 7e00", []codec.Codeset{6, 0}},
		"spent on a single octet":    {"9e a0 7e00", []codec.Codeset{0}},
		"back to the locked codeset": {"95 98 7e00 7e00", []codec.Codeset{0, 5}},
		"locking after non-locking":  {"9d 96 7e00 7e00", []codec.Codeset{6, 6}},
		"two non-locking":            {"9d 9e 7e00 7e00", []codec.Codeset{6, 0}},
		"inside contents":            {"280196 7e00", []codec.Codeset{0}},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			octets := unhex("080062" + tt.elements)
			m := decode(t, octets)
			var got []codec.Codeset
			for _, e := range m.Elements {
				if e.ID == codec.IEUserUser {
					got = append(got, e.Codeset)
				}
			}
			wantEqual(t, got, tt.want)
			wantReencodes(t, m, octets)
		})
	}
}

func TestFindTakesTheFirstOfCodesetZero(t *testing.T) {
	m := decode(t, unhex("080062 9e7e0101 7e0102 7e0103 96 080100"))
	e, _ := m.Find(codec.IEUserUser)
	wantOctets(t, e.Contents, []byte{2})
	if e, ok := m.Find(codec.IECause); ok {
		t.Errorf("found %s", e.Name())
	}
}

func TestTruncatedElementHidesNothingBeforeIt(t *testing.T) {
	for last, offset := range map[string]int{"7e": 4, "7e01": 5, "7e030468": 5} {
		octets := unhex("080020 a0" + last)
		var m codec.Message
		wantError(t, m.Decode(octets), codec.ErrTruncated, offset)
		wantEqual(t, m.Elements, []codec.Element{{ID: codec.IEMoreData, Offset: 3}})
		wantOctets(t, m.Truncated, unhex(last))
		wantReencodes(t, &m, octets)
	}
}

func TestAppendingToContentsSparesTheInput(t *testing.T) {
	const message = "080062 280141 a0"
	octets := unhex(message)
	wantOctets(t, append(decode(t, octets).Elements[0].Contents, 0), []byte{0x41, 0})
	wantOctets(t, octets, unhex(message))
}

func TestBuilderLengthLimit(t *testing.T) {
	longest := build(t, dummyHeader, func(b *codec.Builder) { b.UserUser(codec.UserUser{Data: make([]byte, 254)}) })
	wantEqual(t, decode(t, longest).Elements[0].Len(), 257)

	b := codec.NewBuilder([]byte{0xAA}, dummyHeader)
	b.UserUser(codec.UserUser{Data: make([]byte, 255)})
	b.Cause(codec.Cause{Diagnostic: make([]byte, 300)})
	got, err := b.Bytes()
	if !errors.Is(err, codec.ErrTooLong) {
		t.Fatalf("got error %v", err)
	}
	wantEqual(t, err.Error(), "User-user with 256 octets: too long to encode")
	wantOctets(t, got, []byte{0xAA})
}
