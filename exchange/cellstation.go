package exchange

import (
	"bytes"

	"github.com/uusfuzz/uusfuzz/codec"
)

// Clause numbers in this file are those of B-IF2.01.

// category is the one value that each category of Annexes D and E has.
const category = 1

// An operation is the handover that a SETUP invokes, or the location registration
// of a REGISTER.
type operation struct {
	invoked bool
	id      codec.InvokeID
	// number is empty if the invoke has been refused already.
	number []byte
}

// readCellInvoke takes an invoke of one of the five operations.
func (x *Exchange) readCellInvoke(l *leg, c *codec.Component, op codec.CellOperation) {
	switch t := x.in.Type; {
	case op == codec.OpDTMF && t == codec.MsgFacility && l.state != codec.StateCallIndependentService:
		x.readDTMF(l, c)
	case op == codec.OpHandover && t == codec.MsgSetup, op == codec.OpRegistration && t == codec.MsgRegister:
		x.readOperation(c, op)
	default:
		x.returnError(c.InvokeID, codec.ProceduralError.Code()) // 6.3.6.1
	}
}

// readDTMF has no answer to give for good signals (D.1), and no channel to play
// them on. An invoke that clashes with the challenge is ignored (E.2.4).
func (x *Exchange) readDTMF(l *leg, c *codec.Component) {
	if l.challenge.awaits(c.InvokeID) {
		return
	}
	d, err := codec.OpDTMF.Decode(c)
	if err != nil || len(c.Parameter) == 0 || len(bytes.Trim(d.Digits, "0123456789*#")) > 0 {
		x.reject(c, codec.MistypedArgument)
	}
}

func (x *Exchange) readOperation(c *codec.Component, op codec.CellOperation) {
	if x.in.operation.invoked {
		x.returnError(c.InvokeID, codec.NotAvailable.Code()) // one transaction does one
		return
	}
	x.in.operation = operation{invoked: true, id: c.InvokeID}
	switch d, err := op.Decode(c); {
	case err != nil || d.Category != 0 && d.Category != category:
		x.reject(c, codec.MistypedArgument)
	case d.Category == 0 || len(digitsOf(d.Number)) == 0:
		x.returnError(c.InvokeID, codec.InsufficientInformation.Code())
	default:
		x.in.operation.number = d.Number
	}
}

// cellInvoke returns an invoke of one of the network's two operations.
func (x *Exchange) cellInvoke(id codec.InvokeID, op codec.CellOperation, d codec.CellData) codec.Component {
	at := len(x.scratch.arguments)
	x.scratch.arguments = op.Append(x.scratch.arguments, codec.Invoke, d)
	return codec.Component{Kind: codec.Invoke, InvokeID: id, Code: op.Code(), Parameter: x.scratch.arguments[at:]}
}
