package exchange_test

import (
	"fmt"
	"strings"
)

// Messages are put together from hex, not with the codec that the exchange
// uses, so that the two cannot share a mistake.

// The user at A calls with reference 5, and the network offers with reference 1.
var (
	fromA, toA = line("A> 080105"), line("A< 080185")
	fromB, toB = line("B> 080181"), line("B< 080101")
	raw, wait  = line(""), line("wait ")
)

const (
	alerting, proceeding, progress, setup = "01", "02", "03", "05"
	connect, connectAck, userInfo         = "07", "0f", "20"
	disconnect, release, releaseComplete  = "45", "4d", "5a"
	facilityMsg, notify, enquiry          = "62", "6e", "75"
	congestion, statusMsg                 = "79", "7d"

	speech   = "04038090a3"
	hi, ho   = "7e03046869", "7e0304686f"
	moreData = "a0"

	preferred, required = "01", "00"
	byNetwork, byUser   = 1, 2

	// The network's invoke identifiers, in the order that it uses them on a leg.
	id1, id2, id3 = 64, 65, 66
)

func tlv(tag string, parts ...string) string {
	contents := strings.Join(parts, "")
	return fmt.Sprintf("%s%02x%s", tag, len(contents)/2, contents)
}

func integer(tag string, n int) string { return fmt.Sprintf("%s01%02x", tag, n) }

func facility(components ...string) string { return tlv("1c", "91", strings.Join(components, "")) }

func invoke(id, service int, flag string) string {
	return tlv("a1", integer("02", id), "020101", tlv("30", integer("81", service), "8201", flag))
}

func result(id int) string { return tlv("a2", integer("02", id)) }

func refusal(id, code int) string { return tlv("a3", integer("02", id), integer("02", code)) }

func reject(id int, kind string, problem int) string {
	return tlv("a4", integer("02", id), integer(kind, problem))
}

// userData returns a User-user element of the given overall length.
func userData(length int) string { return tlv("7e", strings.Repeat("55", length-2)) }

func userCause(v int) string { return fmt.Sprintf("080280%02x", 0x80|v) }

func cause(v int) string { return fmt.Sprintf("080282%02x", 0x80|v) }

func status(v, state int) string { return statusMsg + cause(v) + integer("14", state) }

func dial(elements ...string) script { return fromA(setup, speech, strings.Join(elements, "")) }

func proceeds(elements ...string) script {
	return toA(proceeding, "180189", strings.Join(elements, ""))
}

func offer(elements ...string) script {
	return toB(setup, "a1", speech, "180183", strings.Join(elements, ""))
}

// offered is a call that requests one service with invoke identifier 7.
func offered(service int, flag string) script {
	return seq(dial(facility(invoke(7, service, flag))), proceeds(), offer(facility(invoke(id1, service, flag))))
}

// answered is a CONNECT from B and what reaches A.
func answered(sent, delivered string) script {
	return seq(fromB(connect, sent), toB(connectAck), toA(connect, delivered))
}

var (
	plainOffered    = seq(dial(), proceeds(), offer())
	plainAlerting   = seq(plainOffered, fromB(alerting), toA(alerting))
	plainActive     = seq(plainOffered, answered("", ""))
	implicitOffered = seq(dial(hi), proceeds(), offer(hi))
	implicitActive  = seq(implicitOffered, answered("", ""))
	service2Active  = seq(offered(2, preferred), fromB(alerting, facility(result(id1))), toA(alerting, facility(result(7))))
	service3Active  = seq(offered(3, preferred), answered(facility(result(id1)), facility(result(7))))
	passAToB        = seq(fromA(userInfo, hi), toB(userInfo, hi))
	passBToA        = seq(fromB(userInfo, ho), toA(userInfo, ho))
)
