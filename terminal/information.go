package terminal

import (
	"errors"

	"github.com/uusfuzz/uusfuzz/codec"
)

func (t *Terminal) sendInformation(c *call, p *codec.Primitive) error {
	alerting := c.state == codec.StateCallDelivered || c.state == codec.StateCallReceived
	service2 := alerting && c.services[codec.Service2].stage == active
	switch {
	case !service2 && (c.state != codec.StateActive || c.services[codec.Service3].stage != active):
		return errors.New("no service allows USER INFORMATION now")
	case service2 && c.service2Sent == t.profile.Service2Messages:
		return errors.New("service 2 allows no more messages")
	case c.congested:
		return errors.New("the network is not ready")
	case len(p.UserUser) == 0:
		return errors.New("USER INFORMATION needs user data")
	case !fits(p.UserUser, t.profile.MaxUserUser):
		return errTooLong
	case service2:
		c.service2Sent++
	}
	t.send(c, &outbound{kind: codec.MsgUserInformation, data: p.UserUser, more: p.MoreData})
	return nil
}

// negotiate requests service 3 in an active call, or answers a request for it.
func (t *Terminal) negotiate(c *call, p *codec.Primitive) error {
	preferred := codec.Request{Service: codec.Service3}
	switch stage := c.services[codec.Service3].stage; {
	case c.state != codec.StateActive:
		return errState
	case len(p.Requests)+len(p.Accept)+len(p.Reject) != 1:
		return errors.New("it takes one request or one answer")
	case len(p.Requests) == 0:
		m, err := t.compose(c, p)
		if err == nil {
			t.send(c, m)
		}
		return err
	case p.Requests[0] != preferred || !t.profile.Services.Has(codec.Service3):
		return errors.New("that cannot be requested in an active call")
	case stage == idle, stage == pending && t.now >= c.services[codec.Service3].since+t.profile.T1:
		t.send(c, &outbound{kind: codec.MsgFacility, components: []codec.Component{t.request(c, preferred)}})
		return nil
	default:
		return errors.New("service 3 is active or requested already")
	}
}
