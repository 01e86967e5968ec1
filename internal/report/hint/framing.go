package hint

import (
	"fmt"

	"github.com/uusfuzz/uusfuzz/codec"
)

// longestLinkHeader is LAPD's four octets, with room for a driver's own before them.
const longestLinkHeader = 8

// framing returns a hint if the messages that a SETUP drew are not laid out as layer 3's.
func (p Probe) framing(x exchange) string {
	role := p.Target.Describe().Role
	setup, _ := p.header(x.in, role.Other())
	for _, f := range x.out {
		line := fmt.Sprintf(`"%s %x"`, f.Place(), f.Octets)
		h, ok := p.header(f.Octets, role)
		switch {
		case !ok:
			for n := 1; n <= longestLinkHeader && n < len(f.Octets); n++ {
				if h, ok := p.header(f.Octets[n:], role); ok && h.CallRef.IsCall() {
					return fmt.Sprintf("%s has %d octets before the message, such as a LAPD header. Expected layer 3 alone: %x.", line, n, f.Octets[n:])
				}
			}
			return fmt.Sprintf("%s is no layer 3 message. Expected one that starts with the protocol discriminator, as %x does.", line, x.in)
		case f.Interface == codec.A && h.Type == codec.MsgSetup && role == codec.Network:
			return line + ` is a SETUP to the caller. The letter in an answer names who gets the message: expected "B HEX".`
		case f.Interface == codec.A && h.CallRef.IsCall() && h.CallRef.Value != setup.CallRef.Value:
			return fmt.Sprintf("%s has the call reference %d. Expected %d, as in the SETUP that it answers.", line, h.CallRef.Value, setup.CallRef.Value)
		case f.Interface == codec.A && h.CallRef.IsCall() && !h.CallRef.Flag:
			return line + " has the call reference flag 0. Expected 1, as in every message to the side that chose the reference (Q.931 4.3)."
		case f.Interface == codec.B && h.Type == codec.MsgSetup && h.CallRef.Flag:
			return line + " has the call reference flag 1. Expected 0, as in every message from the side that chose the reference (Q.931 4.3)."
		}
	}
	return ""
}

// header returns the header of a message of the profile's, whatever follows it.
func (p Probe) header(octets []byte, from codec.Side) (codec.Header, bool) {
	var m codec.Message
	standard := p.Settings.Adjust(p.Profile)
	_ = standard.Decode(&m, octets, from) // A header that cannot be read is left empty.
	return m.Header, m.Protocol == standard.Protocol && m.Type != 0
}
