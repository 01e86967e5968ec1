package basiccall

import (
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

func (j *judge) mayExpire(l *leg) bool {
	return l != nil && len(l.timers) > 0 && l.due.earliest <= j.span.latest
}

// within returns the part of w that lies in the turn.
func (j *judge) within(w window) window {
	return window{max(w.earliest, j.span.earliest), min(w.latest, j.span.latest)}
}

// expire finds the timer that sent m on l during a wait, and returns when it may have.
func (j *judge) expire(l *leg, m *message) window {
	c := l.call
	switch {
	case j.kinds[m.Type].ofUUS, m.Type == codec.MsgStatusEnquiry:
		return j.span
	case j.mayExpire(l) && l.timers[0].repeats == m.Type:
		at := j.within(l.due)
		if l.start(l.timers[1:], at); c.isContested() && l == c.called {
			c.t312 = at.plus(&t312)
		}
		return at
	case !m.Type.IsClearing() && !j.isAnnouncement(l, m), !l.isUp() && !l.in(n31):
	case c.challenged:
		// The model judges the timer of a challenge, which may clear the call at any time.
		c.expired = new(j.span)
		return j.span
	case c.announced && l == c.calling:
		return j.within(l.due)
	case c.expired != nil || j.giveUp(c):
		return *c.expired
	}
	allowed := "nothing, as no timer runs"
	for _, other := range []*leg{l.far(), l} {
		if other != nil && len(other.timers) > 0 {
			allowed = fmt.Sprintf("only what %s does, from %v on", other.timers[0].name, other.due.earliest)
		}
	}
	j.breach(timerRule, "no timer is due", m, allowed, fmt.Sprintf("%v by %v", m, j.span.latest))
	return j.span
}

// giveUp reports whether a timer may have begun to clear c, and notes when and why.
func (j *judge) giveUp(c *call) bool {
	if c.isDeserted() {
		due := c.t312
		if c.called.in(n6) {
			due = c.called.due // either expiry of T303
		}
		c.expired = new(j.within(due))
		return due.earliest <= j.span.latest
	}
	for _, l := range []*leg{c.called, c.calling} {
		if j.mayExpire(l) && l.timers[0].toCaller != 0 {
			if c.expired = new(j.within(l.due)); c.calling.isUp() && !slices.Contains(c.refusals, unknownCause) {
				c.calling.causes = append(causes{l.timers[0].toCaller}, c.refusals...)
			}
			return true
		}
	}
	return false
}

// settleTimer deals with a timer of l's that has sent nothing.
func (j *judge) settleTimer(l *leg) {
	if !j.mayExpire(l) {
		return
	}
	t, overdue := &l.timers[0], l.due.latest <= j.span.latest
	switch silent := t.repeats == 0 && t.toCaller == 0; {
	case silent && overdue:
		j.enter(l, n0, j.span)
	case silent:
		l.unsure = true
	case overdue:
		j.missing(timerRule, "timer does not expire", fmt.Sprintf("the expiry of %s at %v, by %v", t.name, l.key, l.due.latest))
	}
}
