package fuzz

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// Seeds returns the inputs that the fuzz target t starts from, each once.
func Seeds(t corpus.Target) (inputs [][]byte) {
	seen := map[string]bool{}
	for _, role := range []codec.Side{codec.Network, codec.User} {
		for _, input := range seedsFrom(t, builtin.For(role)) {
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

func seedsFrom(t corpus.Target, x target.Target) (inputs [][]byte) {
	d, player := x.Describe(), scenario.NewPlayer(x)
	if t != corpus.Exchange {
		for _, s := range corpus.Generated(d) {
			inputs = append(inputs, seedsOf(t, s, turnsOf(player, s))...)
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

// seedsOf returns the inputs of t that a played scenario gives.
func seedsOf(t corpus.Target, s *scenario.Scenario, turns []scenario.Turn) (inputs [][]byte) {
	switch t {
	case corpus.Sequence:
		return [][]byte{corpus.Encode(s)}
	case corpus.Text:
		return [][]byte{[]byte(s.String())}
	}
	// One message of each length is enough, or a burst would fill the corpus.
	lengths := map[int]bool{}
	take := func(octets []byte, from codec.Side) {
		if t == corpus.ROSE {
			inputs = append(inputs, corpus.Components(s.Profile, octets, from)...)
		} else if t == corpus.Message && !lengths[len(octets)] {
			lengths[len(octets)], inputs = true, append(inputs, octets)
		}
	}
	for _, turn := range turns {
		take(turn.In.Octets, s.Role.Other())
		for _, f := range turn.Out {
			take(f.Octets, s.Role)
		}
	}
	return inputs
}
