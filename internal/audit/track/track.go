// Package track sorts the SIP and ISUP messages of one trace into legs.
package track

import (
	"time"

	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/trace"
)

// A Leg is one call on one link. It is never reused, so it may be kept.
type Leg struct {
	hop.Leg
	// Carrier is the link of its first message, and CallerEnd the end of that at which the caller is.
	Carrier   *trace.Link
	CallerEnd trace.End
	// Reference is what the link calls it: the Call-ID, or "CIC 17". It is the trace's text.
	Reference string
	// Cause is that of its first clearing message as Q.850 has it, or 0.
	Cause uint8
}

// A Count is of the messages of one protocol, without the copies that the reader has marked.
type Count struct{ Messages, UserUser int }

// A Tracker follows the legs of one trace. Its zero value is ready for use.
type Tracker struct {
	// Opened, if not nil, gets each leg with its first message. Ended gets it once it will change no more.
	Opened, Ended func(*Leg)
	SIP, ISUP     Count
}

// Add takes the next SIP or ISUP message. mark becomes its hop.Message.Mark.
// It returns the leg to which it has appended the message, or nil.
func (t *Tracker) Add(m *trace.Message, mark int) *Leg { return nil }

// Close ends the legs that are open when the trace ends, at a time that is zero if it is not known.
func (t *Tracker) Close(end time.Time) {}
