package codec

import "fmt"

// A Message is a call control message whose elements are framed but not interpreted.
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
		if err := m.frame(b, Element{ID: ElementID(b[at]), Codeset: active, Offset: at}); err != nil {
			return err
		}
		e := &m.Elements[len(m.Elements)-1]
		active = locked
		if to, locking, ok := e.Shift(); ok {
			active = to
			if locking {
				locked = to
			}
		}
		at += e.Len()
	}
	return nil
}

// frame finds the extent of e, which starts at its offset in b, and adds it to m.
func (m *Message) frame(b []byte, e Element) error {
	at := e.Offset
	start := at + e.Format.overhead()
	switch {
	case e.Format == FormatV:
		e.Contents, e.Value = b[at:at+1:at+1], b[at]&lowHalf
	case e.ID.hasValue():
		e.ID, e.Value = e.ID&^lowHalf, b[at]&lowHalf
	case e.ID.IsSingleOctet():
	case e.Format == FormatTV && start < len(b):
		e.Contents = b[start : start+1 : start+1]
	case e.Format == FormatTV:
		m.Truncated = b[at:]
		return &Error{at, ErrTruncated, e.Name() + " has no value"}
	case start > len(b):
		m.Truncated = b[at:]
		return &Error{at, ErrTruncated, e.Name() + " has no length"}
	case start+int(b[start-1]) > len(b):
		m.Truncated = b[at:]
		return &Error{start - 1, ErrTruncated, fmt.Sprintf("%s has length %d but only %d octets follow", e.Name(), b[start-1], len(b)-start)}
	default:
		end := start + int(b[start-1])
		e.Contents = b[start:end:end]
	}
	m.Elements = append(m.Elements, e)
	return nil
}

// TruncatedElement returns the identity of the element that m.Truncated starts, if
// there is one.
func (m *Message) TruncatedElement() (Element, bool) {
	if len(m.Truncated) == 0 {
		return Element{}, false
	}
	e := Element{ID: ElementID(m.Truncated[0])}
	if m.CallRef.Transaction {
		if slots := gsmLayouts[m.TypeCode()].mandatory; len(m.Elements) < len(slots) {
			e.ID = slots[len(m.Elements)].id
		}
		e.Protocol = GSMCallControl
	}
	for i, before := range m.Elements {
		if to, locking, ok := before.Shift(); ok && (locking || i == len(m.Elements)-1) {
			e.Codeset = to
		}
	}
	return e, true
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
