package guide

import "slices"

// A lead is a field in which an operand has opened new code. More may lie behind the next
// octets, or behind a greater length.
type lead struct {
	from *entry
	// examples are the comparisons with that field.
	examples []example
	spent    effort
}

func (e *entry) hasFocus() bool {
	f := e.focus
	if f == nil || f.step >= len(e.Steps) {
		return false
	}
	// Steps that stop the target may have been left out since the focus was set.
	fields := fieldsOf(&e.Steps[f.step])
	return f.field < len(fields) && f.offset <= len(*fields[f.field])
}

func newLead(e *entry, examples []example) *lead {
	const most = 64
	contents := string(*fieldsOf(&e.Steps[e.focus.step])[e.focus.field])
	examples = slices.DeleteFunc(examples, func(x example) bool {
		return x.step != anyStep && x.step != e.focus.step || !x.findIn(contents)
	})
	// Those that came last lie deepest in the code.
	return &lead{from: e, examples: slices.Clone(examples[max(len(examples)-most, 0):])}
}

func (m *mutant) follow(l *lead) {
	switch {
	case len(l.examples) > 0 && m.oneIn(2):
		m.satisfy(oneOf(m.Rand, l.examples...))
	case m.oneIn(3):
		m.scramble(*m.focus) // What follows a keyword is often a length or a count.
	default:
		m.resize(*m.focus, max(m.anyLength(), m.focus.offset))
	}
}
