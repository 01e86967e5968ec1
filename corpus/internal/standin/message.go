package standin

import (
	"errors"
	"math"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
)

// An Editor changes messages in place, and never their length. The zero value is ready.
type Editor struct{ m codec.Message }

// read returns the size of the message's header, or 0 if it has none.
func (e *Editor) read(message []byte, from codec.Side) int {
	var err error
	if layer3.HasGSMDiscriminator(message) {
		err = e.m.DecodeGSM(message, from)
	} else {
		err = e.m.Decode(message)
	}
	switch ref := e.m.CallRef; {
	case err != nil && !errors.Is(err, codec.ErrTruncated):
		return 0
	case ref.Transaction:
		return 1 + int(ref.Len)
	default:
		return 3 + int(ref.Len)
	}
}

// Hide replaces all in a message but what is known to say nothing of its users.
func (e *Editor) Hide(message []byte, from codec.Side) {
	const escape, segment codec.MessageType = 0x00, 0x60
	m := &e.m
	head := e.read(message, from)
	hasElements := m.Type != escape && m.Type != segment
	if m.CallRef.Transaction {
		hasElements = layer3.IsKnownGSM(message)
	}
	if head == 0 || !hasElements {
		opaque(message[head:])
		return
	}
	h225 := layer3.IsH225(message) || layer3.StartsH225(message)
	// Where the lengths do not add up, one of them may be wrong, and what looks like
	// elements after it be digits or data.
	doubtful := len(m.Truncated) > 0
	cut, _ := m.TruncatedElement()
	afterData := false
	for i, element := range m.Elements {
		treat, rest := treatmentOf(element), message[element.Offset:]
		switch {
		case h225 && element.ID == codec.IEUserUser:
			const wideHead = 4 // identifier, two octets of length, discriminator
			binary.fill(rest[min(wideHead, len(rest)):])
			return
		case element.ID.IsSingleOctet() && element.Format != codec.FormatV:
			hideRun(message, m.Elements[i:])
		case doubtful && (treat == nil || afterData):
			binary.fill(rest)
			return
		case treat == nil:
			opaque(element.Contents)
		default:
			treat(element.Contents)
		}
		afterData = afterData || element.ID == codec.IEUserUser && !m.CallRef.Transaction
	}
	if doubtful {
		hideCut(m.Truncated, cut, m.CallRef.Transaction && cut.ID != codec.ElementID(m.Truncated[0]))
	}
}

// hideRun replaces the single-octet elements that open the list, if they are more than
// any message has in a row.
func hideRun(message []byte, elements []codec.Element) {
	const most, unassigned = 3, 0xAF
	n := 0
	for n < len(elements) && elements[n].ID.IsSingleOctet() {
		n++
	}
	for i := 0; n > most && i < n; i++ {
		message[elements[i].Offset] = unassigned
	}
}

// hideCut replaces the element that runs past the end of its message with one that
// does too. A bare one has no identifier.
func hideCut(octets []byte, e codec.Element, bare bool) {
	const unassigned = 0x3F
	treat := treatmentOf(e)
	if !bare {
		if treat == nil {
			octets[0] = unassigned
		}
		octets = octets[1:]
	}
	if len(octets) == 0 {
		return
	}
	octets[0] = byte(min(len(octets), math.MaxUint8))
	if e.ID == codec.IEUserUser && treat != nil {
		treat(octets[1:])
	} else {
		opaque(octets[1:])
	}
}

// Renumber gives a message the first call reference, B-channel and invoke identifiers,
// so that two which differ only in those become the same.
func (e *Editor) Renumber(message []byte, from codec.Side) {
	if e.read(message, from) == 0 {
		return
	}
	h := e.m.Header
	switch h.Sequence = 0; {
	case h.CallRef.Transaction && h.CallRef.Len == 1:
		h.CallRef.Value = 0
	case h.CallRef.Transaction:
		h.CallRef.Value = firstExtendedTI
	case h.CallRef.IsCall():
		h.CallRef.Value = 1
	}
	b := codec.NewBuilder(message[:0], h)
	_, _ = b.Bytes() // The header is in place, and any that was read can be written.
	ids := invokeIDs{}
	for _, element := range e.m.Elements {
		switch contents := element.Contents; {
		case element.Is(codec.IEFacility) && h.CallRef.Transaction:
			ids.renumber(contents)
		case element.Is(codec.IEFacility) && hasProfile(contents):
			ids.renumber(contents[1:])
		case element.Is(codec.IEChannelIdentification) && !h.CallRef.Transaction:
			firstChannel(contents)
		}
	}
}

const firstExtendedTI = 7

// firstChannel changes a Channel identification that names one B-channel (Q.931 4.5.13).
func firstChannel(contents []byte) {
	const selection, b1, b2, byNumber = 0x03, 0x01, 0x02, 0x83
	switch n := len(contents); {
	case n == 1 && contents[0]&selection == b2:
		contents[0] = contents[0]&^selection | b1
	case n > 2 && contents[n-2] == byNumber:
		contents[n-1] = lastOfGroup | 1
	}
}

// invokeIDs holds the new value for each identifier in one message.
type invokeIDs map[codec.InvokeID]codec.InvokeID

func (ids invokeIDs) renumber(octets []byte) {
	var written []byte
	for _, c := range decode(octets) {
		if c.InvokeID = ids.next(c.InvokeID); c.Linked {
			c.LinkedID = ids.next(c.LinkedID)
		}
		written = c.Append(written)
	}
	if len(written) == len(octets) {
		copy(octets, written)
	}
}

// next returns the new value of id, which takes as many octets.
func (ids invokeIDs) next(id codec.InvokeID) codec.InvokeID {
	if ids[id] == 0 {
		least := codec.InvokeID(1)
		for n := id; n > math.MaxInt8 || n < math.MinInt8; n >>= 8 {
			least <<= 8
		}
		ids[id] = least + codec.InvokeID(len(ids))
	}
	return ids[id]
}
