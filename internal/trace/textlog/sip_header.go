package textlog

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
	"github.com/uusfuzz/uusfuzz/internal/trace/stamp"
)

// headerName returns the name of the header that text has the form of, or nil.
func headerName(text []byte) []byte {
	n := 0
	for b := ascii.At(text, n); ascii.IsLetter(b) || n > 0 && (ascii.IsDigit(b) || b == '-' || b == '_' || b == '.'); b = ascii.At(text, n) {
		n++
	}
	if n == 0 || ascii.At(ascii.Unindent(text[n:]), 0) != ':' {
		return nil
	}
	switch string(text[:n]) {
	case "sip", "sips", "tel", "urn", "Sent", "Received": // a wrapped URI, or Cisco's heading
		return nil
	}
	return text[:n]
}

// plainHeaders are the common ones whose names have no hyphen, besides those that package sip keeps.
const plainHeaders = " Accept Allow Authorization Date Event Expires Organization Path Priority Privacy RAck Require Route RSeq Server Subject Supported Timestamp Warning "

// isCommonHeader reports whether text starts with a header that nothing else would.
func isCommonHeader(text []byte) bool {
	name := headerName(text)
	if len(name) < 2 {
		return false
	}
	_, isKept := sip.NameOf(name)
	isHyphenated := name[0] <= 'Z' && bytes.IndexByte(name, '-') > 0 && !bytes.ContainsAny(name, "._")
	return isKept || isHyphenated || strings.Contains(plainHeaders, " "+string(name)+" ")
}

// isJoinedSIP reports whether a line has a message whose line ends have become blanks.
func isJoinedSIP(text []byte) bool {
	start, end := sip.FindStart(text)
	if start < 0 {
		return false
	}
	for i := end; i < len(text); i++ {
		if name, _ := sip.NameOf(headerName(text[i:])); text[i-1] == ' ' && (name == sip.CallID || name == sip.From) {
			return true
		}
	}
	return false
}

// joinedPiece finds what else starts a line: a line of SDP or GTD, a boundary, a rule or a heading.
var joinedPiece = regexp.MustCompile(`^(?:[a-z]=|[A-Z]{3},|--|<--|Sent:|Received:|(?:send|recv) \d+ bytes)`)

// splitJoinedSIP gives such a line its line ends back.
func splitJoinedSIP(line *peel.Line) (pieces []peel.Line) {
	text, piece := line.Text, *line
	first, _ := sip.FindStart(text[line.Body:])
	from, next, isQuoted, inBody := 0, line.Body+first, false, false
	for i := next + 1; i < len(text); i++ {
		isQuoted = isQuoted != (text[i-1] == '"')
		if i > next {
			if first, _ = sip.FindStart(text[i:]); first < 0 {
				first = len(text)
			}
			next = i + first
		}
		if text[i-1] != ' ' || text[i] == ' ' || isQuoted && i != next {
			continue
		}
		isCompact := len(headerName(text[i:])) == 1 && text[i] >= 'a'
		isHeader := isCommonHeader(text[i:]) || isCompact || ascii.Starts(bytes.ToLower(text[i:min(i+2, len(text))]), "x-")
		// Methods in Allow look like lines of GTD, so those count only after Content-Length.
		isOther := (inBody || text[i] > 'Z' || !ascii.IsLetter(text[i]) || text[i+min(1, len(text)-1-i)] > 'Z') && joinedPiece.Match(text[i:])
		if i == next || isHeader || isOther {
			piece.Text = bytes.TrimRight(text[from:i], " ")
			pieces = append(pieces, piece)
			piece.Stamp, piece.Body, from = stamp.Stamp{}, 0, i
			name, _ := sip.NameOf(headerName(text[i:]))
			inBody, isQuoted = i != next && (inBody || name == sip.ContentLength), false
		}
	}
	piece.Text = text[from:]
	return append(pieces, piece)
}
