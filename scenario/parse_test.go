package scenario_test

import (
	"errors"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/uusfuzz/uusfuzz/scenario"
)

const opening = "uusfuzz scenario 1\nprofile q957\n"

// everything uses each part of format 1, as the writer puts it. Users keep such
// files, so it must stay readable as it is.
const everything = `# A comment
uusfuzz scenario 1
profile q957
settings unsubscribed=1,3 unavailable=2 burst=20

A call 1 SETUP request 1 required id -1 long, request 3 preferred true 0xff indefinite, separate, data "hi"
B call 1 CALL PROCEEDING data empty
B call 1 ALERTING accept 1 long 2, reject 2, unrecognized 3 id 7, data ""
A call 127 17x USER INFORMATION data 0x00 "a\x22#, b" "z"*100 ff00, more-data
A call 2 FACILITY operation 99, component a100, element 550100, cut 2
B call 2 STATUS cause 101, state 10
A call 2 type 0x3f data 0x80, bare
A call 2 FACILITY request 3 preferred extension 2, operation 99 extension 128 long, dtmf "12" split, wrong-response id 3 last-octet
B raw 0800
A raw
wait 9999ms
wait 10s
reset
`

func mustParse(t *testing.T, text string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestTextComesBackAsItWas(t *testing.T) {
	if got := mustParse(t, everything).String(); got != everything {
		t.Errorf("got\n%s", got)
	}
}

func TestHowAFileIsSavedChangesNothing(t *testing.T) {
	var wide []byte
	for _, unit := range utf16.Encode([]rune("\uFEFF" + everything)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for name, text := range map[string]string{
		"CRLF":            strings.ReplaceAll(everything, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(everything, "\n", "\r"),
		"byte-order mark": "\uFEFF" + everything,
		"UTF-16":          string(wide),
		"no last newline": strings.TrimSpace(everything),
		"indented":        "\n" + strings.ReplaceAll(everything, "\n", " \t\n\n\u00a0 "),
	} {
		if got := mustParse(t, text).String(); got != everything {
			t.Errorf("%s: got\n%s", name, got)
		}
	}
}

func TestOtherWaysToWriteAStep(t *testing.T) {
	for written, want := range map[string]string{
		`a setup DATA "Hi" # why`:           `A SETUP data "Hi"`,
		`A SETUP data “hi”,`:                `A SETUP data "hi"`,
		`A SETUP data 68 69:21`:             `A SETUP data "hi!"`,
		`A SETUP data 0x04 "ab" * 2 "\n"`:   `A SETUP data "abab\x0a"`,
		`A call 1 1x user_information`:      `A USER INFORMATION`,
		`B 3 × RELEASE-COMPLETE cause 0x10`: `B 3x RELEASE COMPLETE cause 16`,
		`B call 2 CALL PROCEEDING`:          `B call 2 CALL PROCEEDING`,
		`A type 5`:                          `A SETUP`,
		`wait 1m 1.5 s`:                     `wait 61500ms`,
	} {
		if got := mustParse(t, opening+written).Steps[0].String(); got != want {
			t.Errorf("%s: got %s, want %s", written, got, want)
		}
	}
}

func TestErrorsGiveTheLineAndTheReason(t *testing.T) {
	for text, want := range map[string]string{
		"":                              "line 1: not a scenario",
		"# only\nA SETUP":               "line 2: not a scenario",
		"uusfuzz scenario 2":            "line 1: expected format version 1",
		opening + "profile gms":         `line 3: unknown profile "gms"`,
		opening + "settings colour=red": `line 3: unknown setting "colour"`,
		opening + "wait 1s\nsettings unavailable=1": "line 4: settings must come before",
		opening + "C SETUP":                         `line 3: expected A, B, wait`,
		opening + "A SETPU":                         `line 3: expected a message such as SETUP or USER INFORMATION, not "setpu"`,
		opening + "A call 128 SETUP":                "line 3: expected a call number from 1 to 127",
		opening + "A 0x SETUP":                      "line 3: expected a count",
		opening + "wait 10":                         "line 3: expected a time",
		opening + "wait 1us":                        "line 3: expected a time",
		opening + "wait -1s":                        "line 3: expected a time",
		opening + "A raw 080":                       "line 3: expected octets as pairs of hex digits",
		opening + "A DISCONNECT cause #16":          "line 3: expected a cause (without #)",
		opening + "A SETUP request 3":               "line 3: expected preferred or required",
		opening + "B CONNECT accept 4":              "line 3: expected a service from 1 to 3",
		opening + "A SETUP more-data bare":          `line 3: expected a comma, not "bare"`,
		opening + "A SETUP state 1":                 "line 3: only STATUS has a state",
		opening + `A SETUP data`:                    `line 3: expected "text"`,
		opening + `A SETUP data hi`:                 `line 3: expected "text"`,
		opening + `A SETUP data "hi`:                "line 3: text has no closing quote",
		opening + `A SETUP data "é"`:                "line 3: text holds",
		opening + `A SETUP data "\q"`:               "line 3: bad escape",
		opening + `A SETUP data "a"*255`:            "line 3: a User-user element holds at most 254",
		opening + `A SETUP data "a", data "b"`:      "line 3: data is given twice",
		opening + "A SETUP operation 9 long 126":    "line 3: Facility with",
	} {
		_, err := scenario.Parse(strings.NewReader(text))
		if syntax, ok := errors.AsType[*scenario.SyntaxError](err); !ok || !strings.HasPrefix(syntax.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestACloneIsIndependent(t *testing.T) {
	s := mustParse(t, everything)
	c := s.Clone()
	c.Comment[0], c.Steps[0].Components[0].Required, c.Steps[1].Call = "other", false, 9
	if s.String() != everything {
		t.Errorf("got\n%s", s)
	}
}

func TestTheItemsOfSIPReadBack(t *testing.T) {
	const text = "uusfuzz scenario 1\nprofile q957\n\nA SETUP data \"a\", header upper-case quoted twice\nB RELEASE COMPLETE refer, data \"b\"\n"
	s, err := scenario.Parse(strings.NewReader(text))
	if err != nil || s.String() != text || s.Steps[0].Header != scenario.UpperCase|scenario.Quoted|scenario.Twice || !s.Steps[1].Refers {
		t.Fatalf("got %v, %v", s, err)
	}
	for _, item := range []string{"header", "header bold", "header quoted, header twice"} {
		if _, err := scenario.Parse(strings.NewReader("uusfuzz scenario 1\nA SETUP " + item)); err == nil {
			t.Errorf("%q was taken", item)
		}
	}
}
