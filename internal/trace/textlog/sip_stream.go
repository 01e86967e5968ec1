package textlog

import (
	"bytes"
	"fmt"
	"regexp"

	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
)

// A sipStream gives ngrep's heading to each packet of tcpflow -c and of tshark -z follow.
type sipStream struct {
	// nodes are the ends of the stream that tshark follows.
	nodes [2][]byte
	// isAfterSize says that the line before gave the size of a packet.
	isAfterSize bool
}

var (
	flowName     = regexp.MustCompile(`([\da-f.:]+)\.(\d{5})-([\da-f.:]+)\.(\d{5})[\w-]*: `)
	leadingZeros = regexp.MustCompile(`\b0+(\d)`)
)

// take reports whether a line starts a packet. It gives read the heading, and any text that follows it.
func (s *sipStream) take(line *peel.Line, read func(*peel.Line)) bool {
	heading, rest := s.follow(line.Text), []byte(nil)
	if heading == nil {
		heading, rest = cutFlowName(line.Text)
	}
	if heading == nil {
		return false
	}
	piece := peel.Line{Number: line.Number, Place: line.Place, Host: line.Host, Time: line.Time, Tick: line.Tick, Text: heading}
	read(&piece)
	if piece.Text = rest; len(rest) > 0 {
		read(&piece)
	}
	return true
}

// follow returns the heading for a line that has only a size, which is indented for the second node.
func (s *sipStream) follow(text []byte) []byte {
	const label = len("Node 0: ")
	switch {
	case ascii.Starts(text, "Node 0: "):
		s.nodes = [2][]byte{text[label:]}
	case ascii.Starts(text, "Node 1: ") && s.nodes[0] != nil:
		s.nodes[1] = text[label:]
	}
	if s.nodes[1] == nil {
		return nil
	}
	size := ascii.Unindent(text)
	_, digits := ascii.DigitsAt(size, 0)
	if s.isAfterSize = !s.isAfterSize && digits > 0 && digits == len(size); !s.isAfterSize {
		return nil
	}
	sender := min(len(text)-len(size), 1)
	return fmt.Appendf(nil, "T %s -> %s", s.nodes[sender], s.nodes[1-sender])
}

func cutFlowName(text []byte) (heading, rest []byte) {
	const shortest = len("::1.05060-::1.05060:")
	blank := bytes.IndexByte(text, ' ')
	if blank < shortest || text[blank-1] != ':' || !ascii.IsDigit(text[blank-2]) {
		return nil, nil
	}
	ends := flowName.FindSubmatch(text[:blank+1])
	if ends == nil {
		return nil, nil
	}
	heading = fmt.Appendf(nil, "T [%s]:%s -> [%s]:%s", ends[1], ends[2], ends[3], ends[4])
	return leadingZeros.ReplaceAll(heading, []byte("$1")), text[blank+1:]
}
