package basiccall

import (
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// unknownCause stands for a refusal whose cause the network chooses.
const unknownCause codec.CauseValue = 0

// A contention is an offer by broadcast (5.2.1).
type contention struct {
	terminals []*leg
	refusals  causes
	// t312 is when the time for first responses ends.
	t312 window
}

func (j *judge) broadcast(c *call, at window) {
	c.t312 = at.plus(&t312)
	for t := range j.settings.Terminals {
		l := j.open(key{codec.B, t + 1, c.called.value, false}, c)
		l.state, c.terminals = n6, append(c.terminals, l)
	}
}

// isContender reports whether l leads to a terminal that has not been selected.
func (l *leg) isContender() bool { return l != l.call.calling && l != l.call.called }

func (c *call) isContested() bool {
	return len(c.terminals) > 0 && c.called.terminal == 0 && c.called.isUp()
}

func (c *call) anyTerminalIn(set ...codec.CallState) bool {
	return slices.ContainsFunc(c.terminals, func(l *leg) bool { return l.in(set...) })
}

// isDeserted reports whether every terminal that has responded has also refused.
func (c *call) isDeserted() bool {
	return c.isContested() && len(c.refusals) > 0 && !c.anyTerminalIn(n9, n7, n8)
}

// respond moves the offer as a whole on, if the terminal of l is the first to come so far.
func (j *judge) respond(l *leg) {
	c := l.call
	if c.calling.causes = nil; c.called.in(n6) && l.in(n9) || c.called.in(n6, n9) && l.in(n7) {
		j.enter(c.called, l.state, j.span)
	}
}

// refuse takes the first clearing message of a terminal, whose cause is among passed.
func (j *judge) refuse(c *call, passed causes) {
	if len(passed) != 1 {
		passed = causes{unknownCause}
	}
	if c.refusals = append(c.refusals, passed[0]); c.isDeserted() {
		c.calling.causes = c.bestRefusals()
	}
	mayAnswer := !c.isDeserted() || c.anyTerminalIn(n6) && j.span.latest < c.t312.earliest
	if m := j.firstTo(c.calling.key); m != nil && mayAnswer {
		j.breach(contentionRule, "caller cleared early", m, "nothing to the caller while another terminal may answer", m.String())
	}
}

// bestRefusals returns the causes that the caller may get, or nil for any (5.2.5.3).
func (c *call) bestRefusals() causes {
	switch {
	case slices.Contains(c.refusals, unknownCause):
		return nil
	case slices.Contains(c.refusals, codec.CauseUserBusy) && !c.called.in(n7):
		return causes{codec.CauseUserBusy}
	case slices.Contains(c.refusals, codec.CauseCallRejected):
		return causes{codec.CauseCallRejected}
	}
	// Until a terminal has responded, one that is incompatible does not count.
	return slices.DeleteFunc(slices.Clone(c.refusals), func(v codec.CauseValue) bool {
		return v == causeIncompatibleDestination && c.called.in(n6)
	})
}

func (j *judge) settleContention(c *call) {
	if len(c.terminals) == 0 {
		return
	}
	if c.isContested() && c.calling.isUp() && !c.announced {
		if c.isDeserted() && !c.called.in(n6) && c.t312.latest <= j.span.latest {
			j.missing(contentionRule, "caller not cleared", fmt.Sprintf("the clearing of %v, as T312 is over and no terminal is left", c.calling.key))
		}
		return
	}
	if offer := j.legs[key{codec.B, 0, c.called.value, false}]; offer != nil && offer.call == c {
		j.enter(offer, n0, j.span)
	}
	for _, l := range c.terminals {
		switch {
		case !l.isContender():
		case l.in(n6):
			l.unsure = true // The network need not remember one that has been silent.
		case l.isUp():
			j.missing(contentionRule, "terminal not released", fmt.Sprint("the clearing of ", l.key))
		}
	}
}
