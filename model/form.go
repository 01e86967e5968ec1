package model

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A form says how sure the model is of what a network does with a user's
// message, its call's state aside.
type form uint8

const (
	// A plain message is one that every network acts on.
	plain form = iota
	// An extended message has elements that a network may not know. It must act
	// on the rest, but may complain of them in place of anything else (5.8.7).
	extended
	// An irregular message is malformed, or has contents for which the model
	// cannot vouch. Any reaction is the network's own affair (5.8).
	irregular
)

// What one message may hold: Q.921's N201, and 24.007's limit for GSM.
const (
	maxMessage    = 260
	maxGSMMessage = 251
)

// unassignedElement is an identifier that none of Q.931, Q.932 and 24.008 uses.
const unassignedElement codec.ElementID = 0x55

// mandatory returns the elements that a user's message of type t must have.
func (rd *reader) mandatory(t codec.MessageType) []codec.ElementID {
	switch {
	case t != codec.MsgSetup:
		return mandatory[t]
	case rd.config.Profile.Protocol == codec.GSMCallControl:
		return gsmSetup
	case rd.config.Settings.Overlap:
		return mandatory[t][:1]
	}
	return mandatory[t]
}

var mandatory = [256][]codec.ElementID{
	// Without Sending complete the network may wait for more digits.
	codec.MsgSetup:             {codec.IEBearerCapability, codec.IECalledPartyNumber, codec.IESendingComplete},
	codec.MsgProgress:          {codec.IEProgressIndicator},
	codec.MsgDisconnect:        {codec.IECause},
	codec.MsgUserInformation:   {codec.IEUserUser},
	codec.MsgFacility:          {codec.IEFacility},
	codec.MsgCongestionControl: {codec.IECongestionLevel, codec.IECause},
}

var gsmSetup = []codec.ElementID{codec.IEBearerCapability, codec.IECalledPartyBCDNumber}

// commonBearers are speech, 3.1 kHz audio and 64 kbit/s data.
var commonBearers = []string{"\x80\x90\xa3", "\x80\x90\xa2", "\x90\x90\xa3", "\x90\x90\xa2", "\x88\x90"}

func (rd *reader) formOf(m *message) form {
	longest, short := maxMessage, rd.config.BasicRate
	if rd.config.Profile.Protocol == codec.GSMCallControl {
		longest, short = maxGSMMessage, true // The extended identifier came after GSM 04.87.
	}
	if len(m.Truncated) > 0 || len(m.octets) > longest || (m.CallRef.Len == 1) != short {
		return irregular
	}
	for _, id := range rd.mandatory(m.Type) {
		if !m.has(id) {
			return irregular
		}
	}
	if m.has(codec.IESendingComplete) && !m.has(codec.IECalledPartyNumber) {
		return irregular
	}
	worst := plain
	var last codec.ElementID
	for i := range m.Elements {
		e := &m.Elements[i]
		if e.ID == codec.IEShift && e.Protocol != codec.GSMCallControl {
			worst = max(worst, shiftForm(m.Elements[i:]))
			continue
		}
		if e.Codeset == 0 && !e.ID.IsSingleOctet() {
			// An element out of order, or repeated, may be ignored (5.8.5).
			if e.ID < last || e.ID == last && (e.ID != codec.IEFacility || m.CallRef.Transaction) {
				return irregular
			}
			last = e.ID
		}
		worst = max(worst, rd.elementForm(m.Type, e))
	}
	return worst
}

// hasUsualComponents reports whether a network must take the components of m as they
// are written. GSM vouches only for the shortest lengths, and for SS version 3.
func (rd *reader) hasUsualComponents(m *message) bool {
	p := rd.config.Profile
	for i := range m.components {
		c := &m.components[i]
		if c.Damage == nil && (c.InvokeID > p.MaxInvokeID || c.InvokeID < -p.MaxInvokeID-1 ||
			p.Has(profile.SSComponents) && (c.Forms != codec.ComponentForms{} || c.Kind == codec.Invoke && m.SSVersion() < codec.SSVersion3)) {
			return false
		}
	}
	return true
}

// shiftForm grades the shift that the elements start with.
func shiftForm(elements []codec.Element) form {
	const firstNational codec.Codeset = 5
	to, locking, _ := elements[0].Shift()
	if to < firstNational || len(elements) == 1 {
		return irregular
	}
	for i, e := range elements[1:] {
		if _, _, again := e.Shift(); again && (locking || i == 0) {
			return irregular
		}
	}
	return extended
}

func (rd *reader) elementForm(t codec.MessageType, e *codec.Element) form {
	switch id := e.ID; {
	case e.Codeset != 0 && (id.IsSingleOctet() || id.ComprehensionRequired()):
	case e.Codeset != 0, id == unassignedElement, id == codec.IEDisplay,
		id == codec.IEFacility && !rd.declares(anyExplicit) && !rd.config.Profile.Has(profile.CellStation):
		return extended
	case id == codec.IEUserUser, id == codec.IEFacility,
		e.Protocol == codec.GSMCallControl && isOrdinaryInGSM(t, e),
		e.Protocol != codec.GSMCallControl && isOrdinary(t, e):
		return plain
	}
	return irregular
}
