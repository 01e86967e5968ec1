//go:build libpri && cgo

package main

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// The parts of a Q.921 frame on SAPI 0, TEI 0.
const (
	networkCommand = 0x02 // first address octet; it also marks a response from the user
	teiZero        = 0x01 // second address octet

	notInformation = 0x01 // in the first control octet
	receiveReady   = 0x01
	sabmeWithPoll  = 0x7f
	uaWithFinal    = 0x73
	pollOrFinal    = 0x01 // in the second control octet

	headerLength = 4
)

// A sequenceNumber counts I-frames modulo 128. It is kept as a control octet
// holds it, above the lowest bit, so it wraps by itself.
type sequenceNumber uint8

func (n *sequenceNumber) advance() { *n += 2 }

// A lapdPeer is the far end of libpri's data link. The wire is perfect and time
// stands still until every frame is answered, so it needs no timers and never
// has to repeat a frame.
type lapdPeer struct {
	side codec.Side
	// deliver takes each layer 3 message from libpri, and may keep it.
	deliver func(message []byte)

	sent, received sequenceNumber // V(S) and V(R)
	// What is still to be transmitted.
	oweUA, oweFinal, oweAck, oweMessage bool
	message                             []byte
}

// command returns the first address octet of the peer's commands, and response that of
// its responses and of libpri's commands.
func (p *lapdPeer) command() byte { return p.response() ^ networkCommand }

func (p *lapdPeer) response() byte {
	if p.side == codec.User {
		return networkCommand
	}
	return 0
}

// send makes message the next I-frame. The peer holds one, until transmit takes it.
func (p *lapdPeer) send(message []byte) { p.message, p.oweMessage = message, true }

func (p *lapdPeer) hasFrame() bool { return p.oweUA || p.oweFinal || p.oweAck || p.oweMessage }

// receive takes a frame from libpri.
func (p *lapdPeer) receive(frame []byte) {
	address, control := frame[0], frame[2]
	if control == sabmeWithPoll {
		p.sent, p.received, p.oweUA = 0, 0, true
	}
	if len(frame) < headerLength {
		return
	}
	if address == p.response() && frame[3]&pollOrFinal != 0 {
		p.oweFinal = true
	}
	if control&notInformation == 0 {
		p.oweAck = true
		if sequenceNumber(control) == p.received {
			p.received.advance()
			p.deliver(slices.Clone(frame[headerLength:]))
		}
	}
}

// transmit writes the next frame for libpri and returns its length, or 0
// if there is none. A message too long for the buffer is discarded whole, as
// any data link would: libpri has room for about four times Q.921's limit.
func (p *lapdPeer) transmit(buffer []byte) int {
	frame := buffer[:0]
	switch {
	case p.oweUA:
		p.oweUA = false
		frame = append(frame, p.response(), teiZero, uaWithFinal)
	case p.oweFinal:
		p.oweFinal, p.oweAck = false, false
		frame = append(frame, p.response(), teiZero, receiveReady, byte(p.received)|pollOrFinal)
	case p.oweAck:
		p.oweAck = false
		frame = append(frame, p.response(), teiZero, receiveReady, byte(p.received))
	case p.oweMessage:
		if headerLength+len(p.message) <= len(buffer) {
			frame = append(frame, p.command(), teiZero, byte(p.sent), byte(p.received))
			frame = append(frame, p.message...)
			p.sent.advance()
		}
		p.message, p.oweMessage = nil, false
	}
	return len(frame)
}
