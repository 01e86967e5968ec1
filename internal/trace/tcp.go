package trace

import (
	"cmp"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
)

const (
	// maxEarlySegments is how many segments wait for a missing one before it is given up.
	maxEarlySegments = 256
	// maxSequenceJump is the furthest that a segment can be from its place in the same connection.
	maxSequenceJump = 1 << 24
)

// A tcpConnection is a connection that has shown its start, or something like a framing.
type tcpConnection struct {
	flow    flow
	streams [2]tcpStream // from End1 and End2
	// framing is a guess until the first message sets isKnown.
	framing framing
	isKnown bool
	// link is that of its Q.931.
	link *Link
	// encrypted is the kind that it is counted as, if it has shown TLS.
	encrypted string
	// gap is Gap if the next message must have that mark.
	gap Marks
}

// A tcpStream is one direction of a connection.
type tcpStream struct {
	started bool
	// first and next bound the sequence numbers that have been read.
	first, next uint32
	// early has the segments beyond next, in order.
	early []segment
	// partial is the start of a unit, which has wanted octets at least.
	partial []byte
	wanted  int
}

// A segment is the data of one TCP frame.
type segment struct {
	sequence uint32
	data     []byte
	// lacks counts the octets after data that the snap length cut off.
	lacks int
	frame int
	time  time.Time
}

func (s *segment) end() uint32 { return s.sequence + uint32(len(s.data)+s.lacks) }

// after returns how far a is after b, in numbers that wrap.
func after(a, b uint32) int { return int(int32(a - b)) }

func (c *capture) readTCP(a addresses, b []byte) {
	tcp := &c.network.tcp
	if tcp.DecodeFromBytes(b, gopacket.NilDecodeFeedback) != nil {
		c.other(kindDamaged)
		return
	}
	source, destination := uint16(tcp.SrcPort), uint16(tcp.DstPort)
	key, from := a.flow(source, destination)
	s := segment{sequence: tcp.Seq, data: tcp.Payload, frame: c.m.Frame, time: c.m.Time}
	if c.m.Marks.Has(Incomplete) {
		s.lacks = max(c.frame.length-len(c.frame.data), 1)
	}
	t := c.tcp.find(key)
	if tcp.SYN {
		s.sequence++
		if t != nil && t.streams[from-1].started && t.streams[from-1].first != s.sequence { // the ports are used again
			c.closeTCP(t)
			c.tcp.remove(key)
			t = nil
		}
	}
	isKnown := t != nil && t.isKnown
	isFramed := len(s.data) > 0 && (isKnown || framingOf(key, s.data) != nil)
	isTLS := !isFramed && startsTLS(s.data) && (t == nil || !t.streams[from-1].awaits(&s))
	if t == nil && (isFramed || (tcp.SYN || isTLS) && service(source, destination) == "") {
		t = c.tcp.get(key)
		t.flow, t.framing = key, tpkt{}
	}
	if t != nil && isTLS {
		t.encrypted = kindOfTLS(key)
	}
	if t != nil {
		if stream := &t.streams[from-1]; !stream.started && (tcp.SYN || isFramed) {
			*stream = tcpStream{started: true, first: s.sequence, next: s.sequence}
		}
		// What the peer has acknowledged will not be sent again.
		if back := &t.streams[from.Other()-1]; tcp.ACK && back.started {
			for len(back.early) > 0 && after(tcp.Ack, back.next) > 0 {
				c.skipHole(t, from.Other())
			}
			if missed := after(tcp.Ack, back.next); missed > 1 && missed < maxSequenceJump && t.isKnown { // a FIN takes one
				t.gap, back.next = Gap, tcp.Ack
				c.loseRest(t, from.Other(), &s)
			}
		}
	}
	switch {
	case s.end() == s.sequence:
		c.other("TCP without data")
	case t != nil && t.encrypted != "":
		c.other(t.encrypted)
	case t != nil && t.streams[from-1].started && (isFramed || t.streams[from-1].awaits(&s)):
		c.readSegment(t, from, s)
	case service(source, destination) != "":
		c.other(service(source, destination))
	default:
		if t != nil {
			t.streams[from-1].started = false
		}
		if key.hasPort(sipPort) || len(afterKeepAlive(s.data)) == 0 {
			c.other(kindBesideSIP)
		} else {
			c.passFrame("other TCP", possible)
		}
	}
}

