// Package codec turns octets into messages of Q.931 and of GSM call control, and
// into ROSE components, and back.
//
// Decoding has two layers. [Message.Decode] only frames the information
// elements; methods such as [Element.Cause] and [Facility.Decode] read one
// element's contents. A damaged element therefore never hides its neighbours.
//
// Decoded values point into the input, so they are valid only while the input
// is unchanged. Messages and components that decode re-encode to the same
// octets. Decoding well-formed input into a reused value, and appending to a
// buffer with room, allocate nothing.
package codec
