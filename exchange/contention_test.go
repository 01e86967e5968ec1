package exchange_test

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/profile"
)

func TestContention(t *testing.T) { playAll(t, contention) }

var (
	fromB1, toB1 = line("B1> 080181"), line("B1< 080101")
	fromB2, toB2 = line("B2> 080181"), line("B2< 080101")
	fromB3, toB3 = line("B3> 080181"), line("B3< 080101")

	twoAlert = seq(fromB1(alerting), toA(alerting), fromB2(alerting))
)

var contention = under(profile.Q957, profile.Settings{Terminals: 3}, []clause{
	{name: "1.5.2.1.1.1 only the selected terminal's data", script: seq(
		implicitOffered, twoAlert, fromB2(connect, ho), toB1(release, cause(26)), toB2(connectAck), toA(connect, ho),
		fromB3(connect, hi), toB3(release, cause(26)), toB3(status(43, 19)),
		fromB1(disconnect, userCause(16), hi), fromB1(releaseComplete), fromB3(releaseComplete),
		fromB1(userInfo, hi), toB1(releaseComplete, cause(81)),
		fromA(disconnect, userCause(16), hi), toB2(disconnect, userCause(16), hi), toA(release))},
	{name: "1.5.2.1.1.2 an answer counts in CONNECT", script: seq(
		offered(1, required), fromB1(alerting, facility(refusal(id1, byUser))), toA(alerting),
		fromB2(connect, facility(result(id1)), ho), toB1(release, cause(26)), toB2(connectAck), toA(connect, facility(result(7)), ho))},
	{name: "1.5.2.1.2 a) the caller's data goes to all that responded", script: seq(
		implicitOffered, twoAlert, fromA(disconnect, userCause(16), ho),
		toB1(release, userCause(16), ho), toB2(release, userCause(16), ho), toA(release), fromA(releaseComplete),
		fromB3(proceeding), toB3(release, userCause(16)), fromB3(releaseComplete), fromB2(releaseComplete),
		wait("4s"), toB1(release, userCause(16), ho))},
	{name: "1.5.2.1.2 the first of equal priority", script: seq(
		implicitOffered, fromB3(releaseComplete, userCause(17), ho), fromB1(releaseComplete, userCause(17), hi),
		wait("3999ms"), wait("1ms"), toA(disconnect, userCause(17), ho))},
	{name: "1.5.2.1.2 no data with a cause of lower priority", script: seq(
		implicitOffered, fromB1(releaseComplete, userCause(21), ho), fromB2(releaseComplete, userCause(17)),
		fromB3(releaseComplete, userCause(88), hi), wait("4s"), toA(disconnect, userCause(17)))},
	{name: "1.5.2.1.2 the answer is retained with its cause", script: seq(
		offered(1, required), fromB1(releaseComplete, userCause(69), facility(refusal(id1, byUser)), hi),
		fromB2(releaseComplete, userCause(21), facility(result(id1)), ho),
		wait("4s"), toA(disconnect, userCause(21), facility(result(7)), ho))},
	{name: "1.5.2.1.2 a refusal is forgotten when another answers", script: seq(
		offered(3, required), fromB1(releaseComplete, userCause(69), facility(refusal(id1, byUser))),
		fromB2(connect, facility(result(id1))), toB2(connectAck), toA(connect, facility(result(7))),
		wait("1m"), fromA(userInfo, hi), toB2(userInfo, hi))},
	{name: "1.5.2.1.4.2 required and unanswered", script: seq(
		offered(1, required), twoAlert, fromB3(connect), toA(disconnect, cause(69), facility(refusal(7, byUser))),
		toB1(release, cause(31)), toB2(release, cause(31)), toB3(release, cause(31)))},
	{name: "1.5.2.1.4.3 no data in ALERTING", script: seq(
		implicitOffered, fromB1(alerting, ho), toA(alerting), toB1(status(43, 7)), fromB2(alerting, ho), toB2(status(43, 7)))},
	{name: "1.5.2.2.4.1 service 2 preferred", script: seq(
		dial(facility(invoke(7, 2, preferred))), proceeds(), offer(),
		fromB1(alerting), toA(alerting, facility(refusal(7, byNetwork))), fromB1(userInfo, hi), toB1(status(43, 7)))},
	{name: "1.5.2.2.4.1 service 2 required", script: seq(
		dial(facility(invoke(7, 2, required))), proceeds(), toA(disconnect, cause(69), facility(refusal(7, byNetwork))))},
	{name: "1.5.2.3.6.1 required and unanswered", script: seq(
		offered(3, required), twoAlert, fromB1(connect), toB2(release, cause(26)),
		toA(disconnect, cause(69), facility(refusal(7, byUser))), toB1(disconnect, cause(31)))},
	{name: "5.2.1 nobody responds", script: seq(
		implicitOffered, wait("4s"), offer(hi), wait("4s"), toA(disconnect, cause(18)),
		wait("1999ms"), fromB1(alerting), toB1(release, cause(102)),
		wait("1ms"), fromB2(alerting), toB2(releaseComplete, cause(81)))},
	{name: "5.2.5.3 case 1: T312 lets others respond", script: seq(
		implicitOffered, fromB1(proceeding), fromB1(disconnect, userCause(16), ho), toB1(release), fromB1(releaseComplete),
		wait("5999ms"), wait("1ms"), toA(disconnect, userCause(16), ho))},
	{name: "5.2.5.3 case 2: after ALERTING, #21 comes first", script: seq(
		implicitOffered, fromB3(releaseComplete, userCause(17), hi), twoAlert, wait("6s"),
		fromB1(disconnect, userCause(21), ho), toB1(release),
		fromB2(disconnect, userCause(16), hi), toB2(release), toA(disconnect, userCause(21), ho))},
	{name: "5.8.11 a terminal forgets the call", script: seq(
		plainOffered, twoAlert, wait("6s"), fromB1(status(30, 0)), fromB2(status(30, 0)), toA(disconnect, cause(41)))},
	{name: "4.3 each terminal has references of its own", script: seq(
		raw("B1> 080105", setup, speech, hi), raw("B1< 080185", proceeding, "180189"), raw("A< 080101", setup, "a1", speech, "180183", hi),
		raw("B2> 080105", setup, speech), raw("B2< 080185", proceeding, "180189"), raw("A< 080102", setup, "a1", speech, "180183"),
		raw("A> 080181", alerting, ho), raw("B1< 080185", alerting, ho))},
	{name: "a message from no terminal", script: seq(plainOffered, fromB(connect), raw("B4> 080181", connect))},
})
