package exchange_test

import (
	"testing"

	"github.com/uusfuzz/uusfuzz/profile"
)

func TestPHSAir(t *testing.T)     { playAll(t, phsAir) }
func TestForwarding(t *testing.T) { playAll(t, forwarding) }

func phsInvoke(id, service int, flag string) string {
	return tlv("a1", integer("02", id), "060702833866040104", tlv("30", integer("81", service), "8201", flag))
}

var phsAir = under(profile.PHSAir, profile.Settings{}, []clause{
	{name: "1.4.4.1 the operation is an OID", script: seq(
		dial(facility(phsInvoke(7, 3, required), invoke(8, 1, required))), proceeds(facility(reject(8, "81", 1))),
		offer(facility(phsInvoke(id1, 3, required))), answered(facility(result(id1)), facility(result(7))), passAToB)},
	{name: "1.5.2.1.4.1 the caller is told", settings: profile.Settings{Unsubscribed: profile.Explicit1}, script: seq(
		dial(hi), proceeds(), offer(), toA(status(50, 3)))},
	{name: "1.5.2.2.4.1 #63", settings: profile.Settings{Unavailable: profile.Explicit2}, script: seq(
		dial(facility(phsInvoke(7, 2, required))), toA(releaseComplete, cause(63), facility(refusal(7, byNetwork))))},
	{name: "1.5.2.3.2 during a call", script: seq(
		plainActive, fromB(facilityMsg, facility(phsInvoke(7, 3, preferred))), toA(facilityMsg, facility(phsInvoke(id1, 3, preferred))),
		wait("10s"), toB(facilityMsg, facility(refusal(7, byUser))))},
	{name: "another discriminator", settings: profile.Settings{Discriminator: 0x45}, script: seq(
		dial(hi), rewrite(implicitActive, " 08", " 45"))},
})

// forwardedOffer is for a call to "12", with the given octet 3b.
func forwardedOffer(reason, userUser string) script {
	return offer(calledNumber("3132"), tlv("74", "0000", reason, "3132"), userUser)
}

var (
	dialled      = seq(dial(calledNumber("3132"), hi), proceeds())
	firstOffered = seq(dialled, offer(calledNumber("3132"), hi))
	onBusy       = profile.Settings{Forwarding: profile.ForwardBusy}
)

var forwarding = under(profile.PHSCS, onBusy, []clause{
	{name: "1.6.7.1 unconditional", settings: profile.Settings{Forwarding: profile.ForwardUnconditional}, script: seq(
		dialled, forwardedOffer("8f", hi), answered(ho, ho))},
	{name: "1.6.7.1 the provider's option", settings: profile.Settings{Forwarding: profile.ForwardUnconditional, ForwardedDataBarred: true}, script: seq(
		dialled, forwardedOffer("8f", ""), answered(ho, ""), toB(status(43, 10)))},
	{name: "1.6.7.2 busy, and only once", script: seq(
		firstOffered, fromB(disconnect, userCause(17), ho), redialled(forwardedOffer("81", hi)), toB(release), fromB(releaseComplete),
		redialled(fromB(releaseComplete, userCause(17), hi)), toA(disconnect, userCause(17), hi))},
	{name: "1.6.7.2 not after ALERTING", script: seq(
		firstOffered, fromB(alerting), toA(alerting), fromB(releaseComplete, userCause(17), ho), toA(disconnect, userCause(17), ho))},
	{name: "1.6.7.2 not for another cause", script: seq(firstOffered, fromB(releaseComplete, userCause(21)), toA(disconnect, userCause(21)))},
	{name: "1.6.7.2 the provider's option", settings: profile.Settings{Forwarding: profile.ForwardBusy, ForwardedDataBarred: true}, script: seq(
		firstOffered, fromB(releaseComplete, userCause(17)), redialled(forwardedOffer("81", "")))},
	{name: "1.6.7.3 no reply", settings: profile.Settings{Forwarding: profile.ForwardNoReply}, script: seq(
		firstOffered, fromB(alerting, ho), toA(alerting, ho), wait("15s"), toB(disconnect, cause(31)), redialled(forwardedOffer("82", hi)),
		fromB(disconnect, userCause(16), ho), toB(release), fromB(releaseComplete),
		redialled(fromB(alerting), wait("1m"), answered(hi, hi)))},
	{name: "1.6.7.4 not reachable", settings: profile.Settings{Forwarding: profile.ForwardNotReachable}, script: seq(
		dialled, forwardedOffer("89", hi))},
})
