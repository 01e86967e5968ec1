package model

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// A form says how sure the model is of what a network does with a user's
// message, its call's state aside.
type form uint8

const (
	// A plain message is one that every network acts on.
	plain form = iota
	// An extended message has elements that a network may not know. It must act
	// on the rest, but may complain of them in place of anything else (5.8.7).
	extended
	// An irregular message is malformed, or has contents for which the model
	// cannot vouch. Any reaction is the network's own affair (5.8).
	irregular
)

// maxMessage is what one LAPD frame holds (Q.921's N201).
const maxMessage = 260

// unassignedElement is an identifier that neither Q.931 nor Q.932 uses.
const unassignedElement codec.ElementID = 0x55

var mandatory = map[codec.MessageType][]codec.ElementID{
	// Without Sending complete the network may wait for more digits.
	codec.MsgSetup:             {codec.IEBearerCapability, codec.IECalledPartyNumber, codec.IESendingComplete},
	codec.MsgProgress:          {codec.IEProgressIndicator},
	codec.MsgDisconnect:        {codec.IECause},
	codec.MsgUserInformation:   {codec.IEUserUser},
	codec.MsgFacility:          {codec.IEFacility},
	codec.MsgCongestionControl: {codec.IECongestionLevel, codec.IECause},
}

// commonBearers are speech, 3.1 kHz audio and 64 kbit/s data.
var commonBearers = []string{"\x80\x90\xa3", "\x80\x90\xa2", "\x90\x90\xa3", "\x90\x90\xa2", "\x88\x90"}

func (j *Judge) formOf(m *message) form {
	if len(m.Truncated) > 0 || len(m.octets) > maxMessage || (m.CallRef.Len == 1) != j.config.BasicRate {
		return irregular
	}
	for _, id := range mandatory[m.Type] {
		if !m.has(id) {
			return irregular
		}
	}
	worst := plain
	var last codec.ElementID
	for i, e := range m.Elements {
		if _, _, ok := e.Shift(); ok {
			worst = max(worst, shiftForm(m.Elements[i:]))
			continue
		}
		if e.Codeset == 0 && !e.ID.IsSingleOctet() {
			// An element out of order, or repeated, may be ignored (5.8.5).
			if e.ID < last || e.ID == last && e.ID != codec.IEFacility {
				return irregular
			}
			last = e.ID
		}
		worst = max(worst, j.elementForm(m.Type, e))
	}
	return worst
}

// shiftForm grades the shift that the elements start with.
func shiftForm(elements []codec.Element) form {
	const firstNational codec.Codeset = 5
	to, locking, _ := elements[0].Shift()
	if to < firstNational || len(elements) == 1 {
		return irregular
	}
	for i, e := range elements[1:] {
		if _, _, again := e.Shift(); again && (locking || i == 0) {
			return irregular
		}
	}
	return extended
}

func (j *Judge) elementForm(t codec.MessageType, e codec.Element) form {
	switch {
	case e.Codeset != 0 && !e.ID.IsSingleOctet() && !e.ID.ComprehensionRequired(),
		e.Is(unassignedElement), e.Is(codec.IEDisplay),
		e.Is(codec.IEFacility) && !j.declares(anyExplicit):
		return extended
	case e.Is(codec.IEUserUser), e.Is(codec.IEFacility), e.Codeset == 0 && isOrdinary(t, e):
		return plain
	}
	return irregular
}

// isResponse reports whether a called user takes a call with a message of type t.
func isResponse(t codec.MessageType) bool {
	return t == codec.MsgCallProceeding || t == codec.MsgAlerting || t == codec.MsgConnect
}

// isOrdinary reports whether e is an element of basic call control that no
// network would object to in a message of type t.
func isOrdinary(t codec.MessageType, e codec.Element) bool {
	response := isResponse(t)
	switch e.ID {
	case codec.IESendingComplete:
		return t == codec.MsgSetup
	case codec.IEBearerCapability:
		return t == codec.MsgSetup && slices.Contains(commonBearers, string(e.Contents))
	case codec.IECalledPartyNumber, codec.IECallingPartyNumber:
		return t == codec.MsgSetup && isNumber(e.Contents)
	case codec.IEChannelIdentification:
		return (t == codec.MsgSetup || response) && namesOneChannel(e.Contents)
	case codec.IEProgressIndicator:
		// The other descriptions announce interworking, which may end UUS (1.7.1).
		p, err := e.ProgressIndicator()
		return (response || t == codec.MsgProgress) && err == nil && len(e.Contents) == 2 &&
			p == codec.ProgressIndicator{Description: codec.ProgressInBandAvailable}
	case codec.IECause:
		return (t.IsClearing() || t == codec.MsgCongestionControl) && isOrdinaryCause(e)
	case codec.IEMoreData:
		return t == codec.MsgUserInformation
	case codec.IECongestionLevel:
		level, err := e.CongestionLevel()
		return t == codec.MsgCongestionControl && err == nil && (level == codec.ReceiverReady || level == codec.ReceiverNotReady)
	default:
		return false
	}
}

func isOrdinaryCause(e codec.Element) bool {
	const fromUser, lastOctet = 0x80, 0x80
	c, err := e.Cause()
	return err == nil && len(e.Contents) == 2 && e.Contents[0] == fromUser && e.Contents[1]&lastOctet != 0 &&
		c.Value.Name() != "" && !slices.Contains(channelCauses, c.Value)
}

// isNumber accepts digits of an unknown, national or subscriber number.
func isNumber(contents []byte) bool {
	const maxDigits = 15
	return len(contents) > 1 && len(contents) <= 1+maxDigits &&
		slices.Contains([]byte{0x80, 0x81, 0xA1, 0xC1}, contents[0]) &&
		!slices.ContainsFunc(contents[1:], func(b byte) bool { return b < '0' || b > '9' })
}

// namesOneChannel accepts one B-channel, preferred or exclusive (4.5.13).
func namesOneChannel(contents []byte) bool {
	const exclusive = 0x08
	switch len(contents) {
	case 1:
		return contents[0]&^exclusive == 0x81 || contents[0]&^exclusive == 0x82
	case 3:
		return contents[0]&^exclusive == 0xA1 && contents[1] == 0x83 && contents[2] > 0x80 && contents[2] < 0x90
	default:
		return false
	}
}
