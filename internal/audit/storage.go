package audit

import (
	"time"
	"unsafe"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// A record is a message of a call. Its octets end at end in those of the call.
type record struct {
	time  time.Duration
	frame int
	end   uint32
	// dataAt is where its first User-user element starts in the message, or 0.
	dataAt   uint16
	cause    codec.CauseValue
	phase    hop.Phase
	kind     codec.MessageType
	terminal codec.Terminal
	flags    recordFlags
}

type recordFlags uint8

const (
	fromCaller recordFlags = 1 << iota
	untimed
	afterGap
	incomplete
	moreData
)

func flagIf(is bool, f recordFlags) recordFlags { return f * recordFlags(count(is)) }

// usualSize is the storage of an ordinary call. Judging one in parts would save nothing.
const usualSize = 896

func (c *call) size() int { return cap(c.octets) + cap(c.records)*int(unsafe.Sizeof(record{})) }

// A roomyCall holds all of an ordinary call in one piece, which need not grow and is read in a run.
type roomyCall struct {
	call
	ownRecords [8]record
	ownOctets  [208]byte
}

// maxRoomy is how many open calls get that much room before they need it.
const maxRoomy = 1 << 15

func (a *auditor) newCall(setup bool) *call {
	var c *call
	switch n := len(a.spare); {
	case n > 0:
		c, a.spare = a.spare[n-1], a.spare[:n-1]
		*c = call{records: c.records[:0], octets: c.octets[:0], neutral: c.neutral}
	case setup && len(a.calls) < maxRoomy:
		r := new(roomyCall)
		c, r.records, r.octets = &r.call, r.ownRecords[:0], r.ownOctets[:0]
	default:
		c = new(call)
	}
	a.serial++
	c.serial, a.held = a.serial, a.held+c.size()
	return c
}

// release lets go of the messages of c, which have been judged.
func (a *auditor) release(c *call) {
	if !c.closed {
		a.held -= c.size()
	} else if !c.connected && a.refused[c.key] == c {
		delete(a.refused, c.key)
	}
	if !c.closed || c.size() > usualSize {
		c.records, c.octets, c.neutral = nil, nil, nil
	}
	if c.joined, c.predecessor, c.successor = nil, nil, nil; c.closed {
		a.spare = append(a.spare, c)
	}
}

// makeRoom closes the calls whose end the trace is unlikely to show: those whose start it
// did not, and those that have long been silent. It reports whether that was enough.
func (a *auditor) makeRoom() bool {
	const unanswered, silent = 10 * time.Minute, 6 * time.Hour
	var stale []*call
	for _, c := range a.calls {
		idle := c.link.source.last - c.began
		if n := len(c.records); n > 0 {
			idle = c.link.source.last - c.records[n-1].time
		}
		longSilent := idle > silent || idle > unanswered && (!c.stirred || c.broadcast)
		if !c.fromSetup || c.released != 0 || c.link.timed && longSilent {
			stale = append(stale, c)
		}
	}
	a.closeEach(stale)
	return len(stale) > MaxOpenCalls/100
}
