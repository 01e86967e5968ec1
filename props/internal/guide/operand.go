package guide

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

const (
	// An operand of shortestKeyword octets is worth trying even where the other is not found.
	shortestKeyword = 3
	longestNumber   = 8
)

// An example says that the target, as it played the entry, had some octets and wanted others.
type example struct {
	*entry
	site        target.Point
	had, wanted string
	// step is the index of the one that it was playing, or anyStep.
	step int
	// isGuess says that what it had is in no field of that step.
	isGuess bool
}

const anyStep = -1

// examplesOf returns the comparisons of a play that a mutant of e could act on.
func examplesOf(e *entry, played *scenario.Result, comparisons []target.Comparison) (examples []example) {
	stepOfTurn, texts := []int{anyStep}, map[int]string{}
	for i := range e.Steps {
		if !slices.Contains(played.Skipped, i) {
			stepOfTurn = append(stepOfTurn, slices.Repeat([]int{i}, e.Steps[i].Times())...)
		}
	}
	for p, contents := range eachField(e.Scenario) {
		texts[p.step] += contents
		texts[anyStep] += contents
	}
	for _, c := range comparisons {
		x := example{entry: e, site: c.Site, had: c.Had, wanted: c.Wanted, step: anyStep}
		if c.Turn > 0 && c.Turn < len(stepOfTurn) {
			x.step = stepOfTurn[c.Turn]
		}
		switch {
		case x.had == "" || x.wanted == "" || x.had == x.wanted:
		case x.findIn(texts[x.step]):
			x.site = cmp.Or(x.site, target.Point(x.wanted))
			examples = append(examples, x)
		case len(x.had) == 1 || len(x.wanted) >= shortestKeyword:
			x.isGuess = true
			examples = append(examples, x)
		}
	}
	return examples
}

// findIn reports whether text has what the target had, and puts the operands as they would
// stand there. Numbers may be in the other byte order, or share a high part that is not the message's.
func (x *example) findIn(text string) bool {
	isNumber := len(x.had) == len(x.wanted) && len(x.had) <= longestNumber
	for had, wanted := x.had, x.wanted; ; had, wanted = had[1:], wanted[1:] {
		switch {
		case strings.Contains(text, had):
			x.had, x.wanted = had, wanted
			return true
		case isNumber && strings.Contains(text, reversed(had)):
			x.had, x.wanted = reversed(had), reversed(wanted)
			return true
		case !isNumber || had[0] != wanted[0]:
			return false
		}
	}
}

func reversed(s string) string {
	b := []byte(s)
	slices.Reverse(b)
	return string(b)
}

// satisfy changes the mutant so that the target may find what it wanted.
func (m *mutant) satisfy(e example) {
	places, isOctet := m.placesOf(e.had), len(e.had) == 1 && len(e.wanted) == 1
	if e.step != anyStep {
		// A guess may be about what an earlier message left behind.
		places = slices.DeleteFunc(places, func(p place) bool { return p.step > e.step || p.step < e.step && !e.isGuess })
		m.Steps = m.Steps[:e.step+1]
		if m.focus == nil || m.focus.step != e.step {
			m.focus = &place{step: e.step}
		}
	}
	switch {
	case len(places) > 0 && !m.oneIn(8) && (!e.isGuess || m.oneIn(3)):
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
	const slack, causeMask = elementHeader, 0x7F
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
	switch {
	case len(ways) > 0 && !m.oneIn(4):
		oneOf(m.Rand, ways...)()
	case m.oneIn(2):
		m.addElement(wanted)
	default:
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
