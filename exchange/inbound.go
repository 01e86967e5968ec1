package exchange

import (
	"errors"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// noCause stands where there is nothing to report. Q.850 assigns no value 0.
const noCause codec.CauseValue = 0

// inbound is the message being dealt with, and what its sender is to be told.
type inbound struct {
	codec.Message
	place
	octets   []byte
	facility codec.Facility
	findings
	// replies are the components that answer those of the message.
	replies []codec.Component
}

// findings are what has been made of a message so far.
type findings struct {
	// cutShort names the element of codeset 0 that runs past the end, if any.
	cutShort codec.ElementID
	// incomprehensible marks an unknown element that must not be skipped.
	incomprehensible bool
	// skipped is the cause that reports an unknown or damaged optional element.
	skipped codec.CauseValue
	// discarded is the cause that reports lost user data. It is set until a
	// procedure takes the data, so that none can be dropped by oversight.
	discarded codec.CauseValue
	// refusal is the cause that clears a SETUP for want of a required service. It
	// goes in RELEASE COMPLETE, unless the clause names only DISCONNECT.
	refusal             codec.CauseValue
	refusalInDisconnect bool

	operation operation
	verdict   verdict
}

// read returns false for octets that are no message, which are ignored (5.8.1
// to 5.8.3.1).
func (in *inbound) read(p *profile.Profile, from place, octets []byte) bool {
	// The caller may hand back our own output, which is about to be overwritten.
	in.place, in.octets = from, append(in.octets[:0], octets...)
	if err := p.Decode(&in.Message, in.octets, codec.User); err != nil && !errors.Is(err, codec.ErrTruncated) {
		return false
	}
	if in.Protocol != p.Protocol {
		return false // A PHS profile decodes any national discriminator (5.8.1).
	}
	in.findings, in.replies = findings{}, in.replies[:0]
	in.survey()
	return true
}

// survey applies 5.8.7 to each element. Those of other codesets than 0 are
// national or private, and are passed over in silence.
func (in *inbound) survey() {
	for i := range in.Elements {
		if e := &in.Elements[i]; e.Codeset == 0 && e.ID != codec.IEShift {
			in.note(e.ID, wellFormed(e))
		}
	}
	if len(in.Truncated) == 0 {
		return
	}
	if e, _ := in.TruncatedElement(); e.Codeset == 0 {
		in.cutShort = e.ID
		in.note(e.ID, false)
	}
}

func (in *inbound) note(id codec.ElementID, sound bool) {
	switch {
	case id == codec.IEUserUser:
		in.discarded = codec.CauseAccessInformationDiscarded
	case !recognized(id) && id.ComprehensionRequired():
		in.incomprehensible = true
	case !recognized(id):
		in.skipped = codec.CauseElementUnknown
	case !sound:
		in.skipped = codec.CauseInvalidElementContents
	}
}

// fault returns the cause that reports a missing or damaged mandatory element
// (5.8.6), or one that had to be understood and was not (5.8.7.1).
func (x *Exchange) fault(l *leg) codec.CauseValue {
	in := &x.in
	mandatory := x.control.mandatory[in.Type]
	if in.Type.IsClearing() && in.Type != codec.MsgDisconnect && !l.isUp() {
		mandatory = nil // only as the first clearing message do these two need a cause
	}
	for _, id := range mandatory {
		switch e := find(&in.Message, id); {
		case e != nil && wellFormed(e):
		case e != nil || id == in.cutShort:
			return x.control.damaged
		default:
			return codec.CauseMandatoryElementMissing
		}
	}
	if in.incomprehensible {
		return codec.CauseMandatoryElementMissing
	}
	return noCause
}

// userUserHeader is the identifier and the length. Limits count both, even in the
// one GSM message that leaves the identifier out.
const userUserHeader = 2

// fits reports whether there is a User-user element e, and it is within the limit.
func fits(e *codec.Element, limit int) bool {
	return e != nil && userUserHeader+len(e.Contents) <= limit
}

// takeUserUser returns the User-user element for delivery, or nil if there is
// none or it is too long (1.5.2.1.4.3).
func (in *inbound) takeUserUser(limit int) *codec.Element {
	e := find(&in.Message, codec.IEUserUser)
	if !fits(e, limit) {
		return nil
	}
	in.discarded = noCause
	return e
}

// callState returns the state that a STATUS message reports.
func (in *inbound) callState() (codec.CallState, bool) {
	e, found := in.Find(codec.IECallState)
	if !found {
		return 0, false
	}
	state, err := e.CallState()
	return state, err == nil
}
