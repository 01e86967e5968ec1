package trace

import (
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
	"github.com/uusfuzz/uusfuzz/internal/trace/textlog"
)

// A Message is one call-control message of a trace, with what its carrier says of it.
// The reader reuses it, its Octets and its Omitted: copy what you keep.
type Message struct {
	Protocol Protocol
	// Octets start at the protocol discriminator, SIP's start line or ISUP's circuit identification
	// code. They hold a whole header at least. What follows may be malformed, if that is what was sent.
	Octets []byte
	// Frame is the number that Wireshark shows, or the line on which the message starts.
	Frame int
	// Time is zero if the trace does not give it. Logs may lack the date, so only differences count.
	Time time.Time
	// Tick is the unit in which a log gives Time. It is zero in a capture.
	Tick time.Duration

	Link *Link
	// TEI is NoTEI where the carrier has none or the log leaves it out.
	TEI TEI
	// From is the end of Link that sent the message, and Network the end that
	// the carrier calls the network. Either may be UnknownEnd.
	From, Network End
	// Correlation is an identifier that the carrier gives the call, such as HEP's, or is empty.
	Correlation string

	Marks Marks
	// Omitted lists the elements that a log names without giving their octets.
	// If it is empty in an Incomplete message, anything may be missing.
	Omitted []codec.ElementID
}

// A Protocol is the kind of signalling that a message is of.
type Protocol = textlog.Protocol

// The protocols.
const (
	Layer3 = textlog.Layer3
	SIP    = textlog.SIP
	ISUP   = textlog.ISUP
)

// IsGroup reports whether m is GSM's group or broadcast call control.
func (m *Message) IsGroup() bool { return m.Protocol == Layer3 && layer3.IsGroup(m.Octets) }

// IsGSM reports whether m is GSM call control. The rest of Layer3 is Q.931, perhaps with a national discriminator.
func (m *Message) IsGSM() bool { return m.Protocol == Layer3 && layer3.HasGSMDiscriminator(m.Octets) }

// Sender returns the side that sent m, if the carrier says.
func (m *Message) Sender() (side codec.Side, known bool) {
	if m.From != m.Network {
		side = codec.User
	}
	return side, m.From != UnknownEnd && m.Network != UnknownEnd
}

// Marks say how far a message can be trusted, and what it is.
type Marks uint8

const (
	// Repeat marks a retransmission below layer 3, or a second copy in a log.
	// Layer 3 saw the message once, so a repeat is neither counted nor judged.
	Repeat Marks = 1 << iota
	// Gap says that messages of this link, in either direction, may be missing
	// before this one or out of order with it.
	Gap
	// Incomplete says that the trace lacks octets that were sent: the end of the
	// message, which may stop inside an element, or the elements in Omitted.
	Incomplete
	// H225 marks H.225.0 call signalling. Its User-user element has a two-octet
	// length and is not the UUS service.
	H225
	// Sorted marks a message that comes after one with a later Frame, as its trace was put in the order of time.
	Sorted
)

// Has reports whether any of the given marks is set.
func (m Marks) Has(marks Marks) bool { return m&marks != 0 }

// takeGap gives m the Gap that its link may owe to the next message, unless m is a repeat.
func (m *Message) takeGap(owed *Marks) {
	if !m.Marks.Has(Repeat) {
		m.Marks, *owed = m.Marks|*owed, 0
	}
}

// A TEI is a terminal endpoint identifier (Q.921 3.3.4).
type TEI int8

// The values that name no one terminal.
const (
	NoTEI     TEI = -1
	Broadcast TEI = 127
)

// An End is one of the two ends of a link. In a debug log, End1 is the device that
// wrote it. Elsewhere which is which means nothing, but lasts as long as the link.
type End uint8

// The ends of a link.
const (
	UnknownEnd End = iota
	End1
	End2
)

// Other returns the opposite end, which is unknown if e is.
func (e End) Other() End { return [...]End{UnknownEnd, End2, End1}[e] }

// endIf returns End1 if first holds, and End2 if not.
func endIf(first bool) End {
	if first {
		return End1
	}
	return End2
}

// A Link is the scope of call references: a D channel, a TCP or SCCP connection,
// a radio channel. Links are compared by pointer. The reader keeps no list of
// them, so one that its user forgets takes no memory.
type Link struct {
	// Interface is "A" or "B" if a hex listing or a pcapng file names the interface so, and otherwise empty.
	Interface string
	// OneWay says that the answers to this link's messages cannot be told from
	// other traffic, as in an SCCP connection that began before the capture.
	// It is cleared if the two directions are paired later.
	OneWay bool
	// Addresses are those of End1 and End2 where the trace shows them: HOST:PORT for SIP, and the
	// point code for ISUP. They are safe to print.
	Addresses [2]string
	// HasWriter says that End1 wrote the log, whatever address it has on this link. It is false in a capture,
	// and for SIP that was pasted or that a sniffer wrote down. Writer is what a log server calls it, if anything.
	HasWriter bool
	Writer    string
	// Hosts are the IP addresses of the two point codes of ISUP, where IP carries it. A relay may stand in for one.
	Hosts [2]string

	name  func() string
	roles roles
	// heard is set by the first LAPD frame, and keepsFCS if that ended with one.
	heard, keepsFCS bool
}

func namedLink(name string) *Link { return &Link{name: func() string { return name }} }

// String returns a name that is safe to print.
func (l *Link) String() string { return l.name() }
