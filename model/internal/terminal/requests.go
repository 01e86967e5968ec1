package terminal

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
	"github.com/uusfuzz/uusfuzz/profile"
)

// The symptoms of requests and answers that only a terminal has.
const (
	requestChanged   rules.Symptom = "request changed"
	requestMadeUp    rules.Symptom = "request invented"
	answerReversed   rules.Symptom = "answer reversed"
	acceptanceMadeUp rules.Symptom = "acceptance invented"
)

// takeDecisions notes the application's answers. One binds the terminal only if the
// message that the application asks for may carry it, and all the others.
func (j *Judge) takeDecisions(a *asking) {
	t, answers := a.Kind.Message(), slices.Concat(a.Accept, a.Reject)
	binding := a.due && !a.refused && len(a.Requests) == 0
	for i, s := range answers {
		if !s.Valid() {
			return
		}
		n, accept := &a.call.services[s], i < len(a.Accept)
		rejectsByClearing := t.IsClearing() && !accept && !n.inCall
		placed := n.carries(t) && (accept || !n.Required) || rejectsByClearing
		inTime := !n.inCall || j.now < n.since+j.Profile.T1
		isAwaited := n.stage == requestWanted && n.told && inTime
		binding = binding && isAwaited && placed && slices.Index(answers, s) == i
	}
	for i, s := range answers {
		n := &a.call.services[s]
		if n.decision = 0; binding && i < len(a.Accept) {
			n.decision = codec.ReturnResult
		} else if binding {
			n.decision = codec.ReturnError
		}
	}
}

var UserAnswerSent = rules.ForUser("user-answer-sent", rules.Explicit("1.5.1, 1.5.2.3.2", "5.1, 5.2, 5.3"),
	"The application's acceptance or rejection goes out by the last message that may carry it, or is refused.")

// settleDecisions judges the answers that cannot wait for a later message.
func (j *Judge) settleDecisions(a *asking, carrier *message) {
	for _, s := range slices.Concat(a.Accept, a.Reject) {
		if !s.Valid() || !j.Services.Has(s) {
			continue
		}
		if n := &a.call.services[s]; n.stage == requestWanted && n.decision != 0 && n.cannotWait(a.Kind, s) {
			j.breach(UserAnswerSent, rules.AnswerMissing, carrier.output(), answerWords[n.decision]+" of "+s.String()+`, or "refused"`, j.didOn(a.call))
			n.stage = requestDeclined
		}
	}
}

// cannotWait reports whether the decision on n, for the service s, must go out with what the application asks.
func (n *negotiation) cannotWait(asked codec.PrimitiveKind, s codec.Service) bool {
	if asked == codec.AskClear {
		// The network answers for a user that clears without doing so (1.5.2.1.4.2).
		return n.Required && n.decision == codec.ReturnError
	}
	return asked != codec.AskAlert || s == codec.Service2
}

var UserRequestSent = rules.ForUser("user-request-sent", rules.Explicit("1.5.1, 1.5.2.3.2", "4.1.2, 4.2.1, 4.3"),
	"The application's request for a service goes out, still preferred or still required, or is refused.")

// settleRequests judges whether the application's requests are in the carrier, which may be nil.
func (j *Judge) settleRequests(a *asking, carrier *message) {
	for _, r := range a.Requests {
		twice := slices.ContainsFunc(a.Requests, func(other codec.Request) bool { return other.Service == r.Service && other != r })
		if !j.Services.Has(r.Service) || twice || a.Kind != codec.AskCall && !a.wantsService3 {
			continue
		}
		n := &a.call.services[r.Service]
		if n.asked = n.stage == requestSought; j.holds(UserRequestSent, n.asked && n.Request == r) {
			continue
		}
		symptom, came := rules.RequestMissing, j.didOn(a.call)
		if n.asked {
			symptom, came = requestChanged, came+" with "+n.String()
		} else if carrier != nil {
			came += " with no such request"
		}
		j.breach(UserRequestSent, symptom, carrier.output(), a.Kind.Message().String()+" with "+r.String()+`, or "refused"`, came)
	}
}

