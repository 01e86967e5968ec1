package terminal

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/model/internal/uus"
)

// A negotiation is the last explicit request for one service of a call.
type negotiation struct {
	codec.Request
	stage negotiationStage
	id    codec.InvokeID
	// inCall says that it was made in the Active state, at the time since.
	inCall bool
	since  time.Duration

	// For the terminal's request: asked says that the application made it, and news is
	// the kind of answer that it has yet to be told.
	asked bool
	news  codec.ComponentKind
	// For the other user's: told says that the application has it, and decision is the
	// kind of answer that the terminal owes for it.
	told     bool
	decision codec.ComponentKind
	// came holds the other user's requests, and hadResult says that any result has passed.
	came      []codec.Request
	hadResult bool
}

type negotiationStage uint8

const (
	requestUnasked  negotiationStage = iota
	requestSought                    // the terminal's request waits for its answer
	requestWanted                    // the other user's does
	requestAgreed                    // the service is active
	requestDeclined                  // it is not, or that is in doubt
)

// carries reports whether an acceptance in a message of type t makes n's service active.
func (n *negotiation) carries(t codec.MessageType) bool {
	switch {
	case n.inCall:
		return t == codec.MsgFacility
	case n.Service == codec.Service1:
		return uus.IsAlertingOrConnect(t) || t.IsClearing()
	case n.Service == codec.Service2:
		return t == codec.MsgAlerting
	default:
		return t == codec.MsgConnect
	}
}

// hasAsked reports whether the terminal has requested any service of the call.
func (c *call) hasAsked() bool {
	return slices.ContainsFunc(c.services[:], func(n negotiation) bool { return n.asked })
}

// requirementFails reports whether the call lacks a required service, by a message of type t.
func (c *call) requirementFails(t codec.MessageType) bool {
	return slices.ContainsFunc(c.services[:], func(n negotiation) bool {
		return n.Required && (n.stage == requestDeclined || n.stage == requestWanted && t == codec.MsgSetup)
	})
}

func (n *negotiation) open(stage negotiationStage, r codec.Request, c *uus.Component, t codec.MessageType, now time.Duration) {
	*n = negotiation{Request: r, stage: stage, id: c.InvokeID, inCall: t != codec.MsgSetup, since: now, came: n.came, hadResult: n.hadResult}
}

// close takes the answer to n in a message of type t, which may be nil.
func (n *negotiation) close(answer *uus.Component, t codec.MessageType) {
	if n.stage = requestDeclined; answer != nil && answer.Kind == codec.ReturnResult && n.carries(t) {
		n.stage = requestAgreed
	}
}

// receiveComponents takes the components of the network's message.
func (j *Judge) receiveComponents(c *call, m *message) {
	for i := range m.Components {
		component := &m.Components[i]
		if r := component.Request; component.IsRequest() {
			j.receiveRequest(c, m, component, r)
		}
		j.receiveCellComponent(c, m, component)
		if component.Kind != codec.Invoke && !c.awaits(component.InvokeID) && m.Type != codec.MsgFacility {
			c.loose = true // A terminal may take it for the answer that it is waiting for, and fail.
		}
	}
	for s := codec.Service1; s <= codec.Service3; s++ {
		n := &c.services[s]
		answer := m.answerTo(n.id)
		n.hadResult = n.hadResult || n.stage != requestUnasked && answer != nil && answer.Kind == codec.ReturnResult
		if n.stage != requestSought || answer == nil && !uus.IsLastChance(m.Type, s) {
			continue
		}
		n.close(answer, m.Type)
		inTime := !n.inCall || j.now < n.since+j.Profile.T1
		switch {
		case answer == nil || answer.Kind == codec.Reject:
		case !inTime || answer.Kind == codec.ReturnResult && n.stage != requestAgreed:
			c.loose = true
		case n.carries(m.Type):
			n.news = answer.Kind
		}
	}
}

