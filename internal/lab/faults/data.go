package faults

import (
	"bytes"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// The starts of many minima.
const (
	implicit = `A SETUP data "a";`
	service2 = `A SETUP request 2 preferred; B ALERTING accept 2;`
	service3 = `A SETUP request 3 preferred; B CONNECT accept 3;`
	asked    = `A SETUP; B CONNECT; A FACILITY request 3 preferred;`
	inform   = ` USER INFORMATION data "a";`
)

// dataFaults depend on the length or the octets of user data.
var dataFaults = []Fault{
	{"discriminator-top-bit", "The discriminator is a signed char, and a negative one means no data",
		`A SETUP data 0x80 "a"`, Sending(DropTopBit)},
	{"discriminator-one-value", "ALERTING loses data whose discriminator is 0x43, which the stack uses itself",
		implicit + `B ALERTING data 0x43 "a"`,
		Sending(DropData(func(m *codec.Message, c []byte) bool { return m.Type == codec.MsgAlerting && c[0] == 0x43 }))},
	{"discriminator-alone", "An element with only a discriminator is taken for none",
		`A SETUP data ""`, Sending(DropData(func(_ *codec.Message, c []byte) bool { return len(c) == 1 }))},
	{"length-counts-header", "The length octet of User-user counts the identifier and itself",
		`A SETUP data "a"`, Sending(OnData(func(m *codec.Message, c []byte) []byte {
			m.Truncated = append([]byte{byte(codec.IEUserUser), byte(len(c) + 2)}, c...)
			return nil
		}))},
	{"limit-counts-header", "The limit of 128 octets of data is applied to the whole element",
		`A SETUP data "a"*126`, limitOf(128)},
	{"limit-one-short", "An element of exactly 131 octets is dropped", `A SETUP data "a"*128`, Sending(DropLongest)},
	{"limit-one-over", "An element of 132 octets is carried", `A SETUP data "a"*129`, limitOf(132)},
	{"oversized-cut", "An element over the limit is cut to fit, and not discarded",
		`A SETUP data "a"*129`, onReceiving(func(_ *wrapper, m *message) {
			if len(m.data()) > longest {
				m.setData(m.data()[:longest])
			}
		})},
	{"oversized-crash", "An element over the limit in CONNECT overruns a buffer",
		`A SETUP; B CONNECT data "a"*129`, onReceiving(func(_ *wrapper, m *message) {
			if m.Type == codec.MsgConnect && m.leg.sent[codec.MsgSetup] > 0 && len(m.data()) > longest {
				panic("buffer overrun")
			}
		})},
	{"cut-at-20", "Data goes through a field of 20 octets", `A SETUP data "a"*21`, Sending(CutAt20)},
	{"cut-at-nul", "Data is kept in a C string", `A SETUP data 00`, Sending(CutAtNUL)},
	{"length-like-flag", "A length octet of 0x7e is taken for the identifier",
		`A SETUP data "a"*125`, Sending(DropData(func(_ *codec.Message, c []byte) bool { return len(c) == int(codec.IEUserUser) }))},
	{"length-fills-block", "DISCONNECT loses data of exactly 53 octets, which ends on the edge of a block",
		implicit + `A DISCONNECT data "a"*53`,
		Sending(DropData(func(m *codec.Message, c []byte) bool { return m.Type == codec.MsgDisconnect && len(c) == 1+53 }))},
	{"seven-bits", "Each octet of data loses its top bit", `A SETUP data 80`, Sending(onOctets(func(data []byte) []byte {
		for i := range data {
			data[i] &= 0x7F
		}
		return data
	}))},
	{"trailing-space", "Data is trimmed as a padded field is", `A SETUP data " "`,
		Sending(onOctets(func(data []byte) []byte { return bytes.TrimRight(data, " ") }))},
	{"xon-swallowed", "Service 3 crosses a serial link that swallows the octet 0x11",
		service3 + `A USER INFORMATION data 11`, onSending(func(_ *wrapper, m *message) {
			if c := m.data(); c != nil && m.Type == codec.MsgUserInformation && m.leg.isActive() {
				m.setData(append(c[:1:1], slices.DeleteFunc(c[1:], func(b byte) bool { return b == 0x11 })...))
			}
		})},
}

func limitOf(octets int) Defect {
	return func(w *wrapper) {
		w.misread(func(p *profile.Profile) { p.MaxUserUser, p.MaxSetupUserUser = octets, octets })
	}
}

// service1Faults lie in where service 1 carries data, and what it says of the rest.
var service1Faults = []Fault{
	{"no-data-in-setup", "SETUP never carries data", `A SETUP data "a"`, Sending(DropInSetup)},
	{"one-response-only", "Data in CONNECT is lost if ALERTING had some",
		implicit + `B ALERTING data "a"; B CONNECT data "a"`, func(w *wrapper) {
			responded := map[*leg]bool{}
			w.onSend(func(m *message) {
				if m.Type == codec.MsgConnect && responded[m.leg] {
					m.setData(nil)
				}
				responded[m.leg] = responded[m.leg] || m.Type == codec.MsgAlerting && m.data() != nil
			})
		}},
	{"release-as-first", "Data is lost when clearing starts with RELEASE",
		implicit + `A RELEASE data "a"`, losingData(after(codec.MsgRelease))},
	{"refusal-data", "Data is lost from the RELEASE COMPLETE that refuses a call",
		implicit + `B RELEASE COMPLETE data "a"`, losingData(after(codec.MsgReleaseComplete))},
	{"busy-data", "Data is lost when the cause is \"user busy\", which takes a path of its own",
		implicit + `B DISCONNECT cause 17, data "a"`,
		losingData(func(_ *wrapper, m *message) bool { return m.Interface == codec.A && m.hasCause(codec.CauseUserBusy) })},
	{"never-requested", "ALERTING carries data though SETUP did not request service 1",
		`A SETUP; B ALERTING data "a"`, onAnswering(codec.MsgAlerting, func(w *wrapper, _ *message) { w.carry() })},
	{"subscription-unchecked", "Nothing checks the subscription to service 1",
		`settings unsubscribed=1; A SETUP data "a"`, func(w *wrapper) { w.toldSettings.Unsubscribed &^= profile.Explicit1 }},
	{"notice-cause", "Data in CALL PROCEEDING draws #99 in place of #43",
		`A SETUP; B CALL PROCEEDING data "a"`,
		miscausing(codec.CauseAccessInformationDiscarded, codec.CauseElementUnknown, after(codec.MsgCallProceeding))},
	{"no-notice-in-release", "Data discarded from DISCONNECT draws no #43 in RELEASE",
		`A SETUP; A DISCONNECT data "a"`, miscausing(codec.CauseAccessInformationDiscarded, codec.CauseNormalClearing,
			func(_ *wrapper, m *message) bool { return m.Type == codec.MsgRelease })},
}