var (
	UserRequestTold = rules.ForUser("user-request-told", rules.Explicit("1.3.5, 1.5.1, 1.5.2.3.2", "5.1, 5.2, 5.3"),
		"The other user's request is told to the application as it came, unless the terminal answers it itself.")
	UserAnswerTold = rules.ForUser("user-answer-told", rules.Explicit("1.3.5, 1.5.1, 1.5.2.3.2", "4.1.2, 4.2.1, 4.3"),
		"The application is told the answer to its request, and of an acceptance only if one came.")
)

// judgeToldServices judges the requests and acceptances that the application is told of.
// A terminal may report a rejection of its own making.
func (j *Judge) judgeToldServices(c *call, p *codec.Primitive, output int) {
	for _, r := range p.Requests {
		if !r.Service.Valid() {
			continue
		}
		n := &c.services[r.Service]
		if n.told = true; c.loose || j.holds(UserRequestTold, slices.Contains(n.came, r)) {
			continue
		}
		symptom, allowed := requestMadeUp, "no request for "+r.Service.String()+": none came"
		if len(n.came) > 0 {
			symptom, allowed = requestChanged, allowedForRequest(n)
		}
		j.breach(UserRequestTold, symptom, output, allowed, toldWords(p.Kind)+" with "+r.String())
	}
	for i, s := range slices.Concat(p.Accept, p.Reject) {
		if !s.Valid() || c.loose {
			continue
		}
		n, kind := &c.services[s], codec.ReturnError
		if i < len(p.Accept) {
			kind = codec.ReturnResult
		}
		came := toldWords(p.Kind) + " with " + answerWords[kind] + " of " + s.String()
		switch {
		case kind == codec.ReturnResult && !j.holds(UserAnswerTold, n.hadResult):
			j.breach(UserAnswerTold, acceptanceMadeUp, output, "no acceptance of "+s.String()+": none came", came)
		case kind == codec.ReturnError && n.news == codec.ReturnResult:
			j.breach(UserAnswerTold, answerReversed, output, "the application is told of an acceptance of "+s.String(), came)
		case kind == codec.ReturnError && n.stage == requestSought:
			n.stage = requestDeclined // The terminal has given up waiting.
		}
		n.news = 0
	}
}

// settleServices judges what the application must have been told of m, the network's
// message, on a call that goes on.
func (j *Judge) settleServices(c *call, m *message) {
	for s := codec.Service1; s <= codec.Service3; s++ {
		n := &c.services[s]
		news := n.news
		if n.news = 0; !j.Services.Has(s) {
			continue
		}
		if news != 0 && n.asked {
			j.breach(UserAnswerTold, rules.AnswerMissing, rules.NoOutput, "the application is told of "+answerWords[news]+" of "+s.String(), j.didOn(c))
		}
		if n.stage == requestWanted && n.inCall && m.Type == codec.MsgFacility && !n.told {
			j.breach(UserRequestTold, rules.RequestMissing, rules.NoOutput, allowedForRequest(n), j.didOn(c))
			n.stage = requestDeclined
		}
	}
}

var UserCrossingRequest = rules.ForUser("user-crossing-request", rules.Explicit("1.5.2.3.6.2", ""),
	"A request for service 3 that crosses the terminal's own is rejected, or left to the application.")

// settleCollision demands that a request which crosses the terminal's own is dealt with.
// That it is not accepted is for the observer to judge.
func (j *Judge) settleCollision(c *call, m *message) {
	if m.crossing == nil || !j.Profile.Has(profile.Collision) || !j.Declares(profile.Explicit3) {
		return
	}
	answered := j.sentOn(c, func(sent *message) bool { return sent.answerTo(m.crossing.InvokeID) != nil }) != nil
	told := j.toldOn(c, func(p *codec.Primitive) bool { return len(p.Requests) > 0 }) >= 0
	if !j.holds(UserCrossingRequest, answered || told) {
		j.breach(UserCrossingRequest, rules.AnswerMissing, rules.NoOutput, "FACILITY with a rejection of service 3", j.didOn(c))
	}
}
