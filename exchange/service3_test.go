package exchange_test

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/profile"
)

func TestService3(t *testing.T) { playAll(t, service3) }

var requestedByA = seq(
	plainActive, fromA(facilityMsg, facility(invoke(7, 3, preferred))), toB(facilityMsg, facility(invoke(id1, 3, preferred))))

var service3 = []clause{
	{name: "1.5.1 three independent requests", script: seq(
		dial(facility(invoke(9, 3, required), invoke(8, 2, "ff")), facility(invoke(7, 1, preferred)), hi), proceeds(),
		offer(facility(invoke(id3, 1, preferred), invoke(id2, 2, preferred), invoke(id1, 3, required)), hi),
		fromB(alerting, facility(result(id2), refusal(id3, byUser))), toA(alerting, facility(refusal(7, byUser), result(8))),
		times(2, passAToB), answered(facility(result(id1)), facility(result(9))), times(16, passAToB))},
	{name: "1.5.2.3.1 ALERTING is too early to accept", script: seq(
		offered(3, preferred), fromB(alerting, facility(result(id1))), toA(alerting), answered("", facility(refusal(7, byUser))))},
	{name: "1.5.2.3.6.1 an early rejection waits for CONNECT", script: seq(
		offered(3, preferred), fromB(alerting, facility(refusal(id1, byUser))), toA(alerting), answered("", facility(refusal(7, byUser))))},
	{name: "1.5.2.3.2 accepted during the call", script: seq(
		requestedByA, fromA(userInfo, hi), toA(status(43, 10)),
		fromB(facilityMsg, facility(result(id1))), toA(facilityMsg, facility(result(7))), wait("1m"), passAToB, passBToA)},
	{name: "1.5.2.3.2 only service 3, preferred, when active", script: seq(
		plainAlerting, fromA(facilityMsg, facility(invoke(7, 3, preferred))), toA(facilityMsg, facility(refusal(7, byNetwork))),
		answered("", ""), fromB(facilityMsg, facility(invoke(7, 3, required), invoke(8, 2, preferred))),
		toB(facilityMsg, facility(refusal(7, byNetwork), refusal(8, byNetwork))))},
	{name: "1.5.2.3.2 a rejection does not deactivate", script: seq(
		service3Active, fromB(facilityMsg, facility(invoke(1, 3, preferred))), toA(facilityMsg, facility(invoke(id1, 3, preferred))),
		fromA(facilityMsg, facility(refusal(id1, byUser))), toB(facilityMsg, facility(refusal(1, byUser))), passBToA)},
	{name: "1.5.2.3.4 More data and the limit", script: seq(
		service3Active, fromB(userInfo, moreData, userData(131)), toA(userInfo, moreData, userData(131)),
		fromB(userInfo, userData(132)), toB(status(43, 10)))},
	{name: "1.5.2.3.6.2 unsubscribed", settings: profile.Settings{Unsubscribed: profile.Explicit3}, script: seq(
		plainActive, fromB(facilityMsg, facility(invoke(7, 3, preferred))), toB(facilityMsg, facility(refusal(7, byNetwork))))},
	{name: "1.5.2.3.6.2 T1, and a late answer", script: seq(
		requestedByA, wait("9999ms"), wait("1ms"), toA(facilityMsg, facility(refusal(7, byUser))),
		fromA(facilityMsg, facility(invoke(7, 3, preferred))), toB(facilityMsg, facility(invoke(id2, 3, preferred))),
		fromB(facilityMsg, facility(result(id1))), toB(facilityMsg, facility(reject(id1, "82", 0))))},
	{name: "1.5.2.3.6.2 collision", script: seq(
		requestedByA, fromB(facilityMsg, facility(invoke(7, 3, preferred))), toB(facilityMsg, facility(refusal(7, byNetwork))),
		fromB(facilityMsg, facility(refusal(id1, byUser))), toA(facilityMsg, facility(refusal(7, byUser))), wait("1m"))},
	{name: "1.5.2.3.6.2 clearing stops T1", script: seq(
		requestedByA, fromB(release, userCause(16)), toA(disconnect, userCause(16), facility(refusal(7, byUser))), toB(releaseComplete), wait("29s"))},
	{name: "1.5.2.3.6.3 outside the Active state", script: seq(
		service3Active, fromA(disconnect, userCause(16)), toB(disconnect, userCause(16)), toA(release),
		fromB(userInfo, hi), toB(status(43, 12)))},
	{name: "1.5.2.3.6.3 while alerting", script: seq(
		offered(3, required), fromB(alerting), toA(alerting), fromA(userInfo, hi), toA(status(43, 4)))},
	{name: "1.5.2.3.6.2 unavailable", settings: profile.Settings{Unavailable: profile.Explicit3}, script: seq(
		plainActive, fromA(facilityMsg, facility(invoke(7, 3, preferred))), toA(facilityMsg, facility(refusal(7, byNetwork))))},
	{name: "1.5.2.3.6.2 a rejection stops T1", script: seq(
		requestedByA, fromB(facilityMsg, facility(refusal(id1, byUser))), toA(facilityMsg, facility(refusal(7, byUser))),
		wait("1m"), fromA(userInfo, hi), toA(status(43, 10)))},
	{name: "1.5.2.3.6.2 a collision leaves T1 running", script: seq(
		requestedByA, wait("5s"), fromB(facilityMsg, facility(invoke(7, 3, preferred))), toB(facilityMsg, facility(refusal(7, byNetwork))),
		wait("4999ms"), wait("1ms"), toA(facilityMsg, facility(refusal(7, byUser))))},
	{name: "1.5.2.3.6.2 the same user asks twice", script: seq(
		requestedByA, fromA(facilityMsg, facility(invoke(8, 3, preferred))), toA(facilityMsg, facility(refusal(8, byNetwork))),
		fromB(facilityMsg, facility(result(id1))), toA(facilityMsg, facility(result(7))), passAToB)},
	{name: "1.5.2.3.6.2 the served user's clearing stops T1", script: seq(
		requestedByA, fromA(release, userCause(16)), toB(disconnect, userCause(16)), toA(releaseComplete), wait("29s"))},
}
