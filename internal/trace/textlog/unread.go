package textlog

import (
	"bytes"
	"regexp"

	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
)

const (
	warnLibSS7    = "left unread: ISUP in the debug of libss7; give a capture of the link"
	snifferAdvice = "a sniffer's list or hex dump of packets is not read; give the capture itself, or the text of tcpdump -A or ngrep -W byline"
)

// warnOfUnread names the call control in a log that no reader takes.
func warnOfUnread(out *output, lines []peel.Line) {
	for i := range lines {
		if bytes.HasSuffix(lines[i].Text, []byte("User Part: ISUP (5)")) {
			out.Warn(lines[i].Number, warnLibSS7)
		}
	}
}

// dumpedSIP finds "SIP/" in hex that is grouped in ones or twos.
var dumpedSIP = regexp.MustCompile(`53 *49 *50 *2[fF]`)

// showsPackets reports whether a text starts as a sniffer's does.
func showsPackets(lines []peel.Line) bool {
	const reach = 40
	for i := range lines[:min(len(lines), reach)] {
		if l := &lines[i]; packetRoute.Match(l.Text[l.Body:]) || dumpedSIP.Match(l.Text) {
			return true
		}
	}
	return false
}
