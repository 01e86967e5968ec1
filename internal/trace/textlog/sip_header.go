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

// isInHeader reports whether a time is in a header's value. A host's name and a colon may come before a log's own.
func isInHeader(before, after []byte) bool {
	if ascii.Starts(after, " GMT") && bytes.Contains(before, []byte("Date:")) {
		return true
	}
	name := headerName(before)
	switch _, isKept := sip.NameOf(name); string(name) {
	case "User-Agent", "Server":
		return true
	default:
		return isKept && len(name) > 1 || ascii.Starts(name, "X-") || ascii.Starts(name, "P-")
	}
}

// isJoinedSIP reports whether a line has a message whose line ends have become blanks.
func isJoinedSIP(text []byte) bool {
	start, end := sip.FindStart(text)
	if start < 0 {
		return false
	}
	for i := end; i < len(text); i++ {
		if text[i-1] != ' ' {
			continue
		}
		if name, _ := sip.NameOf(headerName(text[i:])); name == sip.CallID || name == sip.From {
			return true
		}
	}
	return false
}

// joinedPiece finds what else starts a line: SDP, ngrep's blank line, a boundary, a rule or a heading.
var joinedPiece = regexp.MustCompile(`^(?:v=0|\.(?: |$)|--|<--|Sent:|Received:|(?:send|recv) \d+ bytes)`)

// splitJoinedSIP gives such a line its line ends back.
func splitJoinedSIP(line *peel.Line) (pieces []peel.Line) {
	text, piece := line.Text, *line
	first, _ := sip.FindStart(text[line.Body:])
	from, next := 0, line.Body+first // next is where the next start line is
	var isQuoted, inBody bool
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
		name, isKept := sip.NameOf(headerName(text[i:]))
		if i == next || isKept || isCommonHeader(text[i:]) || joinedPiece.Match(text[i:]) || inBody && bodyLine.Match(text[i:]) {
			piece.Text = bytes.TrimRight(text[from:i], " ")
			pieces = append(pieces, piece)
			piece.Stamp, piece.Body, from = stamp.Stamp{}, 0, i
			inBody, isQuoted = i != next && (inBody || name == sip.ContentLength), false
		}
	}
	piece.Text = text[from:]
	return append(pieces, piece)
}

var (
	// stressed finds a header for user data that somebody has marked, and pointer a remark after one.
	stressed = regexp.MustCompile("(?i)^ *(?:[*_`]+|[-=>]*> *)((?:x-)?user-?to-?user:.*?)[*_`]* *$")
	pointer  = regexp.MustCompile(`(?i)^( *(?:(?:x-)?user-?to-?user|refer-to):.*?\S)\s+<[<=-]{2}.*`)
	// mailLink is what a mail program puts after anything like an address, and spelt how a list's archive hides one.
	mailLink = regexp.MustCompile(`<mailto:[^<>]*>`)
	spelt    = regexp.MustCompile(`(sips?:[^\s@>]+|^\s*Call-ID: [^\s@]+) at (\S)`)
)

// undecorated returns a line without what people and their mail programs add to it.
func undecorated(text []byte) []byte {
	if first := ascii.At(ascii.Unindent(text), 0); !ascii.IsLetter(first) && first != 0 {
		text = stressed.ReplaceAll(text, []byte("$1"))
	}
	if bytes.Contains(text, []byte("<<")) || bytes.Contains(text, []byte("<-")) || bytes.Contains(text, []byte("<=")) {
		text = pointer.ReplaceAll(text, []byte("$1"))
	}
	if bytes.Contains(text, []byte("<mailto:")) {
		text = mailLink.ReplaceAll(text, nil)
	}
	if bytes.Contains(text, []byte(" at ")) {
		text = spelt.ReplaceAll(text, []byte("$1@$2"))
	}
	return text
}
