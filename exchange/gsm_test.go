package exchange_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/exchange"
	"github.com/uusfuzz/uusfuzz/profile"
)

func TestGSM(t *testing.T) { playAll(t, gsm) }

// The mobile at A calls with transaction 2, and the network offers with 0.
var (
	fromMSA, toMSA = line("A> 23"), line("A< a3")
	fromMSB, toMSB = line("B> 83"), line("B< 03")
)

const (
	gsmConfirmed, gsmUserInfo, gsmDisconnect, gsmRelease, gsmReleaseComplete = "08", "10", "25", "2d", "2a"
	gsmFacilityMsg, gsmCongestion, gsmEnquiry                                = "3a", "39", "34"

	gsmSpeech, gsmNumber, version3 = "0401a0", "5e028121", "7f0101"
	gsmRequired, notRequired       = "01", "00"
	gsmByNetwork, gsmByUser        = 122, 121
)

// lv drops the identifier of a mandatory element.
func lv(element string) string { return element[2:] }

func gsmFacility(components ...string) string { return tlv("1c", components...) }

func gsmInvoke(id, service int, flag string) string {
	return tlv("a1", integer("02", id), "020176", tlv("30", integer("80", service), "8101", flag))
}

func gsmCause(v int) string { return fmt.Sprintf("0802e2%02x", 0x80|v) }

func mobileCause(v int) string { return fmt.Sprintf("0802e0%02x", 0x80|v) }

func gsmStatus(v, state int) string { return fmt.Sprintf("3d%s%02x", lv(gsmCause(v)), 0xC0|state) }

func gsmDial(facility, userUser string) script {
	return seq(fromMSA(setup, gsmSpeech, facility, gsmNumber, userUser, version3), toMSA(proceeding))
}

func gsmOffer(facility, userUser string) script {
	return seq(toMSB(setup, gsmSpeech, facility, gsmNumber, userUser), fromMSB(gsmConfirmed))
}

func gsmOffered(service int, flag string) script {
	return seq(gsmDial(gsmFacility(gsmInvoke(7, service, flag)), ""), gsmOffer(gsmFacility(gsmInvoke(id1, service, flag)), ""))
}

func gsmAnswered(sent, delivered string) script {
	return seq(fromMSB(connect, sent), toMSB(connectAck), toMSA(connect, delivered))
}

var (
	gsmImplicit   = seq(gsmDial("", hi), gsmOffer("", hi))
	gsmActive     = seq(gsmImplicit, gsmAnswered("", ""), fromMSA(connectAck))
	gsmService3   = seq(gsmOffered(3, gsmRequired), gsmAnswered(gsmFacility(result(id1)), gsmFacility(result(7))))
	gsmPass       = seq(fromMSA(gsmUserInfo, lv(hi)), toMSB(gsmUserInfo, lv(hi)))
	zeroScreening = profile.Settings{ZeroScreening: true}
)

