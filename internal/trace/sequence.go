package trace

import "hash/crc32"

// A modulus is the range of a data link's sequence numbers.
type modulus uint8

const (
	modulo8   modulus = 8
	modulo128 modulus = 128
)

// distance returns how far to is ahead of from.
func (m modulus) distance(from, to uint8) uint8 { return (to - from) & uint8(m-1) }

// A sequence follows the I frames of one direction of a data link.
type sequence struct {
	started bool
	// counts is set once N(S) has moved. Programs that wrap messages in a
	// made-up header leave it at 0.
	counts bool
	next   uint8 // the N(S) of the next new frame
	// acknowledged is the other direction's last N(R).
	acknowledged uint8
	// skipped is set when that covers frames that were not seen.
	skipped bool
	// lastSent is when the last frame was, in seconds.
	lastSent int64
	// sent has a digest of the last frame with each N(S), or 0 for one not seen.
	sent [modulo128]uint32
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func digest(b []byte) uint32 { return crc32.Checksum(b, castagnoli) | 1 }

// send notes an I frame and returns Repeat, Gap or neither.
func (s *sequence) send(m modulus, ns uint8, information []byte) Marks {
	sum := digest(information)
	var marks Marks
	switch behind := m.distance(ns, s.next); {
	case !s.started:
		s.started = true
	case behind == 0:
		s.counts = true
	case behind >= uint8(m/2):
		s.skipTo(m, ns)
		marks = Gap
	case s.sent[ns] == sum:
		return Repeat
	case s.sent[ns] == 0: // the first copy was lost
		s.sent[ns] = sum
		return Gap
	case s.counts || behind > 1: // the link was reset unseen
		clear(s.sent[:])
		marks = Gap
	}
	s.sent[ns], s.next = sum, m.distance(0, ns+1)
	return marks
}

// expire makes sure that the next frame with an N(S) is not taken for the last one.
func (s *sequence) expire(ns uint8) { s.sent[ns] = 2 } // no digest is even

// acknowledge notes the other direction's N(R), and returns Gap if it covers frames that were not seen.
func (s *sequence) acknowledge(m modulus, nr uint8) Marks {
	moved := nr != s.acknowledged
	s.acknowledged = nr
	if ahead := m.distance(s.next, nr); !s.started || !moved || ahead == 0 || ahead >= uint8(m/2) {
		return 0
	}
	s.skipTo(m, nr)
	s.skipped = true
	return Gap
}

func (s *sequence) skipTo(m modulus, n uint8) {
	for ; s.next != n; s.next = m.distance(0, s.next+1) {
		s.sent[s.next] = 0
	}
}
