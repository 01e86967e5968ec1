package model

import (
	"bytes"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A statement is what a message of the network's said, kept in case it is repeated.
type statement struct {
	kind     codec.MessageType
	data     userData
	causes   []codec.CauseValue
	requests []codec.Request
}

// isRepeatable reports whether a timer of basic call control may repeat a message
// of type t.
func isRepeatable(t codec.MessageType) bool {
	return t == codec.MsgSetup || t == codec.MsgConnect || t == codec.MsgDisconnect || t == codec.MsgRelease
}

// noteStatement makes m the last message on its leg that a timer could repeat.
func (j *Judge) noteStatement(m *message) {
	s := &m.leg.last
	s.kind, s.data, s.causes, s.requests = m.Type, nil, slices.Clone(m.causes), nil
	if m.dataExplained > 0 {
		s.data = slices.Clone(m.data[0])
	}
	for i := range m.components {
		if c := &m.components[i]; c.isRequest() {
			s.requests = append(s.requests, c.request)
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
		j.exercise(faithfulRepeat)
		m.takeData()
	case onTimer && faithfulRepeat.appliesTo(j.config.Profile, codec.Network) && bytes.HasPrefix(first.data, m.peekData()):
		j.expectData(faithfulRepeat, first.data, m)
		l.held = heldData{}
		l.call.doubt(codec.Service1)
	}
	for _, want := range first.requests {
		j.exercise(faithfulRepeat)
		invoke := m.findRequest(want.Service)
		if invoke != nil {
			invoke.explained = true
		}
		changed := invoke == nil || invoke.request != want
		r := l.call.setupRequest(want.Service)
		switch {
		case changed && onTimer && faithfulRepeat.appliesTo(j.config.Profile, codec.Network) && j.config.Services.Has(want.Service):
			j.breach(faithfulRepeat, requestMissing, m, m.to()+" with a request for "+want.String(), m.to()+" without it")
			l.call.loosen()
			return
		case changed || r == nil || r.farID != invoke.InvokeID:
			l.call.loosen() // There is no telling which identifier now counts.
		}
	}
}
