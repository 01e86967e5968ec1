package peel

import (
	"bytes"
	"io"
	"mime/quotedprintable"
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
)

// decodeMail reads a mail that was saved as it was sent, in quoted-printable (RFC 2045 6.7).
func (r *Reader) decodeMail(lines []Line) []Line {
	const header = "Content-Transfer-Encoding: quoted-printable"
	from := 0
	if !r.isPrintable {
		from = slices.IndexFunc(lines, func(l Line) bool { return len(l.Text) == len(header) && bytes.EqualFold(l.Text, []byte(header)) })
		if from < 0 && isEncoded(lines) {
			from = 0
		}
		if r.isPrintable = from >= 0; !r.isPrintable {
			return lines
		}
		r.found("in quoted-printable")
	}
	kept := lines[:from]
	for i := from; i < len(lines); i++ {
		l := lines[i]
		for bytes.HasSuffix(l.Text, []byte("=")) && i+1 < len(lines) {
			i++
			l.Text = append(l.Text[:len(l.Text)-1], lines[i].Text...)
		}
		if text, err := io.ReadAll(quotedprintable.NewReader(bytes.NewReader(l.Text))); err == nil {
			l.Text = appendClean(nil, text)
		}
		kept = append(kept, l)
	}
	return kept
}

// isEncoded reports whether lines are in quoted-printable, as a list's archive shows a mail without its headers.
// Text has many an equals sign, and then hardly one that is not an escape.
func isEncoded(lines []Line) bool {
	const fewest, oneIn = 4, 10
	var encoded, plain int
	for i := range lines {
		for text := lines[i].Text; ; {
			at := bytes.IndexByte(text, '=')
			if at < 0 {
				break
			}
			switch text = text[at+1:]; {
			case ascii.Starts(text, "3D"):
				encoded++
			case len(text) > 0 && (!ascii.IsHexDigit(text[0]) || !ascii.IsHexDigit(ascii.At(text, 1))):
				plain++
			}
		}
	}
	return encoded >= fewest && plain*oneIn <= encoded
}
