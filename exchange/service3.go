package exchange

import "github.com/uusfuzz/uusfuzz/codec"

// requestDuringCall takes a request in FACILITY, which can only be for service
// 3, preferred, in the Active state (1.5.2.3.2).
//
// In a collision the network rejects the second request. The first is left to
// the remote user, who sees the same collision, or else to T1 (1.5.2.3.6.2).
func (x *Exchange) requestDuringCall(l *leg, id codec.InvokeID, r codec.Request) {
	allowed := l.state == codec.StateActive && r == codec.Request{Service: codec.Service3}
	outstanding := l.call.request(codec.Service3).state != idle
	if !allowed || outstanding || x.barredRequest(l, codec.Service3) != noCause {
		x.returnError(id, x.profile.RejectedByNetwork)
		return
	}
	l.openRequest(id, r)
	x.send(l.far, codec.MsgFacility, &message{components: x.invokes(l.call)})
	x.clock.start(&l.far.t1, t1, x.profile.T1)
}

func (x *Exchange) answerDuringCall(r *request) {
	x.clock.stop(&r.served.far.t1)
	x.send(r.served, codec.MsgFacility, &message{components: x.answers(r.served, codec.MsgFacility)})
}

// expireT1 speaks for a remote user that has not (1.5.2.3.6.2).
func (x *Exchange) expireT1(l *leg) {
	r := l.call.request(codec.Service3)
	r.settle(rejected)
	x.answerDuringCall(r)
}
