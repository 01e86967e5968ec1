package terminal

import (
	"errors"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// maxArgument keeps digits, or the result for a random number, within one element.
const maxArgument = 128

var errNoCellStation = errors.New("only a cell station has that operation")

// receiveCellOperation takes one of the two operations that the network invokes. Call
// clearing information has no answer (B-IF2.01 E.3.3).
func (t *Terminal) receiveCellOperation(in *inbound, got *codec.Component) {
	op := got.Code.CellOperation()
	argument, err := op.Decode(got)
	switch {
	case op == codec.OpCallClearing && in.kind == codec.MsgDisconnect:
	case op == codec.OpCallClearing || in.kind != codec.MsgFacility:
		in.fail(got, codec.ProceduralError.Code())
	case err != nil:
		in.reject(got, codec.MistypedArgument)
	case len(argument.Random) == 0 || len(argument.Random) > maxArgument:
		in.fail(got, codec.InsufficientInformation.Code())
	case t.cipher == nil:
		in.fail(got, codec.NotAvailable.Code())
	default:
		in.replies = append(in.replies, codec.Component{
			Kind: codec.ReturnResult, InvokeID: got.InvokeID, Code: got.Code, HasResult: true,
			Parameter: op.Append(nil, codec.ReturnResult, codec.CellData{Calculation: t.cipher(argument.Random)}),
		})
	}
}

// cellInvoke returns the message for a registration, a handover or DTMF.
func (t *Terminal) cellInvoke(c *call, p *codec.Primitive) (*outbound, error) {
	switch {
	case !t.profile.Has(profile.CellStation):
		return nil, errNoCellStation
	case p.Digits == "" || len(p.Digits) > maxArgument/2 || strings.Trim(p.Digits, "0123456789*#") != "":
		return nil, errors.New("the operation needs 1 to 64 digits")
	case len(p.UserUser) > 0:
		return nil, errors.New("the operation carries no user data")
	}
	const unknownISDNNumber = "\x81"
	m := &outbound{kind: p.Kind.Message()}
	op, argument := codec.OpRegistration, codec.CellData{Category: 1, Number: []byte(unknownISDNNumber + p.Digits)}
	switch p.Kind {
	case codec.AskHandover:
		op, m.caller = codec.OpHandover, argument.Number
	case codec.AskDTMF:
		op, argument = codec.OpDTMF, codec.CellData{Digits: []byte(p.Digits)}
	default:
	}
	m.components = []codec.Component{{
		Kind: codec.Invoke, InvokeID: c.nextInvoke(), Code: op.Code(), Parameter: op.Append(nil, codec.Invoke, argument),
	}}
	return m, nil
}

// sendDTMF is for the two states of B-IF2.01 D.2.
func (t *Terminal) sendDTMF(c *call, p *codec.Primitive) error {
	if c.state != codec.StateOutgoingCallProceeding && c.state != codec.StateActive {
		return errState
	}
	m, err := t.cellInvoke(c, p)
	if err == nil {
		t.send(c, m)
	}
	return err
}
