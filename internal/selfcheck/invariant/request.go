package invariant

import (
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A tally is the history of one invoke identifier of a user's.
type tally struct {
	invokes, answers int
	// last is the kind of the latest answer that a timer may send again.
	last codec.ComponentKind
	// refused says that an answer was one of the errors of the UUS operation.
	refused bool
}

// A requirement is a request in SETUP for a service that the call must have.
type requirement struct {
	service codec.Service
	id      codec.InvokeID
}

type requestHistory struct {
	tallies  map[codec.InvokeID]*tally
	required []requirement
	// offered holds the network's requests to the user, and accepted and rejected
	// say how the user ever answered each service.
	offered            map[codec.InvokeID]codec.Service
	accepted, rejected [codec.Service3 + 1]bool
}

func (h *requestHistory) tally(id codec.InvokeID) *tally {
	if h.tallies[id] == nil {
		h.tallies[id] = &tally{}
	}
	return h.tallies[id]
}

// request reads c if it is a sound request for a service.
func (l *ledger) request(c *codec.Component) (codec.Request, bool) {
	if c.Damage != nil || c.Kind != codec.Invoke || !c.Code.Equal(l.profile.Operation) {
		return codec.Request{}, false
	}
	r, err := l.profile.Request.Decode(c)
	return r, err == nil && l.profile.Services.Has(r.Service)
}

// noteComponents takes a user's message. opens says that it is the SETUP of a new call.
func (l *ledger) noteComponents(g *leg, m *message, opens bool) {
	var asked [codec.Service3 + 1]int
	var required []requirement
	for i := range m.components {
		c := &m.components[i]
		switch service := g.offered[c.InvokeID]; {
		case c.NoInvokeID:
		case c.Kind == codec.Invoke:
			g.tally(c.InvokeID).invokes++
		case c.Kind == codec.ReturnResult:
			g.accepted[service] = true
		case c.Kind == codec.ReturnError:
			g.rejected[service] = true
		}
		if r, ok := l.request(c); ok {
			if asked[r.Service]++; r.Required {
				required = append(required, requirement{r.Service, c.InvokeID})
			}
		}
	}
	if opens && m.sound {
		// The standards do not say what two requests for one service mean.
		g.required = slices.DeleteFunc(required, func(r requirement) bool { return asked[r.service] > 1 })
	}
}

// checkAnswers takes a message of the network's.
func (l *ledger) checkAnswers(g *leg, m *message) {
	for i := range m.components {
		c := &m.components[i]
		if r, ok := l.request(c); ok {
			g.offered[c.InvokeID] = r.Service
		}
		if isAnswer(c) {
			l.checkAnswer(g.tally(c.InvokeID), m, c)
		}
	}
	if m.Type != codec.MsgConnect {
		return
	}
	for _, r := range g.required {
		if by := l.refusal(g, r); by != "" {
			l.breach(RefusedStaysDown, "call connected", m, fmt.Sprintf("clearing, since %v is required and %s", r.service, by), m.String())
		}
	}
}

func isAnswer(c *codec.Component) bool {
	answersInvoke := c.Kind != codec.Invoke && (c.Kind != codec.Reject || c.Problem.Kind == codec.InvokeProblem)
	return c.Damage == nil && !c.NoInvokeID && answersInvoke
}

func (l *ledger) checkAnswer(t *tally, m *message, c *codec.Component) {
	if l.byTimer() && m.Type != codec.MsgFacility && t.last == c.Kind {
		return
	}
	if t.answers++; t.answers > t.invokes {
		l.breach(AnsweredOnce, "one answer too many", m, fmt.Sprintf("%d answers to the invoke identifier %d", t.invokes, c.InvokeID),
			fmt.Sprintf("%v with a further %v", m, c.Kind))
	}
	if m.Type != codec.MsgFacility {
		t.last = c.Kind
	}
	t.refused = t.refused || c.Kind == codec.ReturnError && (c.Code.Equal(l.profile.RejectedByUser) || c.Code.Equal(l.profile.RejectedByNetwork))
}

// refusal says how a requirement of the caller g was refused, or "" if it was not.
func (l *ledger) refusal(g *leg, r requirement) string {
	t := g.tally(r.id)
	switch {
	case t.invokes > 1:
		return "" // The identifier names more than one invoke.
	case t.refused:
		return "the caller was told of its rejection"
	case (l.settings.Unsubscribed | l.settings.Unavailable).Has(r.service):
		return "the network does not provide it"
	case slices.ContainsFunc(g.far, func(f *leg) bool { return f.accepted[r.service] }):
		return ""
	case len(g.far) > 0 && !slices.ContainsFunc(g.far, func(f *leg) bool { return !f.rejected[r.service] }):
		return "the called user rejected it"
	}
	return ""
}
