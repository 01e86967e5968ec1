package fuzz

import (
	"bytes"
	"strings"
	"sync"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// An input of the exchange target is the header of a byte form, which gives the
// profile and the settings, and then records that each start with recordMark. The first
// is one octet that names a state. Each further one is the octet of a sender, and a message.
//
// The mark is two octets so that a message may hold either; the first ends the header.
const recordMark = "\xfe\xff"

const (
	offered  = `A SETUP request 1 preferred, request 2 preferred, request 3 preferred, data "a"` + "\n"
	required = `A SETUP request 1 required, request 2 required, request 3 required, data "a"` + "\n"
	alerted  = offered + `B ALERTING accept 1, accept 2, data "b"` + "\n"
	active   = alerted + "B CONNECT accept 3\nA CONNECT ACKNOWLEDGE\n"
	plain    = "A SETUP data \"a\"\nB CONNECT\nA CONNECT ACKNOWLEDGE\n"

	// probe shows what the raw messages have left of the call, and lets its timers run.
	probe = `B ALERTING data "p"
B USER INFORMATION data "q"
B CONNECT data "r"
A USER INFORMATION data "s"
wait 10s
A DISCONNECT data "t"
wait 200s`
)

// stateTexts lead to the states. Stored inputs name one by its place, so the list
// only grows at the end, into the spare codes below stateCodes.
var stateTexts = []string{
	"",
	offered,
	required,
	required + "B CALL PROCEEDING",
	alerted,
	alerted + `A 2x USER INFORMATION data "c"`,
	active,
	active + `A 16x USER INFORMATION data "c"`,
	active + `B 17x USER INFORMATION data "c"` + "\nwait 9999ms",
	plain,
	plain + "A FACILITY request 3 preferred",
	plain + "B FACILITY request 3 preferred\nwait 9999ms",
	active + `A DISCONNECT data "d"`,
	active + `B DISCONNECT data "d"` + "\nwait 30s",
	offered + "wait 4s",
	active + `A call 2 SETUP request 3 required, data "e"`,
	`A SETUP overlap, request 3 preferred, data "a"`,
}

const stateCodes = 64

// The texts are read once. They do not depend on the profile.
var (
	states = sync.OnceValue(func() (all []*scenario.Scenario) {
		for _, text := range stateTexts {
			all = append(all, mustParse(text))
		}
		return all
	})
	probeSteps = sync.OnceValue(func() []scenario.Step { return mustParse(probe).Steps })
)

func mustParse(steps string) *scenario.Scenario {
	s, err := scenario.Parse(strings.NewReader("uusfuzz scenario 1\n" + steps))
	if err != nil {
		panic(err)
	}
	return s
}

func exchangeScenario(input []byte) *scenario.Scenario {
	records := bytes.Split(input, []byte(recordMark))
	s := corpus.Decode(records[0])
	s.Role, s.Steps = codec.Network, nil
	for i, record := range records[1:] {
		switch {
		case len(record) == 0:
		case i > 0:
			step := scenario.Step{Kind: scenario.Raw, From: codec.Interface(record[0] & 1), Octets: scenario.Octets(record[1:min(len(record), maxRaw)])}
			if step.From == codec.B {
				step.Terminal = codec.Terminal(record[0]>>1) % (codec.MaxTerminal + 1)
			}
			s.Steps = append(s.Steps, step)
		case int(record[0]%stateCodes) < len(stateTexts):
			s.Steps = states()[record[0]%stateCodes].Clone().Steps
		}
	}
	s.Steps = append(s.Steps, probeSteps()...)
	return s
}

// exchangeSeeds returns, for each state, inputs with a message that a user might
// send in it. Playing the step gives it the right reference and identifiers.
func exchangeSeeds(player *scenario.Player, setUp scenario.Scenario) [][]byte {
	const next = `B ALERTING accept 1, accept 2, data "x"
A USER INFORMATION data "x", more-data
B CONNECT accept 1, reject 3, data "x"
B FACILITY accept 3, request 3 preferred
A FACILITY accept 3 id 1, operation 99
B RELEASE COMPLETE reject 1, data "x"
A DISCONNECT data "x"
A STATUS state 10
A call 3 SETUP request 3 required, data "x"`
	const perState = 2
	steps, header := mustParse(next).Steps, corpus.Encode(&setUp)
	var inputs [][]byte
	for code, state := range states() {
		for range perState {
			setUp.Steps = state.Clone().Steps
			setUp.Steps = append(setUp.Steps, steps[len(inputs)%len(steps)])
			if turns := turnsOf(player, &setUp); len(turns) > 0 {
				in := turns[len(turns)-1].In
				inputs = append(inputs, bytes.Join([][]byte{header, {byte(code)}, append([]byte{byte(in.Interface)}, in.Octets...)}, []byte(recordMark)))
			}
		}
	}
	return inputs
}