// awaits reports whether an invoke of the terminal's with the identifier has had no answer.
func (c *call) awaits(id codec.InvokeID) bool {
	return c.hasOperation && c.operation == id ||
		slices.ContainsFunc(c.services[:], func(n negotiation) bool { return n.stage == requestSought && n.id == id })
}

func (j *Judge) receiveRequest(c *call, m *message, invoke *uus.Component, r codec.Request) {
	n := &c.services[r.Service]
	n.came = append(n.came, r)
	inCall := m.Type == codec.MsgFacility && c.stage == stageConnected && r == codec.Request{Service: codec.Service3}
	switch {
	case inCall && n.stage == requestSought:
		if n.inCall && j.now < n.since+j.Profile.T1 {
			m.crossing = invoke
		}
	case m.Type == codec.MsgSetup && n.stage == requestUnasked, inCall && (n.stage == requestUnasked || n.stage == requestDeclined):
		n.open(requestWanted, r, invoke, m.Type, j.now)
	default:
		c.loose = true
	}
}

// followComponents takes the components of the terminal's message, before the call moves on.
func (j *Judge) followComponents(c *call, m *message) {
	for i := range m.Components {
		component := &m.Components[i]
		if r := component.Request; component.IsRequest() {
			n := &c.services[r.Service]
			// T303 repeats a request. Any other second one leaves the service in doubt.
			if n.stage == requestWanted || n.stage == requestAgreed {
				c.loose = true
			} else if n.stage != requestSought || n.id != component.InvokeID {
				n.open(requestSought, r, component, m.Type, j.now)
			}
		}
		j.followCellComponent(c, m, component)
	}
	for s := codec.Service1; s <= codec.Service3; s++ {
		n := &c.services[s]
		answer := m.answerTo(n.id)
		n.hadResult = n.hadResult || len(n.came) > 0 && slices.ContainsFunc(m.Components, isResult)
		if n.stage == requestWanted && (answer != nil || !n.inCall && uus.IsLastChance(m.Type, s)) {
			j.judgeAnswer(c, n, m, answer)
			n.close(answer, m.Type)
		}
	}
}

func isResult(c uus.Component) bool { return c.Kind == codec.ReturnResult }

var answerWords = map[codec.ComponentKind]string{
	codec.ReturnResult: "an acceptance", codec.ReturnError: "a rejection", codec.Reject: "a reject", 0: "no answer",
}

// judgeAnswer judges the terminal's answer in m to the other user's request. It is nil
// if m is the last message that may have it, and has not.
func (j *Judge) judgeAnswer(c *call, n *negotiation, m *message, answer *uus.Component) {
	if c.loose || !j.Services.Has(n.Service) {
		return
	}
	var kind codec.ComponentKind
	if answer != nil {
		kind = answer.Kind
	}
	came := m.TypeName() + " with " + answerWords[kind] + " for " + n.Service.String()
	switch {
	case n.decision != 0:
		// A terminal may turn down any request, if it says so.
		overruled := kind == codec.ReturnError && j.toldOn(c, func(p *codec.Primitive) bool {
			return p.Kind == codec.TellCleared || slices.Contains(p.Reject, n.Service)
		}) >= 0
		if j.holds(UserAnswerSent, kind == n.decision || overruled) {
			return
		}
		symptom := answerReversed
		if answer == nil {
			symptom = rules.AnswerMissing
		}
		j.breach(UserAnswerSent, symptom, m.index, answerWords[n.decision]+" of "+n.Service.String()+`, or "refused"`, came)
	case !n.told && j.toldOn(c, func(p *codec.Primitive) bool { return slices.Contains(p.Requests, n.Request) }) < 0:
		if !j.holds(UserRequestTold, kind == codec.ReturnResult || kind == codec.ReturnError) {
			j.breach(UserRequestTold, rules.RequestMissing, m.index, allowedForRequest(n), came)
		}
	}
}

func allowedForRequest(n *negotiation) string {
	return "the application is told of " + n.String() + ", or the terminal accepts or rejects it"
}
