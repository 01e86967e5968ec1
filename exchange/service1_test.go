package exchange_test

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/profile"
)

func TestService1(t *testing.T) { playAll(t, service1) }

var service1 = []clause{
	{name: "1.5.2.1.1.1 implicit", script: seq(
		implicitOffered, fromB(alerting, ho), toA(alerting, ho), answered(hi, hi),
		fromA(disconnect, userCause(16), ho), toB(disconnect, userCause(16), ho), toA(release))},
	{name: "1.5.2.1.1.1 three octets request", script: seq(dial(userData(3)), proceeds(), offer(userData(3)))},
	{name: "1.5.2.1.1.1 two octets do not", script: seq(
		dial(userData(2)), proceeds(), offer(), toA(status(43, 3)), fromB(alerting, hi), toA(alerting), toB(status(43, 7)))},
	{name: "1.5.2.1.1.2 accepted in ALERTING", script: seq(
		offered(1, required), fromB(alerting, facility(result(id1)), hi), toA(alerting, facility(result(7)), hi), answered(ho, ho))},
	{name: "1.5.2.1.1.2 accepted in CONNECT", script: seq(
		offered(1, required), fromB(alerting, hi), toA(alerting, hi), answered(facility(result(id1)), facility(result(7))))},
	{name: "1.5.2.1.1.2 accepted in clearing", script: seq(
		offered(1, required), fromB(releaseComplete, userCause(21), facility(result(id1)), hi),
		toA(disconnect, userCause(21), facility(result(7)), hi))},
	{name: "1.5.2.1.2 the caller gives up", script: seq(
		offered(1, preferred), fromA(release, userCause(16), hi), toB(disconnect, userCause(16), hi), toA(releaseComplete),
		wait("30s"), toB(release, userCause(16)))},
	{name: "1.5.2.1.2 too late to deliver", script: seq(
		implicitActive, fromA(disconnect, userCause(16)), toB(disconnect, userCause(16)), toA(release),
		fromB(disconnect, userCause(16), hi), toB(release))},
	{name: "1.5.2.1.4.1 unsubscribed", settings: profile.Settings{Unsubscribed: profile.Explicit1}, script: seq(
		dial(hi), proceeds(), offer(), toA(status(50, 3)))},
	{name: "1.5.2.1.4.1 unavailable", settings: profile.Settings{Unavailable: profile.Explicit1}, script: seq(
		dial(hi), proceeds(), offer(), toA(status(43, 3)))},
	{name: "1.5.2.1.4.2 rejected, so no data", script: seq(
		offered(1, preferred), fromB(alerting, facility(refusal(id1, byUser))), toA(alerting, facility(refusal(7, byUser))),
		answered(hi, ""), toB(status(43, 10)))},
	{name: "1.5.2.1.4.2 required, unanswered in clearing", script: seq(
		offered(1, required), fromB(disconnect, userCause(17), hi),
		toA(disconnect, userCause(17), facility(refusal(7, byUser)), hi), toB(release))},
	{name: "1.5.2.1.4.3 not requested", script: seq(
		plainOffered, answered(hi, ""), toB(status(43, 10)),
		fromA(disconnect, userCause(16), hi), toB(disconnect, userCause(16)), toA(release, cause(43)),
		fromB(release, hi), toB(releaseComplete, cause(43)), fromA(releaseComplete, hi))},
	{name: "1.5.2.1.4.3 131 octets", script: seq(
		dial(userData(131)), proceeds(), offer(userData(131)), answered(userData(132), ""), toB(status(43, 10)),
		fromB(disconnect, userCause(16), userData(132)), toA(disconnect, userCause(16)), toB(release, cause(43)))},
	{name: "1.5.2.1.4.3 too long to request", script: seq(
		dial(userData(132)), proceeds(), offer(), toA(status(43, 3)), answered(hi, ""), toB(status(43, 10)))},
	{name: "1.5.2.1.4.3 wrong message", script: seq(
		implicitOffered, fromB(proceeding, hi), toB(status(43, 9)), answered("", ""),
		fromA(releaseComplete, userCause(16), hi), toB(disconnect, userCause(16)),
		fromB(release, hi), toB(releaseComplete, cause(43)))},
	{name: "1.5.2.1.2 rejected in the message that has the data", script: seq(
		offered(1, required), fromB(disconnect, userCause(69), facility(refusal(id1, byUser)), hi),
		toA(disconnect, userCause(69), facility(refusal(7, byUser)), hi), toB(release))},
	{name: "1.5.2.1.2 the caller's data crosses a rejection", script: seq(
		offered(1, preferred), fromB(releaseComplete, userCause(17)), toA(disconnect, userCause(17), facility(refusal(7, byUser))),
		fromA(disconnect, userCause(16), hi), toA(release))},
	{name: "1.5.2.1.2 the called user's data crosses a time-out", script: seq(
		offered(1, preferred), fromB(proceeding), wait("10s"), toA(disconnect, cause(18), facility(refusal(7, byUser))), toB(disconnect, cause(102)),
		fromB(disconnect, userCause(17), hi), toB(release))},
	{name: "1.5.2.1.4.2 refused by the network, so no data", settings: profile.Settings{Unsubscribed: profile.Explicit1}, script: seq(
		dial(facility(invoke(7, 1, preferred)), hi), proceeds(facility(refusal(7, byNetwork))), offer(), toA(status(50, 3)),
		answered(hi, ""), toB(status(43, 10)))},
	{name: "1.5.2.1.4.2 unanswered in CONNECT, so no data", script: seq(
		offered(1, preferred), answered(hi, facility(refusal(7, byUser))), toB(status(43, 10)))},
	{name: "1.5.2.1.4.3 not requested, in a clear collision", script: seq(
		clearedByA, fromB(disconnect, userCause(16), hi), toB(release, cause(43)))},
	{name: "1.5.2.1.4.3 another service is no request", script: seq(
		service3Active, fromA(disconnect, userCause(16), hi), toB(disconnect, userCause(16)), toA(release, cause(43)))},
	{name: "1.5.2.1.4.3 too long beside an explicit request", script: seq(
		dial(facility(invoke(7, 1, required)), userData(132)), proceeds(), offer(facility(invoke(id1, 1, required))), toA(status(43, 3)),
		answered(facility(result(id1))+hi, facility(result(7))+hi))},
}
