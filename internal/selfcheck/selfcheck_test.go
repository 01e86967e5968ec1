package selfcheck

import (
	"fmt"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func TestOctetsThatSayOtherValuesAreAFault(t *testing.T) {
	const required = "\x08\x01\x01\x62\x1c\x11\x91\xa1\x0e\x02\x01\x01\x02\x01\x01\x30\x06\x81\x01\x03\x82\x01\x00"
	for _, stepRequires := range []bool{true, false} {
		step := scenario.Message{Type: codec.MsgFacility, Components: []scenario.Component{{Service: codec.Service3, Required: stepRequires}}}
		if v := checkValues(profile.Q957, &step, []byte(required)); (v == nil) != stepRequires {
			t.Errorf("required %t: got %+v", stepRequires, v)
		}
	}
}

func TestEveryOptionOfAComponentPassesUnderEveryProfile(t *testing.T) {
	player := NewPlayer(builtin.New())
	for _, p := range profile.All() {
		for _, component := range []string{"request 1 preferred", "request 3 required", "operation 99", fmt.Sprint("operation ", p.Operation.Local)} {
			for _, option := range []string{"extension 1", "extension 128", "long 2", "indefinite", "id -1", "clash"} {
				text := fmt.Sprintf("uusfuzz scenario 1\nprofile %s\nA SETUP %s %s\nB CONNECT\n", p.Name, component, option)
				s, err := scenario.Parse(strings.NewReader(text))
				if err != nil {
					t.Fatal(err)
				}
				if result, err := player.Record(s); err != nil || len(result.Faults) > 0 {
					t.Errorf("%s: got %+v, %v", text, result, err)
				}
			}
		}
	}
}

func TestAScenarioWithNoTextShrinksToItsStep(t *testing.T) {
	// The text gives a state only to STATUS.
	s := &scenario.Scenario{Profile: profile.Q957, Steps: []scenario.Step{
		{Message: scenario.Message{Type: codec.MsgSetup}},
		{Message: scenario.Message{Type: codec.MsgDisconnect, State: codec.StateActive}},
	}}
	findings, err := Shrink(t.Context(), builtin.New(), s)
	if err != nil || len(findings) != 1 || findings[0].Rule != textRoundTrip || len(findings[0].Scenario.Steps) != 1 {
		t.Errorf("got %+v, %v", findings, err)
	}
}

func TestAPanicIsAFaultThatSaysWhere(t *testing.T) {
	v := guard(func() *model.Violation { panic("oops") })
	if v == nil || v.Rule != noPanic || !strings.Contains(v.Came, "selfcheck_test.go") || !strings.Contains(v.Came, "oops") {
		t.Errorf("got %+v", v)
	}
}

func TestTheStructureOfBERIsJudgedOnlyWhereDERAgrees(t *testing.T) {
	for octets, want := range map[string]structure{
		"\x30\x03\x02\x01\x01":         whole,
		"\x30\x03\x02\x05\x01":         broken,
		"\x30\x01\x9f":                 broken,
		"\x04\x80\x00\x00":             broken,
		"\x30\x80\x02\x01\x01\x00\x00": undecided,
		"\x02\x81\x01\x01":             undecided,
	} {
		if got := structureOf([]byte(octets)); got != want {
			t.Errorf("%x: got %d, want %d", octets, got, want)
		}
	}
}

func TestAProblemThatDoesNotSuitTheDamageIsAFault(t *testing.T) {
	var f codec.Facility
	err := f.Decode(codec.Element{ID: codec.IEFacility, Contents: []byte("\x91\xa1\x03\x02\x01\x01")})
	if v := checkDamage(&f, err); v != nil {
		t.Errorf("as read: got %+v", v)
	}
	if checkDamage(&f, nil) == nil {
		t.Error("no error for a damaged component is no fault")
	}
	if f.Components[0].Damage.Problem = codec.BadlyStructuredComponent; checkDamage(&f, err) == nil {
		t.Error("whole BER that is called badly structured is no fault")
	}
}
