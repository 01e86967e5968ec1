package agent

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/emiago/sipgo/sip"
)

// A State is how far a call has come.
type State uint8

// The states, in their order.
const (
	Calling    State = iota // our INVITE has had no response
	Proceeding              // the INVITE has had no final response
	Answered                // the 200 has had no ACK
	Active
	Clearing // our BYE or refusal has not been acknowledged
	Ended
)

// maxLogged is far more messages than a call has.
const maxLogged = 200

// A Call is one INVITE and its dialog. Its methods do nothing in a state that does not allow them.
type Call struct {
	agent *Agent
	// outgoing says that the agent placed it.
	outgoing bool

	// mu guards the dialog. It is taken before any transaction's lock, and that before viewMu.
	mu sync.Mutex
	heading
	invite *sip.Request
	flow   *flow
	// direct says that the requests of the dialog need a flow of their own.
	direct bool
	// unwanted says that it is to be cleared as soon as it can be, and cancelled that CANCEL is sent.
	unwanted, cancelled bool
	// parting are the headers for our BYE, and dueToEnd when an unwanted call is no longer waited for.
	parting    []Header
	dueToEnd   time.Time
	challenges int
	server     *sip.ServerTx
	session    string

	viewMu  sync.Mutex
	view    View
	changed chan struct{}
}

// A View is a call at one moment.
type View struct {
	State State
	// Messages are all so far, with the repeats.
	Messages []Message
}

// Received returns the first message from the peer that matches, or nil.
func (v View) Received(match func(*Message) bool) *Message {
	if i := slices.IndexFunc(v.Messages, func(m Message) bool { return !m.Sent && match(&m) }); i >= 0 {
		return &v.Messages[i]
	}
	return nil
}

// Watch returns the call as it is, and a channel that is closed at its next change.
func (c *Call) Watch() (View, <-chan struct{}) {
	c.viewMu.Lock()
	defer c.viewMu.Unlock()
	if c.changed == nil {
		c.changed = make(chan struct{})
	}
	return c.view, c.changed
}

// View returns the call as it is.
func (c *Call) View() View {
	v, _ := c.Watch()
	return v
}

// Await waits until the condition holds, and reports whether it did before ctx ended.
func (c *Call) Await(ctx context.Context, holds func(View) bool) bool {
	for {
		v, changed := c.Watch()
		if holds(v) {
			return true
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return false
		}
	}
}

func (c *Call) change(do func(*View)) {
	c.viewMu.Lock()
	defer c.viewMu.Unlock()
	if do(&c.view); c.changed != nil {
		close(c.changed)
		c.changed = nil
	}
}

func (c *Call) note(m sip.Message, octets []byte, f *flow, sent bool) {
	c.change(func(v *View) {
		if len(v.Messages) < maxLogged {
			v.Messages = append(v.Messages, messageOf(m, octets, f, sent))
		}
	})
}

func (c *Call) state() State { return c.View().State }

// enter moves the call on, and never back.
func (c *Call) enter(s State) {
	c.change(func(v *View) {
		if s == Ended && v.State != Ended {
			// Repeats of its messages may come for so long.
			time.AfterFunc(sip.Timer_B, func() {
				if latest, _ := c.agent.calls.load(c.id); latest == c {
					c.agent.calls.delete(c.id)
				}
			})
		}
		v.State = max(v.State, s)
	})
}

// Clear ends the call in the way that its state calls for. The headers go in a BYE or a refusal.
func (c *Call) Clear(headers ...Header) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.unwanted {
		since := time.Now()
		if v := c.View(); v.State == Calling {
			since = v.Messages[0].Time
		}
		c.unwanted, c.parting, c.dueToEnd = true, headers, since.Add(c.agent.config.Timeout)
	}
	switch c.state() {
	case Proceeding:
		if c.outgoing {
			c.cancel()
		} else {
			c.refuse(Unavailable, headers)
		}
	case Active:
		c.bye()
	case Calling, Answered: // CANCEL must wait for a response, and BYE for the ACK (RFC 3261 9.1, 15).
	case Clearing, Ended:
	}
}

