package exchange_test

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/exchange"
	"github.com/uusfuzz/uusfuzz/profile"
)

func TestCellStation(t *testing.T) { playAll(t, cellStation) }

const (
	register = "64"
	station  = "6c03813132"

	opDTMF, opHandover           = "06090283388c9a5c410101", "06090283388c9a5c410102"
	opRegistration, opChallenge  = "060703a231876c0108", "060703a231876c0109"
	opCallClearing               = "060703a231876c010b"
	firstRandom, firstCalculated = "9e3779b97f4a7c15", "61c8864680b583ea"
)

func cellInvoke(id int, op string, fields ...string) string {
	return tlv("a1", integer("02", id), op, tlv("31", fields...))
}

func calculated(value string) string {
	return facility(tlv("a2", integer("02", id1), tlv("30", opChallenge, tlv("31", tlv("88", value)))))
}

func phsError(id int, value string) string {
	return tlv("a3", integer("02", id), "060703a231876c02", value)
}

var (
	handover      = facility(cellInvoke(7, opHandover, "820101", tlv("40", station)))
	registration  = facility(cellInvoke(7, opRegistration, "860101", tlv("40", station)))
	challenge     = facility(cellInvoke(id1, opChallenge, tlv("87", firstRandom)))
	stationCalls  = seq(dial(station, hi), proceeds(), offer(station, hi))
	stationActive = seq(stationCalls, answered("", ""))
	handedOver    = seq(
		second(dial(handover, ho), proceeds(), toA(connect, facility(result(7)))),
		toA(disconnect, cause(16), facility(cellInvoke(id1, opCallClearing, "8a0101"))))

	outgoing, incoming = profile.Settings{Authenticate: profile.OnOutgoingCall}, profile.Settings{Authenticate: profile.OnIncomingCall}
	registering        = profile.Settings{Authenticate: profile.OnRegistration}
	callerChallenged   = seq(dial(hi), proceeds(), toA(facilityMsg, challenge))
	calledChallenged   = seq(implicitOffered, fromB(proceeding), toB(facilityMsg, challenge))
	stationChallenged  = seq(fromA(register, registration), toA(facilityMsg, challenge))
)

