package textlog

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
)

// A sipHeading is what the lines before a start line say, besides what the Record has.
type sipHeading struct {
	layout string
	// isHeaded says that a program wrote the message down, and so wrote all of it.
	isHeaded bool
	// size is the octets that were sent, or 0.
	size int
	// isCopy says that a sniffer shows it again, or that an ICMP error quotes it.
	isCopy bool
	// isPacket says that the writer shows one packet, which may have only the start of a message.
	isPacket bool
	// isByLeg says that the writer saves one leg after another, as sngrep and Cisco's VoIP trace do.
	isByLeg bool
}

const snifferLayout, linphoneLayout = "a sniffer's text of SIP", "Linphone log"

// A heading may be wrapped anywhere, so these match text without its white space.
const (
	hostPattern = `\[[\[\]0-9a-fA-F:.]+\]|[\dxX*]+(?:\.[\dxX*]+){3}|[0-9a-f]*:[0-9a-f:]*:[0-9a-f]+`
	endPattern  = `(` + hostPattern + `)(?:(?:[:.]|onport)(\d{1,5}))?`
)

var (
	peerPattern  = regexp.MustCompile(`(?:from|to)(?:\[?(?i:udp|tcp|tls|sctp|wss?)6?(?:://(?:::ffff:)?|[:/])?)?` + endPattern + `(?:to` + endPattern + `)?`)
	routePattern = regexp.MustCompile(`(?:^|\||IP6?|[UT])` + endPattern + `-*>` + endPattern)
	sizePattern  = regexp.MustCompile(`(\d+)\]?bytes`)
	// ciscoPrefix has the call's GUID, which is all x until the call is known.
	ciscoPrefix = regexp.MustCompile(`//-?\d+/([0-9A-Fx]{12,32})/[\w/]*ccsipDisplayMsg`)
)

// sipHeadings has the words with which each program says that it received or sent a message.
var sipHeadings = []struct{ layout, received, sent string }{
	{ciscoLayout, `Received:`, `Sent:`},
	{"Asterisk SIP log", `SIPreadfrom|ReceivedSIPre|HistoryEntry\d+Received`, `Transmitting(?:SIPre|\()|Retransmitting#|HistoryEntry\d+Sent`},
	{"FreeSWITCH SIP trace", `recv\d+bytes`, `sen[dt]\d+bytes`},
	{"SIPp message log", `Pmessagereceived`, `Pmessagesent`},
	{"AudioCodes syslog", `IncomingSIPMessagefrom`, `OutgoingSIPMessageto`},
	{"Yate log", `[Rr]eceived\d+bytesSIPmessage`, `[Ss]ending(?:'[A-Z]+sips?:[^']*'|code\d{3})0x[\da-f]+`},
	{"Cisco CallManager trace", `IncomingSIP`, `OutgoingSIP`},
	{linphoneLayout, `received\[\d+\]newbytes`, `messagesentto\[`},
	{"PJSIP log", `RX\d+bytes`, `TX\d+bytes`},
}

// directionPattern has two groups for each of sipHeadings.
var directionPattern = func() *regexp.Regexp {
	var groups []string
	for _, h := range sipHeadings {
		groups = append(groups, "("+h.received+")", "("+h.sent+")")
	}
	return regexp.MustCompile(strings.Join(groups, "|"))
}()

