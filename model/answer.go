package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
)

// An answer is a set of the ways to answer an invoke.
type answer uint8

const (
	accepted answer = 1 << iota
	byUser
	byNetwork
	otherError
	unrecognized // a reject for an unknown operation
	otherReject

	refusals = byUser | byNetwork | otherError | unrecognized | otherReject
)

var answerNames = [...]string{
	"an acceptance", "rejectedByUser", "rejectedByNetwork", "another error",
	`a reject for "unrecognized operation"`, "a reject",
}

func (a answer) String() string {
	var names []string
	if a&refusals == refusals {
		a, names = a&^refusals, []string{"an error", "a reject"}
	}
	for i, name := range answerNames {
		if a&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	if names == nil {
		return "no answer"
	}
	return strings.Join(names, " or ")
}

// symptom names the fault of giving a where it is not allowed.
func (a answer) symptom() Symptom { return Symptom("answered with " + a.String()) }

// answerIn returns what c says to an invoke, or 0 if it answers none.
func (rd *reader) answerIn(c *codec.Component) answer {
	p := rd.config.Profile
	switch {
	case c.Damage != nil || c.Kind == codec.Invoke:
		return 0
	case c.Kind == codec.ReturnResult:
		return accepted
	case c.Kind == codec.ReturnError && c.Code.Equal(p.RejectedByUser):
		return byUser
	case c.Kind == codec.ReturnError && c.Code.Equal(p.RejectedByNetwork):
		return byNetwork
	case c.Kind == codec.ReturnError:
		return otherError
	case c.Problem == codec.UnrecognizedOperation || c.Problem.Kind == codec.GeneralProblem:
		// 6.3.6.1 calls this a general problem, though its tables do not.
		return unrecognized
	case c.Problem.Kind == codec.InvokeProblem:
		return otherReject
	default:
		return 0
	}
}

// answerTo returns the answer to r in m, which may be nil.
func (m *message) answerTo(r *request) answer {
	if m != nil {
		for i := range m.components {
			if c := &m.components[i]; !c.NoInvokeID && c.InvokeID == r.id && c.answer != 0 {
				return c.answer
			}
		}
	}
	return 0
}

// judgeAnswers judges each answer in a message of the network's.
func (j *Judge) judgeAnswers(m *message) {
	c := m.leg.call
	for i := range m.components {
		comp := &m.components[i]
		if comp.answer == 0 || c.loose {
			continue
		}
		c.reasked = c.reasked && comp.answer != accepted // The service may start anew.
		r := j.requestAnswered(m, comp)
		if r == nil {
			continue
		}
		comp.explained = true
		j.exercise(answerOrigin)
		if (m.Type.IsClearing() || j.clearsOnTimer(c)) && (r.kind != inCall || !r.due) {
			// Whatever made the network clear also ends the request.
			if r.carriers = nil; !r.due {
				r.may |= refusals
			}
		}
		j.checkAnswer(r, comp.answer, m)
		r.given, r.givenIn, r.due = comp.answer, m.Type, false
	}
}

// clearsOnTimer reports whether a timer ends the call in this step, if only with an
// announcement.
func (j *Judge) clearsOnTimer(c *call) bool {
	return j.in == nil && (j.findClearing(c.calling) != nil || j.findClearing(c.called) != nil ||
		c.phase < active && j.find(c.calling, codec.MsgProgress) != nil)
}

// requestAnswered returns the open request that comp answers, or nil.
func (j *Judge) requestAnswered(m *message, comp *component) *request {
	given := comp.answer
	var found *request
	for _, r := range m.leg.call.requests {
		switch {
		case r.from != m.leg:
		case comp.NoInvokeID:
			if r.due && r.isOpen() && r.may&given != 0 {
				return r
			}
		case r.id != comp.InvokeID:
		case r.isOpen():
			// A general problem may be about a result that has the same identifier.
			if r.may&given != 0 || found == nil && !j.mayRejectReply(m, comp) {
				found = r
			}
		case r.given == given && !r.closed && isRestatement(r.givenIn, m.Type):
			comp.explained = true
		}
	}
	return found
}

func (j *Judge) mayRejectReply(m *message, comp *component) bool {
	return comp.Kind == codec.Reject && comp.Problem.Kind == codec.GeneralProblem && j.in != nil && j.in.leg == m.leg &&
		slices.ContainsFunc(j.in.components, func(c component) bool { return c.Kind != codec.Invoke || c.Damage != nil })
}

// isRestatement reports whether a message of type then may say again what one of
// type first said.
func isRestatement(first, then codec.MessageType) bool {
	return first == then && isRepeatable(then) || first.IsClearing() && then.IsClearing()
}

func (j *Judge) checkAnswer(r *request, given answer, m *message) {
	c := r.from.call
	rule := r.blame(given)
	j.exercise(rule)
	fail := func(symptom Symptom, allowed string) {
		j.breach(rule, symptom, m, allowed, m.to()+" with "+given.String())
		r.suspend()
	}
	switch {
	case r.may&given == 0:
		allowed := r.may.String() + " for " + r.String()
		if r.may == 0 {
			allowed += " yet"
		}
		fail(given.symptom(), allowed)
	case r.carriers != nil && !slices.Contains(r.carriers, m.Type):
		var names []string
		for _, t := range r.carriers {
			names = append(names, t.String())
		}
		if r.kind == inSetup {
			names = append(names, "a clearing message")
		}
		fail(wrongMessage, given.String()+" for "+r.String()+" in "+strings.Join(names, " or "))
	case !r.Service.Valid() || r.Service == codec.Service1:
	case given == accepted && r.vague:
		c.doubt(r.Service)
	case given == accepted:
		c.services[r.Service] = activated
	case !r.free:
		c.services[r.Service] = inactive
	}
}

// blame returns the rule that decides whether r may have the answer.
func (r *request) blame(given answer) ruleID {
	if r.may != 0 || r.kind > inCall {
		return r.rule
	}
	network, silence := activeNetworkRejection, timerT1
	if r.kind == inSetup {
		network, silence = setupRules[r.Service].networkRejection, setupRules[r.Service].noAnswer
	}
	switch given {
	case byNetwork:
		return network
	case byUser:
		return silence
	default:
		return r.rule
	}
}

// suspend stops judging what a fault in the answer to r leaves in doubt.
func (r *request) suspend() {
	c := r.from.call
	r.granted = true
	r.letGo()
	r.may |= accepted
	if r.Service.Valid() {
		c.doubt(r.Service)
	}
	if r.Required {
		c.loosen()
	}
}

// collectAnswers reports each answer that was due in this step and did not come.
func (j *Judge) collectAnswers(c *call) {
	for _, r := range c.requests {
		if !r.due || c.loose {
			continue
		}
		came, at, symptom := j.sentTo(r.from)+", and no answer to it", (*message)(nil), answerMissing
		if m, stray := j.strayAnswer(r.from); stray != nil {
			stray.explained = true
			came, at, symptom = fmt.Sprintf("%s with %s for invoke %d", m.to(), stray.answer, stray.InvokeID), m, WrongInvokeID
		}
		j.breach(r.rule, symptom, at, r.may.String()+" to "+r.from.at.String()+" for "+r.String(), came)
		r.suspend()
	}
}

// strayAnswer returns a result or error on l that answers no open request.
func (j *Judge) strayAnswer(l *leg) (*message, *component) {
	for _, m := range j.out {
		for i := range m.components {
			if c := &m.components[i]; m.leg == l && !c.explained && c.Kind != codec.Reject && c.answer != 0 {
				return m, c
			}
		}
	}
	return nil, nil
}
