package generate

import (
	"math/bits"
	"math/rand/v2"
)

// seeded is a source with less in its way than [rand.Rand] has.
type seeded struct {
	rand.PCG
	// fraction is what is left of the last draw, and spare how many of its bits may be used.
	fraction uint64
	spare    int
}

func newSeeded(seed, stream uint64) *seeded { return &seeded{PCG: *rand.NewPCG(seed, stream)} }

// IntN makes several small choices of one draw, with a bias of about one in 2^24.
func (s *seeded) IntN(n int) int {
	const usable = 40
	needed := bits.Len(uint(n))
	if s.spare -= needed; s.spare < 0 {
		s.fraction, s.spare = s.Uint64(), usable-needed
	}
	choice, rest := bits.Mul64(s.fraction, uint64(n))
	s.fraction = rest
	return int(choice)
}
