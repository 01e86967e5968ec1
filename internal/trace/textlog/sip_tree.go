package textlog

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
)

// A sipTree takes the start line and the headers out of Wireshark's tree of a message, as tshark -V
// prints it and people paste it. A body is shown only decoded, and is left out.
type sipTree struct {
	// arrival is the line with the time of the frame, and hosts and ports are its sender's and receiver's.
	arrival      peel.Line
	hosts, ports [][]byte
	// indent is that of the start line of the open message.
	isOpen bool
	indent int
	// last is the number of its latest line, or 0 after a blank one. header is that line, if it showed a header.
	last   int
	header []byte
}

var (
	treeHosts = regexp.MustCompile(`Src: (?:\S+ \()?([^\s,()]+)\)?, Dst: (?:\S+ \()?([^\s,()]+)`)
	treePorts = regexp.MustCompile(`Src Port: (?:\S+ \()?(\d+)\)?, Dst Port: (?:\S+ \()?(\d+)`)
	// treeStop finds the remarks on a message that ends with its packet, before its headers do.
	treeStop = regexp.MustCompile(`^\[(?:.*(?:Packet|capture)[^:]*: SIP|Header (?:not terminated|has no colon))`)
	// treeTop finds what may follow a message's tree with no blank line between.
	treeTop = regexp.MustCompile(`^(?:Frame \d|Session Initiation|No\. +Time|0000 |\[)`)
	// treeCut finds the mark of a header that is too long to be shown whole, before or after its name.
	treeCut = regexp.MustCompile(`^([\w-]*?) ?\[(?:truncated|\.\.\.)\] ?`)
)

// take reports whether a line is of a message's tree. It gives read the lines of the message.
func (t *sipTree) take(line *peel.Line, read func(*peel.Line)) bool {
	text := ascii.Unindent(line.Text)
	if len(text) == 0 {
		if line.Number != t.last {
			t.last = 0
		}
		return t.isOpen
	}
	start := startLineIn(text)
	isStart := start != nil
	if !isStart && !t.isOpen {
		t.noteLayer(line, text)
		return false
	}
	indent, plain := len(line.Text)-len(text), peel.Line{Number: line.Number, Place: line.Place, Host: line.Host}
	isFolded := line.Number == t.last // Wireshark shows a fold as \r\n.
	isWrapped := t.last != 0 && indent < t.indent && !treeTop.Match(text)
	if t.last = line.Number; t.isOpen && !isStart && (isFolded || isWrapped) {
		if t.header != nil {
			plain.Text, t.header = continued(t.header, text, isFolded), text
			read(&plain)
		}
		return true
	}
	if t.header = nil; t.isOpen && ascii.Starts(text, "[") && treeStop.Match(text) {
		omitted := plain
		omitted.Text = []byte("...")
		read(&omitted)
	}
	if t.isOpen && (isStart || indent < t.indent || ascii.Starts(text, "Message Body") || ascii.Starts(text, "Frame ")) {
		t.isOpen = false
		read(&plain)
	}
	switch {
	case isStart:
		t.isOpen, t.indent = true, indent
		plain.Time, plain.Tick, plain.Text = t.arrival.Time, t.arrival.Tick, append(t.heading(), start...)
		read(&plain)
	case t.isOpen:
		if plain.Text = headerIn(text); plain.Text != nil {
			t.header = text
			read(&plain)
		}
	default:
		t.noteLayer(line, text)
	}
	return t.isOpen
}

// continued returns the rest of a header as a folded line, or the mark of an omission if it may have been broken in a word.
func continued(header, rest []byte, isFolded bool) []byte {
	const separators = " :;,="
	isAtSeparator := strings.IndexByte(separators, header[len(header)-1]) >= 0 || strings.IndexByte(separators, rest[0]) >= 0
	if !isFolded && !isAtSeparator {
		return []byte("...")
	}
	return append([]byte(" "), bytes.TrimPrefix(rest, []byte(`\t`))...)
}

func startLineIn(text []byte) []byte {
	for _, label := range [...]string{"Request-Line: ", "Status-Line: "} {
		if ascii.Starts(text, label) && sip.Starts(text[len(label):]) {
			return text[len(label):]
		}
	}
	return nil
}

// headerIn returns the header that a line of the tree shows, or nil for a line about a part of one.
func headerIn(text []byte) []byte {
	if cut := treeCut.FindSubmatch(text); cut != nil {
		text = fmt.Appendf(nil, "%s%s...", cut[1], text[len(cut[0]):])
	}
	if _, isKept := sip.NameOf(headerName(text)); isKept {
		return text
	}
	return nil
}

func (t *sipTree) noteLayer(line *peel.Line, text []byte) {
	switch {
	case ascii.Starts(text, "Frame ") && ascii.IsDigit(ascii.At(text, len("Frame "))):
		*t = sipTree{}
	case ascii.Starts(text, "Arrival Time: "):
		t.arrival = *line
	case ascii.Starts(text, "Internet Protocol"):
		t.hosts = treeHosts.FindSubmatch(text)
	case ascii.Starts(text, "User Datagram Protocol"), ascii.Starts(text, "Transmission Control Protocol"):
		t.ports = treePorts.FindSubmatch(text)
	case ascii.Starts(text, "HEP"): // The addresses are those of its collector.
		t.hosts = nil
	}
}

// heading returns the addresses as other sniffers give them.
func (t *sipTree) heading() []byte {
	if t.hosts == nil || t.ports == nil {
		return nil
	}
	return fmt.Appendf(nil, "[%s]:%s -> [%s]:%s ", t.hosts[1], t.ports[1], t.hosts[2], t.ports[2])
}
