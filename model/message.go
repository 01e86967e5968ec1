package model

import (
	"errors"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A message is what bears on UUS in one frame. It lives for one step.
type message struct {
	codec.Message
	at     codec.Interface
	index  int
	octets []byte
	// readable says that the header could be decoded. err is the first fault in
	// the framing or in a component.
	readable bool
	err      error
	leg      *leg
	form     form

	// data holds the User-user elements that are not empty. An empty one carries
	// nothing and requests nothing (1.5.2.1.1.1), so it counts as absent.
	data       []userData
	causes     []codec.CauseValue
	components []component
	// damaged says that some component may have been meant but cannot be read,
	// and foreign that a Facility element is of another protocol.
	damaged, foreign bool

	// explained says that a procedure has accounted for the message itself.
	explained bool
	// dataExplained counts the elements of data that are accounted for.
	dataExplained int
}

type component struct {
	codec.Component
	// request is what the component asks for, and answer what it says to an
	// invoke. Each is zero if it does no such thing.
	request   codec.Request
	answer    answer
	explained bool
}

func (c *component) isRequest() bool { return c.request.Service.Valid() }

// networkingExtensions is a protocol profile that also holds ROSE components.
const networkingExtensions = 0x9F

// read decodes f into the storage that the judge keeps for the index.
func (j *Judge) read(index int, f codec.Frame, from codec.Side) *message {
	for len(j.messages) <= index {
		j.messages = append(j.messages, new(message))
	}
	m := j.messages[index]
	*m = message{
		Message: m.Message, at: f.Interface, index: index, octets: f.Octets,
		data: m.data[:0], causes: m.causes[:0], components: m.components[:0],
	}
	m.err = j.config.Profile.Decode(&m.Message, f.Octets, from)
	if m.readable = m.err == nil || errors.Is(m.err, codec.ErrTruncated); !m.readable {
		m.Message = codec.Message{Elements: m.Elements[:0]}
		return m
	}
	m.damaged = len(m.Truncated) > 0 && codec.ElementID(m.Truncated[0]) == codec.IEFacility
	if from == codec.User {
		m.form = j.formOf(m)
	}
	for _, e := range m.Elements {
		if m.form == irregular {
			e.Codeset = 0 // There is no telling what the network makes of its shifts.
		}
		j.readElement(m, e)
	}
	if m.form == plain && (m.damaged || m.foreign) {
		m.form = extended
	}
	return m
}

func (j *Judge) readElement(m *message, e codec.Element) {
	switch {
	case e.Is(codec.IEUserUser) && len(e.Contents) > 0:
		m.data = append(m.data, e.Contents)
	case e.Is(codec.IECause):
		if cause, err := e.Cause(); err == nil {
			m.causes = append(m.causes, cause.Value)
		}
	case e.Is(codec.IEFacility):
		err := j.facility.Decode(e)
		for i := range j.facility.Components {
			c := &j.facility.Components[i]
			m.components = append(m.components, component{Component: *c, request: j.requestIn(c), answer: j.answerIn(c)})
		}
		switch {
		case errors.Is(err, codec.ErrComponent):
			m.damaged = true
			if m.err == nil {
				m.err = err
			}
		case err != nil:
			m.foreign = true
			m.damaged = m.damaged || len(e.Contents) > 0 && e.Contents[0] == networkingExtensions
		}
	}
}

func (m *message) has(id codec.ElementID) bool {
	_, ok := m.Find(id)
	return ok
}

// hasCause reports whether m, which may be nil, gives any of the causes.
func (m *message) hasCause(causes ...codec.CauseValue) bool {
	return m != nil && slices.ContainsFunc(m.causes, func(c codec.CauseValue) bool { return slices.Contains(causes, c) })
}

// usesUUS reports whether m is more than a message of a basic call.
func (m *message) usesUUS() bool {
	return m.has(codec.IEUserUser) || m.has(codec.IEFacility) ||
		m.Type == codec.MsgUserInformation || m.Type == codec.MsgCongestionControl
}

// peekData returns the first user data of m, which may be nil, that is not yet
// explained.
func (m *message) peekData() userData {
	if m == nil || m.dataExplained == len(m.data) {
		return nil
	}
	return m.data[m.dataExplained]
}

// takeData is peekData, and marks the data as explained.
func (m *message) takeData() userData {
	data := m.peekData()
	if data != nil {
		m.dataExplained++
	}
	return data
}

func (m *message) withCauses() string {
	if len(m.causes) == 0 {
		return m.Type.String()
	}
	return m.Type.String() + " " + causeList(m.causes, " and ")
}

// to names m and its receiver.
func (m *message) to() string { return m.Type.String() + " to " + m.at.String() }

// find returns the first message of one of the types that the network sent on l
// in this step, or nil.
func (j *Judge) find(l *leg, types ...codec.MessageType) *message {
	for _, m := range j.out {
		if l != nil && m.leg == l && slices.Contains(types, m.Type) {
			return m
		}
	}
	return nil
}

func (j *Judge) findClearing(l *leg) *message {
	return j.find(l, codec.MsgDisconnect, codec.MsgRelease, codec.MsgReleaseComplete)
}

// findStatus returns a STATUS on l that gives one of the causes, or nil.
func (j *Judge) findStatus(l *leg, causes ...codec.CauseValue) *message {
	for _, m := range j.out {
		if m.leg == l && m.Type == codec.MsgStatus && m.hasCause(causes...) {
			return m
		}
	}
	return nil
}

// expectStatus demands a STATUS on l that gives one of the causes.
func (j *Judge) expectStatus(rule ruleID, l *leg, causes ...codec.CauseValue) {
	j.exercise(rule)
	if j.findStatus(l, causes...) != nil {
		return
	}
	symptom, other := noStatus, j.find(l, codec.MsgStatus)
	if other != nil {
		symptom = WrongCause
	}
	j.breach(rule, symptom, other, "STATUS "+causeList(causes, " or ")+" to "+l.at.String(), j.sentTo(l))
}
