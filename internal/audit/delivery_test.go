package audit

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/hop"
)

func TestACallWithAFindingWasCheckedThoughAnotherHopIsInDoubt(t *testing.T) {
	for accepted, want := range map[*Known]string{nil: "", {}: Ambiguous.Reason()} {
		p := Path{Doubt: Ambiguous, Findings: []*Finding{{Damage: hop.Dropped, known: accepted}}}
		if got := p.gap().Reason; got != want {
			t.Errorf("accepted by %v: %q, want %q", accepted, got, want)
		}
	}
}
