package exchange

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// duringCall tells a request of 1.5.2.3.2 from one made at set-up: the latter
// are all settled by the time that the call is active.
func (r *request) duringCall() bool { return r.served.state == codec.StateActive }

// acceptableIn reports whether the remote user may accept r in a message of
// type t (1.5.2.1.1.2, 1.5.2.2.1, 1.5.2.3.1, 1.5.2.3.2). It may reject r in any.
func (r *request) acceptableIn(t codec.MessageType) bool {
	switch {
	case r.service == codec.Service1:
		return t == codec.MsgAlerting || t == codec.MsgConnect || t.IsClearing()
	case r.service == codec.Service2:
		return t == codec.MsgAlerting
	case r.duringCall():
		return t == codec.MsgFacility
	default:
		return t == codec.MsgConnect
	}
}

// lastChanceIn reports whether a message of type t that does not answer r
// amounts to a rejection (1.5.2.1.4.2, 1.5.2.2.4.1, 1.5.2.3.6.1).
func (r *request) lastChanceIn(t codec.MessageType) bool {
	return t == codec.MsgConnect || t.IsClearing() || t == codec.MsgAlerting && r.service == codec.Service2
}

// settle records the outcome of r. A rejection ends service 1, which carries
// data from the moment that it is offered. It cannot end a service 3 that an
// earlier request began, for there is no deactivation (1.5.1).
func (r *request) settle(outcome requestState) {
	r.state = outcome
	if c := r.served.call; outcome == accepted {
		c.active |= profile.Explicit(r.service)
	} else if r.service == codec.Service1 {
		c.active &^= profile.Explicit1
	}
}

// decide takes the answer of the remote user, on leg l. It waits for the next
// suitable message to the served user, unless the call is active and no such
// message is coming. A contending terminal speaks for the call only in CONNECT, or
// in a clearing message that is later chosen (1.5.2.1.1.2 b).
func (x *Exchange) decide(l *leg, r *request, outcome requestState) {
	t := x.in.Type
	if l.isContender() && t != codec.MsgConnect {
		if answer := &l.call.contender(l.terminal).answers[r.service-codec.Service1]; t.IsClearing() && *answer == idle {
			*answer = outcome
		}
		return
	}
	r.settle(outcome)
	if r.duringCall() && !t.IsClearing() {
		x.answerDuringCall(r)
	}
}

// closeRequests rejects what the user of l has let go unanswered with a
// message of type t.
func (c *call) closeRequests(l *leg, t codec.MessageType) {
	for i := range c.requests {
		if r := &c.requests[i]; r.state == pending && r.served == l.far && r.lastChanceIn(t) {
			r.settle(rejected)
		}
	}
}

// negotiate deals with the components of a message that neither starts nor
// clears the call. It reports whether the call has lost a required service.
func (x *Exchange) negotiate(l *leg) (lost bool) {
	if x.readComponents(l); len(x.in.replies) > 0 {
		x.send(l, codec.MsgFacility, &message{components: x.in.replies})
	}
	c := l.call
	c.closeRequests(l, x.in.Type)
	for i := range c.requests {
		lost = lost || c.requests[i].isLost()
	}
	return lost && l.far.isUp() // or else an announcement is playing
}

// answers returns the components that a message of type t brings to the served
// user of leg l, and is then done with those requests.
func (x *Exchange) answers(l *leg, t codec.MessageType) []codec.Component {
	components := x.scratch.components[:0]
	for i := range l.call.requests {
		r := &l.call.requests[i]
		switch {
		case r.served != l || r.state == idle || r.state == pending:
			continue
		case t == codec.MsgAlerting && r.service == codec.Service3:
			continue // even an early rejection travels in CONNECT (1.5.2.3.6.1)
		case r.state == rejected:
			components = append(components, codec.Component{Kind: codec.ReturnError, InvokeID: r.servedID, Code: x.profile.RejectedByUser})
		case t != codec.MsgDisconnect || r.service == codec.Service1:
			// Services 2 and 3 have no use in a call that is being cleared.
			components = append(components, codec.Component{Kind: codec.ReturnResult, InvokeID: r.servedID})
		}
		r.state = idle
	}
	if !l.isCalled() {
		components = x.appendRefusals(components, l.call, t)
	}
	x.scratch.components = components
	return components
}

func (x *Exchange) appendRefusals(components []codec.Component, c *call, t codec.MessageType) []codec.Component {
	waiting := c.refusals[:0]
	for _, r := range c.refusals {
		if t == codec.MsgAlerting && !r.inAlerting {
			waiting = append(waiting, r)
		} else {
			components = append(components, codec.Component{Kind: codec.ReturnError, InvokeID: r.id, Code: x.profile.RejectedByNetwork})
		}
	}
	c.refusals = waiting
	return components
}
