package audit

import (
	"time"

	"github.com/uusfuzz/uusfuzz/internal/audit/join"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A link is what the audit has learnt of one interface.
type link struct {
	*trace.Link
	source       *source
	serial, open int
	// gaps counts the places where messages may be missing, and last is the time of the latest one seen.
	gaps       int
	last, tick time.Duration
	timed      bool
	// heard has a bit for each direction that has been seen.
	heard     uint8
	broadcast bool
	// keyEnd is set once the link's directions have proved false. Every call is then kept as if that end began it.
	keyEnd   trace.End
	standard *profile.Profile
	// sides is what shows whether End1 is the network.
	sides evidence
	// faces are its ends in the joiner, by [trace.End], and name is what it is called, once they are needed.
	faces [3]*join.Face
	name  string
}

// isTwoWay reports whether the trace shows both directions of l. A and B are traced alike.
func (l *link) isTwoWay() bool {
	heard := l.heard
	if l.Interface != "" {
		heard = l.source.heard
	}
	return heard&0b0011 == 0b0011 || heard&0b1100 == 0b1100
}

// maxIdleLinks is how many links are remembered though they have no call.
const maxIdleLinks = 4096

func (a *auditor) linkOf(s *source, m *trace.Message) *link {
	l := a.lastLink
	if l == nil || l.Link != m.Link {
		if l != nil && l.open == 0 && len(a.links) > maxIdleLinks {
			delete(a.links, l.Link)
		}
		if l = a.links[m.Link]; l == nil {
			a.linkSerial++
			s.links++
			l = &link{Link: m.Link, source: s, serial: a.linkSerial}
			a.links[m.Link] = l
		}
		a.lastLink = l
	}
	if m.Marks.Has(trace.Gap) {
		l.gaps++
		a.tally.gaps++
		s.joined.Partial = true
	}
	if m.Time.IsZero() {
		a.tally.untimed++
		return l
	}
	now := clock(m.Time)
	if l.timed && l.last-now > a.Tolerance+m.Tick {
		l.gaps++ // The clock was set back, or two traces were joined.
	}
	if !s.timed {
		s.first, s.timed = now, true
	}
	l.last, l.tick, l.timed, s.last = now, max(l.tick, m.Tick), true, now
	return l
}