var cellStation = under(profile.PHSCS, profile.Settings{}, []clause{
	{name: "JT-Q957.1-a 1.5.1 no explicit request", script: seq(
		dial(facility(phsInvoke(7, 1, required)), hi), proceeds(facility(reject(7, "81", 1))), offer(hi))},
	{name: "JT-Q957.1-a 1.6.2 the call goes on after a handover", script: seq(
		stationActive, handedOver, fromA(release), toA(releaseComplete), fromA(enquiry), toA(status(30, 0)),
		fromB(disconnect, userCause(16), ho), second(toA(disconnect, userCause(16), ho)), toB(release))},
	{name: "JT-Q957.1-a 1.6.2 a handover requests nothing", script: seq(
		dial(station), proceeds(), offer(station), answered("", ""), handedOver,
		second(fromA(disconnect, userCause(16), hi)), toB(disconnect, userCause(16)), second(toA(release, cause(43))))},
	{name: "6.3.6.1 wrong protocol profile", script: seq(plainActive, fromA(facilityMsg, "1c0192"))},
	{name: "6.3.6.1 an operation in the wrong message", script: seq(
		dial(registration), proceeds(facility(refusal(7, 43))), offer(), answered("", ""),
		fromA(facilityMsg, handover), toA(facilityMsg, facility(refusal(7, 43))),
		fromA(facilityMsg, challenge), toA(facilityMsg, facility(refusal(id1, 43))))},
	{name: "6.3.6.2 FACILITY without the element", script: seq(plainActive, fromA(facilityMsg))},
	{name: "6.3.6.4 REGISTER", script: seq(
		fromA(register, "1c0192"), toA(releaseComplete, cause(100)), raw("A> 080185", register, registration),
		fromA(register, facility(invoke(7, 1, required))), toA(releaseComplete, cause(29), facility(reject(7, "81", 1))),
		plainActive, fromA(register, registration), toA(status(101, 10)))},
	{name: "6.3.6.4 in a transaction", script: seq(
		fromA(register), fromA(enquiry), toA(status(30, 31)), fromA(disconnect, userCause(16)), toA(status(101, 31)),
		fromA(releaseComplete), fromA(enquiry), toA(status(30, 0)))},
	{name: "8.2.3.1.2 invoke identifiers up to 127", script: seq(
		fromA(register, facility(cellInvoke(127, opRegistration, "860101", tlv("40", station)))), toA(releaseComplete, cause(16), facility(result(127))),
		fromA(register, facility(tlv("a1", "02020080", opRegistration))), toA(releaseComplete, cause(29), facility("a4050500800101")))},
	{name: "D.1 DTMF", script: seq(
		plainActive, fromA(facilityMsg, facility(cellInvoke(7, opDTMF, "81022a31"))),
		fromA(facilityMsg, facility(cellInvoke(7, opDTMF, "8103314131"))), toA(facilityMsg, facility(reject(7, "81", 2))))},
	{name: "D.1 handover needs an active call", script: seq(
		stationCalls, second(dial(handover), toA(releaseComplete, cause(31), facility(refusal(7, 7)))), answered("", ""),
		fromB(releaseComplete, userCause(16)), toA(disconnect, userCause(16)),
		second(dial(handover), toA(releaseComplete, cause(31), facility(refusal(7, 7)))))},
	{name: "D.1 handover needs a number", script: seq(
		dial(facility(cellInvoke(7, opHandover, "820101"))), toA(releaseComplete, cause(31), facility(refusal(7, 5))))},
	{name: "E.1.3.1 registration", script: seq(fromA(register, registration), toA(releaseComplete, cause(16), facility(result(7))))},
	{name: "E.1.3.2 no number", script: seq(
		fromA(register, facility(cellInvoke(7, opRegistration, "860101"))), toA(releaseComplete, cause(29), facility(refusal(7, 5))))},
	{name: "E.1.3.2 the cell station gives up", settings: registering, script: seq(
		stationChallenged, fromA(releaseComplete, userCause(31)), wait("1m"))},
	{name: "E.2.3.1 registration", settings: registering, script: seq(
		stationChallenged, fromA(facilityMsg, calculated(firstCalculated)), toA(releaseComplete, cause(16), facility(result(7))))},
	{name: "E.2.3.1 outgoing", settings: outgoing, script: seq(
		callerChallenged, fromA(facilityMsg, calculated(firstCalculated)), offer(hi), answered(ho, ho), wait("1m"))},
	{name: "E.2.3.1 incoming", settings: incoming, script: seq(
		calledChallenged, fromB(facilityMsg, calculated(firstCalculated)), answered(ho, ho), wait("1m"))},
	{name: "E.2.3.2 the timer, in a call", settings: incoming, script: seq(
		calledChallenged, wait("3999ms"), wait("1ms"), toB(releaseComplete, cause(31)), toA(disconnect, cause(31)))},
	{name: "E.2.3.2 the timer, in a registration", settings: registering, script: seq(
		stationChallenged, wait("4s"), toA(releaseComplete, cause(31), facility(phsError(7, "05"))))},
	{name: "E.2.3.2 notAvailable, in a call", settings: outgoing, script: seq(
		callerChallenged, fromA(facilityMsg, facility(refusal(id1, 3))), toA(disconnect, cause(31)))},
	{name: "E.2.3.2 a reject, in a call", settings: incoming, script: seq(
		calledChallenged, fromB(facilityMsg, facility(reject(id1, "81", 1))), toB(disconnect, cause(41)), toA(disconnect, cause(41)))},
	{name: "E.2.3.2 notAvailable, in a registration", settings: registering, script: seq(
		stationChallenged, fromA(facilityMsg, facility(refusal(id1, 3))), toA(releaseComplete, cause(29), facility(refusal(7, 3))))},
	{name: "E.2.3.2 another error, in a registration", settings: registering, script: seq(
		stationChallenged, fromA(facilityMsg, facility(refusal(id1, 7))), toA(releaseComplete, cause(29), facility(phsError(7, "02"))))},
	{name: "E.1.3.2 a wrong result, in a registration", settings: registering, script: seq(
		stationChallenged, fromA(facilityMsg, calculated(firstRandom)), toA(releaseComplete, cause(29), facility(phsError(7, "0a"))))},
	{name: "E.2.1 a wrong result, in a call", settings: outgoing, script: seq(
		callerChallenged, fromA(facilityMsg, calculated(firstRandom)), toA(disconnect, cause(21)))},
	{name: "E.2.3.2 only FACILITY answers", settings: incoming, script: seq(
		calledChallenged, fromB(alerting, calculated(firstCalculated)), toA(alerting),
		wait("4s"), toB(releaseComplete, cause(31)), toA(disconnect, cause(31)))},
	{name: "Annex F an error that is not authentication's", settings: outgoing, script: seq(
		callerChallenged, fromA(facilityMsg, facility(refusal(id1, 8))), toA(facilityMsg, facility(reject(id1, "83", 3))), toA(disconnect, cause(41)))},
	{name: "Annex F an unknown error", settings: outgoing, script: seq(
		callerChallenged, fromA(facilityMsg, facility(refusal(id1, 99))), toA(facilityMsg, facility(reject(id1, "83", 2))), toA(disconnect, cause(41)))},
	{name: "E.1.3.1 one registration in a transaction", script: seq(
		fromA(register, registration, facility(cellInvoke(8, opRegistration, "860101", tlv("40", station)))),
		toA(releaseComplete, cause(16), facility(result(7), refusal(8, 3))))},
	{name: "E.2.4 DTMF clashes with the challenge", settings: outgoing, script: seq(
		callerChallenged, fromA(facilityMsg, facility(cellInvoke(id1, opDTMF, "810141"))),
		fromA(facilityMsg, calculated(firstCalculated)), offer(hi))},
	{name: "E.3.4 DTMF clashes with the call clearing information", script: seq(
		stationActive, handedOver, fromA(facilityMsg, facility(cellInvoke(id1, opDTMF, "810131"))))},
})

func TestCipherOutlastsReset(t *testing.T) {
	x := exchange.New(profile.Q957, profile.Settings{})
	x.SetCipher(func(random []byte) []byte { return random[:2] })
	x.Reset(profile.PHSCS, outgoing)
	play(t, x, seq(callerChallenged, fromA(facilityMsg, calculated(firstRandom[:4])), offer(hi)))
	x.SetCipher(nil)
	x.Reset(profile.PHSCS, outgoing)
	play(t, x, seq(callerChallenged, fromA(facilityMsg, calculated(firstCalculated)), offer(hi)))
}
