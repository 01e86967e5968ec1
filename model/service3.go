package model

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

var facilityOnly = []codec.MessageType{codec.MsgFacility}

// requestInCall starts the procedure for a request for service 3 in FACILITY
// (1.5.2.3.2, 1.5.2.3.6.2). owed says that the procedure applies to the message.
func (j *Judge) requestInCall(r *request, owed bool) {
	c := r.from.call
	r.kind, r.rule, r.carriers = inCall, activeAcceptance, facilityOnly
	passed := j.findForwarded(r)
	own, crossing := c.openService3(r.from), c.openService3(r.from.far())
	// The same message may hold the reply that ends the other user's request.
	unsettled := c.services[codec.Service3] != inactive || own != nil ||
		crossing != nil && (crossing.vague || len(j.in.components) > 1 || !j.config.Profile.Has(profile.Collision)) ||
		j.config.Settings.ZeroScreening && r.from.at == codec.B
	switch {
	case !owed || r.Required || unsettled:
		// The text has nothing on a second request, or on a required one.
		j.requestOutsideProcedure(r, passed)
	case j.config.Settings.ZeroScreening:
		j.screenInCall(r, passed)
	case crossing != nil:
		j.exercise(requestCollision)
		r.rule, r.may, r.due = requestCollision, byUser|byNetwork, true
		// The user rejects the first, unless the network does so for it.
		crossing.may |= byUser | byNetwork
		if passed.findRequest(r.Service) != nil {
			j.breach(requestCollision, "request passed on", passed, r.may.String()+" for "+r.String(), passed.to()+" with the request")
			c.loosen()
		}
	default:
		j.forward(activeRequest, r, passed)
		if r.forwarded {
			r.expiry = j.now + j.config.Profile.T1
		}
		if r.barred {
			r.rule, r.may, r.due = activeNetworkRejection, byNetwork, !r.forwarded
		}
	}
	if c.loose {
		c.doubt(codec.Service3)
	}
}

func (j *Judge) requestOutsideProcedure(r *request, passed *message) {
	c := r.from.call
	c.reasked = c.reasked || c.services[codec.Service3] == activated
	// A service that is in effect needs nobody's consent.
	r.granted = c.services[codec.Service3] != inactive
	for _, other := range c.requests {
		if other.Service == codec.Service3 && other.isOpen() && other.kind != otherInvoke {
			r.granted = true // One acceptance may serve for both.
			other.granted = other.granted || other.from != r.from
			other.letGo()
		}
	}
	r.letGo()
	j.forward(activeRequest, r, passed)
	if c.phase < active && !r.barred && !r.forwarded && j.find(r.from, codec.MsgFacility).answerTo(r) == 0 {
		c.loosen() // The network may keep the request until the call is active.
		c.doubt(codec.Service3)
	}
}

// findForwarded returns the FACILITY that takes r to the other user, or nil.
func (j *Judge) findForwarded(r *request) *message {
	for _, m := range j.out {
		if m.findRequest(r.Service) != nil && m.Type == codec.MsgFacility && m.leg == r.from.far() {
			return m
		}
	}
	return nil
}

// openService3 returns the request for service 3 that l's user has outstanding.
func (c *call) openService3(l *leg) *request {
	for _, r := range c.requests {
		if r.from == l && r.kind != otherInvoke && r.Service == codec.Service3 && r.isOpen() {
			return r
		}
	}
	return nil
}

// expireT1 makes the rejection due of each request whose T1 has run out.
func (j *Judge) expireT1(c *call) {
	for _, r := range c.requests {
		if r.expiry == 0 || !r.isOpen() {
			continue
		}
		j.exercise(timerT1)
		if j.now < r.expiry-j.config.Tolerance {
			continue
		}
		if r.may |= byUser; j.now < r.expiry+j.config.Tolerance {
			continue
		}
		if r.expiry = 0; !r.screened {
			r.rule = timerT1
		}
		// T322 may have cleared the call first. A user's reject may have stopped T1.
		enquired := c.enquired || j.find(c.calling, codec.MsgStatusEnquiry) != nil || j.find(c.called, codec.MsgStatusEnquiry) != nil
		r.due = !r.replied && (!enquired || !j.clearsOnTimer(c))
	}
}
