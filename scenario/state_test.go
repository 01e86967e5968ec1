package scenario

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/lab/fields"
)

// Each line has the fields that state.go writes, and then those that it leaves out.
func TestNoFieldIsOverlookedInAState(t *testing.T) {
	if err := fields.Check(
		fields.Of[Player]("stage", "target terminal description clock config profile settings turn lent guesser recorder"),
		fields.Of[networkStage]("Judge calls placed", "config numbers encoder message facility"),
		fields.Of[casting]("number parties caller", ""),
		fields.Of[party]("ref network wasCalled lastID challenge random channel named", "asked invoked"),
		fields.Of[invocation]("id had", ""),
		fields.Of[codec.CallRef]("Len Flag Value Transaction", ""),
	); err != nil {
		t.Error(err)
	}
}
