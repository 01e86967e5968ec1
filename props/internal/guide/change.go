package guide

import (
	"math"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/props/internal/generate"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// elementHeader is the identifier and the length.
const elementHeader = 2

// A change is a way to mutate that needs no comparison. Its weight is its share of their effort.
type change struct {
	weight int
	apply  func(*mutant)
	spent  effort
}

func newChanges() []*change {
	changes := []*change{
		{weight: 12, apply: (*mutant).changeSteps},
		{weight: 8, apply: (*mutant).changeLength},
		{weight: 4, apply: (*mutant).changeOctets},
		{weight: 2, apply: func(m *mutant) { m.addElement(byte(m.IntN(math.MaxInt8 + 1))) }},
	}
	for kind := scenario.Bearer; kind <= scenario.Codeset7; kind++ {
		changes = append(changes, &change{weight: 1, apply: func(m *mutant) { m.addDetail(kind) }})
	}
	return changes
}

func (m *mutant) changeSteps() {
	m.focus = nil
	generate.Mutate(m.Rand, m.Scenario, m.guide.description, func() *scenario.Scenario { return oneOf(m.Rand, m.guide.entries...).Scenario })
}

// anyLength is for the contents of an element, and often more than a standard allows. Buffers
// come in powers of two, and one behind a check of the length is best tried with the most that passes.
func (m *mutant) anyLength() int {
	mostData := m.Profile.MaxUserUser - elementHeader
	return oneOf(m.Rand, 1+m.IntN(4), 8<<m.IntN(5)+m.IntN(5)-1, 1+m.IntN(math.MaxUint8), 1+m.IntN(mostData), mostData-m.IntN(2), math.MaxUint8)
}

func (m *mutant) changeLength() {
	if p, ok := m.anyField(); ok {
		m.resize(p, m.anyLength())
	}
}

func (m *mutant) changeOctets() {
	if p, ok := m.anyField(); ok {
		p.offset = m.IntN(len(m.contents(p)) + 1)
		m.scramble(p)
	}
}

func (m *mutant) scramble(p place) {
	n := oneOf(m.Rand, 1, 1, 2, 4, max(len(m.contents(p))-p.offset, 1))
	edge := oneOf[byte](m.Rand, 0, 1, math.MaxInt8, math.MaxInt8+1, math.MaxUint8)
	m.overwrite(p, n, oneOf(m.Rand, m.octets(n, 0, math.MaxUint8), m.octets(n, edge, edge)))
}

// anyMessage returns the index of a step that sends a message, most often a SETUP.
func (m *mutant) anyMessage() (_ int, ok bool) {
	var all, setups []int
	for i, step := range m.Steps {
		if step.Kind == scenario.Send {
			all = append(all, i)
		}
		if step.Kind == scenario.Send && step.Type == codec.MsgSetup {
			setups = append(setups, i)
		}
	}
	if len(setups) > 0 && !m.oneIn(3) {
		all = setups
	}
	if len(all) == 0 {
		return 0, false
	}
	return oneOf(m.Rand, all...), true
}

func (m *mutant) addDetail(kind scenario.DetailKind) {
	i, ok := m.anyMessage()
	if !ok {
		return
	}
	step, size := &m.Steps[i], m.anyLength()
	contents := m.letters(size)
	switch kind {
	case scenario.CallingNumber, scenario.CalledNumber, scenario.RedirectingNumber:
		contents = oneOf(m.Rand, "\x81", "\x81", "\x21\x83") + m.digits(size)
	case scenario.CallingSubaddress, scenario.CalledSubaddress:
		contents = "\x80\x50" + m.digits(size)
	default:
	}
	step.Details = slices.DeleteFunc(step.Details, func(d scenario.Detail) bool { return d.Kind == kind })
	at, _ := slices.BinarySearchFunc(step.Details, kind, func(d scenario.Detail, k scenario.DetailKind) int { return int(d.Kind) - int(k) })
	step.Details = slices.Insert(step.Details, at, scenario.Detail{Kind: kind, Contents: scenario.Octets(contents[:1])})
	m.set(place{step: i, field: slices.Index(fieldsOf(step), &step.Details[at].Contents)}, contents)
}

// detailOf has the elements that are most often at fault, so that a repro names them.
var detailOf = map[codec.ElementID]scenario.DetailKind{
	codec.IEDisplay: scenario.Display, codec.IECallingPartyNumber: scenario.CallingNumber, codec.IECalledPartyNumber: scenario.CalledNumber,
}

// addElement gives a message an element that scenarios may have no word for.
func (m *mutant) addElement(identifier byte) {
	if kind, ok := detailOf[codec.ElementID(identifier)]; ok {
		m.addDetail(kind)
		return
	}
	i, ok := m.anyMessage()
	if !ok {
		return
	}
	switch id, step := codec.ElementID(identifier), &m.Steps[i]; {
	case id == codec.IEUserUser:
		step.UserUser, step.HasUserUser = "", true
		m.set(place{step: i}, ia5+m.letters(m.anyLength()))
	case id.IsSingleOctet():
		step.Extra = scenario.Octets([]byte{identifier})
	default:
		step.Extra = scenario.Octets([]byte{identifier, 0})
		m.resize(place{step: i, field: slices.Index(fieldsOf(step), &step.Extra)}, elementHeader+m.anyLength())
	}
}
