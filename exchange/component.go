package exchange

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// maxReplies stops a Facility element full of rubbish from drawing more
// rejects than a frame holds.
const maxReplies = 16

// Problems of B-IF2.01 Annex F that only a performer of UUS reports.
var (
	unrecognizedLinkedID     = codec.Problem{Kind: codec.InvokeProblem, Value: 5}
	linkedResponseUnexpected = codec.Problem{Kind: codec.InvokeProblem, Value: 6}
	unrecognizedError        = codec.Problem{Kind: codec.ReturnErrorProblem, Value: 2}
)

// readComponents acts on each component from the user of l, and collects the
// replies. A bad component never affects the rest of the message, and an
// element of another protocol profile draws no STATUS (B-IF2.01 6.3.6.1).
func (x *Exchange) readComponents(l *leg) {
	for i := range x.in.Elements {
		e := &x.in.Elements[i]
		if !is(e, codec.IEFacility) {
			continue
		}
		// An error adds nothing: each damaged component is marked as such.
		_ = x.in.facility.Decode(*e)
		for i := range x.in.facility.Components {
			x.readComponent(l, &x.in.facility.Components[i])
		}
	}
}

func (x *Exchange) readComponent(l *leg, c *codec.Component) {
	if limit := x.profile.MaxInvokeID; c.InvokeID > limit || c.InvokeID < -limit-1 {
		// No answer could name it (B-IF2.01 8.2.3.1.2).
		c.NoInvokeID = true
		x.reject(c, codec.MistypedComponent)
		return
	}
	switch {
	case c.Damage != nil:
		x.reject(c, c.Damage.Problem)
	case c.Kind == codec.Reject && !concernsInvoke(c):
		// A reject of one of our answers has an identifier of the user's own.
	case c.Kind != codec.Invoke && l.challenge.awaits(c.InvokeID):
		x.readChallengeAnswer(l, c)
	case c.Kind == codec.Invoke:
		x.readInvoke(l, c)
	case c.Kind == codec.ReturnResult:
		x.readResult(l, c)
	case c.Kind == codec.ReturnError:
		x.readError(l, c)
	default:
		x.readReject(l, c)
	}
}

func (x *Exchange) readInvoke(l *leg, c *codec.Component) {
	var op codec.CellOperation
	if x.profile.Has(profile.CellStation) {
		op = c.Code.CellOperation()
	}
	isRequest := c.Code.Equal(x.profile.Operation) && x.profile.Services&^profile.Implicit != 0
	switch {
	case l.hasInvoked(c.InvokeID) || x.in.operation.invoked && x.in.operation.id == c.InvokeID:
		x.reject(c, codec.DuplicateInvocation)
	case !isRequest && op == 0:
		x.reject(c, codec.UnrecognizedOperation)
	case c.Linked && l.awaited(c.LinkedID) == nil && !l.challenge.awaits(c.LinkedID):
		x.reject(c, unrecognizedLinkedID)
	case c.Linked:
		x.reject(c, linkedResponseUnexpected)
	case op != 0:
		x.readCellInvoke(l, c, op)
	case x.in.Type != codec.MsgSetup && x.in.Type != codec.MsgFacility && x.profile.Has(profile.SSComponents):
		x.reject(c, codec.UnrecognizedOperation) // 24.080 has no procedural error
	case x.in.Type != codec.MsgSetup && x.in.Type != codec.MsgFacility:
		x.returnError(c.InvokeID, x.profile.ProceduralError)
	default:
		switch r, err := x.profile.Request.Decode(c); {
		case err != nil:
			x.reject(c, codec.MistypedArgument)
		case x.in.Type == codec.MsgSetup:
			x.requestAtSetup(l, c.InvokeID, r)
		default:
			x.requestDuringCall(l, c.InvokeID, r)
		}
	}
}

func (x *Exchange) readResult(l *leg, c *codec.Component) {
	switch r := l.awaited(c.InvokeID); {
	case r == nil || c.HasResult && !c.Code.Equal(x.profile.Operation):
		x.reject(c, codec.UnrecognizedResultID)
	case r.acceptableIn(x.in.Type):
		x.decide(l, r, accepted)
	default:
		// The procedures count an acceptance in the wrong message as none.
	}
}

// readError takes every error for a rejection, whether it knows it or not.
func (x *Exchange) readError(l *leg, c *codec.Component) {
	r, p := l.awaited(c.InvokeID), x.profile
	if r == nil {
		x.reject(c, codec.UnrecognizedErrorID)
		return
	}
	if !c.Code.Equal(p.RejectedByUser) && !c.Code.Equal(p.RejectedByNetwork) && !c.Code.Equal(p.ProceduralError) {
		x.reject(c, unrecognizedError)
	}
	r.declined = true
	x.decide(l, r, rejected)
}

// concernsInvoke reports whether a reject may be of one of the network's invokes.
func concernsInvoke(c *codec.Component) bool {
	return !c.NoInvokeID && (c.Problem.Kind == codec.GeneralProblem || c.Problem.Kind == codec.InvokeProblem)
}

// readReject hears from a user that does not know the operation.
func (x *Exchange) readReject(l *leg, c *codec.Component) {
	if r := l.awaited(c.InvokeID); r != nil {
		x.decide(l, r, rejected)
	}
}

// reject never answers a reject, which could go back and forth for ever.
func (x *Exchange) reject(c *codec.Component, problem codec.Problem) {
	if c.Kind != codec.Reject && len(x.in.replies) < maxReplies {
		x.in.replies = append(x.in.replies, codec.Component{
			Kind: codec.Reject, InvokeID: c.InvokeID, NoInvokeID: c.NoInvokeID, Problem: problem,
		})
	}
}

func (x *Exchange) returnError(id codec.InvokeID, code codec.Code) {
	x.in.replies = append(x.in.replies, codec.Component{Kind: codec.ReturnError, InvokeID: id, Code: code})
}
