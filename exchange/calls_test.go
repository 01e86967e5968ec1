package exchange_test

import (
	"strings"
	"testing"
)

func TestSeveralCalls(t *testing.T) { playAll(t, severalCalls) }

// second moves a script to the next call: reference 6 at A, and 2 at B.
func second(parts ...script) script {
	return rewrite(seq(parts...), "A> 080105", "A> 080106", "A< 080185", "A< 080186", "B> 080181", "B> 080182", "B< 080101", "B< 080102")
}

// mirrored moves a script to a call from B to A.
func mirrored(parts ...script) script {
	return rewrite(seq(parts...), "A>", "B>", "A<", "B<", "B>", "A>", "B<", "A<")
}

// redialled moves a script to a later call that uses the caller's reference again.
func redialled(parts ...script) script {
	return rewrite(seq(parts...), "B> 080181", "B> 080182", "B< 080101", "B< 080102")
}

func rewrite(s script, oldNew ...string) script {
	return strings.Split(strings.NewReplacer(oldNew...).Replace(strings.Join(s, "\n")), "\n")
}

var severalCalls = []clause{
	{name: "1.5.1 services are per call", script: seq(
		service3Active, second(implicitActive, fromA(userInfo, hi), toA(status(43, 10))), passAToB,
		fromA(disconnect, userCause(16), hi), toB(disconnect, userCause(16)), toA(release, cause(43)),
		second(fromA(disconnect, userCause(16), hi), toB(disconnect, userCause(16), hi), toA(release)))},
	{name: "1.5.1 a call each way", script: seq(
		service3Active, mirrored(service2Active, times(2, passAToB), fromA(userInfo, hi), toA(status(43, 4))), times(3, passBToA))},
	{name: "1.5.1 nothing passes to the next call", script: seq(
		service3Active, times(16, passAToB), fromA(userInfo, hi), notReady,
		fromA(release, userCause(16)), toB(disconnect, userCause(16)), toA(releaseComplete), fromB(release), toB(releaseComplete),
		redialled(requestedByA, fromA(userInfo, hi), toA(status(43, 10)),
			fromB(facilityMsg, facility(result(id1))), toA(facilityMsg, facility(result(7))), times(16, passAToB), wait("1m")))},
	{name: "1.5.2.1.2 late data does not reach the next call", script: seq(
		implicitActive, fromA(release, userCause(16)), toB(disconnect, userCause(16)), toA(releaseComplete),
		redialled(implicitActive), fromB(disconnect, userCause(16), ho), toB(release), fromB(releaseComplete),
		fromA(enquiry), toA(status(30, 10)))},
	{name: "1.5.2.2.3 two messages per call", script: seq(
		service2Active, second(service2Active), times(2, passAToB, second(passAToB)), fromA(userInfo, hi), toA(status(43, 4)))},
	{name: "1.5.2.3.5 a burst per call", script: seq(
		service3Active, second(service3Active), times(16, passAToB), fromA(userInfo, hi), notReady, wait("3s"),
		second(times(16, passAToB), fromA(userInfo, hi), notReady), wait("7s"), ready, wait("3s"), second(ready))},
	{name: "1.5.2.3.6.2 T1 per call", script: seq(
		requestedByA, wait("3s"), second(requestedByA), wait("7s"), toA(facilityMsg, facility(refusal(7, byUser))),
		second(fromB(facilityMsg, facility(result(id1))), toA(facilityMsg, facility(result(7))), passAToB))},
	{name: "5.2.1 timers that tie run in the order started", script: seq(
		implicitOffered, second(plainOffered), wait("4s"), offer(hi), second(offer()))},
}
