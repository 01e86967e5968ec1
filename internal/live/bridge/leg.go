package bridge

import (
	"math"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/live"
	"github.com/uusfuzz/uusfuzz/internal/live/agent"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A leg is a gateway for one call: a user agent on one side, and a user of the exchange on the other.
type leg struct {
	*Bridge
	call *agent.Call
	at   codec.Interface
	ref  codec.CallRef
	// last is the latest message that it has sent to the exchange.
	last      codec.MessageType
	isCleared bool
}

// follow passes on what comes over SIP, until that call ends.
func (l *leg) follow() {
	for done := 0; ; {
		view, changed := l.call.Watch()
		l.mu.Lock()
		for ; done < len(view.Messages); done++ {
			if m := &view.Messages[done]; !m.Sent {
				l.toExchange(m)
			}
		}
		if view.State == agent.Ended {
			l.clear(codec.CauseNormalClearing, nil)
		}
		if l.mu.Unlock(); view.State == agent.Ended {
			return
		}
		select {
		case <-changed:
		case <-l.ctx.Done():
			return
		}
	}
}

func (l *leg) toExchange(m *agent.Message) {
	isRequest, isOffered := m.Status == 0, l.last == codec.MsgCallProceeding || l.last == codec.MsgAlerting
	switch data := dataIn(m); {
	case l.isCleared:
	case isRequest && m.Method == agent.Bye:
		l.clear(codec.CauseNormalClearing, data)
	case isRequest && m.Method == agent.Cancel:
		l.clear(codec.CauseNormalClearing, nil)
	case m.Method != agent.Invite:
	case isRequest && l.last == 0:
		l.offering = l
		l.send(codec.MsgSetup, 0, data)
		l.offering = nil
	case isRequest || !isOffered:
	case m.Status == agent.Ringing && l.last != codec.MsgAlerting:
		l.send(codec.MsgAlerting, 0, data)
	case m.Status.IsSuccess():
		l.send(codec.MsgConnect, 0, data)
	case m.Status == agent.Busy:
		l.clear(codec.CauseUserBusy, data)
	case !m.Status.IsProvisional():
		l.clear(codec.CauseCallRejected, data)
	}
}

// dataIn returns the one piece of data that a gateway may take from a message, or nil (RFC 7434 8, 9).
func dataIn(m *agent.Message) []byte {
	var scanned sip.Message
	scanned.Parse(m.Octets)
	if values := scanned.AppendUUI(nil); len(values) == 1 && values[0].ISDN && !values[0].Bare && len(values[0].Octets) <= math.MaxUint8 {
		return values[0].Octets
	}
	return nil
}

func (l *leg) clear(cause codec.CauseValue, data []byte) {
	if !l.isCleared {
		l.isCleared = true
		l.send(codec.MsgDisconnect, cause, data)
	}
}

// send gives the exchange a message, and delivers what it sends in turn.
func (l *leg) send(t codec.MessageType, cause codec.CauseValue, data []byte) {
	const speech, anyNumber = "\x80\x90\xa3", "\x81100"
	b := codec.NewBuilder(nil, codec.Header{Protocol: codec.Q931, CallRef: l.ref, Type: t})
	if l.last = t; t == codec.MsgSetup {
		b.Element(codec.Element{ID: codec.IESendingComplete})
		b.Element(codec.Element{ID: codec.IEBearerCapability, Contents: []byte(speech)})
		b.Element(codec.Element{ID: codec.IECalledPartyNumber, Contents: []byte(anyNumber)})
	}
	if cause != 0 {
		b.Cause(codec.Cause{Value: cause})
	}
	if len(data) > 0 {
		b.Element(codec.Element{ID: codec.IEUserUser, Contents: data})
	}
	octets, _ := b.Bytes() // The data fits an element.
	l.deliver(l.exchange.Receive(codec.Frame{Interface: l.at, Octets: octets}))
}

func (l *leg) toSIP(m *codec.Message) {
	data, _ := m.Find(codec.IEUserUser)
	headers := live.HeadersFor(scenario.Octets(data.Contents), 0)
	switch t := m.Type; {
	case t == codec.MsgSetup && l.call == nil:
		l.place(headers)
	case t == codec.MsgAlerting:
		l.call.Proceed(agent.Ringing, headers...)
	case t == codec.MsgConnect:
		l.call.Answer(headers...)
	case t.IsClearing():
		if l.isCleared = true; l.call != nil {
			element, _ := m.Find(codec.IECause)
			if cause, _ := element.Cause(); cause.Value == codec.CauseUserBusy {
				l.call.Refuse(agent.Busy, headers...)
			} else if cause.Value == codec.CauseCallRejected {
				l.call.Refuse(agent.Declined, headers...)
			}
			l.call.Clear(headers...)
		}
		l.release(t)
	}
}

// place passes the call on with its numbers, by which alone it can be known at the far end.
func (l *leg) place(headers []agent.Header) {
	calling, called := l.offering.call.Numbers()
	call, err := l.agents[codec.B].Place(agent.Offer{Via: l.config.Next, Called: called, Calling: calling, Headers: headers})
	if l.send(codec.MsgCallProceeding, 0, nil); err != nil {
		l.clear(codec.CauseResourceUnavailable, nil)
		return
	}
	l.call = call
	go l.follow()
}

// release answers a clearing message of the exchange (Q.931 5.3).
func (l *leg) release(got codec.MessageType) {
	if got == codec.MsgDisconnect {
		l.send(codec.MsgRelease, 0, nil)
		return
	}
	if delete(l.legs, legID{l.at, l.ref.Value}); got == codec.MsgRelease {
		l.send(codec.MsgReleaseComplete, 0, nil)
	}
}
