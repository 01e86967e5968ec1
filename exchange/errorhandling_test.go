package exchange_test

import "testing"

func TestErrorHandling(t *testing.T) { playAll(t, errorHandling) }

var errorHandling = []clause{
	{name: "5.8.1 to 5.8.3.1 no message", script: seq(
		raw("A> "), raw("A> 09010505", speech), raw("A> 080105"), raw("A> 080300000505", speech), raw("A> 080005", speech),
		raw("C> 08010505", speech))},
	{name: "5.8.3.2 unknown reference", script: seq(
		fromA(userInfo, hi), toA(releaseComplete, cause(81)), fromA(release), toA(releaseComplete, cause(81)),
		fromA(releaseComplete), fromB(setup, speech))},
	{name: "5.8.3.2 SETUP on a reference in use", script: seq(plainOffered, dial(hi))},
	{name: "5.8.3.2 global reference", script: seq(
		raw("A> 080100", setup, speech), raw("A< 080180", status(81, 0)),
		raw("A> 08010046790187"), raw("A< 080180", status(97, 0)), raw("A> 080100", status(30, 0)))},
	{name: "5.8.4 wrong state", script: seq(
		implicitActive, fromB(alerting, hi), toB(status(101, 10)), fromA(connect, hi), toA(status(101, 10)))},
	{name: "5.8.4 unknown message", script: seq(plainActive, fromA("7f"), toA(status(97, 10)))},
	{name: "5.8.4 RELEASE first", script: seq(
		plainActive, fromA(release, userCause(16)), toB(disconnect, userCause(16)), toA(releaseComplete))},
	{name: "5.8.6 SETUP", script: seq(
		fromA(setup, hi), toA(releaseComplete, cause(96)),
		fromA(setup, "040180"), toA(releaseComplete, cause(100)), fromA(setup, "040380"), toA(releaseComplete, cause(100)))},
	{name: "5.8.6.1 DISCONNECT without a cause", script: seq(
		implicitActive, fromA(disconnect, hi), toB(disconnect, cause(31), hi), toA(release, cause(96)))},
	{name: "5.8.6.2 RELEASE with a damaged cause", script: seq(
		plainActive, fromA(release, "080180"), toB(disconnect, cause(31)), toA(releaseComplete, cause(100)))},
	{name: "5.8.6 USER INFORMATION", script: seq(
		service3Active, fromA(userInfo), toA(status(96, 10)), fromA(userInfo, "7e0504"), toA(status(100, 10)))},
	{name: "5.8.7.1 unknown element", script: seq(
		dial("550100", hi), proceeds(), offer(hi), toA(status(99, 3)),
		fromB(alerting, "0a00"), toB(status(96, 6)),
		fromA(disconnect, userCause(16), "5500"), toB(disconnect, userCause(16)), toA(release, cause(99)))},
	{name: "5.8.7.1 other codesets hold no user data", script: seq(dial("9e", hi, "96", ho, "7e09"), proceeds(), offer())},
	{name: "5.8.7.2 damaged optional element", script: seq(
		implicitOffered, fromB(alerting, "1e0181", ho), toA(alerting, ho), toB(status(100, 7)),
		answered("7e0904", ""), toB(status(43, 10)))},
	{name: "5.8.11 STATUS", script: seq(
		fromA(status(30, 0)), fromA(status(30, 10)), toA(releaseComplete, cause(101)),
		plainActive, fromA(status(30, 4)), fromA(status(30, 0)), toB(disconnect, cause(41)))},
}
