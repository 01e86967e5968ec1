package terminal

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// An asking is what the application has asked in this step.
type asking struct {
	*codec.Primitive
	call *call
	// due says that the state of the call lets the terminal do it, and refused that the
	// terminal says that it does not.
	due, refused bool
	data         *payload
	// wantsService3 says that it has a request that an active call allows.
	wantsService3 bool
}

// take notes what the application asks, before the terminal's reaction is followed.
func (j *Judge) take(p *codec.Primitive) *asking {
	a := &asking{Primitive: p, call: j.withID(p.Call)}
	a.refused = slices.ContainsFunc(j.told, func(p codec.Primitive) bool { return p.Kind == codec.TellRefused })
	if p.Kind.Opens() {
		a.call = j.add(&call{})
		j.name(a.call, p.Call)
	} else if a.call == nil {
		a.call = &call{loose: true}
	}
	c := a.call
	a.due = !c.loose && j.allows(c, p.Kind)
	if len(p.UserUser) > 0 {
		a.data = j.note(c, &payload{data: p.UserUser, in: p.Kind.Message(), more: p.MoreData, fromApplication: true})
		a.data.owed = a.due && !a.refused && j.fits(a.data.in, a.data.data)
	}
	a.wantsService3 = p.Kind == codec.AskService && c.services[codec.Service3].stage == requestUnasked &&
		slices.Equal(p.Requests, []codec.Request{{Service: codec.Service3}}) && len(p.UserUser)+len(p.Accept)+len(p.Reject) == 0
	j.takeDecisions(a)
	return a
}

// allows reports whether a terminal can act on a request of the kind in the call's state.
func (j *Judge) allows(c *call, kind codec.PrimitiveKind) bool {
	switch kind {
	case codec.AskAlert:
		return !c.outgoing() && c.establishing() && c.stage != stageRinging
	case codec.AskAnswer:
		return !c.outgoing() && c.establishing()
	case codec.AskClear:
		// A caller may put off clearing until the network has responded.
		return c.stage >= stageInitiated && c.stage <= stageConnected && (c.stage != stageInitiated || !c.outgoing())
	case codec.AskSend:
		return j.hasInformation(c, c.informationSent)
	case codec.AskService, codec.AskDTMF:
		return c.stage == stageConnected
	default:
		return kind.Opens()
	}
}

// settleAsked judges what the terminal owes for a request.
func (j *Judge) settleAsked(a *asking) {
	c := a.call
	gaveUp := a.Kind != codec.AskClear && (j.clearingOn(c) != nil || j.wasTold(c, codec.TellCleared))
	if a.due && !a.refused && !gaveUp {
		carrier := j.sentOn(c, func(m *message) bool {
			return m.Type == a.Kind.Message() || m.Type.IsClearing() && a.Kind == codec.AskClear
		})
		j.settleSentData(a, carrier)
		j.settleRequests(a, carrier)
		j.settleDecisions(a, carrier)
		j.settleOperation(a, carrier)
	}
	if a.refused && a.Kind == codec.AskSend {
		c.toSend = slices.DeleteFunc(c.toSend, func(p *payload) bool { return p == a.data })
	}
	if gaveUp || a.Kind == codec.AskClear || c.stage == stageUnplaced {
		c.letGo()
	}
}

func (j *Judge) settleSentData(a *asking, carrier *message) {
	c, p := a.call, a.data
	switch {
	case p == nil || !p.owed:
	case a.Kind == codec.AskSend && c.stage == stageConnected && (c.informationSent > 0 || c.congested):
		// A terminal may pace its messages, so as not to meet flow control.
		p.deadline = j.drainedBy(c)
	case a.Kind == codec.AskSend,
		a.Kind == codec.AskCall && j.requestsService1(a),
		slices.Contains([]codec.PrimitiveKind{codec.AskAlert, codec.AskAnswer, codec.AskClear}, a.Kind) && j.hasService1(c):
		j.breachUnsent(c, p, carrier)
	default:
		p.owed = false
	}
}

// requestsService1 reports whether a call with data requests service 1 in a way that
// the terminal declares.
func (j *Judge) requestsService1(a *asking) bool {
	if slices.ContainsFunc(a.Requests, func(r codec.Request) bool { return r.Service == codec.Service1 }) {
		return j.Services.Has(codec.Service1)
	}
	return j.declaresImplicit()
}
