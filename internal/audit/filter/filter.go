// Package filter finds calls by their numbers, their time and their data.
package filter

import (
	"bytes"
	"encoding/hex"
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/uusfuzz/uusfuzz/internal/audit/when"
	"github.com/uusfuzz/uusfuzz/internal/codec/payload"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// A Filter takes the calls that meet all its parts. The zero value takes every call.
type Filter struct {
	Number Number
	Data   Data
	when.Span
}

// IsZero reports whether f takes every call.
func (f *Filter) IsZero() bool { return f.Number.typed == "" && f.Data.typed == "" && f.Span.IsZero() }

// String gives the flags that set f.
func (f *Filter) String() string {
	var words []string
	for _, flag := range [...][2]string{{"number", f.Number.typed}, {"data", f.Data.typed}, {"since", f.Since.String()}, {"until", f.Until.String()}} {
		name, value := flag[0], flag[1]
		if strings.ContainsFunc(value, unicode.IsSpace) {
			value = strconv.Quote(value)
		}
		if value != "" {
			words = append(words, "--"+name, value)
		}
	}
	return strings.Join(words, " ")
}

// A Number is a part of a calling or called number, or of a SIP user's name.
type Number struct{ typed, digits string }

// Set reads a number as people write it.
func (n *Number) Set(text string) error {
	if *n = (Number{text, bare(strings.TrimPrefix(text, "tel:"))}); n.digits == "" {
		return errors.New("expected some digits of a number")
	}
	return nil
}

func (n *Number) String() string { return n.typed }

// Type names the value in the help of a flag.
func (*Number) Type() string { return "digits" }

// bare leaves out what people put among digits.
func bare(number string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '*' || r == '#' {
			return unicode.ToLower(r)
		}
		return -1
	}, number)
}

// IsOn reports whether the leg has the number, as it does if none is set.
func (n *Number) IsOn(l *hop.Leg) bool { return n.typed == "" || n.isIn(l.Calling) || n.isIn(l.Called) }

func (n *Number) isIn(number string) bool {
	const subscriberDigits = 7
	number = bare(number)
	// A whole number may have a country code or a trunk prefix in one place and not in the other.
	typed, seen := strings.TrimLeft(n.digits, "0"), strings.TrimLeft(number, "0")
	areWhole := min(len(typed), len(seen)) >= subscriberDigits
	return strings.Contains(number, n.digits) || areWhole && (strings.HasSuffix(typed, seen) || strings.HasSuffix(seen, typed))
}

// Data is a part of user data: as text, in hex, or as the digits of a UCID or a functional number.
type Data struct {
	typed        string
	text, octets []byte
}

var hexMarks = strings.NewReplacer("0x", "", " ", "", ":", "")

// Set reads data. What can be read as hex is sought both ways.
func (d *Data) Set(text string) error {
	if text == "" {
		return errors.New("expected text, hex or a UCID")
	}
	*d = Data{typed: text, text: lower([]byte(text))}
	if octets, err := hex.DecodeString(hexMarks.Replace(string(d.text))); err == nil {
		d.octets = octets
	}
	return nil
}

func (d *Data) String() string { return d.typed }

// Type names the value in the help of a flag.
func (*Data) Type() string { return "text" }

// lower changes only ASCII, as data need not be UTF-8.
func lower(octets []byte) []byte {
	octets = bytes.Clone(octets)
	for i, c := range octets {
		if 'A' <= c && c <= 'Z' {
			octets[i] += 'a' - 'A'
		}
	}
	return octets
}

// IsOn reports whether a message of the leg has the data, as it does if none is set.
func (d *Data) IsOn(l *hop.Leg) bool {
	if d.typed == "" {
		return true
	}
	for i := range l.Messages {
		for _, piece := range slices.Concat(l.Messages[i].Data, l.Messages[i].Aside) {
			if d.isIn(&piece) {
				return true
			}
		}
	}
	return false
}

func (d *Data) isIn(piece *hop.Data) bool {
	if bytes.Contains(lower(piece.Octets), d.text) || len(d.octets) > 0 && bytes.Contains(piece.Octets, d.octets) {
		return true
	}
	p, hasLayout := payload.DecodeContents(piece.Contents())
	return hasLayout && (strings.Contains(p.UCID(), d.typed) || strings.Contains(p.FunctionalNumber(), d.typed))
}
