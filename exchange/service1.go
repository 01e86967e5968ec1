package exchange

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// minImplicitRequest is the shortest User-user element that requests service 1
// (1.5.2.1.1.1).
const minImplicitRequest = 3

// activateService1 returns the user data for the SETUP that offers c. Service 1
// is active only if that SETUP shows a request, of either kind (1.5.2.1.4.3).
func (x *Exchange) activateService1(c *call) codec.Element {
	e, found := x.in.Find(codec.IEUserUser)
	switch cause := x.barred(codec.Service1, profile.Implicit); {
	case c.request(codec.Service1).state == pending:
		c.active |= profile.Explicit1
	case found && cause == codec.CauseFacilityNotSubscribed:
		x.in.discarded = cause // 1.5.2.1.4.1
	case found && cause == noCause && e.Len() >= minImplicitRequest && e.Len() <= x.profile.MaxUserUser:
		c.active |= profile.Explicit1
	}
	c.offeredService1 = c.active.Has(codec.Service1)
	return x.service1Data(c)
}

// service1Data takes the user data of a message that may carry some.
func (x *Exchange) service1Data(c *call) codec.Element {
	if !c.active.Has(codec.Service1) {
		return codec.Element{}
	}
	return x.in.takeUserUser(x.profile.MaxUserUser)
}

// clearingData takes the user data of a clearing message, where the tables of
// 1.4.1 allow it.
func (x *Exchange) clearingData(l *leg) codec.Element {
	switch t := x.in.Type; {
	case t == codec.MsgRelease && !l.isUp(), t == codec.MsgReleaseComplete && !l.awaitsAnswer():
		return codec.Element{}
	case !l.isUp() && l.call.offeredService1:
		// This DISCONNECT crossed the network's own, which may have rejected the
		// service. 1.5.2.1.2 wants its data dropped without notice.
		return x.in.takeUserUser(x.profile.MaxUserUser)
	default:
		return x.service1Data(l.call)
	}
}
