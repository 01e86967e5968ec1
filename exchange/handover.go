package exchange

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A caller is a personal station, known by the digits of its number.
type caller struct {
	length uint8
	digits [31]byte
}

// callerOf returns the zero caller for a number that is empty or too long.
func callerOf(number []byte) (c caller) {
	if digits := digitsOf(number); len(digits) <= len(c.digits) {
		c.length = uint8(copy(c.digits[:], digits))
	}
	return c
}

// A callerTable finds the active call of a station, the latest if it has several.
type callerTable map[caller]*call

func (t callerTable) add(c *call) {
	if c.caller.length > 0 {
		t[c.caller] = c
	}
}

func (t callerTable) remove(c *call) {
	if c.caller.length > 0 && t[c.caller] == c {
		delete(t, c.caller)
	}
}

// noteCaller keeps the calling number of the SETUP just received.
func (x *Exchange) noteCaller(c *call) {
	if !x.profile.Has(profile.CellStation) {
		return
	}
	if e := find(&x.in.Message, codec.IECallingPartyNumber); e != nil {
		c.caller = callerOf(e.Contents)
	}
}

// handOver moves an active call to the reference of the SETUP that began l, and
// clears the old one (B-IF2.01 D.2, E.3.3). The call keeps its services, and user
// data in that SETUP is ignored (JT-Q957.1-a 1.6.2).
func (x *Exchange) handOver(l *leg) {
	op := &x.in.operation
	c := x.callers[callerOf(op.number)]
	if c == nil || c.calling.on != l.on {
		if op.number != nil {
			x.returnError(op.id, codec.InvalidCallState.Code())
		}
		x.refuse(l, codec.CauseNormalUnspecified) // B-IF2.01 6.3.6.3
		return
	}
	x.acknowledge(l, x.in.replies)
	x.send(l, codec.MsgConnect, &message{components: x.joined(codec.Component{Kind: codec.ReturnResult, InvokeID: op.id}, nil)})

	oldRef, newRef := c.calling.ref, l.ref
	x.references.bind(&c.calling, newRef)
	x.references.bind(l, oldRef)
	l.handedOver, l.call.offeredService1 = true, c.offeredService1
	notice := x.cellInvoke(c.calling.nextInvokeID(), codec.OpCallClearing, codec.CellData{Category: category})
	x.in.replies = append(x.in.replies[:0], notice)
	x.disconnectWith(l, &message{causes: because(codec.CauseNormalClearing), components: x.in.replies})
}
