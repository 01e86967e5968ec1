package codec

import "fmt"

// A Builder appends one message to a buffer, element by element. It fills in
// lengths and keeps the first error for [Builder.Bytes]. Elements go out in
// the order of the calls; Q.931 wants ascending identifiers.
//
// A header with a [Transaction] makes a GSM message. The same calls then give
// GSM's layout and coding standard.
type Builder struct {
	buf   []byte
	start int
	err   error
	gsm   bool
	// slots are the mandatory elements of a GSM message that have yet to come, and
	// placed is where the next goes.
	slots  []slot
	placed int
}

// NewBuilder starts a message at the end of buf.
func NewBuilder(buf []byte, h Header) Builder {
	var b Builder
	b.Reset(buf, &h)
	return b
}

// Reset is [NewBuilder] in place, which saves a copy for each message.
func (b *Builder) Reset(buf []byte, h *Header) {
	*b = Builder{}
	b.start = len(buf)
	b.buf, b.err = h.append(buf)
	if h.CallRef.Transaction {
		b.gsm, b.slots, b.placed = true, gsmLayouts[h.TypeCode()].mandatory, len(b.buf)
	}
}

// Bytes returns the buffer with the message appended, or the buffer as it was
// and the first error.
func (b *Builder) Bytes() ([]byte, error) {
	if b.err != nil {
		return b.buf[:b.start], b.err
	}
	return b.buf, nil
}

// Element appends e as it is.
func (b *Builder) Element(e Element) {
	switch {
	case b.gsm && e.Format == FormatV && len(e.Contents) == 1 && b.atSlot():
		b.buf = append(b.buf, e.Contents[0])
		b.slots, b.placed = b.slots[1:], len(b.buf)
	case b.gsm && e.Format == FormatTV:
		b.buf = append(append(b.buf, byte(e.ID)), e.Contents...)
	case e.ID.hasValue():
		b.buf = append(b.buf, byte(e.ID)|e.Value&lowHalf)
		b.place(len(b.buf) - 1)
	case e.ID.IsSingleOctet():
		b.buf = append(b.buf, byte(e.ID))
	default:
		at := b.open(e.ID)
		b.buf = append(b.buf, e.Contents...)
		b.close(at)
	}
}

// atSlot reports whether a mandatory element of a GSM message is due next.
func (b *Builder) atSlot() bool { return len(b.slots) > 0 && b.placed == len(b.buf) }

// Octets appends octets as they are, whether or not they make whole elements.
func (b *Builder) Octets(octets []byte) { b.buf = append(b.buf, octets...) }

// Shift appends a Shift element.
func (b *Builder) Shift(to Codeset, locking bool) {
	value := uint8(to) &^ nonLocking
	if !locking {
		value |= nonLocking
	}
	b.Element(Element{ID: IEShift, Value: value})
}

// open starts a variable-length element and returns its place for close.
func (b *Builder) open(id ElementID) int {
	b.buf = append(b.buf, byte(id), 0)
	return len(b.buf)
}

func (b *Builder) close(at int) {
	n := len(b.buf) - at
	if n > 0xFF {
		b.fail(fmt.Errorf("%v with %d octets: %w", ElementID(b.buf[at-2]), n, ErrTooLong))
	}
	b.buf[at-1] = byte(n)
	b.place(at - 2)
}

// coding returns the coding standard to write for c.
func (b *Builder) coding(c CodingStandard) CodingStandard {
	if b.gsm && c == 0 {
		return CodingGSM
	}
	return c
}

func (b *Builder) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}
