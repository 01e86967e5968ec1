package scenario

import (
	"math"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// usualRandom is the length of the random number in a challenge.
const usualRandom = 8

// components leaves out the answers to invokes that the party has not had.
func (e *encoder) components() []codec.Component {
	p := e.party
	e.list, e.arguments = e.list[:0], e.arguments[:0]
	for i := range e.Components {
		e.list = append(e.list, codec.Component{})
		s, c := &e.Components[i], &e.list[len(e.list)-1]
		about := e.component(c, s)
		form := codec.Form{Length: s.Form}
		c.Forms = codec.ComponentForms{Component: s.Form, InvokeID: form, Code: form, Problem: form}
		switch {
		case s.HasID || s.Kind == RawComponent:
			c.InvokeID = s.ID
		case s.Clash && p.invoked.had:
			c.InvokeID = p.invoked.id
		case c.Kind == codec.Invoke:
			p.lastID = p.lastID%math.MaxInt8 + 1
			c.InvokeID = p.lastID
		case about.had:
			c.InvokeID = about.id
		default:
			e.list = e.list[:len(e.list)-1]
		}
	}
	return e.list
}

// component makes c of s, but for its identifier and forms. It returns the invoke that s answers.
func (e *encoder) component(c *codec.Component, s *Component) (about invocation) {
	p, prof := e.party, e.profile
	if s.Service.Valid() {
		about = p.asked[s.Service]
	}
	switch s.Kind {
	case RawComponent:
		c.Damage = &codec.Damage{Octets: []byte(s.Octets)}
	case Request:
		c.Kind, c.Code = codec.Invoke, prof.Operation
		start := len(e.arguments)
		e.arguments = prof.Request.Append(e.arguments, codec.Request{Service: s.Service, Required: s.Required},
			codec.RequestForms{Sequence: s.Form, Service: s.Form, Flag: s.Form, True: s.True, Extension: string(s.extension())})
		c.Parameter = e.arguments[start:]
	case Operation:
		c.Kind, c.Code, c.Parameter = codec.Invoke, codec.Code{Local: s.Code}, s.extension()
	case Accept:
		c.Kind = codec.ReturnResult
	case Reject:
		c.Kind, c.Code = codec.ReturnError, prof.RejectedByUser
	case Refuse:
		c.Kind, c.Code = codec.ReturnError, prof.RejectedByNetwork
	case Unrecognized:
		c.Kind, c.Problem = codec.Reject, codec.UnrecognizedOperation
	case Failure:
		c.Kind, c.Code, about = codec.ReturnError, codec.Code{Local: s.Code}, p.invoked
	case Success:
		c.Kind, about = codec.ReturnResult, p.invoked
	case Unreadable:
		c.Kind, c.Problem, about = codec.Reject, codec.MistypedArgument, p.invoked
	case Response, WrongResponse:
		calculation := profile.TestCipher(p.random)
		if s.Kind == WrongResponse {
			calculation = s.Flaw.spoil(calculation)
		}
		*c, about = cellComponent(codec.ReturnResult, codec.OpAuthentication, s, codec.CellData{Calculation: calculation}), p.challenge
	case DTMF:
		*c = cellComponent(codec.Invoke, codec.OpDTMF, s, codec.CellData{Digits: []byte(s.Octets)})
		if s.Split && !s.NoArgument {
			c.Parameter = splitSignals(s.Octets)
		}
	case Handover:
		number := callingNumber(CallNumber(s.Code))
		if p.wasCalled {
			number = calledNumber
		}
		*c = cellComponent(codec.Invoke, codec.OpHandover, s, codec.CellData{Category: 1, Number: number})
	case Registration:
		*c = cellComponent(codec.Invoke, codec.OpRegistration, s, codec.CellData{Category: 1, Number: callingNumber(CallNumber(p.ref.Value))})
	case Challenge:
		*c = cellComponent(codec.Invoke, codec.OpAuthentication, s, codec.CellData{Random: callingNumber(CallNumber(p.lastID))[3:][:usualRandom]})
	}
	return about
}

// usesInvoke reports whether the component takes anything from an invoke of the target's.
func (s Component) usesInvoke() bool {
	switch s.Kind {
	case Accept, Reject, Refuse, Unrecognized, Failure, Success, Unreadable, Response, WrongResponse:
		return true
	default:
		return s.Clash
	}
}

func cellComponent(kind codec.ComponentKind, op codec.CellOperation, s *Component, d codec.CellData) codec.Component {
	c := codec.Component{Kind: kind, Code: op.Code(), HasResult: kind == codec.ReturnResult}
	if !s.NoArgument {
		c.Parameter = op.Append(nil, kind, d)
	}
	return c
}
