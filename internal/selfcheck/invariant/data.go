package invariant

import (
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
)

// A stream is the contents of the User-user elements that one user sent, in order.
type stream struct {
	from     codec.Terminal
	contents []string
}

// A reception is what one terminal has been given.
type reception struct {
	// passed counts the elements of each stream that are delivered or overtaken.
	passed map[*stream]int
	// repeatable holds the data of messages that a timer may send again.
	repeatable []string
}

type dataHistory struct {
	sent     []*stream
	received map[codec.Terminal]*reception
}

func (h *dataHistory) noteData(m *message) {
	from := m.frame.Terminal
	i := slices.IndexFunc(h.sent, func(s *stream) bool { return s.from == from })
	if i < 0 {
		i, h.sent = len(h.sent), append(h.sent, &stream{from: from})
	}
	for _, e := range m.data {
		h.sent[i].contents = append(h.sent[i].contents, string(e.Contents))
	}
}

func (h *dataHistory) reception(at codec.Terminal) *reception {
	if h.received == nil {
		h.received = map[codec.Terminal]*reception{}
	}
	if h.received[at] == nil {
		h.received[at] = &reception{passed: map[*stream]int{}}
	}
	return h.received[at]
}

func (l *ledger) checkData(g *leg, m *message) {
	limit := l.profile.MaxUserUser
	if m.Type == codec.MsgSetup {
		limit = l.profile.MaxSetupUserUser
	}
	for _, e := range m.data {
		// The identifier and the length count even where GSM leaves one out.
		if length := 2 + len(e.Contents); length > limit {
			l.breach(DataFits, "data too long", m, fmt.Sprintf("an element of at most %d octets", limit), fmt.Sprintf("%v with one of %d", m, length))
		}
		r, contents := g.reception(m.frame.Terminal), string(e.Contents)
		if m.Type != codec.MsgUserInformation {
			if l.byTimer() && slices.Contains(r.repeatable, contents) {
				continue
			}
			r.repeatable = append(r.repeatable, contents)
		}
		if symptom := r.match(g.far, contents); symptom != "" {
			l.breach(DataWasSent, symptom, m, "data that the other user sent after the last that was delivered",
				fmt.Sprintf("%v with User-user contents %x", m, contents))
		}
	}
}

// match finds delivered contents among what the far legs sent, or says why it cannot.
// It takes the earliest match, which leaves the most for later deliveries, and uses
// up nothing if the contents could have come from more than one user.
func (r *reception) match(far []*leg, contents string) model.Symptom {
	var source *stream
	var place int
	symptom := model.Symptom("data that was not sent")
	for _, g := range far {
		for _, s := range g.sent {
			switch i := slices.Index(s.contents[r.passed[s]:], contents); {
			case i >= 0 && source != nil:
				return ""
			case i >= 0:
				source, place = s, i
			case slices.Contains(s.contents, contents):
				symptom = "data repeated or out of order"
			}
		}
	}
	if source == nil {
		return symptom
	}
	r.passed[source] += place + 1
	return ""
}