// awaitEnd reports whether a call that has been cleared ends in its time.
func (c *Call) awaitEnd() bool {
	c.mu.Lock()
	ctx, cancel := context.WithDeadline(c.agent.ctx, c.dueToEnd)
	c.mu.Unlock()
	defer cancel()
	return c.Await(ctx, func(v View) bool { return v.State == Ended })
}

func (c *Call) bye() {
	c.enter(Clearing)
	c.ask(c.next(sip.BYE, c.parting...), func() { c.enter(Ended) })
}

// Refer asks the peer to call a URI in our place (RFC 3515).
func (c *Call) Refer(uri string, headers ...Header) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.state() == Active {
		c.ask(c.next(sip.REFER, append(headers, Header{"Refer-To", "<" + uri + ">"}, c.contact())...), func() {})
	}
}

// ask sends a request of the dialog, and calls done when its transaction is over.
func (c *Call) ask(req *sip.Request, done func()) {
	way := c.way()
	go func() {
		defer done()
		_, _ = c.agent.transact(req, way(), func() uint32 { // The log tells what came of it.
			c.mu.Lock()
			defer c.mu.Unlock()
			c.number++
			return c.number
		})
	}()
}

// way returns a function, which may have to connect, for the wire to the dialog's next hop.
// If that is out of reach, the peer of the INVITE may still pass a request on.
func (c *Call) way() func() wire {
	next, known := c.target, c.flow
	if len(c.routes) > 0 {
		next = c.routes[0]
	}
	needsFlow := c.direct || !known.isOpen()
	return func() wire {
		if needsFlow {
			if f, err := c.agent.flowTo(addressOf(&next, known.transport)); err == nil {
				return wire{f, c}
			}
		}
		return wire{known, c}
	}
}

func (c *Call) contact() Header {
	return Header{"Contact", "<" + c.agent.contact(c.flow).URI(c.from.Address.User) + ">"}
}

func recordedRoutes(m sip.Message) (routes []sip.Uri) {
	for _, h := range m.GetHeaders("Record-Route") {
		if route, ok := h.(*sip.RecordRouteHeader); ok {
			routes = append(routes, route.Address)
		}
	}
	return routes
}

// takeRequest takes any request of the call but its first INVITE.
func (c *Call) takeRequest(req *sip.Request, in *flow) {
	c.mu.Lock()
	defer c.mu.Unlock()
	reply := func(s Status) { c.agent.reply(req, in, c, s) }
	isOfTheOffer := !c.outgoing && req.CSeq().SeqNo == c.invite.CSeq().SeqNo
	switch {
	case req.IsAck():
		c.takeAck(req, isOfTheOffer)
	case req.IsInvite() && isOfTheOffer:
		_ = c.server.Receive(req) // It is of the transaction's own method.
	case req.IsCancel():
		if reply(OK); !c.outgoing {
			c.refuse(Terminated, nil)
		}
	case req.Method == sip.BYE:
		if reply(OK); !c.outgoing && c.state() == Proceeding {
			c.refuse(Terminated, nil)
		}
		c.enter(Ended)
	case c.state() == Ended:
		reply(sip.StatusCallTransactionDoesNotExists)
	case req.IsInvite(), req.Method == sip.UPDATE:
		// A box moves the audio or refreshes the session.
		res := response(req, OK, c.contact())
		if req.IsInvite() || len(req.Body()) > 0 {
			c.agent.addAudio(res, c.session, req.Body())
		}
		_ = wire{c.agent.backFlow(req, in), c}.WriteMsg(res) // The request will come again.
	case req.Method == sip.REFER:
		reply(Declined) // An agent dials only what its user tells it to.
	case req.Method == sip.OPTIONS, req.Method == sip.NOTIFY, req.Method == sip.INFO:
		reply(OK)
	default:
		reply(sip.StatusMethodNotAllowed)
	}
}
