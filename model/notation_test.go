package model_test

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A message in a script is its interface, its type and then words:
//
//	A, B2        the interface, and the call if it is not the first
//	=hi, =*129   IA5 user data; =  is an empty element
//	#43          a cause
//	more, ready, not-ready
//	pref3:7      invoke 7 for service 3 preferred; req3:7 for required
//	op99:7       invoke 7 of the operation 99
//	ok:7, user:7, net:7, err:7, unrec:7, general:7, mistyped:7   the answers to invoke 7
//	+HEX         octets at the end
//	raw HEX      in place of the type: the whole message
//
// The mandatory elements are added. Call n has the reference n at A and 100+n at B.

var shortTypes = map[string]codec.MessageType{
	"SETUP": codec.MsgSetup, "SETUP-ACK": codec.MsgSetupAcknowledge, "PROCEEDING": codec.MsgCallProceeding,
	"ALERTING": codec.MsgAlerting, "PROGRESS": codec.MsgProgress, "CONNECT": codec.MsgConnect,
	"CONNECT-ACK": codec.MsgConnectAcknowledge, "DISCONNECT": codec.MsgDisconnect, "RELEASE": codec.MsgRelease,
	"COMPLETE": codec.MsgReleaseComplete, "INFO": codec.MsgUserInformation, "FACILITY": codec.MsgFacility,
	"CONGESTION": codec.MsgCongestionControl, "STATUS": codec.MsgStatus, "ENQUIRY": codec.MsgStatusEnquiry,
	"NOTIFY": codec.MsgNotify,
}

func mustNumber[T ~uint8 | ~uint16 | ~int32 | ~int](t *testing.T, text string) T {
	t.Helper()
	n, err := strconv.Atoi(text)
	if err != nil {
		t.Fatal(err)
	}
	return T(n)
}

func mustHex(t *testing.T, text string) []byte {
	t.Helper()
	octets, err := hex.DecodeString(text)
	if err != nil {
		t.Fatal(err)
	}
	return octets
}

func frame(t *testing.T, text string, from codec.Side) codec.Frame {
	t.Helper()
	words := strings.Fields(text)
	f, ref := codec.Frame{}, codec.CallRef{Len: 2, Value: 1}
	if len(words[0]) > 1 {
		ref.Value = mustNumber[codec.CallRefValue](t, words[0][1:])
	}
	if words[0][0] == 'B' {
		f.Interface, ref.Value = codec.B, ref.Value+100
	}
	if words[1] == "raw" {
		f.Octets = mustHex(t, words[2])
		return f
	}
	kind, ok := shortTypes[words[1]]
	if !ok {
		t.Fatalf("no message type in %q", text)
	}
	ref.Flag = (f.Interface == codec.A) == (from == codec.Network)
	f.Octets = encode(t, codec.Header{Protocol: codec.Q931, CallRef: ref, Type: kind}, words[2:])
	return f
}

func encode(t *testing.T, h codec.Header, words []string) []byte {
	t.Helper()
	var elements []codec.Element
	add := func(id codec.ElementID, contents ...byte) {
		elements = append(elements, codec.Element{ID: id, Contents: contents})
	}
	var tail []byte
	for _, word := range words {
		switch rest := word[1:]; {
		case word == "=":
			add(codec.IEUserUser)
		case strings.HasPrefix(word, "=*"):
			add(codec.IEUserUser, append([]byte{4}, bytes.Repeat([]byte("x"), mustNumber[int](t, rest[1:]))...)...)
		case word[0] == '=':
			add(codec.IEUserUser, []byte("\x04"+rest)...)
		case word[0] == '#':
			add(codec.IECause, 0x80, 0x80|mustNumber[uint8](t, rest))
		case word[0] == '+':
			tail = mustHex(t, rest)
		case word == "more":
			add(codec.IEMoreData)
		case word == "ready":
			add(codec.IECongestionLevel)
		case word == "not-ready":
			elements = append(elements, codec.Element{ID: codec.IECongestionLevel, Value: uint8(codec.ReceiverNotReady)})
		default:
			c := component(t, word)
			add(codec.IEFacility, c.Append([]byte{0x91})...)
		}
	}
	switch {
	case h.Type == codec.MsgSetup:
		add(codec.IESendingComplete)
		add(codec.IEBearerCapability, 0x80, 0x90, 0xA3)
		add(codec.IECalledPartyNumber, 0x81, '1')
	case h.Type == codec.MsgProgress:
		add(codec.IEProgressIndicator, 0x80, 0x88)
	case h.Type.IsClearing() && !slices.ContainsFunc(elements, func(e codec.Element) bool { return e.ID == codec.IECause }):
		add(codec.IECause, 0x80, 0x90)
	}
	// Read as signed, the single-octet elements come first.
	slices.SortStableFunc(elements, func(a, b codec.Element) int { return int(int8(a.ID)) - int(int8(b.ID)) })
	octets, err := (&codec.Message{Header: h, Elements: elements}).AppendBinary(nil)
	if err != nil {
		t.Fatal(err)
	}
	return append(octets, tail...)
}

func component(t *testing.T, word string) codec.Component {
	t.Helper()
	p := profile.Q957
	name, id, _ := strings.Cut(word, ":")
	kind := strings.TrimRight(name, "0123456789")
	c, ok := map[string]codec.Component{
		"pref":     {Kind: codec.Invoke, Code: p.Operation},
		"req":      {Kind: codec.Invoke, Code: p.Operation},
		"op":       {Kind: codec.Invoke},
		"ok":       {Kind: codec.ReturnResult},
		"user":     {Kind: codec.ReturnError, Code: p.RejectedByUser},
		"net":      {Kind: codec.ReturnError, Code: p.RejectedByNetwork},
		"err":      {Kind: codec.ReturnError, Code: p.ProceduralError},
		"unrec":    {Kind: codec.Reject, Problem: codec.UnrecognizedOperation},
		"general":  {Kind: codec.Reject, Problem: codec.UnrecognizedComponent},
		"mistyped": {Kind: codec.Reject, Problem: codec.MistypedArgument},
	}[kind]
	if !ok {
		t.Fatalf("unknown word %q", word)
	}
	c.InvokeID = mustNumber[codec.InvokeID](t, id)
	switch number := name[len(kind):]; kind {
	case "op":
		c.Code.Local = mustNumber[int32](t, number)
	case "pref", "req":
		r := codec.Request{Service: mustNumber[codec.Service](t, number), Required: kind == "req"}
		c.Parameter = p.Request.Append(nil, r, codec.RequestForms{})
	}
	return c
}
