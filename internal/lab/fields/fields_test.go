package fields

import (
	"strings"
	"testing"
)

func TestWhatIsOverlookedFails(t *testing.T) {
	type (
		key  struct{ Ref int }
		leg  struct{ Up bool }
		call struct {
			Legs map[key][]*leg
			Note string
		}
	)
	keys, legs := Of[key]("Ref", ""), Of[leg]("Up", "")
	if err := Check(Of[call]("Legs", "Note"), keys, legs); err != nil {
		t.Error(err)
	}
	if err := Check(Of[call]("Note", "Legs")); err != nil {
		t.Error(err)
	}
	for want, decisions := range map[string][]Decision{
		"call.Note is new":          {Of[call]("Legs", ""), keys, legs},
		"call.Phase is gone":        {Of[call]("Legs Phase", "Note"), keys, legs},
		"is listed twice":           {Of[call]("Legs Note", "Note"), keys, legs},
		"fields.leg are not listed": {Of[call]("Legs", "Note"), keys},
		"fields.key are not listed": {Of[call]("Legs", "Note"), legs},
	} {
		if err := Check(decisions...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want a failure with %q, got: %v", want, err)
		}
	}
}
