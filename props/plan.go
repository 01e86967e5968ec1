package props

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// mutatedShare is how many of the sequences come from the corpus, if there is one.
const mutatedShare percent = 30

// A plan gives the scenario for each position in a search: first the shard's part of
// the corpus, and then its sequences. It does not change, so jobs share it.
type plan struct {
	Options
	description target.Description
	realTime    bool
	// corpus is all that the target can play, and replays the shard's part of it.
	corpus, replays []*scenario.Scenario
	skipped         int
	// sequences is how many the shard has, and end the position after the last.
	sequences, end int
}

func newPlan(d target.Description, o Options) (*plan, error) {
	if o.Shard == (Shard{}) {
		o.Shard = Shard{1, 1}
	}
	if o.Shard.Index < 1 || o.Shard.Index > o.Shard.Count {
		return nil, fmt.Errorf("there is no shard %d of %d: they count from 1", o.Shard.Index, o.Shard.Count)
	}
	if err := o.Settings.Check(o.Profile); err != nil {
		return nil, err
	}
	p := &plan{Options: o, description: d, end: math.MaxInt}
	for i, given := range o.Corpus {
		s, mine := p.adapt(given), i%o.Shard.Count == o.Shard.Index-1
		if s != nil {
			p.corpus = append(p.corpus, s)
		}
		if mine && s != nil {
			p.replays = append(p.replays, s)
		} else if mine {
			p.skipped++
		}
	}
	if o.Runs != 0 {
		if o.Runs >= o.Shard.Index {
			p.sequences = (o.Runs-o.Shard.Index)/o.Shard.Count + 1
		}
		p.end = len(p.replays) + min(p.sequences, math.MaxInt-len(p.replays))
	}
	return p, nil
}

// at returns the scenario at a position. The caller may change it, and has it until the
// next use of the desk.
func (p *plan) at(k *desk, position int) *scenario.Scenario {
	if position < len(p.replays) {
		return p.replays[position].Clone()
	}
	index := (position-len(p.replays))*p.Shard.Count + p.Shard.Index - 1
	if p.realTime {
		return shorten(p.generated(k, index), index)
	}
	return p.generated(k, index)
}

func (p *plan) generated(k *desk, index int) *scenario.Scenario {
	if len(p.corpus) > 0 {
		// The inverted seed keeps these choices apart from the generator's.
		if r := rand.New(rand.NewPCG(^p.Seed, uint64(index))); mutatedShare.holds(r) {
			return mutant(r, p.corpus, p.description)
		}
	}
	return k.sequence(p.Seed, index, p.Profile, p.Settings, p.description)
}

// adapt returns a stored scenario, if any, with the parameters of this search, or nil if the
// target lacks its profile, its role or one of its settings.
func (p *plan) adapt(stored *scenario.Scenario) *scenario.Scenario {
	if stored == nil {
		return nil
	}
	s, d := stored.Clone(), p.description
	if s.Role != d.Role || !d.Follows(s.Profile) || d.Offers(s.Profile) == 0 || s.Settings.Check(s.Profile) != nil {
		return nil
	}
	s.Comment = nil
	for _, key := range s.Profile.Keys {
		switch own, base := s.Settings.Get(key), p.Settings.Get(key); {
		case own == "" && key.IsParameter():
			_ = s.Settings.Set(key, base) // It is the text of a valid setting.
		case own != "" && !d.Honours(key) && (own != base || !key.IsParameter()):
			return nil
		}
	}
	return s
}
