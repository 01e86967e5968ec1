package model

import (
	"errors"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A terminalMessage is a message to or from a terminal. It lives for one step.
type terminalMessage struct {
	codec.Message
	index  int
	octets []byte
	// readable says that the header could be decoded, and sound that all the rest could.
	readable, sound bool
	call            *terminalCall

	// data holds the User-user elements that are not empty.
	data       []userData
	cause      codec.CauseValue
	components []codec.Component
	// crossing is a request of the network's that has met one of the terminal's, or nil.
	crossing *codec.Component
}

// read decodes a message into the storage that the judge keeps for the index.
func (j *TerminalJudge) read(index int, octets []byte, from codec.Side) *terminalMessage {
	for len(j.messages) <= index {
		j.messages = append(j.messages, new(terminalMessage))
	}
	m := j.messages[index]
	*m = terminalMessage{Message: m.Message, index: index, octets: octets, data: m.data[:0], components: m.components[:0]}
	err := j.config.Profile.Decode(&m.Message, octets, from)
	m.readable = (err == nil || errors.Is(err, codec.ErrTruncated)) && m.Protocol == j.config.Profile.Protocol
	m.sound = err == nil
	for _, e := range m.Elements {
		switch {
		case e.Is(codec.IEUserUser) && len(e.Contents) > 0:
			m.data = append(m.data, e.Contents)
		case e.Is(codec.IECause) && m.cause == 0:
			cause, _ := e.Cause() // One that cannot be read is none.
			m.cause = cause.Value
		case e.Is(codec.IEFacility):
			m.sound = j.facility.Decode(e) == nil && m.sound
			for _, c := range j.facility.Components {
				if c.Damage == nil {
					m.components = append(m.components, c)
				}
			}
		}
	}
	return m
}

func (m *terminalMessage) String() string {
	if m.cause == 0 {
		return m.TypeName()
	}
	return m.TypeName() + " " + m.cause.String()
}

func (m *terminalMessage) has(id codec.ElementID) bool {
	_, ok := m.Find(id)
	return ok
}

// output returns the [Violation.Output] for m, which may be nil.
func (m *terminalMessage) output() int {
	if m == nil {
		return NoOutput
	}
	return m.index
}

// answerTo returns the component of m that answers an invoke, or nil.
func (m *terminalMessage) answerTo(id codec.InvokeID) *codec.Component {
	for i := range m.components {
		if c := &m.components[i]; c.Kind != codec.Invoke && !c.NoInvokeID && c.InvokeID == id {
			return c
		}
	}
	return nil
}

// requestIn returns what c requests, if it is an invoke of the UUS operation that can be read.
func (j *TerminalJudge) requestIn(c *codec.Component) (codec.Request, bool) {
	if c.Kind != codec.Invoke || !c.Code.Equal(j.config.Profile.Operation) {
		return codec.Request{}, false
	}
	r, err := j.config.Profile.Request.Decode(c)
	return r, err == nil
}

// terminalNeeds lists the elements without which a terminal may refuse a message.
var terminalNeeds = map[codec.MessageType][]codec.ElementID{
	codec.MsgSetup:             {codec.IEBearerCapability},
	codec.MsgProgress:          {codec.IEProgressIndicator},
	codec.MsgDisconnect:        {codec.IECause},
	codec.MsgRelease:           {codec.IECause},
	codec.MsgReleaseComplete:   {codec.IECause},
	codec.MsgUserInformation:   {codec.IEUserUser},
	codec.MsgFacility:          {codec.IEFacility},
	codec.MsgCongestionControl: {codec.IECongestionLevel},
}

// isPlain reports whether every terminal must act on m, a message of the network's, if
// the state of its call expects it. Any reaction to another is the terminal's own affair.
func (j *TerminalJudge) isPlain(m *terminalMessage) bool {
	const frameSize, gsmFrameSize = 260, 251
	gsm := j.config.Profile.Protocol == codec.GSMCallControl
	if !m.sound || len(m.octets) > frameSize || gsm && len(m.octets) > gsmFrameSize || (m.CallRef.Len == 1) != (j.config.BasicRate || gsm) {
		return false
	}
	needs := terminalNeeds[m.Type]
	if !gsm && m.Type == codec.MsgSetup {
		needs = []codec.ElementID{codec.IEBearerCapability, codec.IEChannelIdentification, codec.IESendingComplete}
	}
	if slices.ContainsFunc(needs, func(id codec.ElementID) bool { return !m.has(id) }) {
		return false
	}
	var last codec.ElementID
	for _, e := range m.Elements {
		if !j.isPlainElement(m.Type, e) {
			return false
		}
		if e.Codeset == 0 && !e.ID.IsSingleOctet() {
			// An element out of order, or repeated, may be ignored (Q.931 5.8.5).
			if e.ID < last || e.ID == last && (e.ID != codec.IEFacility || gsm) {
				return false
			}
			last = e.ID
		}
	}
	return !slices.ContainsFunc(m.components, func(c codec.Component) bool { return !j.isPlainComponent(m, &c) })
}

func (j *TerminalJudge) isPlainElement(t codec.MessageType, e codec.Element) bool {
	const firstNational codec.Codeset = 5
	const unassigned codec.ElementID = 0x55
	if to, _, ok := e.Shift(); ok {
		return to >= firstNational
	}
	if e.Codeset != 0 {
		return !e.ID.IsSingleOctet() && !e.ID.ComprehensionRequired()
	}
	switch e.ID {
	case codec.IEUserUser, codec.IEFacility, unassigned:
		return true
	case codec.IEBearerCapability, codec.IESendingComplete, codec.IECallingPartyNumber, codec.IECalledPartyNumber, codec.IECalledPartyBCDNumber:
		return t == codec.MsgSetup
	case codec.IEChannelIdentification:
		return t == codec.MsgSetup || t == codec.MsgCallProceeding
	case codec.IECause:
		return len(e.Contents) == 2 && (t.IsClearing() || t == codec.MsgProgress || t == codec.MsgCongestionControl)
	case codec.IEProgressIndicator:
		// The other descriptions announce interworking, which may end UUS (1.7.1).
		p, err := e.ProgressIndicator()
		return t == codec.MsgProgress && err == nil && p.Description == codec.ProgressInBandAvailable
	case codec.IEMoreData:
		return t == codec.MsgUserInformation
	case codec.IECongestionLevel:
		return t == codec.MsgCongestionControl
	default:
		return false
	}
}

func (j *TerminalJudge) isPlainComponent(m *terminalMessage, c *codec.Component) bool {
	p := j.config.Profile
	sameID := 0
	for i := range m.components {
		if other := &m.components[i]; other.InvokeID == c.InvokeID && (other.Kind == codec.Invoke) == (c.Kind == codec.Invoke) {
			sameID++
		}
	}
	// Only Q.932 says what a terminal owes to an operation that it does not know.
	_, isRequest := j.requestIn(c)
	known := c.Kind != codec.Invoke || isRequest || !c.Code.Equal(p.Operation) && p.Has(profile.ComponentErrors)
	return known && sameID == 1 && !c.Linked && !c.NoInvokeID && c.InvokeID <= p.MaxInvokeID && c.InvokeID >= -p.MaxInvokeID-1
}
