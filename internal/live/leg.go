package live

import (
	"bytes"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/live/agent"
)

// dataIn returns the user data of a message. That of a referral is in its URI.
func dataIn(m *agent.Message) (data []hop.Data) {
	var scanned sip.Message
	scanned.Parse(m.Octets)
	values := scanned.AppendUUI(nil)
	if m.Method == agent.Refer {
		values = scanned.Address(sip.ReferTo).URI.AppendUUI(nil)
	} else if m.Status.IsRedirection() {
		values = scanned.Address(sip.Contact).URI.AppendUUI(nil)
	}
	for i := range values {
		data = append(data, hop.DataOf(&values[i]))
	}
	return data
}

func phaseOf(m *agent.Message) hop.Phase {
	switch isRequest := m.Status == 0; {
	case isReferral(m):
		return hop.Referral
	case m.Method == agent.Bye && isRequest, m.Method == agent.Cancel && isRequest:
		return hop.Clearing
	case m.Method != agent.Invite, m.Status == agent.Trying, m.Status.IsChallenge(), m.Status == agent.Terminated:
		return hop.NoPhase
	case isRequest:
		return hop.Offer
	case m.Status.IsProvisional():
		return hop.Ringing // A box may turn 180 into 183.
	case m.Status.IsSuccess():
		return hop.Answer
	}
	return hop.Clearing
}

// legOf returns the record of a call at the end that is us. The Mark of a message is its index in the view.
func legOf(v agent.View, us hop.Party) *hop.Leg {
	leg := &hop.Leg{Protocol: hop.SIP, Until: time.Now()}
	for i := range v.Messages {
		m := &v.Messages[i]
		phase, from := phaseOf(m), us
		if !m.Sent {
			from = us.Other()
		}
		// Only ringing comes twice. Any other such message is a repeat, or of a re-INVITE.
		isRepeat := slices.ContainsFunc(leg.Messages, func(had hop.Message) bool {
			return had.Phase == phase && (phase != hop.Ringing || bytes.Equal(v.Messages[had.Mark].Octets, m.Octets))
		})
		if phase != hop.NoPhase && !isRepeat {
			// A box sends 408 by itself when the far end's response does not reach it.
			leg.Messages = append(leg.Messages, hop.Message{
				Name: m.Name, Phase: phase, From: from, Time: m.Time, Mark: i, Data: dataIn(m), Doubtful: m.Status == agent.Timeout,
			})
		}
	}
	return leg
}

// backdateOwn puts the first n responses of a phase without data at the start of the
// leg. The box sends those by itself, though they may cross the far end's.
func backdateOwn(leg *hop.Leg, phase hop.Phase, n int) {
	for i := range leg.Messages {
		if m := &leg.Messages[i]; m.Phase == phase && len(m.Data) == 0 && n > 0 {
			m.Time, n = leg.Messages[0].Time, n-1
		}
	}
}

// find returns the last message of a phase from one end, or nil.
func find(leg *hop.Leg, phase hop.Phase, from hop.Party) *hop.Message {
	for i, m := range slices.Backward(leg.Messages) {
		if m.Phase == phase && m.From == from {
			return &leg.Messages[i]
		}
	}
	return nil
}
