package codec

import "fmt"

// A Protocol is the protocol discriminator that opens a message (Q.931 4.2).
type Protocol uint8

// Q931 marks user-network call control messages.
const Q931 Protocol = 0x08

// A CallRefValue tells calls apart on one interface.
type CallRefValue uint16

// A CallRef is a call reference (Q.931 4.3).
type CallRef struct {
	// Len is the number of octets: 0 for the dummy reference, 1 at the basic
	// rate, 2 at the primary rate.
	Len uint8
	// Flag is set in messages to the side that chose the value.
	Flag  bool
	Value CallRefValue
	// Transaction marks a GSM transaction identifier, of which 0 too names a call.
	Transaction bool
}

// Reply returns the reference as the other side of the interface writes it.
func (r CallRef) Reply() CallRef {
	r.Flag = !r.Flag && r.Len > 0 // the dummy reference has no flag
	return r
}

// IsCall reports whether r can name a call: it is neither dummy nor global.
func (r CallRef) IsCall() bool { return r.Transaction || r.Len > 0 && r.Value != 0 }

// A Header is the part that every message starts with.
type Header struct {
	Protocol Protocol
	CallRef  CallRef
	Type     MessageType
	// From and Sequence count only in GSM: the sender, on whom the layout depends,
	// and a mobile's send sequence number.
	From     Side
	Sequence uint8
}

const (
	maxCallRefLen = 2
	topBit        = 0x80
)

// decode returns the number of octets that the header takes.
func (h *Header) decode(b []byte) (int, error) {
	switch {
	case len(b) == 0:
		return 0, &Error{0, ErrHeader, "no protocol discriminator"}
	case len(b) == 1:
		return 0, &Error{1, ErrHeader, "no call reference"}
	case b[1] > maxCallRefLen:
		return 0, &Error{1, ErrHeader, fmt.Sprintf("call reference length is %d, not 0, 1 or 2", b[1])}
	}
	n := int(b[1])
	switch {
	case len(b) < 2+n:
		return 0, &Error{len(b), ErrHeader, "call reference is cut short"}
	case len(b) == 2+n:
		return 0, &Error{len(b), ErrHeader, "no message type"}
	}
	ref := CallRef{Len: b[1]}
	if n > 0 {
		ref.Flag = b[2]&topBit != 0
		ref.Value = CallRefValue(b[2] &^ topBit)
	}
	if n > 1 {
		ref.Value = ref.Value<<8 | CallRefValue(b[3])
	}
	h.Protocol, h.CallRef, h.Type = Protocol(b[0]), ref, MessageType(b[2+n])
	return 3 + n, nil
}

func (h *Header) append(b []byte) ([]byte, error) {
	r := h.CallRef
	if r.Transaction {
		return h.appendGSM(b)
	}
	var flag byte
	if r.Flag {
		flag = topBit
	}
	b = append(b, byte(h.Protocol), r.Len)
	switch {
	case r.Len == 0 && r.Value == 0:
	case r.Len == 1 && r.Value < 1<<7:
		b = append(b, flag|byte(r.Value))
	case r.Len == 2 && r.Value < 1<<15:
		b = append(b, flag|byte(r.Value>>8), byte(r.Value))
	default:
		return b, fmt.Errorf("call reference %d in %d octets: %w", r.Value, r.Len, ErrTooLong)
	}
	return append(b, byte(h.Type)), nil
}
