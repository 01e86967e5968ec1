package chaos

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func TestTheSequencesReachTheErrorProcedures(t *testing.T) {
	player, seen := scenario.NewPlayer(builtin.New()), map[string]bool{}
	var m codec.Message
	for i := range uint64(1000) {
		result, err := player.Record(Generate(rand.New(rand.NewPCG(1, i)), profile.Q957))
		if err != nil {
			t.Fatal(err)
		}
		offers := 0
		for _, turn := range result.Turns {
			for _, f := range turn.Out {
				if err := m.Decode(f.Octets); err != nil {
					t.Fatal(err)
				}
				e, _ := m.Find(codec.IECause)
				cause, _ := e.Cause()
				seen[fmt.Sprint(m.Type, " ", cause.Value)] = true
				if m.Type == codec.MsgSetup {
					seen[fmt.Sprint("SETUP to ", f.Interface, " in ", m.CallRef.Len)], offers = true, offers+1
				}
			}
		}
		seen["many calls"] = seen["many calls"] || offers > int(scenario.MaxCall)
	}
	for want := range strings.SplitSeq("STATUS #30, STATUS #81, STATUS #96, STATUS #97, STATUS #99, STATUS #100, STATUS #101, "+
		"RELEASE #96, RELEASE #99, RELEASE COMPLETE #81, RELEASE COMPLETE #96, RELEASE COMPLETE #100, RELEASE COMPLETE #101, "+
		"DISCONNECT #18, DISCONNECT #19, DISCONNECT #28, SETUP to A in 2, SETUP to B in 1, many calls", ", ") {
		if !seen[want] {
			t.Errorf("no sequence has %s", want)
		}
	}
}
