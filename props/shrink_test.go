package props

import (
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A fussy judge fails a last step whose octets hold a sound reject component.
type fussy struct{}

func (fussy) Record(s *scenario.Scenario) (*scenario.Result, error) {
	var m codec.Message
	var f codec.Facility
	last := len(s.Steps) - 1
	if m.Decode([]byte(s.Steps[last].Octets)) == nil {
		e, _ := m.Find(codec.IEFacility)
		if f.Decode(e) == nil && len(f.Components) > 0 && f.Components[len(f.Components)-1].Kind == codec.Reject {
			return &scenario.Result{Faults: []scenario.Fault{{Step: last, Violation: model.Violation{Symptom: "reject"}}}}, nil
		}
	}
	return &scenario.Result{}, nil
}

func TestOctetsShrinkInsideTheirLengths(t *testing.T) {
	t.Parallel()
	s, err := scenario.Parse(strings.NewReader(`uusfuzz scenario 1
A SETUP
A raw 0801 07 62 08028090 1c 18 91 a10e0201010201013006810103820100 a405 0500 810101 7e03046869`))
	if err != nil {
		t.Fatal(err)
	}
	findings, err := ShrinkWith(t.Context(), fussy{}, s)
	if err != nil || len(findings) != 1 {
		t.Fatalf("got %v, %v", findings, err)
	}
	const want = "A raw 0000001c0891a4050500810100"
	if steps := findings[0].Scenario.Steps; len(steps) != 1 || steps[0].String() != want {
		t.Errorf("got\n%s\nwant %s", findings[0].Scenario, want)
	}
}
