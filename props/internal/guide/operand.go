package guide

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

const (
	maxSites, examplesPerSite = 1 << 14, 8
	// An operand of shortestKeyword octets is worth trying even where the other is not found.
	shortestKeyword = 3
	longestNumber   = 8
)

// An example says that the target, as it played the entry, had some octets and wanted others.
type example struct {
	*entry
	site        target.Point
	had, wanted string
}

// A site is one comparison in the target's code, with some of the examples of it.
type site struct {
	examples []example
	spent    effort
}

type sites struct {
	list   []*site
	byName map[target.Point]*site
}

func (all *sites) add(e example, random *rand.Rand) {
	s := all.byName[e.site]
	switch {
	case s == nil && len(all.list) < maxSites:
		if all.byName == nil {
			all.byName = map[target.Point]*site{}
		}
		s = &site{examples: []example{e}}
		all.byName[e.site], all.list = s, append(all.list, s)
	case s == nil:
	case len(s.examples) < examplesPerSite:
		s.examples = append(s.examples, e)
	default:
		s.examples[random.IntN(examplesPerSite)] = e
	}
}

// examplesOf returns the readings of the comparisons that a mutant of e could act on. It is
// not known which operand came from the message, or in which byte order.
func examplesOf(e *entry, comparisons []target.Comparison) (examples []example) {
	var text strings.Builder
	for _, contents := range eachField(e.Scenario) {
		text.WriteString(contents)
	}
	for _, c := range comparisons {
		for side, had := range c.Operands {
			x := example{e, c.Site, had, c.Operands[1-side]}
			if x.site == "" {
				x.site = target.Point(x.wanted)
			}
			isNumber := len(had) == len(x.wanted) && len(had) <= longestNumber
			switch {
			case had == "" || x.wanted == "" || had == x.wanted:
			case strings.Contains(text.String(), had):
				examples = append(examples, x)
			case isNumber && strings.Contains(text.String(), reversed(had)):
				examples = append(examples, example{e, x.site, reversed(had), reversed(x.wanted)})
			case len(had) == 1 || len(x.wanted) >= shortestKeyword:
				// These are guesses, which must not take the place of the site's better examples.
				examples = append(examples, example{e, "other " + c.Site, had, x.wanted})
			}
		}
	}
	return examples
}

func reversed(s string) string {
	b := []byte(s)
	slices.Reverse(b)
	return string(b)
}

// satisfy changes the mutant so that the target may find what it wanted.
func (m *mutant) satisfy(e example) {
	places, isOctet := m.placesOf(e.had), len(e.had) == 1 && len(e.wanted) == 1
	switch {
	case len(places) > 0 && !m.oneIn(8):
		m.overwrite(m.choose(places), len(e.had), m.near(e.wanted))
	case isOctet && m.satisfyNumber(e.had[0], e.wanted[0]):
	default:
		m.plant(e.wanted)
	}
}

func (m *mutant) placesOf(octets string) (places []place) {
	for p, contents := range eachField(m.Scenario) {
		for ; ; p.offset++ {
			at := strings.Index(contents[p.offset:], octets)
			if at < 0 {
				break
			}
			p.offset += at
			places = append(places, p)
		}
	}
	return places
}

// near now and then misses by one, as the comparison may have been for less or greater.
func (m *mutant) near(wanted string) string {
	if !m.oneIn(8) {
		return wanted
	}
	b := []byte(wanted)
	b[oneOf(m.Rand, 0, len(b)-1)] += oneOf[byte](m.Rand, 1, math.MaxUint8)
	return string(b)
}

// satisfyNumber takes the operands for lengths, message types, causes or identifiers of elements.
func (m *mutant) satisfyNumber(had, wanted byte) bool {
	// A length may count the header of its element, or leave out a discriminator.
	const slack, causeMask = 2, 0x7F
	var ways []func()
	for p, contents := range eachField(m.Scenario) {
		if beyond := int(had) - len(contents); beyond >= -slack && beyond <= slack {
			ways = append(ways, func() { m.resize(p, int(wanted)-beyond+oneOf(m.Rand, 0, 0, 1, -1)) })
		}
	}
	for i := range m.Steps {
		step := &m.Steps[i]
		if step.Kind == scenario.Send && step.Type == codec.MessageType(had) {
			ways = append(ways, func() { step.Type = codec.MessageType(wanted) })
		}
		if step.Type.IsClearing() && cmp.Or(step.Cause, codec.CauseNormalClearing) == codec.CauseValue(had&causeMask) {
			ways = append(ways, func() { step.Cause = codec.CauseValue(wanted & causeMask) })
		}
	}
	if len(ways) > 0 && !m.oneIn(4) {
		oneOf(m.Rand, ways...)()
	} else if m.oneIn(2) {
		m.addElement(wanted)
	} else {
		return false
	}
	return true
}

// plant puts octets where a keyword is likeliest: at the start of a field, after its first
// octet, or after the last change.
func (m *mutant) plant(octets string) {
	p, ok := m.anyField()
	if !ok {
		return
	}
	size, after := len(m.contents(p)), 1
	if m.focus != nil {
		after = m.focus.offset
	}
	p.offset = min(oneOf(m.Rand, 0, 1, 1, after, m.IntN(size+1)), size)
	if len(octets) <= longestNumber && m.oneIn(4) {
		octets = reversed(octets)
	}
	m.overwrite(p, len(octets), octets)
}
