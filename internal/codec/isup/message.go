package isup

import (
	"encoding/binary"
	"errors"
	"slices"
)

// A Circuit is a circuit identification code: 12 bits in Q.763, and up to 14 in national variants.
type Circuit uint16

const circuitLen, circuitBits = 2, 0x3fff

// HeaderLen is the length of the circuit identification code and the type.
const HeaderLen = circuitLen + 1

// A Parameter is a mandatory or an optional one. Its Value is part of what was decoded.
type Parameter struct {
	Name  Name
	Value []byte
}

// A Message is a decoded one. Decoding reuses its Parameters.
type Message struct {
	Circuit    Circuit
	Type       Type
	Parameters []Parameter

	// isTight says that its parts follow one another, and nothing follows them.
	isTight bool
}

// The errors of decoding. With either, a Message has the whole parameters before the fault.
var (
	ErrUnknownType = errors.New("isup: the message type is unknown")
	ErrTruncated   = errors.New("isup: a pointer or a length leads past the end of the message")
)

// Decode reads a message from its circuit identification code on.
func (m *Message) Decode(b []byte) error {
	err := m.DecodeBody(b[min(circuitLen, len(b)):])
	if len(b) >= circuitLen {
		m.Circuit = Circuit(binary.LittleEndian.Uint16(b) & circuitBits)
	}
	return err
}

// DecodeBody reads a message from its type on, as SIP carries it (RFC 3204 3.1).
func (m *Message) DecodeBody(b []byte) error {
	if *m = (Message{Parameters: m.Parameters[:0]}); len(b) == 0 {
		return ErrTruncated
	}
	m.Type = Type(b[0])
	f, at := &formats[m.Type], 1
	if f.acronym == "" {
		return ErrUnknownType
	}
	for _, name := range f.fixed {
		end := at + name.fixedLength()
		if end > len(b) {
			return ErrTruncated
		}
		m.Parameters, at = append(m.Parameters, Parameter{name, b[at:end]}), end
	}
	// ANSI's RLC has no optional part, and so no pointer.
	hasOptional := f.hasOptional && (m.Type != RLC || at < len(b))
	end := at + len(f.variable)
	if hasOptional {
		end++
	}
	if end > len(b) {
		return ErrTruncated
	}
	if m.Type == IAM && isANSI(b, at, end) {
		end += 1 + int(b[end])
	}
	isTight := true
	for _, name := range f.variable {
		start := at + int(b[at])
		if b[at] == 0 || !m.addVariable(name, b, start) {
			return ErrTruncated
		}
		isTight, end, at = isTight && start == end, start+1+int(b[start]), at+1
	}
	if hasOptional && b[at] != 0 {
		start := at + int(b[at])
		isTight = isTight && start == end
		if end = m.addOptional(b, start); end < 0 {
			return ErrTruncated
		}
	}
	m.isTight = isTight && end == len(b)
	return nil
}

// isANSI reports whether an IAM, whose last two pointers are b[first:end], has a third before them that is in use.
func isANSI(b []byte, first, end int) bool {
	return end < len(b) && first-1+int(b[first-1]) == end && first+int(b[first]) > end
}

// addVariable adds the parameter whose length is at b[at], and reports whether it is whole.
func (m *Message) addVariable(name Name, b []byte, at int) bool {
	if at >= len(b) || at+1+int(b[at]) > len(b) {
		return false
	}
	m.Parameters = append(m.Parameters, Parameter{name, b[at+1 : at+1+int(b[at])]})
	return true
}

// addOptional adds the optional part that starts at b[at], and returns its end, or -1 if it has none.
func (m *Message) addOptional(b []byte, at int) (end int) {
	for ; at < len(b); at += 2 + int(b[at+1]) {
		if Name(b[at]) == endOfOptionalParameters {
			return at + 1
		}
		if !m.addVariable(Name(b[at]), b, at+1) {
			break
		}
	}
	return -1
}

// Fits reports whether b is exactly one message, which other octets seldom are by chance.
func (m *Message) Fits(b []byte) bool { return m.Decode(b) == nil && m.isTight }

// Append appends m in the ITU's format, from its circuit identification code on.
func (m *Message) Append(b []byte) []byte {
	return m.AppendBody(binary.LittleEndian.AppendUint16(b, uint16(m.Circuit)))
}

// AppendBody appends m from its type on. A mandatory parameter that it lacks is zero or empty, and a value is cut to 255 octets.
func (m *Message) AppendBody(b []byte) []byte {
	f := &formats[m.Type]
	b = append(b, byte(m.Type))
	for _, name := range f.fixed {
		var value [2]byte
		copy(value[:], m.Find(name))
		b = append(b, value[:name.fixedLength()]...)
	}
	pointer := len(b)
	if b = append(b, make([]byte, len(f.variable))...); f.hasOptional {
		b = append(b, 0)
	}
	for _, name := range f.variable {
		b[pointer] = byte(len(b) - pointer)
		b, pointer = appendVariable(b, m.Find(name)), pointer+1
	}
	start := len(b)
	for _, p := range m.Parameters {
		if f.hasOptional && !slices.Contains(f.fixed, p.Name) && !slices.Contains(f.variable, p.Name) {
			b = appendVariable(append(b, byte(p.Name)), p.Value)
		}
	}
	if len(b) > start {
		b[pointer] = byte(start - pointer)
		b = append(b, byte(endOfOptionalParameters))
	}
	return b
}

func appendVariable(b, value []byte) []byte {
	value = value[:min(len(value), 0xff)]
	return append(append(b, byte(len(value))), value...)
}
