package exchange_test

import "testing"

func TestService2(t *testing.T) { playAll(t, service2) }

var service2 = []clause{
	{name: "1.5.2.2.3 two each way", script: seq(
		service2Active, fromA(userInfo, moreData, hi), toB(userInfo, moreData, hi), passAToB,
		fromA(userInfo, hi), toA(status(43, 4)), times(2, passBToA), fromB(userInfo, hi), toB(status(43, 7)))},
	{name: "1.5.2.2.3 too long to count", script: seq(
		service2Active, fromA(userInfo, userData(132)), toA(status(43, 4)), times(2, passAToB))},
	{name: "1.5.2.2.4.1 preferred, unanswered in ALERTING", script: seq(
		offered(2, preferred), fromB(alerting), toA(alerting, facility(refusal(7, byUser))), fromA(userInfo, hi), toA(status(43, 4)))},
	{name: "1.5.2.2.4.1 required, unanswered in ALERTING", script: seq(
		offered(2, required), fromB(alerting), toA(disconnect, cause(69), facility(refusal(7, byUser))), toB(disconnect, cause(31)))},
	{name: "1.5.2.2.4.1 required, unanswered in clearing", script: seq(
		offered(2, required), fromB(releaseComplete, userCause(17)), toA(disconnect, cause(31), facility(refusal(7, byUser))))},
	{name: "1.5.2.2.4.1 CONNECT is too late to accept", script: seq(
		offered(2, preferred), answered(facility(result(id1)), facility(refusal(7, byUser))))},
	{name: "1.5.2.2.4.2 before alerting", script: seq(offered(2, preferred), fromA(userInfo, hi), toA(status(43, 3)))},
	{name: "1.5.2.2.4.2 after alerting", script: seq(service2Active, answered("", ""), fromA(userInfo, hi), toA(status(43, 10)))},
	{name: "1.5.2.2.4.2 not requested", script: seq(plainAlerting, fromB(userInfo, hi), toB(status(43, 7)))},
	{name: "1.5.2.2.4.1 preferred, rejected in ALERTING", script: seq(
		offered(2, preferred), fromB(alerting, facility(refusal(id1, byUser))), toA(alerting, facility(refusal(7, byUser))),
		fromB(userInfo, hi), toB(status(43, 7)), answered("", ""))},
}
