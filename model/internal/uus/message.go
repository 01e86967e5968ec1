package uus

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
)

// A Message is what bears on UUS in one frame.
type Message struct {
	codec.Message
	Octets []byte
	// Readable says that the header could be decoded. Err is the first fault in
	// the framing or in a component.
	Readable bool
	Err      error
	// Limit is the longest User-user element that a message of its type may have.
	Limit int

	// Data holds the User-user elements that are not empty. An empty one carries
	// nothing and requests nothing (1.5.2.1.1.1), so it counts as absent.
	Data       []Data
	Causes     []codec.CauseValue
	Components []Component
	// Damaged says that some component may have been meant but cannot be read,
	// and Foreign that a Facility element is of another protocol.
	Damaged, Foreign bool
}

// A Component is one of a message's, with its meaning.
type Component struct {
	codec.Component
	// Request is what it asks for, Answer what it says to an invoke, and Operation that
	// of a cell station which it invokes. Each is zero if it does no such thing.
	Request   codec.Request
	Answer    Answer
	Operation codec.CellOperation
	// Explained is a judge's mark that a procedure has accounted for it.
	Explained bool
}

// IsRequest reports whether c is a UUS request that can be read.
func (c *Component) IsRequest() bool { return c.Request.Service.Valid() }

// FindRequest returns the first request for s that is not yet explained, or nil.
func (m *Message) FindRequest(s codec.Service) *Component {
	for i := range m.Components {
		if c := &m.Components[i]; c.IsRequest() && !c.Explained && c.Request.Service == s {
			return c
		}
	}
	return nil
}

// Has reports whether m has the element, in codeset 0.
func (m *Message) Has(id codec.ElementID) bool {
	for i := range m.Elements {
		if m.Elements[i].ID == id && m.Elements[i].Codeset == 0 {
			return true
		}
	}
	return false
}

// HasCause reports whether m gives any of the causes.
func (m *Message) HasCause(causes ...codec.CauseValue) bool {
	return slices.ContainsFunc(m.Causes, func(c codec.CauseValue) bool { return slices.Contains(causes, c) })
}

// Cause returns the first cause, or 0.
func (m *Message) Cause() codec.CauseValue {
	if len(m.Causes) == 0 {
		return 0
	}
	return m.Causes[0]
}

// WithCauses names m and its causes.
func (m *Message) WithCauses() string {
	if len(m.Causes) == 0 {
		return m.TypeName()
	}
	return m.TypeName() + " " + rules.Join(m.Causes, " and ")
}

// CongestionIs reports whether m gives the congestion level.
func (m *Message) CongestionIs(want codec.CongestionLevel) bool {
	e, ok := m.Find(codec.IECongestionLevel)
	level, err := e.CongestionLevel()
	return ok && err == nil && level == want
}

// HasProgress reports whether m has a progress indicator with any of the descriptions.
func (m *Message) HasProgress(descriptions ...codec.ProgressDescription) bool {
	for i := range m.Elements {
		if e := &m.Elements[i]; e.ID == codec.IEProgressIndicator {
			if p, err := e.ProgressIndicator(); err == nil && slices.Contains(descriptions, p.Description) {
				return true
			}
		}
	}
	return false
}

// TellsOfInterworking reports whether m says that the call has left the ISDN (1.7.1).
func (m *Message) TellsOfInterworking() bool {
	return m.Has(codec.IEProgressIndicator) && m.HasProgress(codec.ProgressNotEndToEndISDN, codec.ProgressDestinationNonISDN)
}

// Disowns reports whether m is an answer that a side may give to a message that it does
// not know (Q.931 5.8.4).
func (m *Message) Disowns() bool {
	return m.Type == codec.MsgStatusEnquiry || m.Type == codec.MsgStatus && m.HasCause(UnknownMessageCauses...)
}

// NumberDigits returns what follows octets 3 and 3a in the contents of a party number.
func NumberDigits(contents []byte) []byte {
	const lastOctet = 0x80
	for i, octet := range contents {
		if octet&lastOctet != 0 {
			return contents[i+1:]
		}
	}
	return nil
}
