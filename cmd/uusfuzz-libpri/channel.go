//go:build libpri && cgo

package main

import "github.com/uusfuzz/uusfuzz/codec"

// A channel is a time slot of an E1.
type channel uint8

const (
	framingChannel channel = 0 // also libpri's "no channel"
	dChannel       channel = 16
	lastChannel    channel = 31
	anyChannel     channel = 0xff // none named; in a restart, all of them
)

// A trunk holds the leg, if any, on each channel of one interface.
type trunk [lastChannel + 1]*leg

func (t *trunk) isFree(ch channel) bool {
	return ch != framingChannel && ch != dChannel && ch <= lastChannel && t[ch] == nil
}

// choose picks a free B channel, or returns the cause for refusing the call.
func (t *trunk) choose(wanted channel, exclusive bool) (ch channel, refusal codec.CauseValue) {
	if t.isFree(wanted) {
		return wanted, 0
	}
	if exclusive && wanted != anyChannel {
		return 0, codec.CauseChannelNotAvailable
	}
	for ch := range lastChannel + 1 {
		if t.isFree(ch) {
			return ch, 0
		}
	}
	return 0, codec.CauseNoChannelAvailable
}

// find returns the leg of a call, or nil.
func (t *trunk) find(id callID) *leg {
	for _, l := range t {
		if l != nil && l.call == id {
			return l
		}
	}
	return nil
}

// restart drops the calls on a restarted channel, which libpri leaves to the PBX.
func (t *trunk) restart(ch channel) {
	for _, l := range t {
		if l != nil && (ch == anyChannel || ch == l.channel) {
			l.stack.destroy(l.call)
		}
	}
}
