package codec

import (
	"errors"
	"fmt"
)

// The kinds of decoding error, for [errors.Is].
var (
	// ErrHeader means that the octets are no message at all.
	ErrHeader = errors.New("bad header")
	// ErrTruncated means that the last element runs past the end of the
	// message. The header and the elements before it were decoded.
	ErrTruncated = errors.New("truncated element")
	// ErrContents means that an element's contents break its coding rules.
	ErrContents = errors.New("bad element contents")
	// ErrComponent means that a ROSE component breaks its coding rules.
	ErrComponent = errors.New("bad component")
)

// ErrTooLong means that a value does not fit its length field.
var ErrTooLong = errors.New("too long to encode")

// An Error says where and why decoding failed.
type Error struct {
	Offset int // from the first octet of the message, which is 0
	Kind   error
	Reason string
}

func (e *Error) Error() string {
	return fmt.Sprintf("offset %d: %v: %s", e.Offset, e.Kind, e.Reason)
}

// Unwrap returns the kind of the error.
func (e *Error) Unwrap() error { return e.Kind }
