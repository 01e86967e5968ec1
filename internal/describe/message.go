package describe

import (
	"errors"
	"fmt"
	"io"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// Message writes the full decode of a message: all that can be read, with any
// damage marked in place. It returns the error of w if there is one, and
// otherwise the first decoding error, a [*codec.Error]. A User-user element over
// the limit is noted but is no decoding error.
func Message(w io.Writer, p *profile.Profile, octets []byte, from codec.Side) error {
	l := listing{profile: p}
	l.message(octets, from)
	if _, err := w.Write(l.text); err != nil {
		return err
	}
	return l.err
}

func (l *listing) message(octets []byte, from codec.Side) {
	var m codec.Message
	err := l.profile.Decode(&m, octets, from)
	readable := err == nil || errors.Is(err, codec.ErrTruncated)
	title := "Not a message"
	if readable {
		title = m.Type.String()
	}
	l.text = fmt.Appendf(l.text, "%s, %s\n", title, octetCount(len(octets)))
	l.heading(0, "Header")
	if !readable {
		l.damage(err, octets)
		return
	}
	l.linef("protocol discriminator: 0x%02x", uint8(m.Protocol))
	l.linef("call reference: %s", callRef(m.CallRef))
	l.linef("message type: 0x%02x", uint8(m.Type))
	for _, e := range m.Elements {
		l.element(e)
	}
	if err != nil {
		l.heading(len(octets)-len(m.Truncated), truncated(&m).Name())
		l.damage(err, m.Truncated)
	}
}

func callRef(r codec.CallRef) string {
	if r.Len == 0 {
		return "dummy"
	}
	value, direction := fmt.Sprint(r.Value), "from"
	if !r.IsCall() {
		value = "global"
	}
	if r.Flag {
		direction = "to"
	}
	return fmt.Sprintf("%s, in %s, %s the side that chose it", value, octetCount(int(r.Len)), direction)
}
