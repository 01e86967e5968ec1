package exchange_test

import "testing"

func TestBasicCall(t *testing.T) { playAll(t, basicCall) }

var clearedByA = seq(plainActive, fromA(disconnect, userCause(16)), toB(disconnect, userCause(16)), toA(release))

var basicCall = []clause{
	{name: "5.1 to 5.3 a whole call", script: seq(
		dial("700381"+"3132"), proceeds(), offer("700381"+"3132"),
		fromB(proceeding), fromB(progress, "1e028182"), toA(progress, "1e028182"),
		fromB(alerting, "1e028188"), toA(alerting, "1e028188"),
		answered("", ""), fromA(connectAck), wait("1h"),
		fromA(notify, "270180"), toB(notify, "270180"),
		fromB(disconnect, userCause(16)), toA(disconnect, userCause(16)), toB(release),
		fromB(releaseComplete), fromA(release), toA(releaseComplete), wait("1h"))},
	{name: "4.3 a call from B with two octets", script: seq(
		raw("B> 08021234", setup, speech, "1803a18385"),
		raw("B< 08029234", proceeding, "1803a98385"), raw("A< 08020080", setup, "a1", speech, "1801a3"),
		raw("A> 08028080", releaseComplete, userCause(17)), raw("B< 08029234", disconnect, userCause(17)))},
	{name: "4.3 a small value in either length", script: seq(
		plainActive, raw("A> 08020005", enquiry), raw("A< 08028005", status(30, 10)))},
	{name: "4.3 the flag tells calls apart", script: seq(
		plainOffered, raw("B> 080101", enquiry), raw("B< 080181", status(30, 0)))},
	{name: "5.2.1 T303 repeats the SETUP once", script: seq(
		implicitOffered, wait("3999ms"), wait("1ms"), offer(hi),
		wait("4s"), toA(disconnect, cause(18)), toB(disconnect, cause(102)))},
	{name: "5.2.5.4 T310", script: seq(
		plainOffered, fromB(proceeding), wait("9999ms"), wait("1ms"), toA(disconnect, cause(18)), toB(disconnect, cause(102)))},
	{name: "5.2.5.4 T301", script: seq(
		plainAlerting, wait("179s"), wait("1s"), toA(disconnect, cause(19)), toB(disconnect, cause(102)))},
	{name: "5.3.4 T305 and T308 in time order", script: seq(
		clearedByA, wait("1m"), toA(release), toB(release, userCause(16)), toB(release, userCause(16)),
		fromB(enquiry), toB(status(30, 0)))},
	{name: "5.3.5 clear collision", script: seq(
		clearedByA, fromB(disconnect, userCause(16)), toB(release), fromB(release), fromA(release), wait("1h"))},
	{name: "5.8.10 STATUS ENQUIRY", script: seq(
		plainOffered, fromA(enquiry), toA(status(30, 3)), fromB(enquiry), toB(status(30, 6)),
		fromB(proceeding), fromB(enquiry), toB(status(30, 9)),
		fromB(alerting), toA(alerting), fromA(enquiry), toA(status(30, 4)), fromB(enquiry), toB(status(30, 7)))},
}
