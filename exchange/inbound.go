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
	on       codec.Interface
	octets   []byte
	facility codec.Facility

	// cutShort names the element of codeset 0 that runs past the end, if any.
	cutShort codec.ElementID
	// incomprehensible marks an unknown element that must not be skipped.
	incomprehensible bool
	// skipped is the cause that reports an unknown or damaged optional element.
	skipped codec.CauseValue
	// discarded is the cause that reports lost user data. It is set until a
	// procedure takes the data, so that none can be dropped by oversight.
	discarded codec.CauseValue
	// refusal is the cause that clears a SETUP for want of a required service.
	refusal codec.CauseValue
	// replies are the components that answer those of the message.
	replies []codec.Component
}

// read returns false for octets that are no message, which are ignored (5.8.1
// to 5.8.3.1).
func (in *inbound) read(p *profile.Profile, f codec.Frame) bool {
	// The caller may hand back our own output, which is about to be overwritten.
	in.on, in.octets = f.Interface, append(in.octets[:0], f.Octets...)
	if err := p.Decode(&in.Message, in.octets, codec.User); err != nil && !errors.Is(err, codec.ErrTruncated) {
		return false
	}
	in.cutShort, in.incomprehensible, in.replies = 0, false, in.replies[:0]
	in.skipped, in.discarded, in.refusal = noCause, noCause, noCause
	in.survey()
	return true
}

// survey applies 5.8.7 to each element. Those of other codesets than 0 are
// national or private, and are passed over in silence.
func (in *inbound) survey() {
	var locked, next codec.Codeset
	for _, e := range in.Elements {
		next = locked
		if to, locking, ok := e.Shift(); ok {
			next = to
			if locking {
				locked = to
			}
		} else if e.Codeset == 0 {
			in.note(e.ID, wellFormed(e))
		}
	}
	if len(in.Truncated) > 0 && next == 0 {
		in.cutShort = codec.ElementID(in.Truncated[0])
		in.note(in.cutShort, false)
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
func (in *inbound) fault(l *leg) codec.CauseValue {
	for _, id := range mandatory(in.Type, l) {
		switch e, found := in.Find(id); {
		case found && wellFormed(e):
		case found || id == in.cutShort:
			return codec.CauseInvalidElementContents
		default:
			return codec.CauseMandatoryElementMissing
		}
	}
	if in.incomprehensible {
		return codec.CauseMandatoryElementMissing
	}
	return noCause
}

// takeUserUser returns the User-user element for delivery, or the zero element
// if there is none or it is too long (1.5.2.1.4.3). Only the first of several
// counts (5.8.5.2).
func (in *inbound) takeUserUser(limit int) codec.Element {
	e, found := in.Find(codec.IEUserUser)
	if !found || e.Len() > limit {
		return codec.Element{}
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
