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

func TestALengthIsBlockedOnlyIfNoShorterOneIs(t *testing.T) {
	for shortest, want := range map[int]int{40: 40, 5: 0, 0: 0} {
		var tally Tally
		tally.Add(Trial{Way: Offer, Outcome: hop.Carried, Sent: make([]byte, 1+32)})
		tally.Add(Trial{Way: Offer, Outcome: hop.Unchecked, Sent: make([]byte, 1+64)})
		tally.Add(Trial{Way: Offer, Outcome: hop.Unchecked, Sent: make([]byte, 1+shortest)})
		if got := tally.Summary().NextBlocked; got != want {
			t.Errorf("with %d: %d, want %d", shortest, got, want)
		}
	}
}
