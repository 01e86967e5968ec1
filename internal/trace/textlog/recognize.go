package textlog

import (
	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
)

const ciscoLayout = "Cisco debug log"

var startsPhrase = [256]bool{'P': true, 'p': true, 's': true, '[': true, 'I': true}

// recognize returns the kind of debug log that some lines are part of, or "".
func recognize(batches ...[]peel.Line) string {
	const libpri, cisco, yate = "libpri debug log", ciscoLayout, "Yate log"
	size := 0
	for _, lines := range batches {
		for i := range lines {
			size += len(lines[i].Text) + 1
		}
	}
	text := make([]byte, 0, size)
	for _, lines := range batches {
		for i := range lines {
			text = append(append(text, lines[i].Text[lines[i].Body:]...), '\n')
		}
	}
	for i, b := range text {
		if !startsPhrase[b] {
			continue
		}
		switch c := (cursor{text: text[:min(i+lookAhead, len(text))], at: i}); {
		case c.accept("Protocol Discriminator: Q.931 (8) len="), c.accept("Informational frame:"):
			return libpri
		case c.accept("pd = 8 callref"), c.accept("sapi = 0 tei"):
			return cisco
		case c.accept("[From initiator="), c.accept("[cic="):
			return yate
		case c.accept("["):
			// Other protocols are logged so too, and many of their frames would pass for link control.
			var r Record
			if frame := c.octets(); c.accept("]") && directionBefore(text, i) != 0 && r.readFrame(frame) == messageFrame && layer3.IsKnownQ931(r.Octets) {
				return libpri
			}
		}
	}
	return ""
}
