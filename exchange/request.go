package exchange

import (
	"slices"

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
	state    requestState
	service  codec.Service
	required bool
	// declined marks a rejection that the remote user gave as a return error.
	declined           bool
	served             *leg
	servedID, remoteID codec.InvokeID
}

// isLost reports whether the call must not go on for want of the service.
func (r *request) isLost() bool { return r.state == rejected && r.required }

// A refusal is the network's rejection of a preferred request in SETUP, where it
// may not go in the first response.
type refusal struct {
	id codec.InvokeID
	// inAlerting is false if it must wait for CONNECT.
	inAlerting bool
}

func (c *call) request(s codec.Service) *request { return &c.requests[s-codec.Service1] }

// openRequest records a request from the user of l that the network supports.
func (l *leg) openRequest(id codec.InvokeID, r codec.Request) {
	*l.call.request(r.Service) = request{
		state: pending, service: r.Service, required: r.Required, served: l, servedID: id, remoteID: l.far.nextInvokeID(),
	}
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
	registering := l.state == codec.StateCallIndependentService && l.challenge.timer.running
	return registering && l.call.registrationID == id ||
		!l.isCalled() && slices.ContainsFunc(l.call.refusals, func(r refusal) bool { return r.id == id })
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
	switch {
	case x.settings.Unsubscribed.Has(s):
		return codec.CauseFacilityNotSubscribed
	case x.settings.Unavailable.Has(s) || x.profile.Services&way == 0:
		return x.unavailable(s)
	default:
		return noCause
	}
}

func (x *Exchange) unavailable(s codec.Service) codec.CauseValue {
	if causes := x.profile.Unavailable[s]; len(causes) > 0 {
		return causes[0]
	}
	return codec.CauseFacilityNotImplemented
}

// barredRequest is barred for the explicit request just received from the user of l.
func (x *Exchange) barredRequest(l *leg, s codec.Service) codec.CauseValue {
	cause := x.barred(s, profile.Explicit(s))
	if cause == noCause && x.profile.Has(profile.SSVersion) && !x.mobilesCanNegotiate(l) {
		return x.unavailable(s)
	}
	return cause
}

// requestAtSetup follows the first paragraphs of 1.5.2.1.4.2, 1.5.2.2.4.1 and
// 1.5.2.3.6.1. A second request for one service is one that the network cannot
// support, so it too clears the call if it is required.
func (x *Exchange) requestAtSetup(l *leg, id codec.InvokeID, r codec.Request) {
	cause := x.barredRequest(l, r.Service)
	contended := cause == noCause && r.Service == codec.Service2 && x.isMultipoint(l.far.on)
	switch {
	case contended:
		cause = codec.CauseFacilityNotImplemented
	case cause != noCause:
	case l.call.request(r.Service).state == idle:
		l.openRequest(id, r)
		return
	case x.profile.Has(profile.RejectionCause):
		cause = x.unavailable(r.Service) // Annex A keeps #69 for a silent user
	default:
		cause = codec.CauseFacilityNotImplemented
	}

	allowedIn := x.profile.NetworkRejectionIn[r.Service]
	if !r.Required && (contended || !slices.Contains(allowedIn, x.firstResponse())) {
		l.call.refusals = append(l.call.refusals, refusal{id, slices.Contains(allowedIn, codec.MsgAlerting)})
		return
	}
	x.returnError(id, x.profile.RejectedByNetwork)
	if r.Required && x.in.refusal == noCause {
		// GSM 04.87 4.1.2 names only DISCONNECT, as does 1.5.2.2.4.1 for contention.
		x.in.refusal, x.in.refusalInDisconnect = cause, contended || x.profile.Has(profile.RefusalInDisconnect)
	}
}

// invokes returns the components that put the call's requests to the remote user.
func (x *Exchange) invokes(c *call) []codec.Component {
	s := &x.scratch
	s.components = s.components[:0]
	for i := range c.requests {
		if r := &c.requests[i]; r.state == pending {
			at := len(s.arguments)
			argument := codec.Request{Service: r.service, Required: r.required}
			s.arguments = x.profile.Request.Append(s.arguments, argument, codec.RequestForms{})
			s.components = append(s.components, codec.Component{
				Kind: codec.Invoke, InvokeID: r.remoteID, Code: x.profile.Operation, Parameter: s.arguments[at:],
			})
		}
	}
	return s.components
}
