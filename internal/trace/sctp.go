package trace

import (
	"encoding/binary"
	"iter"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
)

// An association is the SCTP traffic between two addresses.
type association struct {
	flow    flow
	senders [2]sctpSender // End1 and End2
	// losses counts the jumps in TSN.
	losses int
	// hostNames are kept by hosts.
	hostNames [2]string
}

type sctpSender struct {
	started   bool
	tag, tsn  uint32 // the verification tag, and the highest TSN
	fragments []fragment
}

// advance notes a new chunk, and reports whether it is out of step with those before.
func (s *sctpSender) advance(id chunkID) (jumps bool) {
	isNewTag, step := id.tag != s.tag, after(id.tsn, s.tsn)
	isOutOfStep := isNewTag || step > 1 || step < 0
	jumps = s.started && isOutOfStep
	if !s.started || isNewTag || step > 0 {
		s.started, s.tag, s.tsn = true, id.tag, id.tsn
	}
	return jumps
}

// A chunkID is the same for a DATA chunk and its retransmission, which may go to another address.
type chunkID struct{ ports, tag, tsn, digest uint32 }

type sctpState struct {
	associations table[flow, association]
	// A chunk is known again for maxChunks chunks at least.
	chunks, oldChunks map[chunkID]struct{}
	// losses counts the jumps in all associations.
	losses int
	iua    table[iuaKey, iuaLink]
}

func (c *capture) closeAssociation(a *association) {
	c.dropAll(&a.senders[0].fragments)
	c.dropAll(&a.senders[1].fragments)
}

const maxChunks = 1 << 15

// isRepeat notes a chunk, and reports whether it has been seen before.
func (s *sctpState) isRepeat(id chunkID) bool {
	_, recent := s.chunks[id]
	if _, old := s.oldChunks[id]; recent || old {
		return true
	}
	if s.chunks == nil || len(s.chunks) == maxChunks {
		if s.chunks, s.oldChunks = s.oldChunks, s.chunks; s.chunks == nil {
			s.chunks = map[chunkID]struct{}{}
		}
		clear(s.chunks)
	}
	s.chunks[id] = struct{}{}
	return false
}

// The layout of a packet (RFC 9260 3).
const (
	sctpHeaderLen = 12
	dataHeaderLen = 16

	chunkData       = 0
	chunkInterleave = 64
	flagEnding      = 0x01
	flagBeginning   = 0x02
)

// tlvHeaderLen is the type and the length of a chunk, or of a parameter of SIGTRAN.
const tlvHeaderLen = 4

// tlvs yields each of those with its header, and whether all of it is there.
func tlvs(b []byte) iter.Seq2[[]byte, bool] {
	return func(yield func([]byte, bool) bool) {
		for len(b) >= tlvHeaderLen {
			length := int(binary.BigEndian.Uint16(b[2:]))
			if length < tlvHeaderLen || !yield(b[:min(length, len(b))], length <= len(b)) {
				return
			}
			b = b[min(padded(length), len(b)):]
		}
	}
}

func (c *capture) readSCTP(a addresses, packet []byte) {
	if len(packet) < sctpHeaderLen {
		c.other(kindDamaged)
		return
	}
	key, from := a.flow(binary.BigEndian.Uint16(packet), binary.BigEndian.Uint16(packet[2:]))
	base := c.m
	var read, unread, fresh bool
	losses := c.sctp.losses
	for chunk, whole := range tlvs(packet[sctpHeaderLen:]) {
		if chunk[0] == chunkInterleave {
			unread, fresh = true, true
		}
		if chunk[0] != chunkData || len(chunk) <= dataHeaderLen {
			continue
		}
		assoc := c.sctp.associations.get(key)
		assoc.flow = key
		c.m = base
		c.m.From = from
		c.setIncomplete(!whole)
		if c.readData(assoc, packet, chunk) {
			read = true
		} else {
			unread = true
		}
		fresh = fresh || !c.m.Marks.Has(Repeat)
	}
	switch c.m = base; {
	case unread && read: // tshark would find what was read once more
		c.warnAt(c.m.Frame, "SCTP bundles an unknown protocol with IUA or M3UA; the unknown part is unread")
	case unread:
		if !fresh {
			c.m.Marks |= Repeat
		} else if losses != c.sctp.losses {
			c.m.Marks |= Gap
		}
		c.passFrame("SCTP without IUA or M3UA", likely)
	case !read:
		c.other("SCTP without data")
	}
}

// readData reads a DATA chunk, and reports whether its protocol is known.
func (c *capture) readData(assoc *association, packet, chunk []byte) bool {
	b, sender := chunk[dataHeaderLen:], &assoc.senders[c.m.From-1]
	id := chunkID{binary.BigEndian.Uint32(packet), binary.BigEndian.Uint32(packet[4:]), binary.BigEndian.Uint32(chunk[4:]), digest(b)}
	first, last := chunk[1]&flagBeginning != 0, chunk[1]&flagEnding != 0
	if c.sctp.isRepeat(id) {
		c.m.Marks |= Repeat
	} else if jumps := sender.advance(id); jumps || c.m.Marks.Has(Incomplete) {
		assoc.losses++
		c.sctp.losses++
	}
	const unspecified, iua, m3ua, nbap = 0, 1, 3, 25
	protocol := binary.BigEndian.Uint32(chunk[12:])
	mayBeSIGTRAN := protocol == unspecified || protocol == iua || protocol == m3ua
	if first && !hasSIGTRANHeader(b) && !sip.Starts(b) { // tshark also tells NBAP by its content
		c.network.hasUnknown, c.network.hasNBAP = true, c.network.hasNBAP || protocol == nbap || protocol == unspecified
	}
	switch {
	case first && last:
	case !mayBeSIGTRAN:
		return false
	case c.m.Marks.Has(Repeat | Incomplete):
		c.other("SCTP fragments")
		return true
	default:
		var whole bool
		if b, whole = c.join(&sender.fragments, fragment{id.tsn, id.tsn + 1, first, last, b}); !whole {
			c.other("SCTP fragments")
			return true
		}
	}
	if sip.Starts(b) {
		c.emitSIP(assoc.flow, b)
		return true
	}
	return c.readSIGTRAN(assoc, b)
}
