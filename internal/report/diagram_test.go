package report_test

import (
	"bytes"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

func TestTheLadderOfATerminal(t *testing.T) {
	turns := []scenario.Turn{
		{Ask: &codec.Primitive{Kind: codec.AskCall, Call: 1}, Out: []codec.Frame{frame(codec.A, 0, "0802000105")}},
		{In: frame(codec.A, 0, "0802800107"), Out: []codec.Frame{frame(codec.A, 0, "080200010f")},
			Told: []codec.Primitive{{Kind: codec.TellAnswered, Call: 1, UserUser: bytes.Repeat([]byte{4}, 99)}}},
	}
	const want = `   network                terminal                              application
   |                         |<- call 1 ----------------------------------|
   |<- SETUP ----------------|                                            |
   |-- CONNECT ------------->|                                            |
   |<- CONNECT ACKNOWLEDGE --|                                            |
!! |                         |-- answered 1 ----------------------------->|
!! |                         |   data=04040404040404040404...             |
`
	got := report.DiagramOf(&scenario.Scenario{Profile: profile.Q957, Role: codec.User}, turns, scenario.Fault{Turn: 1, Violation: model.Violation{Output: 1}}).Text()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestALadderDrawsRepeatedCallsOnce(t *testing.T) {
	var turns []scenario.Turn
	for _, ref := range "123456" {
		call := "0802000" + string(ref)
		turns = append(turns, scenario.Turn{In: frame(codec.A, 0, call+"05"), Out: []codec.Frame{frame(codec.B, 0, call+"05")}}, scenario.Turn{In: frame(codec.A, 0, call+"5a")})
	}
	const want = `   A                       network                     B
   :                  repeat 5 times                   :
   |-- [1] SETUP ------------>|                        |
   |                          |-- [1] SETUP ---------->|
   |-- [1] RELEASE COMPLETE ->|                        |
   :                 end of the repeat                 :
   |-- [6] SETUP ------------>|                        |
!! |                          |-- [6] SETUP ---------->|
`
	got := report.DiagramOf(&scenario.Scenario{Profile: profile.Q957}, turns[:11], scenario.Fault{Turn: 10}).Text()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestALadderOfManyParties(t *testing.T) {
	const want = `   e      a box with a long name        c                d
   |-- INVITE ----->|                   |                | #1
   |                |<- REFER \x1b[2J --|                | #2
!! |                |-- INVITE ------------------------->| #3
   :                    more messages                    :
`
	got := report.Ladder{Parties: []string{"e", "a box with a long name", "c", "d"}, Rungs: []report.Rung{
		{To: 1, Text: "INVITE", Label: "#1"}, {From: 2, To: 1, Text: "REFER \x1b[2J", Label: "#2"},
		{From: 1, To: 3, Text: "INVITE", Label: "#3", Bad: true}, {Text: "more messages"},
	}}.Text()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s\n%s", diff, got)
	}
}
