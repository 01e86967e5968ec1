package trace

import (
	"bytes"
	"cmp"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
	"github.com/uusfuzz/uusfuzz/internal/trace/textlog"
)

// A text turns the records of a log into messages. End1 is whoever wrote the log.
type text struct {
	*sink
	pieces *pieceReader
	m      Message
	links  table[textLinkName, textLink]
	lapd   dataLinks
	routes sipRoutes
	// first and last are the headers at the two ends of the log, and untimed the first line of a message without a time.
	first, last layer3.Header
	untimed     int
	// previous is the last message, and copies how many have been the same. pairs counts those that came twice.
	previous      []byte
	copies, pairs int
	// start is the time of the first message.
	start time.Time
}

type textLinkName struct {
	host, link string
	addresses  [2]string
	isOwn      bool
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
	// hasOwnTimes and hasLoggedTimes say which clocks its messages have been timed by.
	hasOwnTimes, hasLoggedTimes bool
}

func (s *sink) readText(pieces *pieceReader) error {
	t := &text{sink: s, pieces: pieces}
	s.Text = true
	result, err := textlog.Read(pieces.texts(), t)
	s.Format, s.layout, s.Frames = result.Format, result.Layout, result.Lines
	// On several links, a message that a box passes on unchanged comes twice too.
	if t.pairs > 2 && 3*t.pairs > s.Messages && len(t.links.all()) == 1 {
		s.warnf("most messages come twice, on lines that differ; if the log has two copies of each, take one out")
	}
	switch {
	case result.Advice != "":
		s.warnf("%s", result.Advice)
	case t.untimed > 0 && !s.End.IsZero():
		s.warnAt(t.untimed, "no time can be read for this message, though others have one")
	case t.first.Closes && t.last.Opens && s.End.Equal(t.start):
		s.warnf("the log starts with the end of a call and ends with a SETUP; %s", textlog.AdviceOrder)
	}
	return err
}

func (t *text) IsCut() bool { return t.pieces.isCut() }

func (t *text) Other(kind string) { t.other(kind) }

func (t *text) Warn(line int, warning string) { t.warnAt(line, warning) }

func (t *text) Record(r *textlog.Record) error {
	if r.Protocol == SIP {
		t.routes.place(r)
	}
	l := t.linkOf(r)
	t.keepToOneClock(l, r)
	t.reach(r.Time)
	if len(r.Octets) == 0 {
		if l.resets++; l.used {
			l.gap = Gap
		}
		return nil
	}
	if t.last = (layer3.Header{}); r.Protocol == Layer3 {
		t.last = layer3.HeaderOf(r.Octets)
	}
	if t.Messages == 0 {
		t.first, t.start = t.last, r.Time
	}
	if r.Time.IsZero() && t.untimed == 0 {
		t.untimed = r.Line
	}
	m := &t.m
	*m = Message{Octets: r.Octets, Frame: r.Line, Time: r.Time, Tick: r.Tick, Link: l.link, TEI: NoTEI, Omitted: r.Omitted}
	m.Protocol, m.Correlation = r.Protocol, r.Correlation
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
	if r.IsMoved {
		m.Marks |= Sorted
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
		if r.Protocol == Layer3 { // SIP sends its messages again.
			t.countPairs(m.Octets)
		}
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

func (t *text) countPairs(octets []byte) {
	if t.copies++; !bytes.Equal(octets, t.previous) {
		t.previous, t.copies = append(t.previous[:0], octets...), 1
	} else if t.copies == 2 {
		t.pairs++
	}
}

// keepToOneClock drops a log server's time on a link whose writer gives its own, for the two need not agree.
func (t *text) keepToOneClock(l *textLink, r *textlog.Record) {
	switch {
	case r.Time.IsZero():
	case r.IsLoggedTime && l.hasOwnTimes:
		r.Time, r.Tick = time.Time{}, 0
	case r.IsLoggedTime:
		l.hasLoggedTimes = true
	case !l.hasOwnTimes:
		if l.hasOwnTimes = true; l.hasLoggedTimes {
			l.gap = Gap
			t.warnAt(r.Line, "no time can be read for the messages before this, but that at which they were logged")
		}
	}
}

func (t *text) linkOf(r *textlog.Record) *textLink {
	l := t.links.get(textLinkName{r.Host, r.Link, r.Addresses, r.IsOwn})
	if l.link == nil {
		name, label := cmp.Or(r.Link, "the link"), ""
		if r.Link == "A" || r.Link == "B" {
			name, label = "interface "+r.Link, r.Link
		}
		if r.Host != "" {
			name += " of " + r.Host
		}
		l.link = namedLink(name)
		l.link.Interface, l.link.Addresses = label, r.Addresses
		l.link.Writer, l.link.HasWriter = r.Host, r.IsOwn || r.Protocol != SIP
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
