package exchange

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A requestState is how far an explicit request has got.
type requestState uint8

const (
	idle     requestState = iota // never made, or its answer has been passed on
	pending                      // the remote user has not answered
	accepted                     // answered, but the served user has not heard
	rejected                     // likewise
)

// A request is an explicit request for one service, on its way from the served
// user to the remote user and back. Each of them knows it by its own identifier.
type request struct {
	state              requestState
	service            codec.Service
	required           bool
	served             *leg
	servedID, remoteID codec.InvokeID
}

func (c *call) request(s codec.Service) *request { return &c.requests[s-codec.Service1] }

// openRequest records a request from the user of l that the network supports.
func (l *leg) openRequest(id codec.InvokeID, r codec.Request) {
	*l.call.request(r.Service) = request{pending, r.Service, r.Required, l, id, l.far.nextInvokeID()}
}

// nextInvokeID cycles through 64 to 127. They fit one octet, and are unlike the
// low numbers that users start from, which keeps a trace easy to follow.
func (l *leg) nextInvokeID() codec.InvokeID {
	const first, count = 64, 64
	id := first + codec.InvokeID(l.invokes%count)
	l.invokes++
	return id
}

// hasInvoked reports whether the user of l awaits the answer to its invoke id.
func (l *leg) hasInvoked(id codec.InvokeID) bool {
	for i := range l.call.requests {
		if r := &l.call.requests[i]; r.state != idle && r.served == l && r.servedID == id {
			return true
		}
	}
	return false
}

// awaited returns the request that the user of l has yet to answer under id.
func (l *leg) awaited(id codec.InvokeID) *request {
	for i := range l.call.requests {
		if r := &l.call.requests[i]; r.state == pending && r.served == l.far && r.remoteID == id {
			return r
		}
	}
	return nil
}

// barred returns the cause for which the network does not provide service s,
// requested in the given way, if it does not.
func (x *Exchange) barred(s codec.Service, way profile.Services) codec.CauseValue {
	switch causes := x.profile.Unavailable[s]; {
	case x.settings.Unsubscribed.Has(s):
		return codec.CauseFacilityNotSubscribed
	case !x.settings.Unavailable.Has(s) && x.profile.Services&way != 0:
		return noCause
	case len(causes) > 0:
		return causes[0]
	default:
		return codec.CauseFacilityNotImplemented
	}
}

// requestAtSetup follows the first paragraphs of 1.5.2.1.4.2, 1.5.2.2.4.1 and
// 1.5.2.3.6.1. A second request for one service is one that the network cannot
// support, so it too clears the call if it is required.
func (x *Exchange) requestAtSetup(l *leg, id codec.InvokeID, r codec.Request) {
	cause := x.barred(r.Service, profile.Explicit(r.Service))
	if cause == noCause {
		if l.call.request(r.Service).state == idle {
			l.openRequest(id, r)
			return
		}
		cause = codec.CauseFacilityNotImplemented
	}
	x.returnError(id, x.profile.RejectedByNetwork)
	if r.Required && x.in.refusal == noCause {
		x.in.refusal = cause
	}
}

// invokes returns the components that put the call's requests to the remote user.
func (x *Exchange) invokes(c *call) []codec.Component {
	components := x.out.components[:0]
	for i := range c.requests {
		if r := &c.requests[i]; r.state == pending {
			at := len(x.out.arguments)
			argument := codec.Request{Service: r.service, Required: r.required}
			x.out.arguments = x.profile.Request.Append(x.out.arguments, argument, codec.RequestForms{})
			components = append(components, codec.Component{
				Kind: codec.Invoke, InvokeID: r.remoteID, Code: x.profile.Operation, Parameter: x.out.arguments[at:],
			})
		}
	}
	return components
}
