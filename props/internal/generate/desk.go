package generate

import (
	"math/bits"
	"math/rand/v2"
	"strings"

	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// A Desk is where one scenario after another is written, each over the last. Most are
// played once and never looked at again.
type Desk struct {
	random seeded
	writer generator
	draft  scenario.Scenario
	// text is only ever added to, so what was cut from it stays as it is.
	text strings.Builder
}

// sequence returns the scenario at the index in the run with the seed.
func (k *Desk) sequence(seed uint64, index int, p *profile.Profile, base profile.Settings, d target.Description) *scenario.Scenario {
	k.random = seeded{}
	k.random.Seed(seed, uint64(index))
	return k.Scenario(&k.random, p, base, d)
}

// begin clears the desk, and returns a generator with an empty scenario.
func (k *Desk) begin(s source, p *profile.Profile, base profile.Settings, d target.Description) *generator {
	k.draft = scenario.Scenario{Profile: p, Settings: base, Role: d.Role, Steps: k.draft.Steps[:0]}
	k.writer = generator{source: s, Scenario: &k.draft, desk: k, description: d, services: d.Offers(p), calls: k.writer.calls[:0]}
	return &k.writer
}

// octets returns a copy of b.
func (k *Desk) octets(b []byte) scenario.Octets {
	const page = 1024
	if k.text.Cap()-k.text.Len() < len(b) {
		k.text.Reset()
		k.text.Grow(page)
	}
	k.text.Write(b)
	return scenario.Octets(k.text.String()[k.text.Len()-len(b):])
}

// seeded is a source with less in its way than [rand.Rand] has.
type seeded struct {
	rand.PCG
	// fraction is what is left of the last draw, and spare how many of its bits may be used.
	fraction uint64
	spare    int
}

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
