package exchange

import "github.com/uusfuzz/uusfuzz/codec"

// takesUserInformation reports whether a service carries USER INFORMATION in
// the leg's state. The network option of 1.5.2.2.3, to go on with service 2 in
// the Active state, is not taken.
func (l *leg) takesUserInformation() bool {
	switch l.state {
	case codec.StateCallDelivered, codec.StateCallReceived:
		return l.call.active.Has(codec.Service2)
	case codec.StateActive:
		return l.call.active.Has(codec.Service3)
	default:
		return false
	}
}

// receiveUserInformation follows 1.5.2.2.3 and 1.5.2.3.4. A message that is
// too long counts against neither service's allowance.
func (x *Exchange) receiveUserInformation(l *leg) {
	service2 := l.state != codec.StateActive
	if service2 && l.service2Sent >= x.profile.Service2Messages {
		return // its data is reported as discarded (1.5.2.2.4.2)
	}
	userUser := x.in.takeUserUser(x.profile.MaxUserUser)
	switch {
	case userUser == nil:
		return // likewise
	case service2:
		l.service2Sent++
	case !x.spend(l):
		x.in.skipped = noCause // flow control alone speaks for this message
		return
	}
	m := message{userUser: userUser}
	if find(&x.in.Message, codec.IEMoreData) != nil {
		m.flag = codec.IEMoreData
	}
	x.send(l.far, codec.MsgUserInformation, &m)
}
