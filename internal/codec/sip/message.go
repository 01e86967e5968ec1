// Package sip scans one SIP message (RFC 3261) for what following user data needs, and reads the
// User-to-User header (RFC 7433, 7434). It allocates little, and bears with what logs and pastes
// do: bare line feeds, missing headers, a wrong Content-Length. Slices point into the message, and
// nothing is safe to print as it is.
package sip

import (
	"bytes"
	"iter"
)

// A Message is a scanned message. One may be used for many, to spare allocations.
type Message struct {
	StartLine
	// Fields are the headers that have a Name, in order.
	Fields []Field
	Body   []byte
	// Ended says that the empty line after the headers is there.
	Ended bool

	// first holds, for each name, one more than the index of its first field.
	first    [nameCount]int32
	unfolded []byte
	// afterHeaders counts the octets after the empty line, which may be more than Body.
	afterHeaders int
}

// A Field is a header line. Its value is unfolded, and has no blanks round it.
type Field struct {
	Name  Name
	Value []byte
}

// Parse scans text, and reports whether it starts with a request or status line.
// It voids all that was got from m before.
func (m *Message) Parse(text []byte) bool {
	line, rest := cutLine(text)
	start, ok := ParseStartLine(line)
	if !ok {
		rest = nil
	}
	m.scan(rest)
	m.StartLine = start
	return ok
}

// scan reads headers and a body, of a message or of one part of its body.
func (m *Message) scan(text []byte) {
	*m = Message{Fields: m.Fields[:0], unfolded: m.unfolded[:0]}
	for len(text) > 0 {
		line, rest := cutLine(text)
		if len(line) == 0 && text[len(text)-len(rest)-1] == '\n' {
			m.takeBody(rest, text[0] == '\r')
			return
		}
		name, value := cutName(line)
		if len(rest) > 0 && isBlank(rest[0]) {
			value, rest = m.unfold(value, rest)
		}
		if name != unnamed {
			m.Fields = append(m.Fields, Field{name, trim(value)})
			if m.first[name] == 0 {
				m.first[name] = int32(len(m.Fields))
			}
		}
		text = rest
	}
}

// takeBody trusts Content-Length only where the lines end as they do on the wire.
func (m *Message) takeBody(body []byte, asSent bool) {
	m.Body, m.Ended, m.afterHeaders = body, true, len(body)
	if asSent && len(body) > 0 {
		if n, ok := m.ContentLength(); ok && n < len(body) {
			m.Body = body[:n]
		}
	}
}

// unfold joins the continuation lines at the start of text to value (RFC 3261 7.3.1).
func (m *Message) unfold(value, text []byte) (whole, rest []byte) {
	from := len(m.unfolded)
	m.unfolded = append(m.unfolded, trim(value)...)
	for len(text) > 0 && isBlank(text[0]) {
		var line []byte
		line, text = cutLine(text)
		m.unfolded = append(append(m.unfolded, ' '), trim(line)...)
	}
	return m.unfolded[from:len(m.unfolded):len(m.unfolded)], text
}

// Has reports whether m has a header of that name.
func (m *Message) Has(name Name) bool { return m.first[name] != 0 }

// Get returns the whole value of the first header of that name, or nil.
func (m *Message) Get(name Name) []byte {
	if i := m.first[name]; i != 0 {
		return m.Fields[i-1].Value
	}
	return nil
}

// Values gives each comma-separated value of each header of that name.
func (m *Message) Values(name Name) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		if !m.Has(name) {
			return
		}
		for _, f := range m.Fields[m.first[name]-1:] {
			for rest := f.Value; f.Name == name && len(rest) > 0; {
				var value []byte
				if value, rest = cutOutside(rest, ','); len(value) > 0 && !yield(value) {
					return
				}
			}
		}
	}
}

// First returns the first of Values, or nil.
func (m *Message) First(name Name) []byte {
	value, _ := cutOutside(m.Get(name), ',')
	return value
}

// CSeq returns the sequence number and its method. Without the header they are 0 and the request's method.
func (m *Message) CSeq() (uint32, Method) {
	n, rest, ok := cutNumber(m.Get(CSeq))
	if !ok {
		return 0, m.Method
	}
	return n, methodOf(trim(rest))
}

// ContentLength returns the declared size of the body.
func (m *Message) ContentLength() (n int, ok bool) {
	size, rest, ok := cutNumber(m.Get(ContentLength))
	return int(size), ok && len(rest) == 0 && size < 1<<31
}

// Cause returns the cause that a Reason header gives for a protocol, such as "Q.850" (RFC 3326).
func (m *Message) Cause(protocol string) (cause int, ok bool) {
	for value := range m.Values(Reason) {
		if name, params := Split(value); equalFold(name, protocol) {
			n, _, ok := cutNumber(params.Get("cause"))
			return int(n), ok
		}
	}
	return 0, false
}

// cutLine returns the first line of text, without its end.
func cutLine(text []byte) (line, rest []byte) {
	line = text
	if i := bytes.IndexByte(text, '\n'); i >= 0 {
		line, rest = text[:i], text[i+1:]
	}
	for len(line) > 0 && line[len(line)-1] == '\r' {
		line = line[:len(line)-1]
	}
	return line, rest
}
