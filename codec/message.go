package codec

import "fmt"

// A Message is a Q.931 message whose elements are framed but not interpreted.
type Message struct {
	Header
	// Elements holds every element in order, shifts included.
	Elements []Element
	// Truncated holds a last element that runs past the end of the message.
	Truncated []byte
}

// Decode reads b into m, reusing m's storage. It does not check the protocol
// discriminator, which depends on the standard in use.
//
// After an error of kind [ErrTruncated], m holds all that could be read and
// still re-encodes to b. After any other error m is empty.
func (m *Message) Decode(b []byte) error {
	*m = Message{Elements: m.Elements[:0]}
	at, err := m.decode(b)
	if err != nil {
		return err
	}
	var locked, active Codeset
	for at < len(b) {
		e := Element{ID: ElementID(b[at]), Codeset: active, Offset: at}
		switch {
		case e.ID.hasValue():
			e.ID, e.Value = e.ID&0xF0, b[at]&0x0F
		case e.ID.IsSingleOctet():
		case at+2 > len(b):
			m.Truncated = b[at:]
			return &Error{at, ErrTruncated, e.Name() + " has no length"}
		case at+2+int(b[at+1]) > len(b):
			m.Truncated = b[at:]
			return &Error{at + 1, ErrTruncated, fmt.Sprintf("%s has length %d but only %d octets follow", e.Name(), b[at+1], len(b)-at-2)}
		default:
			end := at + 2 + int(b[at+1])
			e.Contents = b[at+2 : end : end]
		}
		active = locked
		if to, locking, ok := e.Shift(); ok {
			active = to
			if locking {
				locked = to
			}
		}
		m.Elements = append(m.Elements, e)
		at += e.Len()
	}
	return nil
}

// AppendBinary appends the octets of m to b.
func (m *Message) AppendBinary(b []byte) ([]byte, error) {
	w := NewBuilder(b, m.Header)
	for _, e := range m.Elements {
		w.Element(e)
	}
	b, err := w.Bytes()
	if err != nil {
		return b, err
	}
	return append(b, m.Truncated...), nil
}

// Find returns the first element of codeset 0 with the given identifier.
func (m *Message) Find(id ElementID) (Element, bool) {
	for i := range m.Elements {
		if m.Elements[i].Is(id) {
			return m.Elements[i], true
		}
	}
	return Element{}, false
}
