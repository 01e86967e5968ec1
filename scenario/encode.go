package scenario

import (
	"cmp"
	"fmt"
	"math"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// What every SETUP asks for: speech to the number 100.
var (
	speech       = codec.Element{ID: codec.IEBearerCapability, Contents: []byte{0x80, 0x90, 0xA3}}
	calledNumber = codec.Element{ID: codec.IECalledPartyNumber, Contents: []byte("\x81100")}
)

// usualCause returns the cause that a message of type t has unless the step gives
// one, or 0.
func usualCause(t codec.MessageType) codec.CauseValue {
	switch {
	case t.IsClearing():
		return codec.CauseNormalClearing
	case t == codec.MsgStatus:
		return codec.CauseResponseToStatusEnquiry
	case t == codec.MsgCongestionControl:
		return codec.CauseAccessInformationDiscarded
	default:
		return 0
	}
}

// An encoder writes one message, with its elements in the order of Q.931 4.5.1.
type encoder struct {
	codec.Builder
	extra Octets
}

// encode appends the octets of m, as the party p sends them. It reports false for
// a FACILITY that is to answer a request which p has not had.
func (p *party) encode(buf []byte, prof *profile.Profile, m *Message) ([]byte, bool, error) {
	components := p.components(prof, m.Components)
	if m.Type == codec.MsgFacility && len(components) == 0 && len(m.Components) > 0 {
		return buf, false, nil
	}
	has := func(t codec.MessageType) bool { return m.Type == t && !m.Bare }
	start := len(buf)
	e := encoder{codec.NewBuilder(buf, codec.Header{Protocol: prof.Protocol, CallRef: p.ref, Type: m.Type}), m.Extra}
	if has(codec.MsgSetup) {
		e.Element(codec.Element{ID: codec.IESendingComplete})
		e.before(codec.IEBearerCapability).Element(speech)
	}
	if has(codec.MsgCongestionControl) {
		e.CongestionLevel(codec.ReceiverNotReady)
	}
	if m.MoreData {
		e.MoreData()
	}
	if usual := usualCause(m.Type); m.Cause != 0 || usual != 0 && !m.Bare {
		e.before(codec.IECause).Cause(codec.Cause{Value: cmp.Or(m.Cause, usual)})
	}
	if has(codec.MsgStatus) {
		e.before(codec.IECallState).CallState(m.State)
	}
	if p.channel != nil && (has(codec.MsgCallProceeding) || has(codec.MsgAlerting) || has(codec.MsgConnect)) {
		e.before(codec.IEChannelIdentification).Element(codec.Element{ID: codec.IEChannelIdentification, Contents: p.channel})
		p.channel = nil
	}
	for len(components) > 0 {
		n := len(components)
		if m.Separate {
			n = 1
		}
		e.before(codec.IEFacility).Facility(components[:n]...)
		components = components[n:]
	}
	if has(codec.MsgProgress) {
		e.before(codec.IEProgressIndicator).ProgressIndicator(codec.ProgressIndicator{Description: codec.ProgressInBandAvailable})
	}
	if has(codec.MsgSetup) {
		e.before(codec.IECalledPartyNumber).Element(calledNumber)
	}
	if m.HasUserUser {
		e.before(codec.IEUserUser).Element(codec.Element{ID: codec.IEUserUser, Contents: []byte(m.UserUser)})
	}
	buf, err := e.Bytes()
	if err != nil {
		return buf, false, err
	}
	buf = append(buf, e.extra...)
	return buf[:max(len(buf)-m.Cut, start)], true, nil
}

// before writes the extra elements if their place is ahead of the element id. A
// non-locking shift goes just ahead of User-user, where it can do most harm.
func (e *encoder) before(id codec.ElementID) *codec.Builder {
	const nonLockingShift, shiftMask = 0x98, 0xF8
	if e.extra == "" {
		return &e.Builder
	}
	if first := e.extra[0]; codec.ElementID(first) < id || first&shiftMask == nonLockingShift && id == codec.IEUserUser {
		e.Octets([]byte(e.extra))
		e.extra = ""
	}
	return &e.Builder
}

// components leaves out the answers to requests that p has not had.
func (p *party) components(prof *profile.Profile, symbols []Component) []codec.Component {
	var list []codec.Component
	for _, s := range symbols {
		form := codec.Form{Length: s.Form}
		c := codec.Component{
			InvokeID: s.ID,
			Forms:    codec.ComponentForms{Component: s.Form, InvokeID: form, Code: form, Problem: form},
		}
		switch s.Kind {
		case RawComponent:
			c.Damage = &codec.Damage{Octets: []byte(s.Octets)}
		case Request:
			c.Kind, c.Code = codec.Invoke, prof.Operation
			c.Parameter = prof.Request.Append(nil, codec.Request{Service: s.Service, Required: s.Required},
				codec.RequestForms{Sequence: s.Form, Service: s.Form, Flag: s.Form, True: s.True})
		case Operation:
			c.Kind, c.Code = codec.Invoke, codec.Code{Local: s.Code}
		case Accept:
			c.Kind = codec.ReturnResult
		case Reject:
			c.Kind, c.Code = codec.ReturnError, prof.RejectedByUser
		case Unrecognized:
			c.Kind, c.Problem = codec.Reject, codec.UnrecognizedOperation
		}
		switch {
		case s.HasID || s.Kind == RawComponent:
		case c.Kind == codec.Invoke:
			p.lastID = p.lastID%math.MaxInt8 + 1
			c.InvokeID = p.lastID
		case s.Service.Valid() && p.asked[s.Service].had:
			c.InvokeID = p.asked[s.Service].id
		default:
			continue
		}
		list = append(list, c)
	}
	return list
}

// checkFits returns an error if the message of a step cannot be encoded, even with
// the longest identifiers that a network may choose.
func checkFits(prof *profile.Profile, s *Step) error {
	p := party{ref: codec.CallRef{Len: 2, Value: 1}}
	for i := range p.asked {
		p.asked[i] = networkRequest{math.MaxInt32, true}
	}
	octets, _, err := p.encode(nil, prof, &s.Message)
	if err == nil && len(octets) > maxRaw {
		return fmt.Errorf("a message has at most %d octets", maxRaw)
	}
	return err
}
