package model

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// takeDecisions notes the application's answers. One binds the terminal only if the
// message that the application asks for may carry it, and all the others.
func (j *TerminalJudge) takeDecisions(a *asking) {
	t, answers := a.Kind.Message(), slices.Concat(a.Accept, a.Reject)
	binding := a.due && !a.refused && len(a.Requests) == 0
	for i, s := range answers {
		if !s.Valid() {
			return
		}
		n, accept := &a.call.services[s], i < len(a.Accept)
		placed := n.carries(t) && (accept || !n.Required) || t.IsClearing() && !accept && !n.inCall
		inTime := !n.inCall || j.now < n.since+j.config.Profile.T1
		binding = binding && n.stage == requestWanted && n.told && placed && inTime && slices.Index(answers, s) == i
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

// settleDecisions judges the answers that cannot wait for a later message.
func (j *TerminalJudge) settleDecisions(a *asking, carrier *terminalMessage) {
	for _, s := range slices.Concat(a.Accept, a.Reject) {
		if !s.Valid() || !j.config.Services.Has(s) {
			continue
		}
		// The network answers for a user that clears without doing so (1.5.2.1.4.2).
		if n := &a.call.services[s]; n.stage == requestWanted && n.decision != 0 && (a.Kind != codec.AskClear || n.Required && n.decision == codec.ReturnError) &&
			(a.Kind != codec.AskAlert || s == codec.Service2) {
			j.breach(userAnswerSent, "answer missing", carrier.output(), answerWords[n.decision]+" of "+s.String()+`, or "refused"`, j.didOn(a.call))
			n.stage = requestDeclined
		}
	}
}

// settleRequests judges whether the application's requests are in the carrier, which may be nil.
func (j *TerminalJudge) settleRequests(a *asking, carrier *terminalMessage) {
	for _, r := range a.Requests {
		twice := slices.ContainsFunc(a.Requests, func(other codec.Request) bool { return other.Service == r.Service && other != r })
		if !j.config.Services.Has(r.Service) || twice || a.Kind != codec.AskCall && !a.wantsService3 {
			continue
		}
		n := &a.call.services[r.Service]
		if n.asked = n.stage == requestSought; j.holds(userRequestSent, n.asked && n.Request == r) {
			continue
		}
		symptom, came := Symptom("request missing"), j.didOn(a.call)
		if n.asked {
			symptom, came = requestChanged, came+" with "+n.String()
		} else if carrier != nil {
			came += " with no such request"
		}
		j.breach(userRequestSent, symptom, carrier.output(), a.Kind.Message().String()+" with "+r.String()+`, or "refused"`, came)
	}
}

// judgeToldServices judges the requests and acceptances that the application is told of.
// A terminal may report a rejection of its own making.
func (j *TerminalJudge) judgeToldServices(c *terminalCall, p *codec.Primitive, output int) {
	for _, r := range p.Requests {
		if !r.Service.Valid() {
			continue
		}
		n := &c.services[r.Service]
		if n.told = true; c.loose || j.holds(userRequestTold, slices.Contains(n.came, r)) {
			continue
		}
		symptom, allowed := requestMadeUp, "no request for "+r.Service.String()+": none came"
		if len(n.came) > 0 {
			symptom, allowed = requestChanged, allowedForRequest(n)
		}
		j.breach(userRequestTold, symptom, output, allowed, toldWords(p.Kind)+" with "+r.String())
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
		case kind == codec.ReturnResult && !j.holds(userAnswerTold, n.hadResult):
			j.breach(userAnswerTold, acceptanceMadeUp, output, "no acceptance of "+s.String()+": none came", came)
		case kind == codec.ReturnError && n.news == codec.ReturnResult:
			j.breach(userAnswerTold, answerReversed, output, "the application is told of an acceptance of "+s.String(), came)
		case kind == codec.ReturnError && n.stage == requestSought:
			n.stage = requestDeclined // The terminal has given up waiting.
		}
		n.news = 0
	}
}

// settleServices judges what the application must have been told of m, the network's
// message, on a call that goes on.
func (j *TerminalJudge) settleServices(c *terminalCall, m *terminalMessage) {
	for s := codec.Service1; s <= codec.Service3; s++ {
		n := &c.services[s]
		news := n.news
		if n.news = 0; !j.config.Services.Has(s) {
			continue
		}
		if news != 0 && n.asked {
			j.breach(userAnswerTold, "answer missing", NoOutput, "the application is told of "+answerWords[news]+" of "+s.String(), j.didOn(c))
		}
		if n.stage == requestWanted && n.inCall && m.Type == codec.MsgFacility && !n.told {
			j.breach(userRequestTold, "request missing", NoOutput, allowedForRequest(n), j.didOn(c))
			n.stage = requestDeclined
		}
	}
}

// settleCollision demands that a request which crosses the terminal's own is dealt with.
// That it is not accepted is for the observer to judge.
func (j *TerminalJudge) settleCollision(c *terminalCall, m *terminalMessage) {
	if m.crossing == nil || !j.config.Profile.Has(profile.Collision) || !j.declares(profile.Explicit3) {
		return
	}
	answered := j.sentOn(c, func(sent *terminalMessage) bool { return sent.answerTo(m.crossing.InvokeID) != nil }) != nil
	told := j.toldOn(c, func(p *codec.Primitive) bool { return len(p.Requests) > 0 }) >= 0
	if !j.holds(userCrossingRequest, answered || told) {
		j.breach(userCrossingRequest, "answer missing", NoOutput, "FACILITY with a rejection of service 3", j.didOn(c))
	}
}
