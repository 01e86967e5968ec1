package agent

import (
	"time"

	"github.com/emiago/sipgo/sip"
)

// offer starts the call that an INVITE asks for.
func (a *Agent) offer(req *sip.Request, octets []byte, in *flow) {
	if a.calls.len() >= maxHeld {
		a.reply(req, in, nil, Overloaded)
		return
	}
	req.To().Params.Add("tag", newTag()) // Each response then has the same.
	c := &Call{agent: a, invite: req, flow: a.backFlow(req, in), view: View{State: Proceeding}, heading: heading{
		id: req.CallID().Value(), from: req.To().AsFrom(), to: req.From().AsTo(), target: req.From().Address, routes: recordedRoutes(req),
	}}
	if contact := req.Contact(); contact != nil {
		c.target = contact.Address
		// A connection serves both ways, unless it is that of a proxy which has left the dialog.
		c.direct = in.transport == UDP || len(c.routes) == 0 && len(req.GetHeaders("Via")) > 1
	}
	c.note(req, octets, in, false)
	id := idOf(req)
	c.server = sip.NewServerTx(id.call, req, wire{c.flow, c}, quiet)
	_ = c.server.Init() // It only starts a timer.
	a.servers.store(id, c.server)
	c.server.OnTerminate(func(string, error) {
		if a.servers.delete(id); c.state() != Active && c.state() != Answered {
			c.enter(Ended)
		}
	})
	a.calls.store(c.id, c)
	if a.config.Offered == nil {
		c.Refuse(Forbidden)
	} else {
		a.config.Offered(c)
	}
}

// isFollowedBy reports whether an INVITE with the call's Call-ID is no repeat, but a new try
// after a refusal or a redirection.
func (c *Call) isFollowedBy(req *sip.Request) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.outgoing || c.state() < Clearing {
		return false
	}
	branch := func(r *sip.Request) string { return r.Via().Params.GetOr("branch", "") }
	isOther := req.CSeq().SeqNo != c.invite.CSeq().SeqNo || req.Recipient.String() != c.invite.Recipient.String()
	return isOther || c.state() == Ended && branch(req) != branch(c.invite)
}

// Numbers returns the users in the INVITE's From and Request-URI.
func (c *Call) Numbers() (calling, called string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.invite.From().Address.User, c.invite.Recipient.User
}

// Proceed sends a provisional response.
func (c *Call) Proceed(status Status, headers ...Header) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if status != Trying {
		headers = append([]Header{c.contact()}, headers...)
	}
	if !c.outgoing && c.state() == Proceeding {
		_ = c.server.Respond(response(c.invite, status, headers...)) // A failure ends the transaction.
	}
}

// Answer sends 200, again and again until it is acknowledged (RFC 3261 13.3.1.4).
func (c *Call) Answer(headers ...Header) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.outgoing || c.state() != Proceeding {
		return
	}
	res := response(c.invite, OK, append([]Header{c.contact()}, headers...)...)
	c.agent.addAudio(res, c.session, c.invite.Body())
	c.enter(Answered)
	_ = c.server.Respond(res) // The call is cleared for want of an ACK.
	c.repeatAnswer(res, sip.T1, time.Now().Add(sip.Timer_H))
}

func (c *Call) repeatAnswer(res *sip.Response, after time.Duration, until time.Time) {
	time.AfterFunc(after, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		switch {
		case c.state() != Answered || c.agent.ctx.Err() != nil:
		case c.unwanted && after > sip.T1 || time.Now().After(until):
			c.bye()
		default:
			_ = wire{c.flow, c}.WriteMsg(res) // It is sent again.
			c.repeatAnswer(res, min(2*after, sip.T2), until)
		}
	})
}

// Refuse sends a final response other than 2xx.
func (c *Call) Refuse(status Status, headers ...Header) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.outgoing {
		c.refuse(status, headers)
	}
}

func (c *Call) refuse(status Status, headers []Header) {
	if c.state() == Proceeding {
		c.enter(Clearing)
		_ = c.server.Respond(response(c.invite, status, headers...)) // A failure ends the transaction.
	}
}

func (c *Call) takeAck(req *sip.Request, isOfTheOffer bool) {
	switch state := c.state(); {
	case c.outgoing:
	case state == Answered:
		c.activate()
	case isOfTheOffer && state >= Clearing && !c.wasAnswered():
		_ = c.server.Receive(req) // An ACK is of every INVITE's transaction.
		c.enter(Ended)
	}
}

func (c *Call) wasAnswered() bool {
	for _, m := range c.View().Messages {
		if m.Method == Invite && m.Status.IsSuccess() {
			return true
		}
	}
	return false
}
