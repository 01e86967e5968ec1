package generate

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

func TestTheSequencesForAPathFitItAndHaveEveryValue(t *testing.T) {
	run := Run{Seed: 1, Profile: profile.Q957, Path: &Path{Transfer: true, Redirection: true}}
	type message struct {
		t    codec.MessageType
		from codec.Interface
	}
	discriminators, octets, lengths := map[byte]bool{}, map[message]map[byte]bool{}, map[message]map[int]bool{}
	play := func(from, to int) {
		for index := from; index < to; index++ {
			s, calls := run.At(index, nil), 0
			for _, step := range s.Steps {
				m, data := message{step.Type, step.From}, []byte(step.UserUser)
				if step.Type == codec.MsgSetup {
					calls++
				}
				if len(data) == 0 || len(data) > 129 || step.Refers {
					continue
				} else if octets[m] == nil {
					octets[m], lengths[m] = map[byte]bool{}, map[int]bool{}
				}
				discriminators[data[0]], lengths[m][len(data)] = true, true
				for _, b := range data[1:] {
					octets[m][b] = true
				}
			}
			if !FitsPath(s) || calls > 2 {
				t.Fatalf("sequence %d:\n%s", index, s)
			}
		}
	}
	play(0, 305)
	for m := range octets {
		if isEarly := m.t == codec.MsgSetup || m.t == codec.MsgAlerting; len(octets[m]) != 256 || isEarly && len(lengths[m]) != 129 {
			t.Errorf("one round has %d values and %d lengths in %v", len(octets[m]), len(lengths[m]), m)
		}
	}
	if len(discriminators) != 256 || len(octets) != 6 {
		t.Errorf("%d discriminators, in %d messages", len(discriminators), len(octets))
	}
	play(305, 881)
	for m := range lengths {
		if len(lengths[m]) != 129 {
			t.Errorf("three rounds have %d lengths in %v", len(lengths[m]), m)
		}
	}
}
