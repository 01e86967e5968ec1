package exchange_test

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/profile"
)

func TestFlowControl(t *testing.T) { playAll(t, flowControl) }

var notReady, ready = toA(congestion, "bf", cause(43)), toA(congestion, "b0", cause(43))

var flowControl = []clause{
	{name: "1.5.2.3.5 burst and replenishment", script: seq(
		service3Active, times(16, passAToB), fromA(userInfo, hi), notReady, fromA(userInfo, hi), passBToA,
		wait("9999ms"), wait("1ms"), ready, times(8, passAToB), fromA(userInfo, hi), notReady,
		wait("1h"), ready, times(16, passAToB), fromA(userInfo, hi), notReady)},
	{name: "1.5.2.3.5 no discard, no indication", script: seq(service3Active, times(16, passAToB), wait("1m"))},
	{name: "1.5.2.3.5 other X and Y", settings: profile.Settings{Burst: 20, Replenishment: 10}, script: seq(
		service3Active, times(20, passAToB), wait("10s"), times(10, passAToB), fromA(userInfo, hi), notReady)},
	{name: "1.5.2.3.5 clearing stops T", script: seq(
		service3Active, times(16, passAToB), fromA(userInfo, hi), notReady,
		fromB(releaseComplete, userCause(16)), toA(disconnect, userCause(16)), wait("29s"))},
	{name: "1.5.2.3.5 CONGESTION CONTROL from a user", script: seq(
		service3Active, fromB(congestion, "bf", userCause(43)), toB(status(111, 10)), passAToB)},
	{name: "1.5.2.3.5 the called user is limited too", script: seq(
		service3Active, times(16, passBToA), fromB(userInfo, hi), toB(congestion, "bf", cause(43)), passAToB,
		wait("10s"), toB(congestion, "b0", cause(43)))},
	{name: "1.5.2.3.5 T starts with the first message", script: seq(
		service3Active, wait("3s"), passAToB, wait("9s"), times(15, passAToB), fromA(userInfo, hi), notReady,
		wait("999ms"), wait("1ms"), ready)},
	{name: "1.5.2.3.5 N never exceeds X", script: seq(
		service3Active, passAToB, wait("10s"), times(16, passAToB), fromA(userInfo, hi), notReady)},
	{name: "1.5.2.3.5 discards are not charged", script: seq(
		service3Active, fromA(userInfo, userData(132)), toA(status(43, 10)), times(16, passAToB),
		fromA(userInfo, hi), notReady, times(20, fromA(userInfo, hi)), wait("10s"), ready, times(8, passAToB))},
}
