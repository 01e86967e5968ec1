package generate

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

func TestTheSequencesForAPathFitItAndHaveEveryValue(t *testing.T) {
	run := Run{Seed: 1, Profile: profile.Q957, Path: &Path{Transfer: true, Redirection: true}}
	discriminators, octets := map[byte]bool{}, map[byte]bool{}
	for index := range 300 {
		s, calls := run.At(index, nil), 0
		for _, step := range s.Steps {
			if step.Type == codec.MsgSetup {
				calls++
			}
			for at, b := range []byte(step.UserUser) {
				if at == 0 {
					discriminators[b] = true
				} else if step.Type == codec.MsgSetup {
					octets[b] = true
				}
			}
		}
		if !FitsPath(s) || calls > 2 {
			t.Fatalf("sequence %d:\n%s", index, s)
		}
	}
	if len(discriminators) != 256 || len(octets) != 256 {
		t.Errorf("%d discriminators, and %d values in an offer", len(discriminators), len(octets))
	}
}
