package guide

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/props/internal/generate"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// fieldsOf returns the parts of a step that reach the target octet for octet.
func fieldsOf(step *scenario.Step) (fields []*scenario.Octets) {
	if step.HasUserUser {
		fields = append(fields, &step.UserUser)
	}
	for i := range step.Details {
		fields = append(fields, &step.Details[i].Contents)
	}
	for i := range step.Components {
		if c := &step.Components[i]; c.Octets != "" {
			fields = append(fields, &c.Octets)
		}
	}
	if isOneElement(step.Extra) {
		fields = append(fields, &step.Extra)
	}
	if step.Octets != "" {
		fields = append(fields, &step.Octets)
	}
	return fields
}

// isOneElement reports whether the octets are an element that has a length, and that a step
// has no other word for. Changing the octets of others gives repros that nobody can read.
func isOneElement(octets scenario.Octets) bool {
	if len(octets) < elementHeader {
		return false
	}
	id := codec.ElementID(octets[0])
	_, isDetail := detailOf[id]
	return int(octets[1]) == len(octets)-elementHeader && !id.IsSingleOctet() && !isDetail && id != codec.IEUserUser
}

// A place is an offset in one of the fields of a step.
type place struct{ step, field, offset int }

// eachField yields the start and the contents of every field of s.
func eachField(s *scenario.Scenario) func(yield func(place, string) bool) {
	return func(yield func(place, string) bool) {
		for i := range s.Steps {
			for n, f := range fieldsOf(&s.Steps[i]) {
				if !yield(place{step: i, field: n}, string(*f)) {
					return
				}
			}
		}
	}
}

// A mutant is a copy of an entry that is being changed.
type mutant struct {
	*scenario.Scenario
	*rand.Rand
	guide *Guide
	focus *place
}

func (g *Guide) mutantOf(e *entry) *mutant { return &mutant{e.Clone(), g.random, g, e.focus} }

func (m *mutant) oneIn(n int) bool { return m.IntN(n) == 0 }

func (m *mutant) contents(p place) string { return string(*fieldsOf(&m.Steps[p.step])[p.field]) }

// choose returns one of the places. What led to the parent may well lead on, so it favours the focus.
func (m *mutant) choose(places []place) place {
	if f := m.focus; f != nil && !m.oneIn(3) {
		near := slices.DeleteFunc(slices.Clone(places), func(p place) bool { return p.step != f.step || p.field != f.field })
		if slices.Contains(near, *f) && !m.oneIn(4) {
			return *f
		} else if len(near) > 0 {
			places = near
		}
	}
	return oneOf(m.Rand, places...)
}

// anyField returns the start of a field. A scenario that has none is given user data.
func (m *mutant) anyField() (_ place, ok bool) {
	var starts []place
	for start := range eachField(m.Scenario) {
		starts = append(starts, start)
	}
	if len(starts) > 0 {
		return m.choose(starts), true
	}
	i, ok := m.anyMessage()
	if ok {
		m.Steps[i].UserUser, m.Steps[i].HasUserUser = scenario.Octets(ia5+m.letters(usualLength)), true
	}
	return place{step: i}, ok
}

const ia5 = string(rune(codec.IA5))

// usualLength is enough for most keywords.
const usualLength = 16

// set gives a field new contents, as far as they fit in the message, and puts the focus at
// the offset of p. Half the time it drops what is likely to have no part in the change.
func (m *mutant) set(p place, contents string) {
	step := &m.Steps[p.step]
	field := fieldsOf(step)[p.field]
	before := *field
	*field = scenario.Octets(contents[:min(len(contents), math.MaxUint8)])
	if over := -generate.Room(m.Scenario, step); over > 0 || m.oneIn(2) {
		field = isolate(step, field)
	}
	if over := -generate.Room(m.Scenario, step); over > 0 {
		*field = (*field)[:max(len(*field)-over, min(len(*field), len(before)))]
	}
	if field == &step.Extra {
		body := (*field)[min(elementHeader, len(*field)):]
		*field = before[:1] + scenario.Octets([]byte{byte(len(body))}) + body
	}
	if p.field = slices.Index(fieldsOf(step), field); m.oneIn(2) {
		m.Steps = m.Steps[:p.step+1]
	}
	p.offset = min(p.offset, len(*field))
	m.focus = &p
}

// isolate removes every detail but the field, and returns where that now is.
func isolate(step *scenario.Step, field *scenario.Octets) *scenario.Octets {
	for i := range step.Details {
		if field == &step.Details[i].Contents {
			step.Details = step.Details[i : i+1]
			return field
		}
	}
	step.Details = nil
	return field
}

// overwrite puts octets in place of so many at p.
func (m *mutant) overwrite(p place, size int, octets string) {
	old := m.contents(p)
	head, tail := old[:p.offset]+octets, old[min(p.offset+size, len(old)):]
	// What the target compares next must have somewhere to stand.
	if len(tail) < usualLength && !m.oneIn(3) {
		tail += m.letters(usualLength)
	}
	p.offset = len(head)
	m.set(p, head+tail)
}

// resize cuts a field, or adds more of what it ends in.
func (m *mutant) resize(p place, size int) {
	old, filler := m.contents(p), m.letters
	if last := len(old) - 1; last >= 0 && old[last] >= '0' && old[last] <= '9' {
		filler = m.digits
	}
	m.set(p, (old + filler(max(size-len(old), 0)))[:max(size, 0)])
}

// Letters and digits are drawn at random, so that an operand stands in few places.
func (m *mutant) letters(n int) string { return m.octets(n, 'a', 'z') }
func (m *mutant) digits(n int) string  { return m.octets(n, '0', '9') }

func (m *mutant) octets(n int, least, most byte) string {
	b := make([]byte, n)
	for i := range b {
		b[i] = least + byte(m.IntN(int(most-least)+1))
	}
	return string(b)
}
