package fuzz

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// Seeds returns the inputs that t starts from, each once.
func (t *Target) Seeds() (inputs [][]byte) {
	seen := map[string]bool{}
	for _, x := range Builtins() {
		for _, input := range t.seedsFrom(x) {
			if !seen[string(input)] {
				seen[string(input)], inputs = true, append(inputs, input)
			}
		}
	}
	// A fuzzer runs every seed before it starts, so a short run needs few.
	const most = 140
	for i := 0; i < most && len(inputs) > most; i++ {
		inputs[i] = inputs[i*len(inputs)/most]
	}
	return inputs[:min(len(inputs), most)]
}

func (t *Target) seedsFrom(x target.Target) (inputs [][]byte) {
	d, player := x.Describe(), scenario.NewPlayer(x)
	if t != Exchange {
		for _, s := range corpus.Generated(d) {
			inputs = append(inputs, t.seedsOf(s, turnsOf(player, s))...)
		}
		return inputs
	}
	for _, p := range corpus.Profiles(d) {
		if d.Role == codec.Network {
			inputs = append(inputs, exchangeSeeds(player, scenario.Scenario{Profile: p})...)
		}
	}
	return inputs
}

// turnsOf returns no turns if s cannot be played. That is for a check to report, with
// a repro, and must not stop the making of seeds.
func turnsOf(player *scenario.Player, s *scenario.Scenario) []scenario.Turn {
	defer func() { _ = recover() }()
	result, err := player.Record(s)
	if err != nil {
		return nil
	}
	return result.Turns
}

// eachMessage returns the inputs that the messages of the turns give.
func eachMessage(s *scenario.Scenario, turns []scenario.Turn, give func([]byte, codec.Side) [][]byte) (inputs [][]byte) {
	for _, turn := range turns {
		inputs = append(inputs, give(turn.In.Octets, s.Role.Other())...)
		for _, f := range turn.Out {
			inputs = append(inputs, give(f.Octets, s.Role)...)
		}
	}
	return inputs
}

func messagesOf(s *scenario.Scenario, turns []scenario.Turn) [][]byte {
	// One message of each length is enough, or a burst would fill the corpus.
	seen := map[int]bool{}
	return eachMessage(s, turns, func(octets []byte, _ codec.Side) [][]byte {
		if seen[len(octets)] {
			return nil
		}
		seen[len(octets)] = true
		return [][]byte{octets}
	})
}

func componentsOf(s *scenario.Scenario, turns []scenario.Turn) [][]byte {
	return eachMessage(s, turns, func(octets []byte, from codec.Side) [][]byte { return corpus.Components(s.Profile, octets, from) })
}
