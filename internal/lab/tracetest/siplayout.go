package tracetest

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// A SIPLayout writes the lines of a message as a box logs it, which sent or received it.
type SIPLayout struct {
	Name string
	// NamesPeer says that the log gives the other end's address, and NamesBoth the box's own too.
	NamesPeer, NamesBoth bool
	Write                func(m SIP, isSent bool) []string
}

// The layouts that the debug of ISDN shares a file with.
var (
	CiscoSIP = SIPLayout{"Cisco", false, false, writeCiscoSIP}
	PJSIP    = SIPLayout{"pjsip", true, false, writePJSIP}
	ChanSIP  = SIPLayout{"chan_sip", true, false, writeChanSIP}
)

// SIPLayouts are those of the logs that are read.
var SIPLayouts = []SIPLayout{
	CiscoSIP, PJSIP, ChanSIP,
	{"FreeSWITCH", true, false, writeSofia},
	{"SIPp", false, false, writeSIPp},
	{"sngrep", true, true, func(m SIP, _ bool) []string {
		return m.lines(fmt.Sprintf("%s %v -> %v", m.Time.Format("2006/01/02 15:04:05.000000"), m.From, m.To), "", "", "")
	}},
	{"ngrep", true, true, func(m SIP, _ bool) []string {
		return m.lines(fmt.Sprintf("#\nU %s %v -> %v #7", m.Time.Format("2006/01/02 15:04:05.000000"), m.From, m.To), "", ".", "")
	}},
}

// Log returns the log of the box that has an address. Messages between others are left out.
func (l SIPLayout) Log(box netip.Addr, sent []SIP) string {
	var text strings.Builder
	for _, m := range sent {
		if m.From.Addr() == box || m.To.Addr() == box {
			text.WriteString(strings.Join(l.Write(m, m.From.Addr() == box), "\n") + "\n")
		}
	}
	return text.String()
}

// lines puts before and after round each line of m, and all that between a head and a foot.
func (m SIP) lines(head, before, after string, foot ...string) []string {
	text := head + "\n" + EachLine(strings.ReplaceAll(m.Text, "\r\n", "\n"), before, after)
	return slices.Concat(strings.Split(strings.TrimSuffix(text, "\n"), "\n"), foot)
}

func writeCiscoSIP(m SIP, isSent bool) []string {
	direction := "Received: "
	if isSent {
		direction = "Sent: "
	}
	guid := cmp.Or(m.Correlation, "xxxxxxxxxxxx")
	return m.lines(fmt.Sprintf("%s: //-1/%s/SIP/Msg/ccsipDisplayMsg:\n%s", m.Time.Format("Jan _2 15:04:05.000"), guid, direction), "", "")
}

func (m SIP) asterisk(source string) string {
	return fmt.Sprintf("[%s] VERBOSE[2210] %s: ", m.Time.Format("Jan _2 15:04:05.000"), source)
}

func (m SIP) isResponse() bool { return strings.HasPrefix(m.Text, "SIP/") }

func writePJSIP(m SIP, isSent bool) []string {
	kind := "request"
	if m.isResponse() {
		kind = "response"
	}
	head := fmt.Sprintf("<--- Received SIP %s (%d bytes) from UDP:%v --->", kind, len(m.Text), m.From)
	if isSent {
		head = fmt.Sprintf("<--- Transmitting SIP %s (%d bytes) to UDP:%v --->", kind, len(m.Text), m.To)
	}
	return m.lines(m.asterisk("res_pjsip_logger.c")+head, "", "", "")
}

func writeChanSIP(m SIP, isSent bool) []string {
	prefix := m.asterisk("chan_sip.c")
	switch {
	case !isSent:
		m.Text = strings.TrimSuffix(m.Text, "\r\n")
		return m.lines(fmt.Sprintf("%s\n<--- SIP read from UDP:%v --->", prefix, m.From), "", "", "<------------->", prefix+"--- (9 headers 0 lines) ---")
	case m.isResponse():
		return m.lines(fmt.Sprintf("%s\n<--- Transmitting (no NAT) to %v --->", prefix, m.To), "", "", "", "<------------>")
	}
	return m.lines(fmt.Sprintf("%sReliably Transmitting (no NAT) to %v:", prefix, m.To), "", "", "", "---")
}

func writeSofia(m SIP, isSent bool) []string {
	verb, way, peer := "recv", "from", m.From
	if isSent {
		verb, way, peer = "send", "to", m.To
	}
	rule := "   " + strings.Repeat("-", 72)
	head := fmt.Sprintf("%s %d bytes %s udp/[%v]:%d at %s:", verb, len(m.Text), way, peer.Addr(), peer.Port(), m.Time.Format("15:04:05.000000"))
	return m.lines(head+"\n"+rule, "   ", "", rule)
}

func writeSIPp(m SIP, isSent bool) []string {
	what := fmt.Sprintf("received [%d] bytes :", len(m.Text))
	if isSent {
		what = fmt.Sprintf("sent (%d bytes):", len(m.Text))
	}
	return m.lines(fmt.Sprintf("%s %s\nUDP message %s\n", strings.Repeat("-", 47), m.Time.Format("2006-01-02 15:04:05.000000"), what), "", "", "")
}
