package carry

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/internal/hop"
)

func TestAValueIsLostOnlyByAFault(t *testing.T) {
	for outcome, want := range map[hop.Outcome]int{hop.Harmed: 1, hop.Excused: 0, hop.Unchecked: 0} {
		var tally Tally
		tally.Add(Trial{Way: Offer, Outcome: hop.Carried, Sent: []byte("\x04a"), Got: []byte("\x04a")})
		tally.Add(Trial{Way: Offer, Outcome: outcome, Sent: []byte("\x87b")})
		if s := tally.Summary(); len(s.Discriminators.Lost) != want || len(s.Octets.Lost) != want {
			t.Errorf("outcome %d: %+v, %+v", outcome, s.Discriminators, s.Octets)
		}
	}
}
