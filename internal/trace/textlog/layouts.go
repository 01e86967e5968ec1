package textlog

import (
	"bytes"
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/trace/ascii"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
)

// layouts tells peel what it must know of the readers here.
type layouts struct{}

func (layouts) IsLabel(text []byte) bool {
	m, _ := meaningOf(word{text: text})
	return m != meaning{}
}

func (layouts) NeedsMark(text, next []byte) bool {
	isFrame := ascii.Starts(text, "[ 00 ") || ascii.Starts(text, "[ 02 ")
	hasReference := ascii.Starts(next, "Call Ref: ") || ascii.Starts(next, "TEI=")
	return isFrame || ascii.Starts(text, "Protocol Discriminator: ") && hasReference
}

func (layouts) IsContent(before, after []byte) bool {
	if ascii.Starts(after, " ]") { // libpri's Date/time
		return true
	}
	if isInHeader(ascii.Unindent(before), after) {
		return true
	}
	if len(before) == 0 || len(bytes.Trim(before, "<( ")) == 0 {
		return false
	}
	return bytes.ContainsAny(before, "'`=(") || bytes.Contains(before, []byte("< ")) || bytes.Contains(before, []byte("ISDN"))
}

func (layouts) PartOf(body []byte) peel.Part {
	has := func(phrases ...string) bool {
		return slices.ContainsFunc(phrases, func(phrase string) bool { return bytes.Contains(body, []byte(phrase)) })
	}
	switch {
	case has("Protocol Discriminator:", "RX <-", "TX ->", "Received message", "Sending message", "Captured message"), findStartLine(body) >= 0:
		return peel.First
	case has("Call Ref:", "Message Type:", "Message type:", " i = ", "[From initiator", "(codeset=", "Call-ID:", "CSeq:"):
		return peel.Later
	}
	return 0
}
