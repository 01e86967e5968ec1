package model

import (
	"errors"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A message is what bears on UUS in one frame. It lives for one step.
type message struct {
	codec.Message
	at       codec.Interface
	terminal codec.Terminal
	index    int
	// limit is the longest User-user element that a message of its type may have.
	limit  int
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
	request codec.Request
	answer  answer
	// op is the operation of a cell station that it invokes, under that profile.
	op        codec.CellOperation
	explained bool
}

func (c *component) isRequest() bool { return c.request.Service.Valid() }

// networkingExtensions is a protocol profile that also holds ROSE components.
const networkingExtensions = 0x9F

// A reader turns frames into messages, and reuses their storage.
type reader struct {
	config   Config
	messages []*message
	facility codec.Facility
}

// speaks reports whether the octets have the profile's protocol discriminator.
func (rd *reader) speaks(octets []byte) bool {
	p := rd.config.Profile
	return len(octets) > 0 && (codec.Protocol(octets[0]) == p.Protocol || p.Protocol == codec.GSMCallControl && codec.Protocol(octets[0]&0x0F) == p.Protocol)
}

// read decodes f into the storage for the index.
func (rd *reader) read(index int, f codec.Frame, from codec.Side) *message {
	for len(rd.messages) <= index {
		rd.messages = append(rd.messages, new(message))
	}
	return rd.readInto(rd.messages[index], index, f, from)
}

// keep returns a copy of a user's message that outlives the step.
func (rd *reader) keep(in *message) *message {
	m := rd.readInto(new(message), NoOutput, codec.Frame{Interface: in.at, Octets: slices.Clone(in.octets)}, codec.User)
	m.leg, m.damaged = in.leg, in.damaged
	return m
}

func (rd *reader) readInto(m *message, index int, f codec.Frame, from codec.Side) *message {
	p := rd.config.Profile
	m.at, m.terminal, m.index, m.octets, m.limit = f.Interface, f.Terminal, index, f.Octets, p.MaxUserUser
	m.data, m.causes, m.components = m.data[:0], m.causes[:0], m.components[:0]
	m.leg, m.form, m.damaged, m.foreign, m.explained, m.dataExplained = nil, plain, false, false, false, 0
	m.err = p.Decode(&m.Message, f.Octets, from)
	if m.readable = rd.speaks(f.Octets) && (m.err == nil || errors.Is(m.err, codec.ErrTruncated)); !m.readable {
		m.Message = codec.Message{Elements: m.Elements[:0]}
		return m
	}
	m.limit = p.UserUserLimit(m.Type)
	if m.err != nil {
		e, _ := m.TruncatedElement()
		m.damaged = e.ID == codec.IEFacility
	}
	if from == codec.User {
		m.form = rd.formOf(m)
	}
	// There is no telling what the network makes of the shifts in an irregular message.
	rd.readElements(m, m.form == irregular)
	if from == codec.User && !rd.hasUsualComponents(m) {
		m.form = irregular
	}
	if m.form == plain && (m.damaged || m.foreign) {
		m.form = extended
	}
	return m
}

// readElements finds the data, causes and components of m, in codeset 0 or in any.
func (rd *reader) readElements(m *message, anyCodeset bool) {
	for i := range m.Elements {
		switch e := &m.Elements[i]; {
		case e.Codeset != 0 && !anyCodeset:
		case e.ID == codec.IEUserUser && len(e.Contents) > 0:
			m.data = append(m.data, e.Contents)
		case e.ID == codec.IECause:
			if cause, err := unshifted(e).Cause(); err == nil {
				m.causes = append(m.causes, cause.Value)
			}
		case e.ID == codec.IEFacility:
			rd.readFacility(m, unshifted(e))
		}
	}
}

func unshifted(e *codec.Element) *codec.Element {
	if e.Codeset == 0 {
		return e
	}
	moved := *e
	moved.Codeset = 0
	return &moved
}

func (rd *reader) readFacility(m *message, e *codec.Element) {
	err := rd.facility.Decode(*e)
	for i := range rd.facility.Components {
		m.components = append(m.components, component{})
		c, read := &m.components[len(m.components)-1], &rd.facility.Components[i]
		c.request, c.answer, c.op = rd.requestIn(read), rd.answerIn(read), rd.operationIn(read)
		c.Component = *read
	}
	switch {
	case err == nil:
	case errors.Is(err, codec.ErrComponent):
		m.damaged = true
		if m.err == nil {
			m.err = err
		}
	default:
		m.foreign = true
		m.damaged = m.damaged || len(e.Contents) > 0 && e.Contents[0] == networkingExtensions
	}
}

func (m *message) has(id codec.ElementID) bool {
	for i := range m.Elements {
		if e := &m.Elements[i]; e.ID == id && e.Codeset == 0 {
			return true
		}
	}
	return false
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
		return m.TypeName()
	}
	return m.TypeName() + " " + causeList(m.causes, " and ")
}

// to names m and its receiver.
func (m *message) to() string {
	return m.TypeName() + " to " + codec.Frame{Interface: m.at, Terminal: m.terminal}.Place()
}
