// Package textlog reads messages out of debug logs and hex listings, as people paste them.
package textlog

import (
	"bufio"
	"cmp"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
)

// A Record is a message of a log, or a break in its link.
type Record struct {
	Protocol Protocol
	Line     int
	// Time is zero if the log gives none. Tick is its unit.
	Time time.Time
	Tick time.Duration
	// IsLoggedTime says that Time is a log server's or a container's, for the line has none of its own.
	IsLoggedTime bool
	// Link is what the log calls the interface, and Host what a log server calls the writer. Either may be empty.
	Link, Host string
	Direction  Direction
	// Role is that of whoever wrote the log, if this record shows it.
	Role Role
	// Addresses are the writer's and its peer's, as far as a heading shows them. IsOwn says that the writer
	// of a SIP message is a party to it. For a sniffer, the sender stands in.
	Addresses [2]string
	IsOwn     bool
	// Correlation is what the log calls the call.
	Correlation string

	// Octets is empty if the record says only that the data link was reset or that a message is unreadable.
	Octets []byte
	// Incomplete says that octets are left out: the elements in Omitted, or if that is empty, any.
	Incomplete bool
	Omitted    []codec.ElementID
	// IsMoved says that sorting by time has put it after a later line.
	IsMoved bool
	// Repeat says that another debug level has shown the same message.
	Repeat bool
	DataLink

	// place is that of its line, in the order of reading.
	place int
}

// A Protocol is the kind of signalling that a message is of.
type Protocol uint8

// The protocols.
const (
	// Layer3 is Q.931, and GSM's call control and group call control.
	Layer3 Protocol = iota
	SIP
	ISUP
)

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
	// IsCut reports, at the end of the text, whether it is known to lack more.
	IsCut() bool
}

// AdviceOrder is for a log that seems to be reversed, and has no times to show it.
const AdviceOrder = "if the log is newest first, turn it round"

// A Result says what kind of text was read, and how much.
type Result struct {
	// Format is Layout, and what it was wrapped in.
	Format, Layout string
	Lines          int
	// Advice, if any, says what to do about messages that the text does not give.
	Advice string
}

// Read reads the pieces of a text, as [peel.NewReader] takes them.
func Read(next func(lines int) *bufio.Reader, sink Sink) (Result, error) {
	out := &output{Sink: sink}
	text, listing := peel.NewReader(next, layouts{}, sink.Warn), newListing(out)
	var log *log
	var dissection *dissected
	var format, advice string
	// The text is a hex listing until a batch of its lines shows something else.
	var previous, others []peel.Line
	sip := sipLog{out: out}
	// settled is the place at which the last batch started.
	settled, isSniffed := 0, false
	for lines := text.Next(); len(lines) > 0; lines = text.Next() {
		if log == nil && dissection == nil && !listing.gate.isOpen && isDissection(lines) {
			format, dissection = "tshark's output", &dissected{listing: listing}
		}
		start := lines[0].Place
		isSniffed = isSniffed || settled == 0 && showsPackets(lines)
		if dissection == nil {
			others = sip.filter(others[:0], lines)
			lines = others
			warnOfUnread(out, lines)
		} else {
			sip.readTrees(lines)
		}
		if log == nil {
			if kind := recognize(previous, lines); kind != "" {
				format, log = kind, newLog(out)
				listing.finish()
				log.read(previous) // for a message that straddles the two
			}
			previous = append(previous[:0], lines[max(len(lines)-straddle, 0):]...)
		}
		switch {
		case log != nil:
			log.read(lines)
		case dissection != nil:
			for i := range lines {
				dissection.read(&lines[i])
			}
		default:
			for i := range lines {
				listing.read(&lines[i])
			}
		}
		if log != nil && len(out.ahead) > 0 {
			log.settle(settled)
		}
		out.release(settled)
		if settled = start; out.err != nil {
			break
		}
	}
	listing.held.isCut = listing.held.isCut || sink.IsCut()
	sip.finish(sink.IsCut())
	switch listing.finish(); {
	case log != nil:
		log.finish()
	case dissection != nil:
		if !listing.gate.isOpen && (sip.layout == "" || dissection.hasOtherCalls) {
			advice = tsharkAdvice
		}
	case listing.gate.isOpen:
		format = "hex listing"
	default:
		format = cmp.Or(sip.layout, "text that is no debug log of libpri, Cisco or Yate and has no message in hex or of SIP")
		if isSniffed && sip.layout == "" {
			advice = snifferAdvice
		}
	}
	out.finish()
	result := Result{Format: format, Layout: format, Lines: text.Count(), Advice: advice}
	if sip.layout != "" && sip.layout != format {
		result.Format += " with SIP"
	}
	if wrappings := text.Wrappings(); len(wrappings) > 0 {
		result.Format += " (" + strings.Join(wrappings, ", ") + ")"
	}
	return result, cmp.Or(out.err, text.Err())
}

// straddle is how many lines of a message may come before those that show which log it is in.
const straddle = 32
