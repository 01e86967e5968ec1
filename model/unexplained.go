package model

import (
	"fmt"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// judgeUnexplained reports the UUS in a message of the network's that no
// procedure has accounted for.
func (j *Judge) judgeUnexplained(m *message) {
	if !m.readable {
		return
	}
	if len(m.data) > 0 {
		j.exercise(dataOrigin)
	}
	if data := m.peekData(); data != nil || m.Type == codec.MsgUserInformation && !m.explained {
		j.breachOrigin(m, data)
	}
	l := m.leg
	if l == nil || l.call.loose {
		return
	}
	if m.Type == codec.MsgCongestionControl && !m.explained {
		j.judgeStrayCongestion(m)
	}
	for i := range m.components {
		c := &m.components[i]
		if c.isRequest() {
			j.exercise(requestOrigin)
		}
		switch {
		case c.explained || l.call.loose:
		case c.isRequest():
			j.breach(requestOrigin, "request out of nowhere", m, "no request to "+m.at.String(), m.to()+" with a request for "+c.request.String())
			l.call.loosen()
			l.call.services[c.request.Service] = uncertain
		case c.answer == 0 || c.Kind == codec.Reject || !j.declares(anyExplicit) && !j.config.Profile.Has(profile.CellStation) || l.garbled && c.answer != accepted:
		default:
			j.breachStrayAnswer(m, c)
		}
	}
}

func (j *Judge) breachStrayAnswer(m *message, c *component) {
	l := m.leg
	symptom, allowed := WrongInvokeID, fmt.Sprintf("nothing for invoke %d, which %s did not send on this call", c.InvokeID, m.at)
	for _, r := range l.call.requests {
		switch {
		case r.from != l || r.id != c.InvokeID:
		case r.given != 0:
			symptom, allowed = "second answer", "nothing more for "+r.String()+", which has had its answer"
		default:
			symptom, allowed = "answer after release", "nothing for "+r.String()+": the call is over"
		}
	}
	j.breach(answerOrigin, symptom, m, allowed, fmt.Sprintf("%s with %s for invoke %d", m.to(), c.answer, c.InvokeID))
	l.call.loosen()
	l.call.doubt(codec.Service3)
}

func (j *Judge) judgeStrayCongestion(m *message) {
	l := m.leg
	c := l.call
	if !j.config.Profile.Services.Has(codec.Service3) {
		return
	}
	// T may still run while the call is being cleared.
	if !l.released && (!l.judgesFlow() || c.phase == clearing && c.services[codec.Service3] != inactive) {
		return
	}
	rule := flowNotReady
	switch {
	case j.in != nil && j.in.Type == codec.MsgCongestionControl:
		rule = flowFromUser
	case m.congestionIs(codec.ReceiverReady):
		rule = flowReady
	}
	j.breachFlow(rule, "needless notice", l, m, "no CONGESTION CONTROL to "+m.at.String(), m.withCauses()+" to "+m.at.String())
}