var gsm = under(profile.GSM, profile.Settings{}, []clause{
	{name: "4.1.1 implicit", script: seq(
		gsmImplicit, fromMSB(alerting, ho), toMSA(alerting, ho), gsmAnswered(hi, hi), fromMSA("4f"), wait("1h"),
		fromMSA(gsmDisconnect, lv(mobileCause(16)), ho), toMSB(gsmDisconnect, lv(mobileCause(16)), ho), toMSA(gsmRelease),
		fromMSB(gsmRelease), toMSB(gsmReleaseComplete))},
	{name: "4.1.1 data in RELEASE COMPLETE", script: seq(
		gsmActive, fromMSA(gsmReleaseComplete, mobileCause(16), ho), toMSB(gsmDisconnect, lv(mobileCause(16)), ho))},
	{name: "4.1.1 35 octets in SETUP", script: seq(gsmDial("", userData(35)), gsmOffer("", userData(35)))},
	{name: "4.1.1 36 are dropped without notice", script: seq(
		gsmDial("", userData(36)), gsmOffer("", ""), gsmAnswered(ho, ""),
		fromMSB(gsmDisconnect, lv(mobileCause(16)), ho), toMSA(gsmDisconnect, lv(mobileCause(16))), toMSB(gsmRelease))},
	{name: "4.1.1 another limit", settings: profile.Settings{SetupLimit: 131}, script: seq(gsmDial("", userData(131)), gsmOffer("", userData(131)))},
	{name: "4.1.2 SS version 3 has to be used", script: seq(
		fromMSA(setup, gsmSpeech, gsmFacility(gsmInvoke(7, 1, gsmRequired)), gsmNumber, "7f0100"), toMSA(proceeding),
		toMSA(gsmDisconnect, lv(gsmCause(47)), gsmFacility(refusal(7, gsmByNetwork))))},
	{name: "4.2.1 and 4.3.1 where the network's rejections go", settings: profile.Settings{Unavailable: profile.Explicit2 | profile.Explicit3}, script: seq(
		gsmDial(gsmFacility(gsmInvoke(7, 3, notRequired), gsmInvoke(8, 2, notRequired)), ""), gsmOffer("", ""),
		fromMSB(alerting), toMSA(alerting, gsmFacility(refusal(8, gsmByNetwork))), gsmAnswered("", gsmFacility(refusal(7, gsmByNetwork))))},
	{name: "4.2.1.2 not required and unanswered", script: seq(
		gsmOffered(2, notRequired), fromMSB(alerting), toMSA(alerting, gsmFacility(refusal(7, gsmByUser))))},
	{name: "4.2.1 two messages", script: seq(
		gsmOffered(2, gsmRequired), fromMSB(alerting, gsmFacility(result(id1))), toMSA(alerting, gsmFacility(result(7))),
		times(2, gsmPass), fromMSA(gsmUserInfo, lv(hi)))},
	{name: "4.3.2 during a call", script: seq(
		gsmActive, fromMSB(gsmFacilityMsg, lv(gsmFacility(gsmInvoke(7, 3, notRequired))), version3),
		toMSA(gsmFacilityMsg, lv(gsmFacility(gsmInvoke(id1, 3, notRequired)))),
		fromMSA(gsmFacilityMsg, lv(gsmFacility(result(id1)))), toMSB(gsmFacilityMsg, lv(gsmFacility(result(7)))), gsmPass)},
	{name: "4.3.3 128 octets of data", script: seq(
		gsmService3, fromMSA(connectAck), fromMSA(gsmUserInfo, lv(userData(131)), moreData), toMSB(gsmUserInfo, lv(userData(131)), moreData),
		fromMSA(gsmUserInfo, lv(userData(132))))},
	{name: "4.3.4 flow control", script: seq(
		gsmService3, fromMSA(connectAck), times(16, gsmPass), fromMSA(gsmUserInfo, lv(hi)), toMSA(gsmCongestion, "0f", gsmCause(43)),
		wait("10s"), toMSA(gsmCongestion, "00", gsmCause(43)))},
	{name: "5 zero screening, required", settings: zeroScreening, script: seq(
		gsmDial(gsmFacility(gsmInvoke(7, 3, gsmRequired)), ""), toMSA(gsmDisconnect, lv(gsmCause(47)), gsmFacility(refusal(7, gsmByNetwork))))},
	{name: "5 zero screening, not required", settings: zeroScreening, script: seq(
		gsmDial(gsmFacility(gsmInvoke(7, 1, notRequired)), hi), gsmOffer("", hi), gsmAnswered("", gsmFacility(refusal(7, gsmByNetwork))))},
	{name: "5 zero screening, during a call", settings: zeroScreening, script: seq(
		gsmActive, fromMSA(gsmFacilityMsg, lv(gsmFacility(gsmInvoke(7, 3, notRequired))), version3),
		toMSA(gsmFacilityMsg, lv(gsmFacility(refusal(7, gsmByNetwork)))))},
	{name: "6 parallel transactions", script: seq(
		gsmService3, fromMSA(connectAck), rewrite(gsmActive, "> 23", "> 7390", "< a3", "< f390", "> 83", "> 93", "< 03", "< 13"),
		raw("A> 7390", gsmUserInfo, lv(ho)), gsmPass)},
	{name: "Annex A #29", script: seq(
		gsmOffered(1, gsmRequired), fromMSB(gsmDisconnect, lv(mobileCause(16)), gsmFacility(refusal(id1, gsmByUser))),
		toMSA(gsmDisconnect, lv(gsmCause(29)), gsmFacility(refusal(7, gsmByUser))), toMSB(gsmRelease))},
	{name: "Annex A #69 and #31", script: seq(
		gsmOffered(2, gsmRequired), fromMSB(alerting),
		toMSA(gsmDisconnect, lv(gsmCause(69)), gsmFacility(refusal(7, gsmByUser))), toMSB(gsmDisconnect, lv(gsmCause(31))))},
	{name: "Annex A a required service asked twice", script: seq(
		gsmDial(gsmFacility(gsmInvoke(6, 1, notRequired), gsmInvoke(7, 1, gsmRequired)), ""),
		toMSA(gsmDisconnect, lv(gsmCause(47)), gsmFacility(refusal(7, gsmByNetwork))))},
	{name: "4.3.2 a request in the wrong message", script: seq(
		gsmImplicit, fromMSB(alerting, gsmFacility(gsmInvoke(7, 3, notRequired)), version3),
		toMSB(gsmFacilityMsg, lv(gsmFacility(reject(7, "81", 1)))), toMSA(alerting))},
	{name: "Annex A #50", settings: profile.Settings{Unsubscribed: profile.Explicit2}, script: seq(
		gsmDial(gsmFacility(gsmInvoke(7, 2, gsmRequired)), ""), toMSA(gsmDisconnect, lv(gsmCause(50)), gsmFacility(refusal(7, gsmByNetwork))))},
	{name: "4.1 data in PROGRESS", settings: profile.Settings{Announcements: true}, script: seq(
		gsmImplicit, fromMSB(gsmReleaseComplete, mobileCause(17), ho), toMSA(progress, "02e288", ho),
		wait("10s"), toMSA(gsmDisconnect, lv(mobileCause(17))))},
	{name: "24.008 5.2.1.6 state N28", script: seq(
		gsmService3, fromMSA(gsmEnquiry), toMSA(gsmStatus(30, 28)), fromMSA(gsmUserInfo, lv(hi)),
		fromMSB(gsmUserInfo, lv(ho)), toMSA(gsmUserInfo, lv(ho)),
		wait("30s"), toMSB(gsmDisconnect, lv(gsmCause(102))), toMSA(gsmDisconnect, lv(gsmCause(102))))},
	{name: "24.008 5.2.2.3.3 SETUP is not repeated", script: seq(
		gsmDial("", ""), toMSB(setup, gsmSpeech, gsmNumber),
		wait("4s"), toMSA(gsmDisconnect, lv(gsmCause(18))), toMSB(gsmDisconnect, lv(gsmCause(102))))},
	{name: "24.008 8.3 to 8.6 errors", script: seq(
		fromMSA(gsmEnquiry), toMSA(gsmReleaseComplete, gsmCause(81)), fromMSA(setup, gsmSpeech), toMSA(gsmReleaseComplete, gsmCause(96)),
		gsmActive, fromMSB(alerting), toMSB(gsmStatus(98, 10)), fromMSB(progress, "02e288"), toMSB(gsmStatus(97, 10)),
		fromMSB(gsmFacilityMsg), toMSB(gsmStatus(96, 10)), fromMSA(connectAck, "550100"))},
	{name: "24.008 9.3.9 one Facility element", script: seq(
		gsmActive, fromMSA(gsmFacilityMsg, lv(gsmFacility(strings.Repeat(result(9), 12)))),
		toMSA(gsmFacilityMsg, lv(gsmFacility(strings.Repeat(reject(9, "82", 0), 12)))))},
})

func TestEighthTransactionIsExtended(t *testing.T) {
	x := exchange.New(profile.GSM, profile.Settings{})
	for i, want := range []string{"0305", "1305", "2305", "3305", "4305", "5305", "6305", "738705"} {
		out := x.Receive(codec.Frame{Octets: octets(t, fmt.Sprintf("73%02x", 0x90+i)+setup+gsmSpeech+gsmNumber)})
		if got := fmt.Sprintf("%x", out[1].Octets); !strings.HasPrefix(got, want) {
			t.Errorf("call %d is offered as %s, want %s", i+1, got, want)
		}
	}
}
