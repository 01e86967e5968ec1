package trace

import (
	"bufio"
	"encoding/hex"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
)

func (s *sink) readText(r *bufio.Reader) error {
	s.Format, s.Text = "hex listing", true
	link := namedLink("the link")
	lines := bufio.NewScanner(r)
	for s.err == nil && lines.Scan() {
		s.Frames++
		m := Message{Frame: s.Frames, Link: link, TEI: NoTEI}
		text := strings.Join(strings.Fields(lines.Text()), "")
		if rest := strings.TrimLeft(text, "<>"); rest != text {
			m.From, text = endIf(text[0] == '>'), rest
		}
		var err error
		if m.Octets, err = hex.DecodeString(text); err == nil && (layer3.IsQ931(m.Octets) || layer3.IsKnownGSM(m.Octets)) {
			s.deliver(&m)
		}
	}
	return lines.Err()
}
