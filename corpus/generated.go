package corpus

import (
	"math/rand/v2"

	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// Generated returns the scenarios that fuzzing starts from, for a target with the
// description d. They come from the generator of check, under each of its profiles.
func Generated(d target.Description) []*scenario.Scenario {
	const perProfile = 12
	var all []*scenario.Scenario
	for _, p := range Profiles(d) {
		for i := range uint64(perProfile) {
			all = append(all, props.Generate(rand.New(rand.NewPCG(1, i)), p, d))
		}
	}
	return all
}
