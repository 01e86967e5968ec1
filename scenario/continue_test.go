package scenario_test

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func TestContinueKeepsTheCall(t *testing.T) {
	p := scenario.NewPlayer(builtin.New())
	connect := scenario.Step{From: codec.B, Message: scenario.Message{Type: codec.MsgConnect}}
	if _, err := p.Continue(connect); err == nil {
		t.Error("a player that had played nothing went on")
	}
	if _, err := p.Play(&scenario.Scenario{Profile: profile.Q957, Steps: []scenario.Step{{Message: scenario.Message{Type: codec.MsgSetup}}}}); err != nil {
		t.Fatal(err)
	}
	// CONNECT ACKNOWLEDGE to B, and CONNECT to A.
	if r, err := p.Continue(connect); err != nil || len(r.Faults) > 0 || len(r.Turns) != 1 || len(r.Turns[0].Out) != 2 {
		t.Errorf("got %+v, %v", r, err)
	}
}
