// Package textlog reads messages out of debug logs and hex listings, as people paste them.
package textlog

import (
	"io"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A Record is a message of a log, or a break in its link.
type Record struct {
	Line int
	// Time is zero if the log gives none. Tick is its unit.
	Time time.Time
	Tick time.Duration
	// Link is what the log calls the interface. It may be empty.
	Link      string
	Direction Direction
	// Role is that of whoever wrote the log, if this record shows it.
	Role Role

	// Octets is empty if the record says only that the data link was reset or that a message is unreadable.
	Octets []byte
	// Incomplete says that octets are left out: the elements in Omitted, or if that is empty, any.
	Incomplete bool
	Omitted    []codec.ElementID
	// Repeat says that another debug level has shown the same message.
	Repeat bool
	DataLink
}

// DataLink is what a log shows of a message's LAPD frame.
type DataLink struct {
	HasTEI, Numbered bool
	TEI, NS, NR      uint8
}

// A Direction is as seen by whoever wrote the log.
type Direction uint8

// The directions. Zero is unknown.
const (
	Sent Direction = iota + 1
	Received
)

func (d Direction) other() Direction { return [...]Direction{0, Received, Sent}[d] }

// A Role is a side of the interface.
type Role uint8

// The roles. Zero is unknown.
const (
	User Role = iota + 1
	Network
)

func (r Role) other() Role { return [...]Role{0, Network, User}[r] }

// A Sink takes what Read finds.
type Sink interface {
	// Record may not keep r. Its error ends the reading.
	Record(r *Record) error
	// Other counts something that is not call control.
	Other(kind string)
	Warn(line int, text string)
}

// A Result says what kind of text was read, and how much.
type Result struct {
	Format string
	Lines  int
}

// output keeps the sink's first error.
type output struct {
	Sink
	err error
}

func (o *output) emit(r *Record) {
	if o.err == nil {
		o.err = o.Record(r)
	}
}

// Read reads text in UTF-8, UTF-16 or any code page that extends ASCII.
func Read(in io.Reader, sink Sink) (Result, error) {
	out := &output{Sink: sink}
	lines, listing := newLines(in), &listing{out: out}
	var log *log
	var result Result
	// The text is a hex listing until a block of it shows a debug log.
	var previous, current block
	for out.err == nil && lines.fill(&current) {
		if log == nil {
			if result.Format = recognize(current.text); result.Format != "" {
				log = newLog(out)
				listing.flush()
				log.read(&previous) // for a message that straddles the two
			}
		}
		if log != nil {
			log.read(&current)
		} else {
			for number, line := range current.lines() {
				listing.read(number, line)
			}
		}
		previous, current = current, previous
	}
	listing.flush()
	switch result.Lines = lines.count; {
	case log != nil:
		log.finish()
	case listing.found:
		result.Format = "hex listing"
	default:
		result.Format = "text that is no libpri or Cisco debug log and has no message in hex"
	}
	if out.err != nil {
		return result, out.err
	}
	return result, lines.err
}
