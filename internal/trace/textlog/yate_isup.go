package textlog

import (
	"bytes"
	"cmp"

	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
)

// yateAcronyms are those that differ from Q.762's.
var yateAcronyms = map[string]string{"CPR": "CPG", "CNF": "CFN", "FACR": "FAR", "BLK": "BLO", "CGA": "CGBA", "CUA": "CGUA", "UEC": "UCIC"}

// isupTypeBefore returns the type whose acronym ends at an offset.
func (p *yate) isupTypeBefore(offset int) (isup.Type, bool) {
	const longest = 4
	name := squeezedBefore(p.text, offset, longest)
	for i := range name {
		if t, ok := isup.TypeOf(cmp.Or(yateAcronyms[string(name[i:])], string(name[i:]))); ok {
			return t, true
		}
	}
	return 0, false
}

// pointCode reads one of a label, such as 2-16-3, and the colon after it.
func (c *cursor) pointCode() string {
	const longest = 16
	var code []byte
	for ; len(code) < longest && (ascii.IsDigit(c.peek()) || c.peek() == '-'); c.at = c.next() + 1 {
		code = append(code, c.peek())
	}
	c.expect(":")
	return "point code " + string(code)
}

// readISUP reads "IAM [cic=3 label=ORIGIN:DESTINATION:LINK]", and the octets that follow the type.
func (p *yate) readISUP(c *cursor, start int) {
	m := isup.Message{Circuit: isup.Circuit(c.number("l"))}
	origin := c.expect("label=").pointCode()
	destination := c.pointCode()
	if c.skipPast(']'); c.failed {
		return
	}
	r := p.startRecord(start)
	var known bool
	if m.Type, known = p.isupTypeBefore(start); !known {
		p.out.Other("other messages of ISUP")
		return
	}
	// Without a heading, the lower point code stands for the writer's.
	if r.Direction == 0 {
		if r.Direction = Sent; destination < origin {
			r.Direction = Received
		}
	}
	if r.Protocol, r.Addresses = ISUP, [2]string{origin, destination}; r.Direction == Received {
		r.Addresses = [2]string{destination, origin}
	}
	if r.Octets = dumpOf(*c, m.Append(nil)[:isup.HeaderLen]); r.Octets != nil {
		p.out.emit(r)
		return
	}
	p.open, p.unknown, p.named = true, true, &m
	p.out.Warn(r.Line, "Yate shows the octets of ISUP only with extended-debug=yes")
}

// dumpOf returns a header and the octets at c, or nil if they are no whole message.
func dumpOf(c cursor, header []byte) []byte {
	// The name of the first parameter may start with what looks like hex: "Ca", "Ba", "Acce".
	const mostLetters = 2
	var m isup.Message
	octets := append(bytes.Clone(header), c.octets()...)
	for end := len(octets); end >= max(len(octets)-mostLetters, len(header)); end-- {
		if m.Fits(octets[:end]) {
			return octets[:end]
		}
	}
	if m.Decode(octets) != nil {
		return nil
	}
	return octets
}

func (p *yate) readISUPNumber(name isup.Name) func(*cursor, int) {
	return func(c *cursor, _ int) { p.addNamed(isup.Number(name, string(c.digits(ascii.IsDigit, "'.")))) }
}

func (p *yate) readISUPData(c *cursor, _ int) {
	if contents := c.octets(); !c.expect("'").failed {
		p.addNamed(isup.Parameter{Name: isup.UserToUserInformation, Value: contents})
	}
}

func (p *yate) addNamed(parameter isup.Parameter) {
	if p.named != nil && p.named.Find(parameter.Name) == nil {
		p.named.Parameters = append(p.named.Parameters, parameter)
	}
}
