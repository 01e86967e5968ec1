package network

import (
	"bytes"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/model/internal/uus"
)

// A statement is what a message of the network's said, kept in case it is repeated.
type statement struct {
	kind     codec.MessageType
	data     uus.Data
	causes   []codec.CauseValue
	requests []codec.Request
}

// noteStatement makes m the last message on its leg that a timer could repeat.
func (j *Judge) noteStatement(m *message) {
	s := &m.leg.last
	s.kind, s.data, s.causes, s.requests = m.Type, nil, slices.Clone(m.Causes), nil
	if m.dataExplained > 0 {
		s.data = slices.Clone(m.Data[0])
	}
	for i := range m.Components {
		if c := &m.Components[i]; c.IsRequest() {
			s.requests = append(s.requests, c.Request)
		}
	}
}

// judgeRepeat judges m if it repeats the network's last message on its leg. The
// first may have been lost, so a repeat that leaves anything out loses it.
func (j *Judge) judgeRepeat(m *message) {
	l := m.leg
	first, onTimer := &l.last, j.in == nil
	if first.kind != m.Type {
		return
	}
	switch {
	case first.data == nil:
	case bytes.Equal(first.data, m.peekData()):
		j.exercise(rules.RepeatUnchanged)
		m.takeData()
	case onTimer && rules.RepeatUnchanged.IsIn(j.Profile) && bytes.HasPrefix(first.data, m.peekData()):
		j.expectData(rules.RepeatUnchanged, first.data, m)
		l.held = heldData{}
		l.call.doubt(codec.Service1)
	}
	for _, want := range first.requests {
		j.exercise(rules.RepeatUnchanged)
		invoke := m.findRequest(want.Service)
		if invoke != nil {
			invoke.Explained = true
		}
		changed := invoke == nil || invoke.Request != want
		r := l.call.setupRequest(want.Service)
		switch {
		case changed && onTimer && rules.RepeatUnchanged.IsIn(j.Profile) && j.Services.Has(want.Service):
			j.breach(rules.RepeatUnchanged, rules.RequestMissing, m, m.to()+" with a request for "+want.String(), m.to()+" without it")
			l.call.loosen()
			return
		case changed || r == nil || r.farID != invoke.InvokeID:
			l.call.loosen() // There is no telling which identifier now counts.
		}
	}
}
