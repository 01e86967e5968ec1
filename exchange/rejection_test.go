package exchange_test

import (
	"fmt"
	"testing"

	"github.com/uusfuzz/uusfuzz/profile"
)

// TestRejection covers what the three services' exceptional procedures share.
func TestRejection(t *testing.T) {
	for i, number := range []string{"1.5.2.1.4.2", "1.5.2.2.4.1", "1.5.2.3.6.1"} {
		s, set := i+1, profile.Explicit1<<i
		others := profile.AllServices &^ set
		unsubscribed, unavailable := profile.Settings{Unsubscribed: set}, profile.Settings{Unavailable: set}
		networkSaysNo, userSaysNo := facility(refusal(7, byNetwork)), facility(refusal(7, byUser))
		goesOn := seq(dial(facility(invoke(7, s, preferred))), proceeds(networkSaysNo), offer())
		insists := dial(facility(invoke(7, s, required)))
		cleared := seq(toA(disconnect, cause(69), userSaysNo), toB(disconnect, cause(31)))
		t.Run(fmt.Sprintf("%s service %d", number, s), func(t *testing.T) {
			playAll(t, []clause{
				{name: "preferred, unsubscribed", settings: unsubscribed, script: goesOn},
				{name: "preferred, unavailable", settings: unavailable, script: goesOn},
				{name: "required, unsubscribed", settings: unsubscribed, script: seq(insists, toA(releaseComplete, cause(50), networkSaysNo))},
				{name: "required, unavailable", settings: unavailable, script: seq(insists, toA(releaseComplete, cause(47), networkSaysNo))},
				{name: "required, other services barred", settings: profile.Settings{Unsubscribed: others, Unavailable: others}, script: offered(s, required)},
				{name: "preferred, asked twice", script: seq(dial(facility(invoke(6, s, required), invoke(7, s, preferred))),
					proceeds(networkSaysNo), offer(facility(invoke(id1, s, required))))},
				{name: "required, asked twice", script: seq(dial(facility(invoke(6, s, preferred), invoke(7, s, required))),
					toA(releaseComplete, cause(69), networkSaysNo))},
				{name: "preferred, unanswered in CONNECT", script: seq(offered(s, preferred), answered("", userSaysNo),
					fromA(userInfo, hi), toA(status(43, 10)))},
				{name: "preferred, unanswered in clearing", script: seq(offered(s, preferred),
					fromB(releaseComplete, userCause(17)), toA(disconnect, userCause(17), userSaysNo))},
				{name: "required, unanswered in CONNECT", script: seq(offered(s, required), fromB(connect), cleared)},
				{name: "required, rejected in ALERTING", script: seq(offered(s, required),
					fromB(alerting, facility(refusal(id1, byUser))), cleared)},
				{name: "required, rejected in clearing", script: seq(offered(s, required),
					fromB(disconnect, userCause(69), facility(refusal(id1, byUser))), toA(disconnect, userCause(69), userSaysNo), toB(release))},
				{name: "no response at all", script: seq(offered(s, required), wait("8s"), offer(facility(invoke(id1, s, required))),
					toA(disconnect, cause(18), userSaysNo), toB(disconnect, cause(102)))},
			})
		})
	}
}
