package exchange_test

import (
	"strings"
	"testing"
)

func TestComponentErrors(t *testing.T) { playAll(t, componentErrors) }

var (
	unknownOperation = tlv("a1", "020107", "020163")
	nameless         = tlv("a4", "0500", "800100")
)

// The clauses here are those of B-IF2.01.
var componentErrors = []clause{
	{name: "6.3.6.1 unrecognized operation", script: seq(
		dial(facility(unknownOperation), hi), proceeds(facility(reject(7, "81", 1))), offer(hi),
		fromA(disconnect, userCause(16), facility(unknownOperation)), toB(disconnect, userCause(16)), toA(release, facility(reject(7, "81", 1))))},
	{name: "6.3.6.1 operation in the wrong message", script: seq(
		plainOffered, fromB(alerting, facility(invoke(7, 2, preferred))), toB(facilityMsg, facility(refusal(7, 43))), toA(alerting))},
	{name: "6.3.6.1 other protocol profile", script: seq(plainActive, fromA(facilityMsg, tlv("1c", "92", invoke(7, 3, preferred))))},
	{name: "6.3.6.2 no Facility element", script: seq(plainActive, fromA(facilityMsg))},
	{name: "Annex F general problems", script: seq(
		plainActive, fromA(facilityMsg, facility("a500", tlv("a1", "020107"), "a400", "a109")),
		toA(facilityMsg, facility(nameless, reject(7, "80", 1), tlv("a4", "0500", "800102"))))},
	{name: "Annex F rejects are limited", script: seq(
		plainActive, fromA(facilityMsg, facility(strings.Repeat("a500", 127))),
		toA(facilityMsg, strings.Repeat(facility(strings.Repeat(nameless, 8)), 2)))},
	{name: "Annex F mistyped argument", script: seq(
		dial(facility(invoke(7, 4, required))), proceeds(facility(reject(7, "81", 2))), offer())},
	{name: "Annex F duplicate invocation", script: seq(
		dial(facility(invoke(7, 1, preferred), invoke(7, 2, preferred), invoke(8, 1, preferred))),
		proceeds(facility(reject(7, "81", 0), refusal(8, byNetwork))), offer(facility(invoke(id1, 1, preferred))))},
	{name: "Annex F linked invokes", script: seq(
		requestedByA, fromB(facilityMsg, facility(tlv("a1", "020101", "800109", "020101"), tlv("a1", "020102", "800140", "020101"))),
		toB(facilityMsg, facility(reject(1, "81", 5), reject(2, "81", 6))))},
	{name: "Annex F answers to nothing", script: seq(
		requestedByA, fromA(facilityMsg, facility(result(id1), refusal(7, byUser), reject(id1, "81", 1))),
		toA(facilityMsg, facility(reject(id1, "82", 0), reject(7, "83", 0))))},
	{name: "Annex F unrecognized error", script: seq(
		requestedByA, fromB(facilityMsg, facility(refusal(id1, 99))),
		toA(facilityMsg, facility(refusal(7, byUser))), toB(facilityMsg, facility(reject(id1, "83", 2))))},
	{name: "Annex F a reject of the invoke is a rejection", script: seq(
		requestedByA, fromB(facilityMsg, facility(reject(id1, "82", 0))),
		fromB(facilityMsg, facility(reject(id1, "81", 1))), toA(facilityMsg, facility(refusal(7, byUser))))},
	{name: "Annex F a result of another operation", script: seq(
		requestedByA, fromB(facilityMsg, facility(tlv("a2", integer("02", id1), tlv("30", "020163", "0500")))),
		toB(facilityMsg, facility(reject(id1, "82", 0))), wait("10s"), toA(facilityMsg, facility(refusal(7, byUser))))},
}
