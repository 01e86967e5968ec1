package faults

import (
	"bytes"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// codingFaults misread a legal way to write a message.
var codingFaults = []Fault{
	{"long-form-refused", "A request with a length in the long form is refused",
		`A SETUP request 1 preferred long`, refusing(func(f codec.LengthForm) bool { return f != codec.Shortest && f != codec.Indefinite })},
	{"indefinite-refused", "A request of indefinite length is refused",
		`A SETUP request 1 preferred indefinite`, refusing(func(f codec.LengthForm) bool { return f == codec.Indefinite })},
	{"true-is-only-1", "A BOOLEAN is TRUE only if its octet is 1",
		`A SETUP request 1 preferred true 0xff`, onReceiving(func(w *wrapper, m *message) {
			m.editComponents(func(c *codec.Component) bool {
				flag := bytes.LastIndex(c.Parameter, []byte{byte(w.profile.Request.FlagTag), 1}) + 2
				if _, ok := w.requestIn(c); !ok || flag < 2 || flag >= len(c.Parameter) || c.Parameter[flag] <= 1 {
					return false
				}
				c.Parameter[flag] = 0
				return true
			})
		})},
	{"second-facility", "Only the first Facility element of a SETUP is read",
		`A SETUP request 1 preferred, request 2 preferred, separate`, onReceiving(func(_ *wrapper, m *message) {
			if e, ok := m.Find(codec.IEFacility); ok && m.Type == codec.MsgSetup && len(m.components()) > 1 {
				put(&m.Message, codec.IEFacility, e.Contents)
			}
		})},
	{"third-component", "There is room for two components of a SETUP",
		`A SETUP request 1 preferred, request 2 preferred, request 3 preferred`, onReceiving(func(_ *wrapper, m *message) {
			if all := m.components(); m.Type == codec.MsgSetup && len(all) > 2 {
				m.setComponents(all[:2])
			}
		})},
	{"unknown-element", "Reading stops at an unknown element, so the data after it is lost",
		`A SETUP data "a", element 5500`, onReceiving(func(_ *wrapper, m *message) {
			if m.has(0x55) && m.Type != codec.MsgUserInformation {
				m.setData(nil)
			}
		})},
	{"identifier-one-octet", "An acceptance has only the low octet of the invoke identifier",
		`A SETUP request 1 preferred id 128; B ALERTING accept 1`, renumberingResults(func(id codec.InvokeID) codec.InvokeID {
			return codec.InvokeID(int8(id))
		})},
	{"identifier-zero", "The invoke identifier 0 stands for none, and its acceptance gets 1",
		`A SETUP request 1 preferred id 0; B ALERTING accept 1`, renumberingResults(func(id codec.InvokeID) codec.InvokeID {
			return id + codec.InvokeID(count(id == 0))
		})},
}

// refusing returns the defect that does not know a request whose length has such a form.
func refusing(when func(codec.LengthForm) bool) Defect {
	return onReceiving(func(w *wrapper, m *message) {
		m.editComponents(func(c *codec.Component) bool {
			if _, ok := w.requestIn(c); !ok || !when(c.Forms.Component) {
				return false
			}
			c.Code = codec.Code{Local: 99}
			return true
		})
	})
}

func renumberingResults(change func(codec.InvokeID) codec.InvokeID) Defect {
	return onSending(func(_ *wrapper, m *message) {
		m.editComponents(func(c *codec.Component) bool {
			if c.Kind == codec.ReturnResult {
				c.InvokeID = change(c.InvokeID)
			}
			return c.Kind == codec.ReturnResult
		})
	})
}

// requestFaults lie in the procedures for explicit requests.
var requestFaults = []Fault{
	{"required-weakened", "A required service is offered as preferred",
		`A SETUP request 1 required`, onSending(func(w *wrapper, m *message) {
			w.editRequests(m, func(r *codec.Request) { r.Required = false })
		})},
	{"required-unenforced", "A call is connected without the service 3 that it requires",
		`A SETUP request 3 required; B CONNECT`, unenforced},
	{"refused-yet-relayed", "A request that the network refused is passed on, and its acceptance relayed",
		`settings unsubscribed=3; A SETUP request 3 preferred; B CONNECT accept 3`, refusedYetRelayed},
	{"silence-accepts", "A CONNECT that says nothing of service 3 accepts it",
		`A SETUP request 3 preferred; B CONNECT`, func(w *wrapper) {
			offered := map[*leg]codec.InvokeID{}
			w.onSend(func(m *message) {
				if c, _, ok := w.requestFor(m, codec.Service3); ok && m.Type == codec.MsgSetup {
					offered[m.leg] = c.InvokeID
				}
			})
			w.onReceive(func(m *message) {
				if id, ok := offered[m.leg]; ok && m.Type == codec.MsgConnect && !m.has(codec.IEFacility) {
					m.setComponents([]codec.Component{result(id)})
				}
			})
		}},
	{"errors-confused", "The called user's rejection in ALERTING is reported as the network's",
		`A SETUP request 2 preferred; B ALERTING`, blamingNetwork(func(_ *wrapper, m *message) bool { return m.Type == codec.MsgAlerting })},
	{"unsubscribed-cause", "A required service that is not subscribed clears with #69",
		`settings unsubscribed=1; A SETUP request 1 required`, miscausing(codec.CauseFacilityNotSubscribed, codec.CauseFacilityNotImplemented,
			func(_ *wrapper, m *message) bool { return m.Type.IsClearing() })},
	{"called-cause", "A called user who ignores a required service 2 is cleared with the caller's #69",
		`A SETUP request 2 required; B ALERTING`, miscausing(codec.CauseNormalUnspecified, codec.CauseFacilityNotImplemented, after(codec.MsgAlerting))},
	{"collision-unseen", "A request for service 3 that crosses the other user's is passed on",
		asked + `B FACILITY request 3 preferred`, func(w *wrapper) {
			waiting := map[*leg]bool{}
			w.onAnswer(func(in *message) {
				if _, r, ok := w.requestFor(in, codec.Service3); ok && !r.Required && in.Type == codec.MsgFacility && waiting[in.leg.far] && in.leg.isActive() {
					w.withhold(in.leg, codec.MsgFacility)
					w.emitComponent(in.leg.far, w.ownRequest(codec.Service3))
				}
			})
			w.onRequestInCall(func(l *leg, _ codec.InvokeID) { waiting[l] = true }, func(l *leg, _ *message) { waiting[l] = false })
		}},
}

// blamingNetwork returns the defect that turns some rejectedByUser into rejectedByNetwork.
func blamingNetwork(when func(*wrapper, *message) bool) Defect {
	return onSending(func(w *wrapper, m *message) {
		m.editComponents(func(c *codec.Component) bool {
			if c.Kind != codec.ReturnError || !c.Code.Equal(w.profile.RejectedByUser) || !when(w, m) {
				return false
			}
			c.Code = w.profile.RejectedByNetwork
			return true
		})
	})
}

// unenforced has the target take a required service 3 for preferred, though B sees it as required.
func unenforced(w *wrapper) {
	if (w.settings.Unsubscribed | w.settings.Unavailable).Has(codec.Service3) {
		return
	}
	required := map[*leg]bool{}
	w.onReceive(func(m *message) {
		w.editRequests(m, func(r *codec.Request) {
			if m.Type == codec.MsgSetup && m.leg.got[codec.MsgSetup] == 0 && r.Service == codec.Service3 {
				required[m.leg], r.Required = r.Required, false
			}
		})
	})
	w.onSend(func(m *message) {
		w.editRequests(m, func(r *codec.Request) {
			r.Required = r.Required || m.Type == codec.MsgSetup && r.Service == codec.Service3 && required[m.leg.far]
		})
	})
}

func refusedYetRelayed(w *wrapper) {
	if w.settings.Unsubscribed&profile.Explicit3 == 0 {
		return
	}
	refused, accepted := map[*leg]codec.InvokeID{}, false
	w.onReceive(func(m *message) {
		if c, r, ok := w.requestFor(m, codec.Service3); ok && !r.Required && m.Type == codec.MsgSetup && m.leg.got[codec.MsgSetup] == 0 {
			refused[m.leg] = c.InvokeID
		}
		if accepted = slices.ContainsFunc(m.components(), isResult(ownID)); accepted {
			m.setComponents(slices.DeleteFunc(m.components(), isResult(ownID)))
		}
	})
	w.onSend(func(m *message) {
		switch id, ok := refused[m.leg.calling()]; {
		case ok && m.Type == codec.MsgSetup:
			m.setComponents(append(m.components(), w.ownRequest(codec.Service3)))
		case ok && m.Type == codec.MsgConnect && accepted:
			m.setComponents(append(m.components(), result(id)))
		}
	})
}
