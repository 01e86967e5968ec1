package textlog

import (
	"bytes"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
)

// yate reads what Yate's Q.931 and ISUP print with print-messages. With extended-debug, the header and each element are there in hex.
type yate struct {
	*log
	// heading is what the line before a message has said.
	heading Record
	open    bool
	record  Record
	// unknown says that something is left out that is not in record.Omitted, and hasShift that a shift has been shown.
	unknown, hasShift bool
	// named is the message of ISUP that is open, if the log gives only its parameters by name.
	named *isup.Message
}

const yateRule = "-----"

func (p *yate) rules() []rule {
	heading := func(d Direction) func(*cursor, int) {
		return func(_ *cursor, start int) { p.readHeading(start, d) }
	}
	return []rule{
		{"Received message (", heading(Received)},
		{"Sending message (", heading(Sent)},
		{"Captured message from", heading(0)},
		{"[From initiator=", p.readReference},
		{"[Dummy call reference]", func(c *cursor, start int) { p.readHeader(c, start, nil) }},
		{"(codeset=", p.readElement},
		{yateRule, func(*cursor, int) { p.flush(true) }},
		{"[cic=", p.readISUP},
		{"CalledPartyNumber='", p.readISUPNumber(isup.CalledPartyNumber)},
		{"CallingPartyNumber='", p.readISUPNumber(isup.CallingPartyNumber)},
		{"SubsequentNumber='", p.readISUPNumber(isup.SubsequentNumber)},
		{"UserToUserInformation='", p.readISUPData},
	}
}

// readHeading takes the link from the <name:LEVEL> before it.
func (p *yate) readHeading(start int, d Direction) {
	p.flush(false)
	before := squeezedBefore(p.text, start, 64)
	from, to := bytes.LastIndexByte(before, '<'), bytes.LastIndexByte(before, ':')
	p.heading = p.recordAt(start)
	if p.heading.Direction = d; from >= 0 && to > from {
		p.heading.Link = string(bytes.Map(printable, before[from+1:to]))
	}
}

func printable(r rune) rune { return min(r, '~') }

func (p *yate) readReference(c *cursor, start int) {
	fromInitiator := c.accept("true")
	if !fromInitiator {
		c.expect("false")
	}
	value := c.expect("CallRef=").number("]")
	reference := []byte{byte(value>>8) &^ 0x80, byte(value)}
	if !fromInitiator {
		reference[0] |= 0x80
	}
	if !c.expect("]").failed {
		p.readHeader(c, start, reference)
	}
}

// yateMessages has the names that Yate gives, without their spaces.
var yateMessages = map[string]codec.MessageType{
	"ALERTING": 0x01, "CALLPROCEEDING": 0x02, "PROGRESS": 0x03, "SETUP": 0x05, "CONNECT": 0x07, "SETUPACK": 0x0d,
	"CONNECTACK": 0x0f, "USERINFO": 0x20, "DISCONNECT": 0x45, "RESTART": 0x46, "RELEASE": 0x4d, "RESTARTACK": 0x4e,
	"RELEASECOMPLETE": 0x5a, "NOTIFY": 0x6e, "STATUSENQUIRY": 0x75, "CONGESTIONCONTROL": 0x79, "INFORMATION": 0x7b, "STATUS": 0x7d,
}

// startRecord starts a message under the heading before it, if it has one.
func (p *yate) startRecord(start int) *Record {
	p.flush(false)
	if p.record, p.heading = p.heading, (Record{}); p.record.Line == 0 {
		p.record = p.recordAt(start)
	}
	return &p.record
}

// readHeader starts a message with the octets that follow or, without them, with its name and reference.
func (p *yate) readHeader(c *cursor, start int, reference []byte) {
	r, trial := p.startRecord(start), *c
	p.unknown, p.hasShift = false, false
	r.Octets = trial.someOctets(2)
	if r.Octets = append(r.Octets, trial.someOctets(1+int(ascii.At(r.Octets, 1)&3))...); !trial.failed && layer3.IsQ931(r.Octets) {
		*c, p.open = trial, true
		return
	}
	name := squeezedBefore(p.text, start, 24)
	messageType, known := yateMessages[string(name[bytes.LastIndexByte(name, '-')+1:])]
	if !known {
		r.Octets = nil
		p.out.Warn(r.Line, "the header of a message is unreadable, so it is skipped")
		p.out.emit(r)
		return
	}
	r.Octets = append(append([]byte{byte(codec.Q931), byte(len(reference))}, reference...), byte(messageType))
	if trial = *c; !trial.accept(yateRule) {
		p.unknown = true
		p.out.Warn(r.Line, "Yate shows the octets of elements only with extended-debug=yes")
	}
	p.open = true
}

func (p *yate) readElement(c *cursor, _ int) {
	const maxDump = 4096
	codeset := c.number("t")
	id := codec.ElementID(c.expect("type=").number(")"))
	if c.expect(")").failed || !p.open || p.named != nil {
		return
	}
	r, trial := &p.record, *c
	octets := trial.someOctets(1)
	if !id.IsSingleOctet() {
		octets = append(octets, trial.someOctets(1)...)
		octets = append(octets, trial.someOctets(int(ascii.At(octets, 1)))...)
	}
	// The type of an element of one octet leaves out its value.
	isNamed := ascii.At(octets, 0) == byte(id) || id.IsSingleOctet() && ascii.At(octets, 0)&0xf0 == byte(id)
	switch {
	case len(r.Octets)+len(r.Omitted) > maxDump:
		p.unknown = true
	case codeset != 0 && !p.hasShift:
	case trial.failed || !isNamed:
		r.Omitted = append(r.Omitted, id)
	default:
		*c, r.Octets, p.hasShift = trial, append(r.Octets, octets...), p.hasShift || id&0xf0 == codec.IEShift
	}
}

// flush delivers the message that is open. isEnded says that its last line is there.
func (p *yate) flush(isEnded bool) {
	if !p.open {
		return
	}
	r := &p.record
	if p.named != nil {
		r.Octets, p.named = p.named.Append(nil), nil
	}
	if p.open, r.Incomplete = false, len(r.Omitted) > 0; p.unknown || !isEnded {
		r.Incomplete, r.Omitted = true, nil
	}
	p.out.emit(r)
}
