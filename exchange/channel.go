package exchange

import "github.com/uusfuzz/uusfuzz/codec"

// Contents of Channel identification (4.5.13). Q.931 demands the element in an
// offered SETUP and in the first response to a SETUP, although this exchange
// keeps no account of channels. A one-octet call reference is taken for the
// basic rate.
var (
	anyBasicChannel     = []byte{0x83}
	anyPrimaryChannel   = []byte{0xA3}
	firstBasicChannel   = []byte{0x89}
	firstPrimaryChannel = []byte{0xA9, 0x83, 0x81}
)

// Fields of the first octet.
const (
	channelExclusive = 0x08
	channelSelection = 0x03
	noChannel        = 0x00
	anyChannel       = 0x03
)

// offeredChannel leaves the choice to the called user (5.2.3.1).
func offeredChannel(l *leg) []byte {
	if l.ref.Len == 1 {
		return anyBasicChannel
	}
	return anyPrimaryChannel
}

// grantedChannel is the one that the SETUP names, or else the first (5.1.2).
func (in *inbound) grantedChannel() []byte {
	if e := find(&in.Message, codec.IEChannelIdentification); e != nil && len(e.Contents) > 0 {
		if selection := e.Contents[0] & channelSelection; selection != noChannel && selection != anyChannel {
			e.Contents[0] |= channelExclusive // in our own copy of the message
			return e.Contents
		}
	}
	if in.CallRef.Len == 1 {
		return firstBasicChannel
	}
	return firstPrimaryChannel
}
