package network

import (
	"bytes"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"

	"github.com/uusfuzz/uusfuzz/model/internal/uus"
)

// news is what a message of the network's has that can come only of one message of a user's.
type news struct {
	data     uus.Data
	requests profile.Services
}

// newsOf returns what is not yet explained in m, less what an earlier step left to send:
// data that was held or is repeated, and the caller's own SETUP in a late offer. That may
// be just like what the message in has, and yet not be passed on from it.
func (m *message) newsOf(in *message) news {
	l, n := m.leg, news{data: m.peekData()}
	isOffer := m.Type == codec.MsgSetup
	isLateOffer := isOffer && in.Type != codec.MsgSetup
	isRepeat := l.last.kind == m.Type && bytes.Equal(l.last.data, n.data)
	if isRepeat || n.data.IsIn(l.held.data...) || isLateOffer && l.call.mayOffer(n.data) {
		n.data = nil
	}
	for s := codec.Service1; s <= codec.Service3; s++ {
		if m.FindRequest(s) != nil && (!isOffer || l.call.setupRequest(s) == nil) {
			n.requests |= profile.Explicit(s)
		}
	}
	return n
}
