package boxes

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/codec/payload"
)

// A trait is what all the harmed messages have.
type trait struct {
	words string
	// shared counts the intact ones that have it too.
	shared int
	// choices is how many traits of its kind there were to pick from.
	choices int
}

// traitsOf returns what tells the harmed from the intact: the best trait, and one more if the
// counts cannot decide between the two. A trait that chance may have given is left out.
func traitsOf(harmed, intact *sample) []trait {
	const tolerable = 0.002
	if harmed.size < 2 || intact.size == 0 {
		return nil
	}
	traits := slices.Concat(byLength(harmed, intact), byValue(harmed, intact), byTime(harmed, intact))
	traits = slices.DeleteFunc(traits, func(t trait) bool {
		isCommon := 2*t.shared > intact.size
		return isCommon || t.chance(harmed.size, intact.size) > tolerable
	})
	slices.SortStableFunc(traits, func(x, y trait) int { return cmp.Compare(x.shared, y.shared) })
	if len(traits) > 1 && traits[1].shared == traits[0].shared {
		return traits[:2]
	}
	return traits[:min(len(traits), 1)]
}

// chance returns how likely it is that messages harmed at random would all have such a trait.
func (t trait) chance(harmed, intact int) float64 {
	// This is the hypergeometric distribution's C(harmed+shared, harmed) / C(harmed+intact, harmed).
	logFactorial := func(n int) float64 {
		value, _ := math.Lgamma(float64(n + 1))
		return value
	}
	ways := func(others int) float64 { return logFactorial(harmed+others) - logFactorial(others) }
	return float64(t.choices) * math.Exp(ways(t.shared)-ways(intact))
}

func byLength(harmed, intact *sample) []trait {
	shortest, longest := harmed.extremes()
	shortestIntact, longestIntact := intact.extremes()
	long := trait{"had at least " + payload.Octets(shortest), intact.between(shortest, math.MaxInt), 1}
	if long.shared == 0 {
		long.words = "had over " + payload.Octets(longestIntact)
	}
	short := trait{"had at most " + payload.Octets(longest), intact.between(0, longest), 1}
	if short.shared == 0 {
		short.words = "had under " + payload.Octets(shortestIntact)
	}
	if shortest == longest && long.shared > 0 && short.shared > 0 {
		return []trait{{"had exactly " + payload.Octets(longest), intact.between(longest, longest), len(intact.lengths)}}
	}
	return []trait{long, short}
}

func (s *sample) extremes() (shortest, longest int) {
	return slices.IndexFunc(s.lengths, func(n int) bool { return n > 0 }), len(s.lengths) - 1
}

func (s *sample) between(shortest, longest int) (n int) {
	for length, count := range s.lengths {
		if shortest <= length && length <= longest {
			n += count
		}
	}
	return n
}

func byValue(harmed, intact *sample) (traits []trait) {
	for i, f := range features {
		others := &intact.values[i]
		for value, n := range harmed.values[i].counts {
			isCounted := !others.isFull || others.counts[value] > 0
			if n == harmed.size && value != "" && isCounted {
				traits = append(traits, trait{fmt.Sprintf(f.words, value), others.counts[value], len(others.counts) + 1})
			}
		}
	}
	return traits
}

func byTime(harmed, intact *sample) []trait {
	if harmed.times.count < harmed.size || intact.times.count < intact.size {
		return nil
	}
	words := fmt.Sprintf("were of calls made from %v to %v", harmed.times.first, harmed.times.last)
	return []trait{{words, intact.times.during(&harmed.times), intact.size + 1}}
}
