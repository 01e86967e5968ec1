package sip

import (
	"bytes"
	"slices"
)

// Limits of a message in a stream, in octets.
const (
	MaxHeaders = 64 << 10
	MaxBody    = 1 << 20
)

// MayStart reports whether text starts as a message does, as far as it goes.
func MayStart(text []byte) bool {
	if bytes.IndexByte(text, '\n') >= 0 {
		return Starts(text)
	}
	agrees := func(b []byte, with string) bool { n := min(len(b), len(with)); return string(b[:n]) == with[:n] }
	return len(text) > 0 && (agrees(text, version+" ") || slices.ContainsFunc(commonMethods[:], func(m Method) bool {
		uri := text[min(len(m)+1, len(text)):]
		return agrees(text, string(m)+" ") && (agrees(uri, "sip") || agrees(uri, "tel:") || agrees(uri, "urn:"))
	}))
}

// Size returns the length of the message that starts a stream (RFC 3261 18.3), or 0 if none does.
// It is over len(stream) while more must come. m is used for scanning.
func (m *Message) Size(stream []byte) int {
	if !MayStart(stream) {
		return 0
	}
	// A start line by itself is the body of a NOTIFY (RFC 3420).
	if _, rest := cutLine(stream); Starts(rest) {
		return 0
	}
	head := stream[:min(len(stream), MaxHeaders)]
	m.Parse(head)
	body, _ := m.ContentLength()
	switch {
	case m.Ended && body <= MaxBody:
		return len(head) - m.afterHeaders + body
	case !m.Ended && len(stream) < MaxHeaders:
		return len(stream) + 1
	}
	return 0
}

// FindStart finds the first start line that other text may stand before and after. It returns where
// the line starts and where its version ends, or -1 for both. Its method must be a common one.
func FindStart(text []byte) (start, end int) {
	for {
		i := bytes.Index(text[end:], []byte(version))
		if i < 0 {
			return -1, -1
		}
		at := end + i
		end = at + len(version)
		if end < len(text) && text[end] == '/' { // as in Via
			continue
		}
		if start := requestBefore(text[:at]); start >= 0 {
			return start, end
		}
		const status = len(" 200 ")
		if line, _ := cutLine(text[at:min(end+status, len(text))]); Starts(line) {
			return at, end
		}
	}
}

// requestBefore returns the offset of the method, if text ends with one, a URI and a blank. Otherwise it is -1.
func requestBefore(text []byte) int {
	const longestURI = 2048
	if len(text) == 0 || text[len(text)-1] != ' ' {
		return -1
	}
	from := max(len(text)-longestURI, 0)
	blank := from + bytes.LastIndexAny(text[from:len(text)-1], " \n")
	if blank < from || text[blank] != ' ' || bytes.IndexByte(text[blank:], ':') < 0 {
		return -1
	}
	for _, m := range &commonMethods {
		if bytes.HasSuffix(text[:blank], []byte(m)) {
			return blank - len(m)
		}
	}
	return -1
}