// awaits reports whether s may go on from a unit's start, and so is read here and not shown to tshark.
func (stream *tcpStream) awaits(s *segment) bool {
	startMayCome := s.sequence != stream.next && stream.next == stream.first
	return len(stream.partial) > 0 || startMayCome
}

func (c *capture) readSegment(t *tcpConnection, from End, s segment) {
	stream := &t.streams[from-1]
	switch ahead := after(s.sequence, stream.next); {
	case ahead > maxSequenceJump || ahead < -maxSequenceJump:
		c.closeStream(t, from)
		t.gap, *stream = Gap, tcpStream{started: true, first: s.sequence, next: s.sequence}
	case ahead > 0:
		at, found := slices.BinarySearchFunc(stream.early, s, func(a, b segment) int { return after(a.sequence, b.sequence) })
		if found && after(s.end(), stream.early[at].end()) <= 0 {
			c.readOld(t, from, &s, Repeat)
			return
		}
		s.data = c.keepPiece(s.data)
		if stream.early = slices.Insert(stream.early, at, s); len(stream.early) > maxEarlySegments {
			c.skipHole(t, from)
		}
		return
	case s.end() == stream.first: // overtaken by the first segment that was captured
		stream.first, t.gap = s.sequence, Gap
		c.readOld(t, from, &s, 0)
		return
	case after(s.end(), stream.next) <= 0:
		c.readOld(t, from, &s, Repeat)
		return
	}
	c.advance(t, from, &s)
	c.readEarly(t, from, c.m.Time)
}

// advance reads what is new in a segment that starts no later than the stream's next octet.
func (c *capture) advance(t *tcpConnection, from End, s *segment) {
	stream := &t.streams[from-1]
	if after(s.end(), stream.next) <= 0 {
		return
	}
	fresh := s.data[min(after(stream.next, s.sequence), len(s.data)):]
	stream.next = s.end()
	c.readStream(t, from, s, fresh)
	if s.lacks > 0 {
		c.loseRest(t, from, s)
		t.gap = Gap
	}
}

// readEarly reads the waiting segments that now follow on. They reach layer 3 no earlier than notBefore.
func (c *capture) readEarly(t *tcpConnection, from End, notBefore time.Time) {
	stream := &t.streams[from-1]
	for len(stream.early) > 0 && after(stream.early[0].sequence, stream.next) <= 0 {
		s := stream.early[0]
		if stream.early = stream.early[1:]; len(stream.early) == 0 {
			stream.early = nil
		}
		c.dropPiece(s.data)
		if notBefore.After(s.time) {
			s.time = notBefore
		}
		c.advance(t, from, &s)
	}
}

// skipHole gives up the octets before the first waiting segment.
func (c *capture) skipHole(t *tcpConnection, from End) {
	stream := &t.streams[from-1]
	c.loseRest(t, from, &stream.early[0])
	t.gap, stream.next = Gap, stream.early[0].sequence
	c.readEarly(t, from, time.Time{})
}

func (c *capture) closeStream(t *tcpConnection, from End) {
	for len(t.streams[from-1].early) > 0 {
		c.skipHole(t, from)
	}
	c.loseRest(t, from, &segment{frame: c.Frames, time: c.m.Time})
}

func (c *capture) closeTCP(t *tcpConnection) {
	c.closeStream(t, End1)
	c.closeStream(t, End2)
}

// endTCP reads what still waits at the end of the capture.
func (c *capture) endTCP() {
	open := c.tcp.all()
	slices.SortFunc(open, func(a, b *tcpConnection) int {
		return cmp.Or(a.flow.end1.Compare(b.flow.end1), a.flow.end2.Compare(b.flow.end2))
	})
	for _, t := range open {
		c.closeTCP(t)
	}
}
