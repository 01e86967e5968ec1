package describe

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

const (
	offsetWidth = 5
	indentWidth = 2
	rowOctets   = 16
)

// A listing is the full decode of one message in the making.
type listing struct {
	profile *profile.Profile
	text    []byte
	// limit is the longest User-user element that the message may have.
	limit int
	// depth is how far below an element's heading the next line belongs.
	depth int
	// err is the first damage met.
	err error
}

// heading starts a part of the message, with its offset in the margin.
func (l *listing) heading(offset int, title string) {
	l.text = fmt.Appendf(l.text, "%*d  %s\n", offsetWidth-indentWidth, offset, title)
	l.depth = 1
}

func (l *listing) linef(format string, args ...any) {
	l.text = append(l.text, strings.Repeat(" ", offsetWidth+indentWidth*l.depth)...)
	l.text = append(fmt.Appendf(l.text, format, args...), '\n')
}

func (l *listing) hex(label string, octets []byte) {
	l.rows(label, octets, rowOctets, func(row []byte) string { return fmt.Sprintf("% x", row) })
}

func (l *listing) quoted(label string, octets []byte) {
	l.rows(label, octets, 2*rowOctets, quote)
}

func (l *listing) rows(label string, octets []byte, perRow int, format func([]byte) string) {
	label += ":"
	for row := range slices.Chunk(octets, perRow) {
		l.linef("%s %s", label, format(row))
		label = strings.Repeat(" ", len(label))
	}
}

// damage marks err in place, beside the octets that could not be read.
func (l *listing) damage(err error, octets []byte) {
	if l.err == nil {
		l.err = err
	}
	if e, ok := errors.AsType[*codec.Error](err); ok {
		l.linef("DAMAGED at offset %d: %s", e.Offset, e.Reason)
	} else {
		l.linef("DAMAGED: %v", err)
	}
	l.hex("octets", octets)
}
