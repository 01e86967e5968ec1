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

func TestAnOfferSeenInPartIsNotMadeUpForByLaterData(t *testing.T) {
	for _, doubtful := range [][2]bool{{true, true}, {true, false}, {false, true}} {
		offer := hop.Transfer{Outcome: hop.Unchecked, Phase: hop.Offer, Sent: &hop.Message{Doubtful: doubtful[0]}, Got: &hop.Message{Doubtful: doubtful[1]}}
		p := Path{Hops: []Hop{{Transfers: []hop.Transfer{offer, {Outcome: hop.Carried, Phase: hop.Answer}}}}}
		if got := p.gap(); got != inPart {
			t.Errorf("%v: %+v", doubtful, got)
		}
	}
}
