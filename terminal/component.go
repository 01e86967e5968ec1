package terminal

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

func (t *Terminal) receiveComponent(c *call, in *inbound, got *codec.Component) {
	switch {
	case got.Damage != nil && got.Kind != codec.Reject:
		in.reject(got, got.Damage.Problem)
	case got.Damage != nil || got.NoInvokeID:
	case got.Kind != codec.Invoke:
		t.receiveAnswer(c, in, got)
	case got.Code.Equal(t.profile.Operation) && t.profile.Services != profile.Implicit:
		t.receiveRequest(c, in, got)
	case t.profile.Has(profile.CellStation) && got.Code.CellOperation() >= codec.OpAuthentication:
		t.receiveCellOperation(in, got)
	default:
		in.reject(got, codec.UnrecognizedOperation)
	}
}

func (in *inbound) reject(got *codec.Component, problem codec.Problem) {
	in.replies = append(in.replies, codec.Component{Kind: codec.Reject, InvokeID: got.InvokeID, NoInvokeID: got.NoInvokeID, Problem: problem})
}

func (in *inbound) fail(got *codec.Component, reason codec.Code) {
	in.replies = append(in.replies, codec.Component{Kind: codec.ReturnError, InvokeID: got.InvokeID, Code: reason})
}

func (t *Terminal) receiveRequest(c *call, in *inbound, got *codec.Component) {
	r, err := t.profile.Request.Decode(got)
	if err != nil {
		in.reject(got, codec.MistypedArgument)
		return
	}
	s := &c.services[r.Service]
	inCall := in.kind == codec.MsgFacility && c.state == codec.StateActive && r == codec.Request{Service: codec.Service3}
	switch {
	case !inCall && (in.kind != codec.MsgSetup || s.stage != idle):
		in.fail(got, t.profile.ProceduralError)
	case s.stage == asking:
		// The two requests have crossed (Q.957 1.5.2.3.6.2).
		in.fail(got, t.profile.RejectedByUser)
	case s.stage == active:
		in.replies = append(in.replies, codec.Component{Kind: codec.ReturnResult, InvokeID: got.InvokeID})
	default:
		*s = service{pending, r.Required, got.InvokeID, t.now}
		in.Requests = append(in.Requests, r)
	}
}

// receiveAnswer takes a result, an error or a reject. It ignores one that is for no
// request, or in a message that may not have it.
func (t *Terminal) receiveAnswer(c *call, in *inbound, got *codec.Component) {
	if c.state == codec.StateCallIndependentService {
		in.registered = in.registered || got.Kind == codec.ReturnResult && got.InvokeID == c.lastInvoke
		return
	}
	for n := codec.Service1; n <= codec.Service3; n++ {
		switch s := &c.services[n]; {
		case s.stage != asking || s.invoke != got.InvokeID:
		case got.Kind != codec.ReturnResult:
			s.stage, in.Reject = idle, append(in.Reject, n)
		case accepts(in.kind, n) || in.kind == codec.MsgFacility && c.state == codec.StateActive:
			s.stage, in.Accept = active, append(in.Accept, n)
		}
	}
}
