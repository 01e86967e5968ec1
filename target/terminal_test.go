package target

import (
	"reflect"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
)

func TestPrimitivesSurviveTheirLines(t *testing.T) {
	for line, want := range map[string]codec.Primitive{
		"offered 7 preferred=1,3 required=2 data=046869": {
			Kind: codec.TellOffered, Call: 7, UserUser: []byte("\x04hi"),
			Requests: []codec.Request{{Service: 1}, {Service: 3}, {Service: 2, Required: true}},
		},
		"cleared 1 cause=69 accept=1 reject=2,3": {
			Kind: codec.TellCleared, Call: 1, Cause: 69, Accept: []codec.Service{1}, Reject: []codec.Service{2, 3},
		},
		"received 4294967295 data=00 more-data": {Kind: codec.TellReceived, Call: 1<<32 - 1, UserUser: []byte{0}, MoreData: true},
		"refused no such call":                  {Kind: codec.TellRefused, Reason: "no such call"},
	} {
		if got, err := parseTell([]byte(line)); err != nil || !reflect.DeepEqual(got, want) || want.String() != line {
			t.Errorf("%q reads as %+v, %v and is written as %q", line, got, err, want)
		}
	}
}

func TestEmptyItemsAreNone(t *testing.T) {
	got, err := parseTell([]byte("cleared\t1  data= cause= accept= required="))
	if err != nil || !reflect.DeepEqual(got, codec.Primitive{Kind: codec.TellCleared, Call: 1}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestBadLinesOfATerminal(t *testing.T) {
	for line, want := range map[string]string{
		"tell":                           "one of offered",
		"tell call 1":                    "one of offered",
		"tell offered":                   "number of a call",
		"tell offered 0":                 "number of a call",
		"tell offered 1 data=hi":         "hex digits",
		"tell offered 1 data=04 data=05": "once",
		"tell cleared 1 cause=128":       "0 to 127",
		"tell service 1 accept=4":        "list of services",
		"tell service 1 colour=red":      "more-data",
		"offered 1":                      `"A HEX", "tell ..."`,
	} {
		p := Process{description: Description{Role: codec.User}}
		if err := p.takeOutput([]byte(line)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", line, err, want)
		}
	}
}

func TestDiscriminatorsInHello(t *testing.T) {
	want := Description{Role: codec.User, Discriminators: []codec.Discriminator{0, codec.IA5, 0xFF}}
	var got Description
	for line := range strings.Lines(string(appendDescription(nil, want))) {
		if err := got.parseLine(strings.Fields(line)); err != nil {
			t.Fatal(err)
		}
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}
