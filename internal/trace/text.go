package trace

import (
	"errors"
	"fmt"
	"io"

	"github.com/uusfuzz/uusfuzz/internal/trace/textlog"
)

// A text turns the records of a log into messages. End1 is whoever wrote the log.
type text struct {
	*sink
	m     Message
	links table[string, textLink]
	lapd  dataLinks
}

type textLink struct {
	link *Link
	role textlog.Role
	// confused is set once the log has given both roles, as one of two unnamed spans does.
	confused bool
	// gap is Gap if the next message must have that mark.
	gap  Marks
	used bool
	// resets counts the times that numbering began again.
	resets int
}

func (s *sink) readText(r io.Reader) error {
	s.Text = true
	result, err := textlog.Read(r, &text{sink: s})
	s.Format, s.Frames = result.Format, result.Lines
	if errors.Is(err, textlog.ErrLongLine) {
		return fmt.Errorf("%w: %w", ErrLimit, err)
	}
	return err
}

func (t *text) Other(kind string) { t.other(kind) }

func (t *text) Warn(line int, warning string) { t.warnAt(line, warning) }

func (t *text) Record(r *textlog.Record) error {
	t.reach(r.Time)
	l := t.linkOf(r)
	if len(r.Octets) == 0 {
		if l.resets++; l.used {
			l.gap = Gap
		}
		return nil
	}
	m := &t.m
	*m = Message{Octets: r.Octets, Frame: r.Line, Time: r.Time, Tick: r.Tick, Link: l.link, TEI: NoTEI, Omitted: r.Omitted}
	if r.Direction != 0 {
		m.From = endIf(r.Direction == textlog.Sent)
	}
	if l.role != 0 && !l.confused {
		m.Network = endIf(l.role == textlog.Network)
	}
	if r.HasTEI {
		m.TEI = TEI(r.TEI)
	}
	if r.Repeat {
		m.Marks |= Repeat
	}
	if r.Numbered && !r.Repeat && m.From != UnknownEnd {
		link := t.lapd.of(m)
		if link.resets != l.resets {
			*link = dataLink{resets: l.resets}
		}
		link.number(m, r.NS, r.NR)
		l.gap, link.gap = l.gap|link.gap, 0
	}
	if !m.Marks.Has(Repeat) {
		m.Marks, l.gap, l.used = m.Marks|l.gap, 0, true
		if r.Incomplete {
			t.warnAt(r.Line, "the log leaves out octets of the message, and they are not guessed")
		}
	}
	if r.Incomplete {
		m.Marks |= Incomplete
	}
	t.deliver(m)
	return t.err
}

func (t *text) linkOf(r *textlog.Record) *textLink {
	l := t.links.get(r.Link)
	switch {
	case l.link != nil:
	case r.Link == "":
		l.link = namedLink("the link")
	case r.Link == "A" || r.Link == "B":
		l.link = namedLink("interface " + r.Link)
		l.link.Interface = r.Link
	default:
		l.link = namedLink(r.Link)
	}
	if r.Role != 0 {
		if l.role != 0 && l.role != r.Role {
			l.confused, l.gap = true, Gap
			t.warnAt(r.Line, "the log shows its writer as both user and network; it may mix two interfaces")
		}
		l.role = r.Role
	}
	return l
}
