// Package uus is what the judges share: their reading of a message, and what the
// standards say of messages whatever the state of a call.
package uus

import (
	"errors"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A Config describes the equipment that is judged.
type Config struct {
	Profile  *profile.Profile
	Settings profile.Settings
	// Services are those that it declares. It may refuse the others in any way.
	// None means all of the profile's.
	Services profile.Services
	// BasicRate means call references of one octet instead of two.
	BasicRate bool
	// Tolerance is how much earlier or later than its value a timer may expire.
	Tolerance time.Duration
}

// The groups of services that bring a message or element into use.
const (
	AnyService1    = profile.Implicit | profile.Explicit1
	AnyExplicit    = profile.Explicit1 | profile.Explicit2 | profile.Explicit3
	AnyInformation = profile.Explicit2 | profile.Explicit3
)

// A Reader reads messages under one configuration, whose profile has its settings applied.
type Reader struct {
	Config
	facility codec.Facility
}

// Configure sets the configuration.
func (rd *Reader) Configure(c Config) {
	if c.Services == 0 {
		c.Services = c.Profile.Services
	}
	c.Profile = c.Settings.Adjust(c.Profile)
	rd.Config = c
}

// Declares reports whether the equipment declares any of the services.
func (rd *Reader) Declares(services profile.Services) bool { return rd.Services&services != 0 }

// IsBarred reports whether a service is unsubscribed or unavailable.
func (rd *Reader) IsBarred(s codec.Service) bool {
	return (rd.Settings.Unsubscribed | rd.Settings.Unavailable).Has(s)
}

// Speaks reports whether the octets have the profile's own protocol discriminator.
func (rd *Reader) Speaks(octets []byte) bool {
	const gsmDiscriminator = 0x0F // The other half is the transaction identifier.
	if len(octets) == 0 {
		return false
	}
	if rd.Profile.Has(profile.TransactionIdentifiers) {
		return codec.Protocol(octets[0]&gsmDiscriminator) == rd.Profile.Protocol
	}
	return codec.Protocol(octets[0]) == rd.Profile.Protocol
}

// Read reads what a side sent into m, whose storage it reuses.
func (rd *Reader) Read(m *Message, octets []byte, from codec.Side) {
	m.Octets, m.Err = octets, rd.Profile.Decode(&m.Message, octets, from)
	m.Readable = m.Err == nil || errors.Is(m.Err, codec.ErrTruncated)
	m.Limit = rd.Profile.UserUserLimit(m.Type)
	rd.readElements(m, false)
}

// ReadAllCodesets reads m again, as one who overlooks its shifts would.
func (rd *Reader) ReadAllCodesets(m *Message) { rd.readElements(m, true) }

func (rd *Reader) readElements(m *Message, anyCodeset bool) {
	m.Data, m.Causes, m.Components = m.Data[:0], m.Causes[:0], m.Components[:0]
	m.Damaged, m.Foreign = false, false
	if m.Err != nil {
		cut, _ := m.TruncatedElement()
		m.Damaged = cut.ID == codec.IEFacility
	}
	for i := range m.Elements {
		switch e := &m.Elements[i]; {
		case e.Codeset != 0 && !anyCodeset:
		case e.ID == codec.IEUserUser && len(e.Contents) > 0:
			m.Data = append(m.Data, e.Contents)
		case e.ID == codec.IECause:
			if cause, err := unshifted(*e).Cause(); err == nil {
				m.Causes = append(m.Causes, cause.Value)
			}
		case e.ID == codec.IEFacility:
			rd.readFacility(m, unshifted(*e))
		}
	}
}

func unshifted(e codec.Element) codec.Element {
	e.Codeset = 0
	return e
}

func (rd *Reader) readFacility(m *Message, e codec.Element) {
	const networkingExtensions = 0x9F // a protocol profile that also holds ROSE components
	err := rd.facility.Decode(e)
	for i := range rd.facility.Components {
		m.Components = append(m.Components, Component{Component: rd.facility.Components[i]})
		rd.interpret(&m.Components[len(m.Components)-1])
	}
	switch {
	case err == nil:
	case errors.Is(err, codec.ErrComponent):
		m.Damaged = true
		if m.Err == nil {
			m.Err = err
		}
	default:
		m.Foreign = true
		m.Damaged = m.Damaged || len(e.Contents) > 0 && e.Contents[0] == networkingExtensions
	}
}

func (rd *Reader) interpret(c *Component) {
	switch p := rd.Profile; {
	case c.Damage != nil:
	case c.Kind != codec.Invoke:
		c.Answer = answerIn(p, &c.Component)
	case c.Code.Equal(p.Operation):
		c.Request, _ = p.Request.Decode(&c.Component) // An argument that cannot be read gives the zero request.
	case p.Has(profile.CellStation):
		c.Operation = c.Code.CellOperation()
	}
}

// HasMistypedRequest reports whether m invokes the UUS operation with an argument that
// cannot be read here. A lenient receiver may read it.
func (rd *Reader) HasMistypedRequest(m *Message) bool {
	for i := range m.Components {
		if c := &m.Components[i]; c.Kind == codec.Invoke && !c.IsRequest() && c.Code.Equal(rd.Profile.Operation) {
			return true
		}
	}
	return false
}
