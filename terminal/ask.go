package terminal

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

var (
	errState      = errors.New("the call's state does not allow it")
	errTooLong    = errors.New("the user data is too long")
	errNoService1 = errors.New("the call does not have service 1")
	errItem       = errors.New("the message has no place for an item")
)

// serve does what the application asks, or returns why not. It then does nothing,
// except that a call is always cleared.
func (t *Terminal) serve(p *codec.Primitive) error {
	c := t.named(p.Call)
	switch {
	case p.Kind.Opens() && (c != nil || p.Call == 0):
		return errors.New("the call's number is not free")
	case c == nil && !p.Kind.Opens():
		return errors.New("there is no such call")
	case p.Kind == codec.AskClear:
		return t.clear(c, p)
	case hasStrayItem(p):
		return errItem
	}
	switch p.Kind {
	case codec.AskCall, codec.AskHandover, codec.AskRegister:
		return t.open(p)
	case codec.AskAlert, codec.AskAnswer:
		return t.respond(c, p)
	case codec.AskSend:
		return t.sendInformation(c, p)
	case codec.AskService:
		return t.negotiate(c, p)
	case codec.AskDTMF:
		return t.sendDTMF(c, p)
	default:
		return errors.New("there is no such request")
	}
}

func hasStrayItem(p *codec.Primitive) bool {
	answers := p.Kind == codec.AskAlert || p.Kind == codec.AskAnswer || p.Kind == codec.AskClear || p.Kind == codec.AskService
	strayRequest := len(p.Requests) > 0 && p.Kind != codec.AskCall && p.Kind != codec.AskService
	strayAnswer := len(p.Accept)+len(p.Reject) > 0 && !answers
	strayData := p.MoreData && p.Kind != codec.AskSend || len(p.UserUser) > 0 && p.Kind == codec.AskService
	return strayRequest || strayAnswer || strayData
}

// open places a call or starts a registration.
func (t *Terminal) open(p *codec.Primitive) (err error) {
	c := &call{id: p.Call}
	var m *outbound
	if p.Kind == codec.AskCall {
		m, err = t.setup(c, p)
	} else {
		m, err = t.cellInvoke(c, p)
	}
	if err == nil {
		c.ref, err = t.freeRef()
	}
	if err != nil {
		return err
	}
	t.calls, t.lastCall = append(t.calls, c), max(t.lastCall, c.id)
	t.send(c, m)
	if m.kind == codec.MsgRegister {
		t.enter(c, codec.StateCallIndependentService)
	} else if t.enter(c, codec.StateCallInitiated); !t.profile.Has(profile.LongTimers) {
		c.repeat = m
	}
	return nil
}

func (t *Terminal) setup(c *call, p *codec.Primitive) (*outbound, error) {
	if !fits(p.UserUser, t.profile.MaxSetupUserUser) {
		return nil, errTooLong
	}
	m := &outbound{kind: codec.MsgSetup, data: slices.Clone(p.UserUser)}
	for _, r := range p.Requests {
		if !t.profile.Services.Has(r.Service) || c.services[r.Service].stage != idle {
			return nil, fmt.Errorf("%v cannot be requested", r.Service)
		}
		m.components = append(m.components, t.request(c, r))
	}
	if len(m.data) > 0 && !c.hasService1() {
		c.services[codec.Service1].stage = active
	}
	return m, nil
}

func (t *Terminal) request(c *call, r codec.Request) codec.Component {
	c.services[r.Service] = service{stage: asking, required: r.Required, invoke: c.nextInvoke()}
	return codec.Component{
		Kind: codec.Invoke, InvokeID: c.lastInvoke, Code: t.profile.Operation,
		Parameter: t.profile.Request.Append(nil, r, codec.RequestForms{}),
	}
}

// freeRef takes the references in turn, so that a late message finds no new call.
func (t *Terminal) freeRef() (codec.CallRef, error) {
	const transactions = 7
	for range math.MaxInt16 {
		t.lastRef = t.lastRef%math.MaxInt16 + 1
		ref := codec.CallRef{Len: 2, Value: t.lastRef}
		if t.profile.Has(profile.TransactionIdentifiers) {
			ref = codec.Transaction((t.lastRef - 1) % transactions)
		}
		if t.find(func(c *call) bool { return c.ref == ref }) == nil {
			return ref, nil
		}
	}
	return codec.CallRef{}, errors.New("no call reference is free")
}

// respond alerts or answers.
func (t *Terminal) respond(c *call, p *codec.Primitive) error {
	if c.state != codec.StateIncomingCallProceeding && (c.state != codec.StateCallReceived || p.Kind == codec.AskAlert) {
		return errState
	}
	m, err := t.compose(c, p)
	if err != nil {
		return err
	}
	t.send(c, m)
	if c.lapse(m.kind); m.kind == codec.MsgAlerting {
		t.enter(c, codec.StateCallReceived)
	} else {
		t.enter(c, codec.StateConnectRequest)
	}
	return nil
}

func (t *Terminal) clear(c *call, p *codec.Primitive) error {
	if c.id = 0; c.state == codec.StateCallIndependentService {
		t.complete(c, codec.CauseNormalUnspecified)
		return nil
	}
	m, err := t.compose(c, p)
	if err != nil {
		m = &outbound{kind: codec.MsgDisconnect}
	}
	m.cause = cmp.Or(m.cause, p.Cause, codec.CauseNormalClearing)
	t.send(c, m)
	t.enter(c, codec.StateDisconnectRequest)
	return err
}

// compose returns the message with the answers and the data of p. It changes the call
// only if all of them may go in it.
func (t *Terminal) compose(c *call, p *codec.Primitive) (*outbound, error) {
	if hasStrayItem(p) {
		return nil, errItem
	}
	next, m := *c, &outbound{kind: p.Kind.Message(), data: p.UserUser}
	for i, s := range slices.Concat(p.Accept, p.Reject) {
		if err := t.answer(&next, m, s, i < len(p.Accept)); err != nil {
			return nil, err
		}
	}
	// Service 1 ends with a CONNECT that does not accept it.
	after := next
	after.lapse(m.kind)
	switch {
	case len(m.data) > 0 && !after.hasService1():
		return nil, errNoService1
	case !fits(m.data, t.profile.MaxUserUser):
		return nil, errTooLong
	}
	*c = next
	return m, nil
}

// answer adds to m the answer to the other user's request for n.
func (t *Terminal) answer(c *call, m *outbound, n codec.Service, accept bool) error {
	if !n.Valid() || c.services[n].stage != pending {
		return fmt.Errorf("no request for %v is waiting", n)
	}
	s := &c.services[n]
	losesRequired := s.required && !accept
	placed := accepts(m.kind, n) && !losesRequired || m.kind.IsClearing() && !accept
	if !c.establishing() {
		// After T1 the network has answered for the terminal (Q.957 1.5.2.3.6.2).
		placed = m.kind == codec.MsgFacility && t.now < s.since+t.profile.T1
	}
	if !placed {
		return fmt.Errorf("%v cannot carry that answer for %v now", m.kind, n)
	}
	answer := codec.Component{Kind: codec.ReturnResult, InvokeID: s.invoke}
	if s.stage = active; !accept {
		s.stage, answer.Kind, answer.Code = idle, codec.ReturnError, t.profile.RejectedByUser
	}
	if losesRequired {
		m.cause = t.profile.Rejected
	}
	m.components = append(m.components, answer)
	return nil
}
