package sip

import "bytes"

// maxNesting is how deep multipart bodies are opened.
const maxNesting = 4

// A Part is a body, or one part of a multipart body (RFC 2046 5.1).
type Part struct {
	// Type is the media type, such as "application/isup", in the sender's case.
	Type   []byte
	Params Params
	// TransferEncoding is the value of Content-Transfer-Encoding, which is not undone.
	TransferEncoding []byte
	Content          []byte
}

// Is reports whether p has that media type.
func (p Part) Is(mediaType string) bool { return equalFold(p.Type, mediaType) }

// AppendParts appends the body, or each of its parts if it has several.
func (m *Message) AppendParts(parts []Part) []Part { return m.appendParts(parts, maxNesting) }

func (m *Message) appendParts(parts []Part, depth int) []Part {
	if len(m.Body) == 0 {
		return parts
	}
	const multipart = "multipart/"
	mediaType, params := Split(m.Get(ContentType))
	boundary := params.Get("boundary")
	isMultipart := len(mediaType) > len(multipart) && equalFold(mediaType[:len(multipart)], multipart)
	if !isMultipart || len(boundary) == 0 || depth == 0 {
		return append(parts, Part{mediaType, params, m.Get(ContentTransferEncoding), m.Body})
	}
	_, rest, more := cutDelimiter(m.Body, boundary)
	for more {
		var text []byte
		var part Message
		text, rest, more = cutDelimiter(rest, boundary)
		part.scan(text)
		parts = part.appendParts(parts, depth-1)
	}
	return parts
}

// cutDelimiter splits body at the next delimiter line, and reports whether a part follows that.
func cutDelimiter(body, boundary []byte) (before, after []byte, more bool) {
	for rest := body; len(rest) > 0; rest = after {
		var line []byte
		line, after = cutLine(rest)
		line, dashed := bytes.CutPrefix(line, []byte("--"))
		tail, named := bytes.CutPrefix(trim(line), boundary)
		if !dashed || !named || len(tail) > 0 && string(tail) != "--" {
			continue
		}
		// The line end before a delimiter belongs to it.
		before = bytes.TrimSuffix(body[:len(body)-len(rest)], []byte("\n"))
		return bytes.TrimSuffix(before, []byte("\r")), after, len(tail) == 0
	}
	return body, nil, false
}
