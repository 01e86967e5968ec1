package model

import "github.com/uusfuzz/uusfuzz/codec"

// A phase is as much of the state of a call as UUS depends on.
type phase uint8

const (
	offered    phase = iota // SETUP is sent and the called user has not responded
	proceeding              // the called user has responded, but is not yet alerted
	alerting
	active
	clearing // either user, or the network, has begun to clear
)

// An activation says whether a service is in effect on a call.
type activation uint8

const (
	inactive activation = iota
	// uncertain is for where the text is silent: transfer and discard both pass.
	uncertain
	activated
)

// A call is the two legs that a SETUP joins, and the state of UUS on them.
type call struct {
	// called is nil until the call is offered.
	calling, called *leg
	phase           phase
	// loose says that the model has lost track of the call's state.
	loose bool
	// usesUUS says that a user has sent something that bears on UUS. Until then
	// a fault is one of basic call control, which is not judged.
	usesUUS bool
	// enquired says that the network has sent STATUS ENQUIRY. No user answers
	// it, so T322 may clear the call at any moment.
	enquired bool

	services [codec.Service3 + 1]activation
	// indicated says that the SETUP that the called user got requested service 1.
	indicated bool
	// setupData is what a SETUP that offers this call may carry.
	setupData []userData
	requests  []*request
}

// A leg is a call on one interface.
type leg struct {
	call *call
	at   codec.Interface
	// released says that the call reference is free. strayed says that the user
	// has used it since, which may have left something behind in the network.
	released, strayed bool
	// garbled says that the user has sent a component that could not be read,
	// so a refusal may bear any identifier.
	garbled bool
	// last is the network's last message that a timer could repeat.
	last statement
	// held is data for this leg's user that the network has yet to deliver.
	held heldData

	// What this leg's user has sent in USER INFORMATION.
	count  service2Count
	bucket bucket
}

// A legKey is an interface and a call reference, with the flag as the user
// writes it. The length is left out: networks compare values.
type legKey struct {
	at    codec.Interface
	flag  bool
	value codec.CallRefValue
}

func userKey(m *message) legKey    { return legKey{m.at, m.CallRef.Flag, m.CallRef.Value} }
func networkKey(m *message) legKey { return legKey{m.at, !m.CallRef.Flag, m.CallRef.Value} }

// far returns the other leg of the call, or nil.
func (l *leg) far() *leg {
	if l == l.call.calling {
		return l.call.called
	}
	return l.call.calling
}

// release frees the call reference. Nothing more may be sent for the call on it.
func (l *leg) release() {
	l.released, l.held, l.last = true, heldData{}, statement{}
	for _, r := range l.call.requests {
		r.closed = r.closed || r.from == l
	}
}

// loosen gives up on the state of the call.
func (c *call) loosen() {
	c.loose = true
	for _, r := range c.requests {
		if r.isOpen() && r.Service.Valid() {
			c.doubt(r.Service)
		}
	}
}

// doubt makes the activation of a service uncertain.
func (c *call) doubt(s codec.Service) {
	// Without a request in the delivered SETUP there is no service 1.
	if s != codec.Service1 || c.services[s] != inactive {
		c.services[s] = uncertain
	}
}

// beginClearing ends every deadline. Open requests may still be refused.
func (c *call) beginClearing() {
	c.phase = clearing
	for _, r := range c.requests {
		if !r.due {
			r.may, r.carriers = r.may|refusals, nil
		}
	}
}

// newLeg gives the reference to a new leg of c.
func (j *Judge) newLeg(c *call, key legKey) *leg {
	if old := j.legs[key]; old != nil && !old.released && old.call.phase != clearing {
		old.call.loosen()
	}
	l := &leg{call: c, at: key.at}
	j.legs[key] = l
	return l
}

// legFor returns the leg that has the reference. One that is in no use gets a
// call that is already over, so that nothing is allowed on it.
func (j *Judge) legFor(key legKey) *leg {
	if l := j.legs[key]; l != nil {
		return l
	}
	c := &call{phase: clearing}
	c.calling = j.newLeg(c, key)
	c.calling.released = true
	j.calls = append(j.calls, c)
	return c.calling
}

// bindOutputs finds the leg of each message that the network sent.
func (j *Judge) bindOutputs() {
	for _, m := range j.out {
		switch {
		case m.leg != nil || !m.readable:
		case !m.CallRef.IsCall():
			j.restart(m)
		case m.Type == codec.MsgSetup && (j.legs[networkKey(m)] == nil || j.legs[networkKey(m)].released):
			j.bindLateOffer(m)
		default:
			m.leg = j.legFor(networkKey(m))
		}
	}
}

// restart follows a RESTART, which may end any call without a message (5.5).
func (j *Judge) restart(m *message) {
	if m.Type == codec.MsgRestart {
		for _, c := range j.calls {
			c.loosen()
		}
	}
}

// bindLateOffer takes a SETUP that no SETUP provoked for a call that is offered
// after more digits, or anew on another channel.
func (j *Judge) bindLateOffer(m *message) {
	var found *call
	for _, c := range j.calls {
		if c.phase < active && c.calling.at != m.at && (found == nil || c.mayOffer(m.peekData())) {
			found = c
		}
	}
	if found == nil {
		m.leg = j.legFor(networkKey(m))
		return
	}
	found.loosen()
	found.called = j.newLeg(found, networkKey(m))
	m.leg = found.called
	if data := m.peekData(); data != nil && found.mayOffer(data) {
		m.takeData()
		found.services[codec.Service1] = uncertain
	}
}

func (c *call) mayOffer(data userData) bool {
	return contains(c.setupData, data) || data == nil && len(c.setupData) == 0
}

// follow moves a call on by a message that the network sent.
func (j *Judge) follow(m *message) {
	l := m.leg
	if l == nil {
		return
	}
	c := l.call
	switch m.Type {
	case codec.MsgAlerting, codec.MsgConnect:
		if !m.explained && l.last.kind != m.Type {
			c.loosen()
		}
	case codec.MsgProgress:
		// A timer may give up on the called user with only an announcement (5.4).
		if j.in == nil && c.phase < active {
			c.loosen()
		}
	case codec.MsgStatusEnquiry:
		c.enquired = true
	case codec.MsgDisconnect, codec.MsgRelease:
		c.beginClearing()
		// 5.8.3.2 lets RELEASE answer an unknown reference, which is then in use.
		l.released = l.released && (j.in == nil || j.in.leg != l || j.in.Type == codec.MsgRelease)
	case codec.MsgReleaseComplete:
		c.beginClearing()
		l.release()
	default:
	}
	if isRepeatable(m.Type) {
		l.last = statementOf(m)
	}
}
