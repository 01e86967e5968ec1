package props

import (
	"cmp"
	"fmt"
	"math"

	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props/internal/generate"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// A plan gives the scenario for each position in a search: first the shard's part of
// the corpus, and then its sequences. It does not change, so jobs share it.
type plan struct {
	Options
	run generate.Run
	// replays is the shard's part of the corpus that the target can play.
	replays []replay
	skipped int
	// sequences is how many the shard has, and end the position after the last.
	sequences, end int
	// abilities are the calls that a terminal went along with before the first sequence.
	abilities []string
	// harvest is nil unless the search is guided. It alone changes, and has a lock.
	harvest *harvest
}

// A replay is a scenario of the corpus as it is played, and as it was given.
type replay struct {
	*scenario.Scenario
	given *scenario.Scenario
}

// newPlan plans no sequences if o has neither Runs nor Time.
func newPlan(d target.Description, o Options) (*plan, error) {
	o.Profile, o.Shard = cmp.Or(o.Profile, profile.Q957), cmp.Or(o.Shard, Shard{1, 1})
	if o.Shard.Index < 1 || o.Shard.Index > o.Shard.Count {
		return nil, fmt.Errorf("there is no shard %d of %d: they count from 1", o.Shard.Index, o.Shard.Count)
	}
	if err := o.Settings.Check(o.Profile); err != nil {
		return nil, err
	}
	p := &plan{Options: o, run: generate.Run{Seed: o.Seed, Target: d, Profile: o.Profile, Settings: o.Settings}, end: math.MaxInt}
	for i, given := range o.Corpus {
		s, mine := p.adapt(given), i%o.Shard.Count == o.Shard.Index-1
		if s != nil {
			p.run.Corpus = append(p.run.Corpus, s)
		}
		if mine && s != nil {
			p.replays = append(p.replays, replay{s, given})
		} else if mine {
			p.skipped++
		}
	}
	if o.Runs != 0 || o.Time == 0 {
		if o.Runs >= o.Shard.Index {
			p.sequences = (o.Runs-o.Shard.Index)/o.Shard.Count + 1
		}
		p.end = len(p.replays) + min(p.sequences, math.MaxInt-len(p.replays))
	}
	return p, nil
}

// at returns the scenario at a position. The caller may change it. It may be
// written over the steps in spare.
func (p *plan) at(position int, spare []scenario.Step) *scenario.Scenario {
	if position < len(p.replays) {
		return p.replays[position].Clone()
	}
	return p.run.At((position-len(p.replays))*p.Shard.Count+p.Shard.Index-1, spare)
}

// adapt returns a stored scenario with the parameters of this search, or nil if there is
// none, or the target lacks its profile, its role or one of its settings.
func (p *plan) adapt(stored *scenario.Scenario) *scenario.Scenario {
	if stored == nil {
		return nil
	}
	s, d := stored.Clone(), p.run.Target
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
