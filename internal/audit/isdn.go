package audit

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A Call is the messages of one call on Q.931 or GSM, with their senders worked out.
type Call struct {
	Serial  int
	Profile *profile.Profile
	// Legs has one leg, or two with the caller's first.
	Legs []Leg
	// Continued says that this is a later part of a long call.
	Continued bool
}

// A Leg is a call on one link.
type Leg struct {
	Link *trace.Link
	Ref  codec.CallRef
	// Interface is A if the user is the caller, and B if the network is.
	Interface codec.Interface
	Messages  []model.Sighting
	call      *call
}

// A mark is a frame, the place of a message in its call, and the leg.
const frameShift, placeBits = 8, 0x7f

// FrameOf returns the frame, or the line, of a message's [model.Sighting.Mark].
func FrameOf(mark int) int { return mark >> frameShift }

// Locate returns the file that has a message of l, and its frame or line there.
func (l *Leg) Locate(m *model.Sighting) (file string, frame int) {
	return l.call.link.source.Locate(FrameOf(m.Mark))
}

// Each calls visit for the messages of all legs, in order as far as that can be told.
func (c *Call) Each(visit func(*Leg, *model.Sighting)) {
	x, y := &c.Legs[0], &c.Legs[len(c.Legs)-1]
	i, j := 0, len(y.Messages)*count(x == y)
	for last := x; i < len(x.Messages) || j < len(y.Messages); {
		xIsOver, yIsOver, turnOfY := i == len(x.Messages), j == len(y.Messages), j == 0 || last == x
		if yIsOver || !xIsOver && (i == 0 || comesFirst(x, y, &x.Messages[i], &y.Messages[j], turnOfY)) {
			visit(x, &x.Messages[i])
			i, last = i+1, x
		} else {
			visit(y, &y.Messages[j])
			j, last = j+1, y
		}
	}
}

// comesFirst reports whether m, of the leg x, is before n, of y. Between two traces whose times
// do not tell, a user's message comes before the network's, and the legs otherwise take turns.
func comesFirst(x, y *Leg, m, n *model.Sighting, turnOfY bool) bool {
	switch {
	case x.call.link.source == y.call.link.source:
		return m.Mark < n.Mark
	case !m.Untimed && !n.Untimed && m.Time != n.Time:
		return m.Time < n.Time
	case m.From != n.From && n != &y.Messages[0]:
		return m.From == codec.User
	}
	return !turnOfY
}
