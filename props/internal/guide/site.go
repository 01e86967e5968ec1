package guide

import (
	"math/rand/v2"

	"github.com/uusfuzz/uusfuzz/target"
)

const maxSites, examplesPerSite = 1 << 14, 8

// A site is one comparison in the target's code, with some of the examples of it.
type site struct {
	siteKey
	examples []example
	// settled says that the comparison has once held.
	settled bool
	spent   effort
}

// Examples of each kind are a site of their own, so that the common do not push out the better.
type siteKey struct {
	name target.Point
	kind exampleKind
}

type exampleKind uint8

const (
	severalOctets exampleKind = iota
	// Where a wider operand lacks only one octet, the target has mostly come far.
	oneOctet
	guess
	exampleKinds
)

func (e *example) kind() exampleKind {
	switch {
	case e.isGuess:
		return guess
	case len(e.wanted) == 1:
		return oneOctet
	}
	return severalOctets
}

// weighed returns the effort spent on s, made greater if more is unlikely to pay.
func (s *site) weighed() effort {
	const factor = 8
	weighed := s.spent + playEffort
	if s.settled {
		weighed *= factor
	}
	if s.kind == guess {
		weighed *= factor
	}
	return weighed
}

type sites struct {
	list  []*site
	byKey map[siteKey]*site
}

func (all *sites) add(e example, settled bool, random *rand.Rand) {
	key := siteKey{e.site, e.kind()}
	switch s := all.byKey[key]; {
	case s == nil && len(all.list) < maxSites:
		s = &site{siteKey: key, examples: []example{e}, settled: settled}
		all.byKey[key], all.list = s, append(all.list, s)
	case s == nil:
	case len(s.examples) < examplesPerSite:
		s.examples = append(s.examples, e)
	default:
		s.examples[random.IntN(examplesPerSite)] = e
	}
}

// settle takes a feature, which may be the name of a site.
func (all *sites) settle(name target.Point) {
	for kind := range exampleKinds {
		if s := all.byKey[siteKey{name, kind}]; s != nil {
			s.settled = true
		}
	}
}
