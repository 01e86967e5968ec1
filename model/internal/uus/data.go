package uus

import (
	"bytes"
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/codec/payload"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
)

// Data is the contents of a User-user element: the discriminator, then the
// data. It is nil for none.
type Data []byte

// Size returns the length of the whole element, by which the limits go.
func (d Data) Size() int {
	const identifierAndLength = 2
	return identifierAndLength + len(d)
}

// IsIn reports whether d is one of the list.
func (d Data) IsIn(list ...Data) bool {
	return slices.ContainsFunc(list, func(other Data) bool { return bytes.Equal(d, other) })
}

// String gives the size and the start of the data, in printable ASCII.
func (d Data) String() string { return payload.Words(d) }

// A Difference is data that did not arrive as it was sent.
type Difference struct{ Sent, Got Data }

// Symptom names the way in which the two differ.
func (d Difference) Symptom() rules.Symptom {
	switch {
	case d.Got == nil:
		return rules.DataDropped
	case bytes.HasPrefix(d.Sent, d.Got):
		return rules.DataCut
	}
	return rules.DataAltered
}

// Place says where the two part, in words that follow those for Got.
func (d Difference) Place() string { return payload.Place(d.Sent, d.Got) }

// AddTo makes the two data facts of v.
func (d Difference) AddTo(v *rules.Violation) { v.Sent, v.Got = string(d.Sent), string(d.Got) }

// FirstData returns the first user data of m, or nil.
func (m *Message) FirstData() Data {
	if len(m.Data) == 0 {
		return nil
	}
	return m.Data[0]
}

// IsOversized reports whether d is too long for m.
func (m *Message) IsOversized(d Data) bool { return d.Size() > m.Limit }
