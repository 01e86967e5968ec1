package props

import (
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props/internal/generate"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// Choices makes the decisions behind a scenario. A *rand.Rand is one, and so is a
// few lines around the draws of a property-testing library.
type Choices interface {
	// IntN returns a number from 0 to n-1.
	IntN(n int) int
}

// Generate returns a scenario under the profile p for a target with the description
// d. It is the generator that [Check] uses. The same choices give the same scenario
// within one release.
func Generate(c Choices, p *profile.Profile, d target.Description) *scenario.Scenario {
	return generate.Scenario(c, p, d)
}
