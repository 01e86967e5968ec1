package faults

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// informationFaults lie in when and how USER INFORMATION is carried.
var informationFaults = []Fault{
	{"service2-three", "Service 2 carries three messages", service2 + `A 3x` + inform,
		func(w *wrapper) { w.misread(func(p *profile.Profile) { p.Service2Messages++ }) }},
	{"service2-one-count", "Service 2 has one count for both directions", service2 + `A 2x` + inform + `B` + inform,
		countingService2(func(l *leg) *leg { return l.calling() })},
	{"alerting-resets-count", "Another ALERTING resets service 2's count", service2 + `A 2x` + inform + `B ALERTING; A` + inform,
		func(w *wrapper) {
			accepted, left := w.accepted(codec.Service2), map[*leg]int{}
			w.onAnswer(func(in *message) {
				switch l := in.leg; {
				case !accepted(l) || !l.isAlerting():
				case in.Type == codec.MsgAlerting && l.at == codec.B && w.sentTo(l.far, in.Type) == nil:
					left[l], left[l.far] = w.profile.Service2Messages, w.profile.Service2Messages
				case in.Type == codec.MsgUserInformation && left[l] > 0 && in.fittingData() != nil:
					left[l]--
					w.deliver()
				}
			})
		}},
	{"service2-outlives-connect", "The called user may go on with service 2 in the Active state",
		service2 + `B CONNECT; B` + inform, func(w *wrapper) {
			accepted := w.accepted(codec.Service2)
			w.onAnswer(func(in *message) {
				if l := in.leg; in.Type == codec.MsgUserInformation && l.at == codec.B && l.isActive() && accepted(l) && l.got[in.Type] < 2 {
					w.deliver()
				}
			})
		}},
	{"service3-too-early", "Service 3 carries messages while its request is open and the user alerted",
		`A SETUP request 3 preferred; B ALERTING; A` + inform, func(w *wrapper) {
			offered := map[*leg]bool{}
			w.onSend(func(m *message) {
				if _, _, ok := w.requestFor(m, codec.Service3); ok {
					offered[m.leg.calling()] = true
				}
			})
			w.onAnswer(func(in *message) {
				if in.Type == codec.MsgUserInformation && in.leg.isAlerting() && offered[in.leg.calling()] {
					w.deliver()
				}
			})
		}},
	{"more-data-lost", "Service 2 leaves out More data", service2 + `A USER INFORMATION data "a", more-data`,
		losing(codec.IEMoreData, func(_ *wrapper, m *message) bool { return m.leg.isAlerting() })},
	{"more-data-sticks", "Under service 3 More data stays set once it has come",
		service3 + `A USER INFORMATION data "a", more-data; A` + inform, func(w *wrapper) {
			set := map[*leg]bool{}
			w.onSend(func(m *message) {
				if m.Type != codec.MsgUserInformation || !m.leg.isActive() {
					return
				}
				if set[m.leg] && !m.has(codec.IEMoreData) {
					m.Elements = slices.Insert(m.Elements, 0, codec.Element{ID: codec.IEMoreData})
				}
				set[m.leg] = m.has(codec.IEMoreData)
			})
		}},
	{"user-congestion-obeyed", "A user's \"receiver not ready\" stops what it is sent",
		service3 + `B CONGESTION CONTROL; A` + inform, onSending(func(_ *wrapper, m *message) {
			m.dropped = m.Type == codec.MsgUserInformation && m.leg.isActive() && m.leg.got[codec.MsgCongestionControl] > 0
		})},
}

// countingService2 returns the defect that has one count for all the legs with the same key.
func countingService2[K comparable](key func(sender *leg) K) Defect {
	return func(w *wrapper) {
		counts := map[K]int{}
		w.onSend(func(m *message) {
			if m.Type != codec.MsgUserInformation || !m.leg.isAlerting() {
				return
			}
			sender := m.leg.far
			if counts[key(sender)]++; counts[key(sender)] > w.profile.Service2Messages {
				m.dropped = true
				w.emit(sender, codec.MsgStatus, func(b *codec.Builder) {
					b.Cause(discarded)
					b.CallState([...]codec.CallState{codec.A: codec.StateCallDelivered, codec.B: codec.StateCallReceived}[sender.at])
				})
			}
		})
	}
}

var discarded = codec.Cause{Location: codec.LocationPublicLocal, Value: codec.CauseAccessInformationDiscarded}
