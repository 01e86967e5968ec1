package isup

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func octets(tb testing.TB, text string) []byte {
	tb.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

// words spells out what a user of the package reads in m.
func words(m *Message) string {
	text := fmt.Sprint(m.Type, " ", m.Circuit)
	for _, part := range []struct {
		has  bool
		text string
	}{
		{m.Find(CalledPartyNumber) != nil, "to " + m.Number(CalledPartyNumber)},
		{m.Find(CallingPartyNumber) != nil, "from " + m.Number(CallingPartyNumber)},
		{m.Find(SubsequentNumber) != nil, "then " + m.Number(SubsequentNumber)},
		{m.Find(UserToUserInformation) != nil, fmt.Sprintf("%q", m.Find(UserToUserInformation))},
		{m.Cause() != 0, fmt.Sprint("cause ", m.Cause())},
		{m.Range() != 0, fmt.Sprint("range ", m.Range())},
		{m.IsAlerting(), "alerting"}, {m.IsSegmented(), "segmented"}, {m.SaysDiscarded(), "discarded"}, {m.RequestsService1(), "service 1"},
	} {
		if part.has {
			text += " " + part.text
		}
	}
	return text
}

var samples = map[string]string{
	"0501 01 00 2001 0a 00 02 06 04 8310 0701 0a 04 0313 2143 20 03 046869 00": `IAM 261 to 701 from 1234 "\x04hi"`,
	"0500 01 00 2001 0a 03 02 00 04 0310 07f1":                                 "IAM 5 to 701",
	"0500 01 00 2001 0a 00 02 06 04 8310 0701 08 01 04 2a 01 04 00":            "IAM 5 to 701 segmented service 1",
	// ANSI's, with the user service information first.
	"0520 01 00 2001 0a 03 06 0a 03 8090a2 04 8310 0701 20 02 0478 00": `IAM 8197 to 701 "\x04x"`,
	"0500 10":                           "RLC 5",
	"0500 10 00":                        "RLC 5",
	"0500 02 02 00 02 80 09":            "SAM 5 then 9",
	"0500 06 1614 01 2a 01 81 00":       "ACM 5 alerting discarded",
	"0500 06 1214 00":                   "ACM 5",
	"0500 2c 81 01 29 01 04 00":         "CPG 5 alerting segmented",
	"0500 2c 02 00":                     "CPG 5",
	"0500 07 1614 01 20 01 00 00":       `CON 5 "\x00"`,
	"0500 2d 02 00 02 0478":             `USR 5 "\x04x"`,
	"0500 38 01 20 02 0478 00":          `SGM 5 "\x04x"`,
	"0500 0c 02 04 02 8091 20 01 04 00": `REL 5 "\x04" cause 17`,
	"0500 0c 02 00 03 008090":           "REL 5 cause 16",
	"0100 17 01 01 1e":                  "GRS 1 range 30",
}

func TestMessagesAreReadAsQ763HasThem(t *testing.T) {
	var m Message
	for text, want := range samples {
		b := octets(t, text)
		if fits := m.Fits(b); words(&m) != want || !fits {
			t.Errorf("%s is %s (fits: %v), want %s", text, words(&m), fits, want)
		}
		if m.Fits(append(b, 0)) && m.Type != RLC {
			t.Errorf("%s fits with an octet more", text)
		}
		for end := range b {
			if err := m.Decode(b[:end]); !errors.Is(err, ErrTruncated) && m.Type != RLC {
				t.Errorf("%x: %v", b[:end], err)
			}
		}
	}
	if err := m.Decode(octets(t, "0500 fe 00")); !errors.Is(err, ErrUnknownType) || m.Type.String() != "ISUP message 0xfe" {
		t.Error(m.Type, err)
	}
}

func FuzzDecode(f *testing.F) {
	for text := range samples {
		f.Add(octets(f, text))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		var m, again Message
		err := m.Decode(b)
		want := words(&m)
		// Parameters may overlap as they are read, and once they are apart a pointer may not reach.
		const reach = 255
		if err != nil || len(b) > reach/2 {
			return
		}
		if written := m.Append(nil); !again.Fits(written) || words(&again) != want {
			t.Errorf("%x is %s, but is written as %x, which is %s", b, want, written, words(&again))
		}
		if slices.ContainsFunc(m.Parameters, func(p Parameter) bool { return p.Name == endOfOptionalParameters }) {
			t.Errorf("%x has the end as a parameter", b)
		}
	})
}
