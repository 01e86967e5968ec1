package trace

import (
	"encoding/binary"

	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
)

// webSocket is the framing of SIP in unencrypted WebSocket (RFC 7118).
type webSocket struct{}

// A webFrame is what the header of a frame says (RFC 6455 5.2).
type webFrame struct {
	headerLen, payloadLen int
	isData, isFinal       bool
	mask                  []byte
}

// parseWebFrame reads as much of a header as b has. It refuses compression, and frames of 64 KiB.
func parseWebFrame(b []byte) (f webFrame, ok bool) {
	const final, reserved, opcode, masked, length16, maskLen = 0x80, 0x70, 0x0f, 0x80, 126, 4
	const textFrame, binaryFrame, closeFrame, pongFrame = 1, 2, 8, 10
	if f.headerLen = 2; len(b) < f.headerLen {
		return f, len(b) > 0
	}
	kind := b[0] & opcode
	f.isData, f.isFinal, f.payloadLen = kind == textFrame || kind == binaryFrame, b[0]&final != 0, int(b[1]&^masked)
	isDefined := kind <= binaryFrame || kind >= closeFrame && kind <= pongFrame
	if b[0]&reserved != 0 || !isDefined || f.payloadLen > length16 {
		return f, false
	}
	if f.payloadLen == length16 {
		if f.headerLen += 2; len(b) >= f.headerLen {
			f.payloadLen = int(binary.BigEndian.Uint16(b[2:]))
		}
	}
	if b[1]&masked != 0 {
		if f.headerLen += maskLen; len(b) >= f.headerLen {
			f.mask = b[f.headerLen-maskLen : f.headerLen]
		}
	}
	return f, true
}

// appendPayload appends what b has of the payload, unmasked.
func (f *webFrame) appendPayload(out, b []byte) []byte {
	for i, octet := range b[min(f.headerLen, len(b)):] {
		if f.mask != nil {
			octet ^= f.mask[i%len(f.mask)]
		}
		out = append(out, octet)
	}
	return out
}

func startsSIPInWebSocket(b []byte) bool {
	var start [len("SUBSCRIBE sip:")]byte
	f, ok := parseWebFrame(b)
	end := f.headerLen + len(start)
	return ok && f.isData && len(b) >= end && sip.MayStart(f.appendPayload(start[:0], b[:end]))
}

func (webSocket) size(_ *capture, b []byte) int {
	if f, ok := parseWebFrame(b); ok {
		return f.headerLen + f.payloadLen
	}
	return 0
}

func (webSocket) skip(c *capture, b []byte) []byte {
	c.other("TCP data outside any WebSocket frame")
	return skipTo(b[1:], startsSIPInWebSocket)
}

func (webSocket) read(c *capture, t *tcpConnection, b []byte) {
	f, _ := parseWebFrame(b)
	if !f.isFinal {
		c.m.Marks |= Incomplete
	}
	sipStream{}.read(c, t, f.appendPayload(nil, b))
}
