package network

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/model/internal/uus"
)

// A message is one frame, and what the judge has made of it. It lives for one step.
type message struct {
	uus.Message
	at       codec.Interface
	terminal codec.Terminal
	index    int
	leg      *leg
	form     form
	// explained says that a procedure has accounted for the message itself.
	explained bool
	// dataExplained counts the elements of data that are accounted for.
	dataExplained int
}

// read decodes f into the storage for the index.
func (j *Judge) read(index int, f codec.Frame, from codec.Side) *message {
	for len(j.messages) <= index {
		j.messages = append(j.messages, new(message))
	}
	return j.readInto(j.messages[index], index, f, from)
}

// keep returns a copy of a user's message that outlives the step.
func (j *Judge) keep(in *message) *message {
	m := j.readInto(new(message), rules.NoOutput, codec.Frame{Interface: in.at, Octets: slices.Clone(in.Octets)}, codec.User)
	m.leg, m.Damaged = in.leg, in.Damaged
	return m
}

func (j *Judge) readInto(m *message, index int, f codec.Frame, from codec.Side) *message {
	m.at, m.terminal, m.index = f.Interface, f.Terminal, index
	m.leg, m.form, m.explained, m.dataExplained = nil, plain, false, 0
	j.Read(&m.Message, f.Octets, from)
	if !m.Readable || !j.Speaks(f.Octets) {
		m.Message = uus.Message{Octets: m.Octets, Err: m.Err}
	} else if from == codec.User {
		j.grade(m)
	}
	return m
}

// is reports whether m, which may be nil, is of type t.
func (m *message) is(t codec.MessageType) bool { return m != nil && m.Type == t }

// hasCause reports whether m, which may be nil, gives any of the causes.
func (m *message) hasCause(causes ...codec.CauseValue) bool {
	return m != nil && m.HasCause(causes...)
}

// findRequest is FindRequest for a message that may be nil.
func (m *message) findRequest(s codec.Service) *uus.Component {
	if m == nil {
		return nil
	}
	return m.FindRequest(s)
}

// usesUUS reports whether m is more than a message of a basic call.
func (m *message) usesUUS() bool {
	return m.Has(codec.IEUserUser) || m.Has(codec.IEFacility) ||
		m.Type == codec.MsgUserInformation || m.Type == codec.MsgCongestionControl
}

// peekData returns the first user data of m, which may be nil, that is not yet
// explained.
func (m *message) peekData() uus.Data {
	if m == nil || m.dataExplained == len(m.Data) {
		return nil
	}
	return m.Data[m.dataExplained]
}

// takeData is peekData, and marks the data as explained.
func (m *message) takeData() uus.Data {
	data := m.peekData()
	if data != nil {
		m.dataExplained++
	}
	return data
}

// to names m and its receiver.
func (m *message) to() string {
	return m.TypeName() + " to " + codec.Frame{Interface: m.at, Terminal: m.terminal}.Place()
}