// readHeading takes the time, the direction and the addresses from what comes before a start line.
func (m *sipMessage) readHeading(before []peel.Line, first *peel.Line, start int) {
	lines := append(slices.Clip(before), *first)
	lines[len(before)].Text = first.Text[:first.Body+start]
	m.Record = Record{Protocol: SIP, Line: first.Number, Host: first.Host, place: first.Place}
	m.Time, m.Tick, m.IsLoggedTime = first.Time, first.Tick, true
	if m.readDump(lines) {
		return
	}
	near := lines[max(len(before)-maxHeading, 0):]
	for i := range near {
		m.takeTime(&near[i])
	}
	// The shortest run of lines that has a heading has the latest.
	var text []byte
	for i := len(near) - 1; i >= 0 && !m.isHeaded; i-- {
		text = append(squeezed(&near[i]), text...)
		m.matchHeading(text)
	}
	switch {
	case m.layout == ciscoLayout:
		m.readCiscoPrefix(near)
	case !m.IsOwn:
		m.readPacket(lines)
	}
	isReassembled := m.writer.tree.isOpen || m.isByLeg
	m.isPacket = m.layout == snifferLayout && !isReassembled || m.layout == linphoneLayout
}

func (m *sipMessage) takeTime(l *peel.Line) {
	if l.IsStamped() {
		m.Line, m.Time, m.Tick, m.IsLoggedTime = l.Number, l.Time, l.Tick, false
	}
}

// readCiscoPrefix takes the GUID and the router's own time, as a terminal may have put its own on later lines.
func (m *sipMessage) readCiscoPrefix(lines []peel.Line) {
	var text []byte
	for i := len(lines) - 1; i >= 0; i-- {
		text = append(squeezed(&lines[i]), text...)
		if prefix := ciscoPrefix.FindSubmatch(text); prefix != nil {
			m.isByLeg = bytes.Contains(prefix[0], []byte("/CUBE_VT/"))
			if m.takeTime(&lines[i]); len(bytes.Trim(prefix[1], "0x")) > 0 {
				m.Correlation = string(prefix[1])
			}
			return
		}
	}
}

// squeezed returns a line without its white space, and with a bar for its time.
func squeezed(l *peel.Line) []byte {
	text := l.Text
	if l.IsStamped() {
		text = slices.Concat(l.Text[:l.Stamp.Start], []byte("|"), l.Text[l.Body:])
	}
	return bytes.Join(bytes.Fields(text), nil)
}

func (m *sipMessage) matchHeading(text []byte) {
	if match := directionPattern.FindSubmatchIndex(text); match != nil {
		group := slices.IndexFunc(match[2:], func(at int) bool { return at >= 0 }) / 2
		m.isHeaded, m.layout, m.Direction = true, sipHeadings[group/2].layout, [...]Direction{Received, Sent}[group%2]
		m.IsOwn, text = true, text[match[0]:]
		if size := sizePattern.FindSubmatch(text); size != nil {
			m.size, _ = strconv.Atoi(string(size[1]))
		}
		m.readPeer(peerPattern.FindSubmatch(text))
	} else if ends := routePattern.FindSubmatch(withoutHardware(text)); ends != nil {
		m.isHeaded, m.layout, m.Direction = true, snifferLayout, Sent
		m.isByLeg = text[0] == '|' && bytes.HasPrefix(text, ends[0]) // sngrep has only a time and a route.
		m.Addresses = [2]string{addressOf(ends[1:]), addressOf(ends[3:])}
	}
}

// readPeer takes one address, which is the peer's, or the sender's and the receiver's.
func (m *sipMessage) readPeer(ends [][]byte) {
	switch {
	case ends == nil:
	case ends[3] != nil && m.Direction == Sent:
		m.Addresses = [2]string{addressOf(ends[1:]), addressOf(ends[3:])}
	default:
		m.Addresses = [2]string{addressOf(ends[3:]), addressOf(ends[1:])}
	}
}

// addressOf joins the two groups of endPattern.
func addressOf(groups [][]byte) string {
	host, port := strings.Trim(string(groups[0]), "[]"), string(groups[1])
	if last := strings.LastIndexByte(host, ':'); port == "" && last >= 0 && groups[0][0] != '[' {
		host, port = host[:last], host[last+1:]
	}
	switch {
	case host == "":
		return ""
	case strings.Contains(host, ":"):
		host = "[" + host + "]"
	}
	return host + ":" + cmp.Or(port, "5060")
}
