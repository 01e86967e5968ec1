package textlog

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
)

// packetRoute finds a sniffer's two ends, which may have names in place of addresses and ports.
var packetRoute = regexp.MustCompile(`(?:^| )([\w.:-]+)[.:](\d{1,5}|sip|sips|sip-tls) -*> ([\w.:-]+)[.:](\d{1,5}|sip|sips|sip-tls)(?:$|[ :])`)

// fragmentRoute is tcpdump's for the first fragment in IPv6, which has the ports apart from the hosts.
var fragmentRoute = regexp.MustCompile(`(\S+) > (\S+): frag \(\S+\) (\S+) > (\S+):`)

var namedPorts = map[string]string{"sip": "5060", "sips": "5061", "sip-tls": "5061"}

// hardwareRoute finds the two Ethernet addresses of tcpdump -e, which would pass for those of IPv6.
var hardwareRoute = regexp.MustCompile(`(?:[0-9a-f]{2}:){5}[0-9a-f]{2} ?> ?(?:[0-9a-f]{2}:){5}[0-9a-f]{2},`)

func withoutHardware(text []byte) []byte {
	if bytes.IndexByte(text, ',') < 0 {
		return text
	}
	return hardwareRoute.ReplaceAll(text, nil)
}

// readPacket reads the heading of tcpdump and its like, if there is one. With -A, the
// octets of the packet's own headers come between it and the message, and each 10 in them ends a line.
func (m *sipMessage) readPacket(lines []peel.Line) {
	from := len(lines) - 1
	for from > 0 && !lines[from].IsStamped() {
		from--
	}
	has := func(phrase string) bool {
		return slices.ContainsFunc(lines[from:], func(l peel.Line) bool { return bytes.Contains(l.Text, []byte(phrase)) })
	}
	if m.isCopy = has(" > ") && has(": ICMP"); m.isCopy {
		return
	}
	for i := len(lines) - 1; i >= from; i-- {
		if !bytes.Contains(lines[i].Text, []byte("> ")) {
			continue
		}
		text := withoutHardware(lines[i].Text[lines[i].Body:])
		isFragment := bytes.Contains(text, []byte(": frag ("))
		if isFragment {
			text = fragmentRoute.ReplaceAll(text, []byte("$1.$3 > $2.$4:"))
		}
		ends := packetRoute.FindSubmatch(text)
		if ends == nil {
			continue
		}
		m.takeTime(&lines[from])
		switch {
		case has("HEP3"): // Its addresses are not shown, and the packet's are those of its collector.
			m.Direction, m.Addresses = 0, [2]string{}
		case !m.isHeaded || isFragment:
			m.Direction, m.Addresses = Sent, [2]string{joinEnd(ends[1], ends[2]), joinEnd(ends[3], ends[4])}
		}
		m.isHeaded, m.layout = true, snifferLayout
		return
	}
}

func joinEnd(host, port []byte) string {
	return addressOf([][]byte{host, []byte(cmp.Or(namedPorts[string(port)], string(port)))})
}

var dumpField = regexp.MustCompile(`^(\w+): ([\da-fA-F.:]+)\s*$`)

// readDump reads the heading of Kamailio's sipdump, which has a line for each field, and reports whether there is one.
func (m *sipMessage) readDump(lines []peel.Line) bool {
	if len(lines) < 2 || !ascii.Starts(lines[len(lines)-2].Text, "~~~~") {
		return false
	}
	fields := map[string][]byte{}
	for i := range lines {
		if field := dumpField.FindSubmatch(lines[i].Text); field != nil {
			fields[string(field[1])] = field[2]
		} else if ascii.Starts(lines[i].Text, "date: ") {
			m.takeTime(&lines[i])
		}
	}
	if fields["srcip"] == nil || fields["dstip"] == nil {
		return false
	}
	_, fraction, _ := bytes.Cut(fields["time"], []byte("."))
	if micros, err := strconv.Atoi(string(fraction)); err == nil && m.Tick == time.Second && micros < 1e6 {
		m.Time, m.Tick = m.Time.Add(time.Duration(micros)*time.Microsecond), time.Microsecond
	}
	m.isHeaded, m.layout, m.Direction = true, "Kamailio's sipdump", Sent
	m.Addresses = [2]string{joinEnd(fields["srcip"], fields["srcport"]), joinEnd(fields["dstip"], fields["dstport"])}
	return true
}
