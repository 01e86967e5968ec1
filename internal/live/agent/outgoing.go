package agent

import (
	"slices"

	"github.com/emiago/sipgo/sip"
)

// An Offer is a call to be placed.
type Offer struct {
	// Via is the server that gets the INVITE.
	Via Address
	// Called and Calling are numbers or users, and Name is the caller's display name.
	Called, Calling, Name string
	// Session is digits that the Call-ID and the session description are to hold.
	Session string
	Headers []Header
}

// Connect makes the connection that calls through a server will need, if any.
func (a *Agent) Connect(server Address) error {
	_, err := a.flowTo(server)
	return err
}

// Place sends an INVITE. It follows no redirection.
func (a *Agent) Place(o Offer) (*Call, error) {
	f, err := a.flowTo(o.Via)
	if err != nil {
		return nil, err
	}
	caller := a.Address().uri(o.Calling)
	if a.config.User != "" || a.config.Domain != "" {
		caller = a.userAt(o.Via, o.Calling)
	}
	c := &Call{agent: a, outgoing: true, flow: f, direct: true, session: o.Session, heading: heading{
		id:   newTag() + "-" + o.Session,
		from: sip.FromHeader{DisplayName: o.Name, Address: caller}, to: sip.ToHeader{Address: a.userAt(o.Via, o.Called)},
		target: a.userAt(o.Via, o.Called),
	}}
	c.from.Params.Add("tag", newTag())
	req := c.next(sip.INVITE, append([]Header{c.contact(), {"Allow", allowed}}, o.Headers...)...)
	a.addAudio(req, o.Session, nil)
	c.mu.Lock()
	defer c.mu.Unlock()
	a.calls.store(c.id, c)
	if err := c.sendInvite(req); err != nil {
		c.enter(Ended)
		return nil, err
	}
	return c, nil
}

func (c *Call) sendInvite(req *sip.Request) error {
	c.invite, c.cancelled = req, false
	c.agent.stamp(req, c.flow)
	return c.agent.send(req, wire{c.flow, c}, func(res *sip.Response) {
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.invite == req {
			c.takeResponse(res)
		}
	})
}

// takeResponse takes one to the INVITE, or nil if none came.
func (c *Call) takeResponse(res *sip.Response) {
	switch {
	case res != nil && res.IsSuccess():
		c.takeAnswer(res)
	case c.state() > Proceeding:
	case res == nil:
		c.enter(Ended)
	case res.IsProvisional():
		if c.enter(Proceeding); c.unwanted {
			c.cancel()
		}
	default:
		again := c.agent.authorized(c.invite, res, c.challenges)
		if again == nil || c.unwanted {
			c.enter(Ended)
			return
		}
		c.challenges++
		c.number++
		if again.CSeq().SeqNo = c.number; c.sendInvite(again) != nil {
			c.enter(Ended)
		}
	}
}

// takeAnswer acknowledges each 2xx. That of a second fork is cleared at once (RFC 3261 13.2.2.4).
func (c *Call) takeAnswer(res *sip.Response) {
	dialog := c
	if isFork := c.state() > Proceeding && res.To().Params.GetOr("tag", "") != c.to.Params.GetOr("tag", ""); isFork {
		c.number++
		dialog = &Call{agent: c.agent, outgoing: true, heading: c.heading, flow: c.flow, direct: true, unwanted: true}
		c.number++
	}
	if dialog.state() <= Proceeding {
		dialog.enter(Answered)
		dialog.to, dialog.routes = *res.To(), recordedRoutes(res)
		slices.Reverse(dialog.routes)
		if contact := res.Contact(); contact != nil {
			dialog.target = contact.Address
		}
	}
	ack, way := dialog.request(sip.ACK, res.CSeq().SeqNo), dialog.way()
	go func() {
		w := way()
		c.agent.stamp(ack, w.flow)
		_ = w.WriteMsg(ack) // The 2xx will come again.
		dialog.mu.Lock()
		defer dialog.mu.Unlock()
		dialog.activate()
	}()
}

func (c *Call) activate() {
	if c.state() >= Active {
		return
	}
	if c.enter(Active); c.unwanted {
		c.bye()
	}
}

// cancel sends CANCEL once. The INVITE's final response ends the call.
func (c *Call) cancel() {
	// A 2xx is in the log, and may have been acted on, a moment before the state moves.
	isAnswered := c.View().Received(func(m *Message) bool { return m.Method == Invite && m.Status.IsSuccess() }) != nil
	if c.cancelled || isAnswered {
		return
	}
	c.cancelled = true
	first := heading{id: c.id, from: c.from, to: *c.invite.To(), target: c.invite.Recipient}
	req := first.request(sip.CANCEL, c.invite.CSeq().SeqNo)
	req.PrependHeader(c.invite.Via().Clone())
	req.SetTransport(c.invite.Transport())
	if err := c.agent.send(req, wire{c.flow, c}, func(*sip.Response) {}); err != nil {
		c.enter(Ended)
	}
}
