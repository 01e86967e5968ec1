package exchange

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// minImplicitRequest is the shortest User-user element that requests service 1
// (1.5.2.1.1.1).
const minImplicitRequest = 3

// activateService1 takes the user data of the caller's SETUP. Service 1 is active
// only if the SETUP that offers c shows a request, of either kind (1.5.2.1.4.3).
func (x *Exchange) activateService1(c *call) {
	e, limit := find(&x.in.Message, codec.IEUserUser), min(x.profile.MaxSetupUserUser, x.profile.MaxUserUser)
	switch cause := x.barred(codec.Service1, profile.Implicit); {
	case c.request(codec.Service1).state == pending:
		c.active |= profile.Explicit1
	case e != nil && cause == codec.CauseFacilityNotSubscribed:
		x.in.discarded = cause // 1.5.2.1.4.1
	case cause == noCause && fits(e, limit) && e.Len() >= minImplicitRequest:
		c.active |= profile.Explicit1
	}
	if c.offeredService1 = c.active.Has(codec.Service1); c.offeredService1 {
		c.dataInSetup = x.in.takeUserUser(limit) != nil
	}
}

// service1Data takes the user data of a message that may carry some.
func (x *Exchange) service1Data(c *call) *codec.Element {
	if !c.active.Has(codec.Service1) {
		return nil
	}
	return x.in.takeUserUser(x.profile.MaxUserUser)
}

// clearingData takes the user data of a clearing message, where the tables of
// 1.4.1 allow it.
func (x *Exchange) clearingData(l *leg) *codec.Element {
	switch t := x.in.Type; {
	case t != codec.MsgDisconnect && !l.isUp():
		return nil
	case t == codec.MsgReleaseComplete && !l.awaitsAnswer() && !x.profile.Has(profile.DataInReleaseComplete):
		return nil
	case l.call.offeredService1 && (!l.isUp() || !l.far.isUp()):
		// The other user is gone, and may have rejected the service as it went.
		// 1.5.2.1.2 wants the data dropped without notice.
		return x.in.takeUserUser(x.profile.MaxUserUser)
	default:
		return x.service1Data(l.call)
	}
}
