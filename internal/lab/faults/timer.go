package faults

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
)

// timerFaults show when a timer expires, or should have.
var timerFaults = []Fault{
	{"repeat-loses-facility", "The SETUP that T303 repeats has no Facility",
		`A SETUP request 1 preferred; wait 4s`, losing(codec.IEFacility, repeated(codec.MsgSetup))},
	{"repeat-loses-data", "The SETUP that T303 repeats has no data", implicit + `wait 4s`, losingData(repeated(codec.MsgSetup))},
	{"t308-loses-data", "The RELEASE that T308 repeats has no data",
		`settings terminals=2;` + implicit + `B1 CALL PROCEEDING; A DISCONNECT data "a"; wait 4s`,
		func(w *wrapper) {
			released := map[*leg][codec.MaxTerminal + 1]bool{}
			w.onSend(func(m *message) {
				if terminals := released[m.leg]; m.Type == codec.MsgRelease && terminals[m.Terminal] {
					m.setData(nil)
				} else if m.Type == codec.MsgRelease {
					terminals[m.Terminal] = true
					released[m.leg] = terminals
				}
			})
		}},
	{"t305-repeats-data", "The RELEASE after T305 has the data of the DISCONNECT again",
		implicit + `A DISCONNECT data "a"; wait 30s`, func(w *wrapper) {
			parting := map[*leg][]byte{}
			w.onSend(func(m *message) {
				if m.Type == codec.MsgDisconnect {
					parting[m.leg] = m.data()
				} else if m.Type == codec.MsgRelease && w.in == nil && parting[m.leg] != nil {
					m.setData(parting[m.leg])
				}
			})
		}},
	{"t1-short", "T1 counts whole seconds, and expires one early", asked + `wait 9s`,
		func(w *wrapper) { w.toldSettings.T1 = w.profile.T1 - time.Second }},
	{"t1-one-way", "T1 does not run for the called user's request",
		`A SETUP; B CONNECT; B FACILITY request 3 preferred; wait 10s`, onSending(func(w *wrapper, m *message) {
			m.dropped = w.in == nil && m.Type == codec.MsgFacility && m.Interface == codec.B
		})},
	{"t1-wrong-error", "T1 gives rejectedByNetwork", asked + `wait 10s`,
		blamingNetwork(func(w *wrapper, m *message) bool { return w.in == nil && m.Type == codec.MsgFacility })},
	{"t1-survives-rejection", "A rejection does not stop T1", asked + `B FACILITY reject 3; wait 10s`, survivingT1(codec.ReturnError)},
	{"t1-survives-acceptance", "An acceptance does not stop T1", asked + `B FACILITY accept 3; wait 10s`, survivingT1(codec.ReturnResult)},
	{"t1-survives-call", "Clearing does not stop T1, which then answers the next call with the reference",
		asked + `A RELEASE; A SETUP; B ALERTING; wait 10s`, func(w *wrapper) {
			timers := map[*leg]*timer{}
			w.onRequestInCall(func(l *leg, id codec.InvokeID) {
				timers[l] = w.start(w.profile.T1, func() {
					if next := w.legs[legKey{l.at, l.ref}]; next != l && !next.isClearing() {
						w.rejectForUser(next, id)
					}
				})
			}, func(l *leg, _ *message) { w.stop(timers[l]) })
		}},
	{"late-acceptance", "An acceptance after T1 is still relayed", asked + `wait 10s; B FACILITY accept 3`, func(w *wrapper) {
		ids, expired := map[*leg]codec.InvokeID{}, map[*leg]bool{}
		w.onRequestInCall(func(l *leg, id codec.InvokeID) { ids[l], expired[l] = id, false },
			func(l *leg, _ *message) { expired[l] = w.in == nil })
		w.onAnswer(func(in *message) {
			if _, ok := in.find(codec.ReturnResult); ok && in.Type == codec.MsgFacility && expired[in.leg.far] && in.leg.isActive() {
				expired[in.leg.far] = false
				w.emitComponent(in.leg.far, result(ids[in.leg.far]))
			}
		})
	}},
}

// onRequestInCall calls passed when the target passes on the request for service 3 of
// l's user, and answered when it tells that user the outcome.
func (w *wrapper) onRequestInCall(passed func(l *leg, id codec.InvokeID), answered func(l *leg, m *message)) {
	open := map[*leg]codec.InvokeID{}
	w.onSend(func(m *message) {
		if m.Type != codec.MsgFacility {
			return
		}
		if id, ok := open[m.leg]; ok && slices.ContainsFunc(m.components(), func(c codec.Component) bool { return c.Kind != codec.Invoke && c.InvokeID == id }) {
			delete(open, m.leg)
			answered(m.leg, m)
		}
		if _, _, ok := w.requestFor(m, codec.Service3); ok && w.answers(codec.MsgFacility) {
			c, _, _ := w.requestFor(w.in, codec.Service3)
			open[w.in.leg] = c.InvokeID
			passed(w.in.leg, c.InvokeID)
		}
	})
}

func (w *wrapper) rejectForUser(l *leg, id codec.InvokeID) {
	w.emitComponent(l, codec.Component{Kind: codec.ReturnError, InvokeID: id, Code: w.profile.RejectedByUser})
}

// survivingT1 returns the defect that leaves T1 running after a user's answer of the kind.
func survivingT1(kind codec.ComponentKind) Defect {
	return func(w *wrapper) {
		expiry, ids := map[*leg]time.Duration{}, map[*leg]codec.InvokeID{}
		w.onRequestInCall(func(l *leg, id codec.InvokeID) { expiry[l], ids[l] = w.now+w.profile.T1, id }, func(l *leg, _ *message) {
			if !w.answers(codec.MsgFacility) {
				return
			}
			if _, ok := w.in.find(kind); ok {
				id := ids[l]
				w.start(expiry[l]-w.now, func() {
					if l.isActive() {
						w.rejectForUser(l, id)
					}
				})
			}
		})
	}
}
