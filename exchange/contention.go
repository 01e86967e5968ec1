package exchange

import "github.com/uusfuzz/uusfuzz/codec"

const causeIncompatibleDestination codec.CauseValue = 88

// A contention is a call offered by broadcast (1.5.1, 5.2.1). Each terminal has a
// leg of its own. The call's called leg holds the reference and the timers for
// them all, and then becomes the leg of the terminal that is selected.
type contention struct {
	// terminals is empty on a point-to-point interface.
	terminals []contender
	// t312 runs while terminals may still give their first response.
	t312 timer
	// refusals counts the terminals that have refused the call.
	refusals uint8
	// dismissal is the cause for those that respond when the offer is over.
	dismissal codec.Cause
}

// A contender is one terminal, and what is retained of its clearing message. To
// retain the data and the answers is the network option of 1.5.2.1.2.
type contender struct {
	leg
	// order is 1 for the first terminal to refuse, and 0 for one that has not.
	order    uint8
	cause    codec.Cause
	userUser codec.Element
	answers  [codec.Service3]requestState
}

func (x *Exchange) isMultipoint(on codec.Interface) bool {
	return on == codec.B && x.settings.Terminals > 0
}

// isContender reports whether l leads to a terminal that has not been selected.
func (l *leg) isContender() bool { return l != &l.call.calling && l != &l.call.called }

// isContested reports whether the call is on offer to several terminals.
func (c *call) isContested() bool {
	return len(c.contention.terminals) > 0 && c.called.terminal == 0 && c.called.isUp()
}

func (c *call) contender(t codec.Terminal) *contender { return &c.contention.terminals[t-1] }

// legOf returns the leg on which terminal t takes part in a call offered by
// broadcast, or nil if it no longer does.
func (c *call) legOf(t codec.Terminal) *leg {
	l := &c.called
	if l.terminal != t {
		l = &c.contender(t).leg
	}
	if l.state == codec.StateNull {
		return nil
	}
	return l
}

// holdsReference reports whether any terminal may still use the called reference.
func (c *call) holdsReference() bool {
	for i := range c.contention.terminals {
		if c.contention.terminals[i].state != codec.StateNull {
			return true
		}
	}
	return c.called.state != codec.StateNull
}

func (x *Exchange) openContention(c *call) {
	if c.contention.terminals == nil {
		c.contention.terminals = make([]contender, codec.MaxTerminal) // timers point into it
	}
	c.contention.terminals = c.contention.terminals[:x.settings.Terminals]
	for i := range c.contention.terminals {
		t := &c.contention.terminals[i]
		*t = contender{leg: leg{repeat: t.repeat}, userUser: codec.Element{Contents: t.userUser.Contents[:0]}}
		t.init(c, &c.calling, c.called.on)
		t.terminal, t.ref, t.state = codec.Terminal(i+1), c.called.ref, codec.StateCallPresent
	}
	x.start(&c.contention.t312, t312)
}

// award gives the call to the terminal of l, and returns the leg that it has from
// now on (5.2.8, 5.2.9).
func (x *Exchange) award(l *leg) *leg {
	c := l.call
	c.called.terminal, c.called.ref, l.state = l.terminal, l.ref, codec.StateNull
	x.dismiss(c, &message{causes: because(codec.CauseNonSelectedUserClearing)})
	return &c.called
}

// abort ends an offer that no terminal has won (5.3.2 e). The caller's data goes
// to each one that has responded (1.5.2.1.2 a).
func (x *Exchange) abort(c *call, m *message) {
	x.enterNull(&c.called)
	x.dismiss(c, m)
}

func (x *Exchange) dismiss(c *call, m *message) {
	c.contention.dismissal = withoutDiagnostic(m.causes[0])
	for i := range c.contention.terminals {
		switch l := &c.contention.terminals[i].leg; {
		case l.state == codec.StateCallPresent && !c.contention.t312.running:
			x.enterNull(l)
		case l.state != codec.StateCallPresent && l.isUp():
			x.release(l, m)
		}
	}
}

// receiveLate takes a message from a terminal when the offer is over.
func (x *Exchange) receiveLate(l *leg) {
	switch x.in.Type {
	case codec.MsgCallProceeding, codec.MsgAlerting, codec.MsgConnect:
		x.release(l, &message{causes: causes{l.call.contention.dismissal}})
	default:
		x.act(l)
	}
}

// retain keeps the refusal of the terminal of l (5.2.5.3).
func (c *call) retain(l *leg, cause codec.Cause, userUser *codec.Element) {
	t := c.contender(l.terminal)
	c.contention.refusals++
	t.order, t.cause = c.contention.refusals, withoutDiagnostic(cause)
	if userUser != nil {
		t.userUser.ID, t.userUser.Contents = userUser.ID, append(t.userUser.Contents, userUser.Contents...)
	}
}

// reviewContention tells the caller of a refusal once no terminal is left that
// has responded, and it is too late for another to (5.2.5.3).
func (x *Exchange) reviewContention(c *call) {
	if !c.isContested() || c.contention.t312.running {
		return
	}
	for i := range c.contention.terminals {
		if l := &c.contention.terminals[i].leg; l.isUp() && l.state != codec.StateCallPresent {
			return
		}
	}
	x.returnRefusal(c)
}

func (x *Exchange) expireT312(c *call) {
	if c.isContested() {
		x.reviewContention(c)
		return
	}
	for i := range c.contention.terminals {
		if l := &c.contention.terminals[i].leg; l.state == codec.StateCallPresent {
			x.enterNull(l)
		}
	}
}

// returnRefusal gives the caller the first of the refusals of highest priority,
// with the data and the answers of that one alone (1.5.2.1.2).
func (x *Exchange) returnRefusal(c *call) {
	alerted := c.called.state == codec.StateCallReceived
	best := &c.contention.terminals[0]
	for i := range c.contention.terminals {
		t := &c.contention.terminals[i]
		if p, q := t.priority(alerted), best.priority(alerted); p > q || p == q && t.order < best.order {
			best = t
		}
	}
	for i, outcome := range best.answers {
		if outcome != idle {
			c.requests[i].settle(outcome)
		}
	}
	var userUser *codec.Element
	if best.userUser.ID != 0 {
		userUser = &best.userUser
	}
	x.abort(c, &message{causes: because(codec.CauseTimerExpiry)})
	x.rejectCall(c, best.cause, userUser)
}

// priority ranks a refusal by 5.2.5.3. Once a terminal has alerted, that another
// was busy says little.
func (t *contender) priority(alerted bool) int {
	switch v := t.cause.Value; {
	case t.order == 0:
		return 0
	case v == causeIncompatibleDestination:
		return 1
	case v == codec.CauseCallRejected:
		return 3
	case v == codec.CauseUserBusy && !alerted:
		return 4
	default:
		return 2
	}
}
