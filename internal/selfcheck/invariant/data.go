package invariant

import (
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
)

// A stream is the way from one terminal of a far leg to one terminal of this.
type stream struct {
	far      *leg
	from, to codec.Terminal
}

type dataHistory struct {
	// sent holds the contents of the User-user elements that each terminal sent, in order.
	sent map[codec.Terminal][]string
	// passed counts the elements of each stream that are delivered or overtaken.
	passed map[stream]int
	// repeatable holds the data that each terminal got in messages that a timer may send again.
	repeatable map[codec.Terminal][]string
}

func (h *dataHistory) noteData(m *message) {
	for _, e := range m.data {
		h.sent[m.frame.Terminal] = append(h.sent[m.frame.Terminal], string(e.Contents))
	}
}

func (l *ledger) checkData(g *leg, m *message) {
	limit, to := l.profile.UserUserLimit(m.Type), m.frame.Terminal
	for _, e := range m.data {
		// The identifier and the length count even where GSM leaves one out.
		if length := 2 + len(e.Contents); length > limit {
			l.breach(DataFits, "data too long", m, fmt.Sprintf("an element of at most %d octets", limit), fmt.Sprintf("%v with one of %d", m, length))
		}
		contents := string(e.Contents)
		if m.Type != codec.MsgUserInformation {
			if l.byTimer() && slices.Contains(g.repeatable[to], contents) {
				continue
			}
			g.repeatable[to] = append(g.repeatable[to], contents)
		}
		if symptom := g.match(to, contents); symptom != "" {
			l.breach(DataWasSent, symptom, m, "data that the other user sent after the last that was delivered",
				fmt.Sprintf("%v with User-user contents %x", m, contents))
		}
	}
}

// match finds delivered contents among what the far legs sent, or says why it cannot.
// It takes the earliest match, which leaves the most for later deliveries, and uses
// up nothing if the contents could have come from more than one user.
func (g *leg) match(to codec.Terminal, contents string) model.Symptom {
	var source *stream
	var place int
	symptom := model.Symptom("data that was not sent")
	for _, far := range g.far {
		for from, sent := range far.sent {
			s := stream{far, from, to}
			switch i := slices.Index(sent[g.passed[s]:], contents); {
			case i >= 0 && source != nil:
				return ""
			case i >= 0:
				source, place = &s, i
			case slices.Contains(sent, contents):
				symptom = "data repeated or out of order"
			}
		}
	}
	if source == nil {
		return symptom
	}
	g.passed[*source] += place + 1
	return ""
}
