package terminal

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// An outbound is a message to send.
type outbound struct {
	kind       codec.MessageType
	cause      codec.CauseValue
	components []codec.Component
	data       []byte
	more       bool
	// caller is the contents of Calling party number, if there is one.
	caller []byte
}

// Every call is speech to the number 100.
var (
	speech          = codec.Element{ID: codec.IEBearerCapability, Contents: []byte{0x80, 0x90, 0xA3}}
	calledNumber    = codec.Element{ID: codec.IECalledPartyNumber, Contents: []byte("\x81100")}
	gsmSpeech       = codec.Element{ID: codec.IEBearerCapability, Contents: []byte{0xA0}}
	gsmCalledNumber = codec.Element{ID: codec.IECalledPartyBCDNumber, Contents: []byte{0x81, 0x01, 0xF0}}
)

const sequenceNumbers = 4

func (t *Terminal) send(c *call, m *outbound) {
	h := codec.Header{Protocol: t.profile.Protocol, CallRef: c.ref, Type: m.kind, From: codec.User}
	gsm, setup := t.profile.Protocol == codec.GSMCallControl, m.kind == codec.MsgSetup
	if t.profile.Has(profile.SendSequence) {
		h.Sequence, t.sequence = t.sequence, (t.sequence+1)%sequenceNumbers
	}
	b := codec.NewBuilder(nil, h)
	if setup && gsm {
		b.Element(gsmSpeech)
	} else if setup {
		b.Element(codec.Element{ID: codec.IESendingComplete})
		b.Element(speech)
	}
	if m.more {
		b.MoreData()
	}
	if m.cause != 0 {
		b.Cause(codec.Cause{Value: m.cause})
	}
	if m.kind == codec.MsgStatus {
		b.CallState(c.state)
	}
	if m.kind == codec.MsgCallProceeding && c.channel != 0 {
		b.Element(channelElement(c))
	}
	if len(m.components) > 0 {
		b.Facility(m.components...)
	}
	if m.caller != nil {
		b.Element(codec.Element{ID: codec.IECallingPartyNumber, Contents: m.caller})
	}
	if setup && gsm {
		b.Element(gsmCalledNumber)
	} else if setup {
		b.Element(calledNumber)
	}
	if len(m.data) > 0 {
		b.Element(codec.Element{ID: codec.IEUserUser, Contents: m.data})
	}
	if t.profile.Has(profile.SSVersion) && slices.ContainsFunc(m.components, func(c codec.Component) bool { return c.Kind == codec.Invoke }) {
		b.SSVersion(codec.SSVersion3)
	}
	// The procedures bound all that goes into a message, so it always fits.
	if octets, err := b.Bytes(); err == nil {
		t.out.Sent = append(t.out.Sent, codec.Frame{Octets: octets})
	}
}

func (t *Terminal) sendStatus(c *call, cause codec.CauseValue) {
	t.send(c, &outbound{kind: codec.MsgStatus, cause: cause})
}

// channelElement names the call's B-channel, and no other (Q.931 4.5.13).
func channelElement(c *call) codec.Element {
	contents := []byte{0xA9, 0x83, 0x80 | c.channel}
	if c.ref.Len == 1 {
		contents = []byte{0x88 | c.channel}
	}
	return codec.Element{ID: codec.IEChannelIdentification, Contents: contents}
}

// chooseChannel returns a free B-channel if setup leaves the choice to the terminal
// (Q.931 5.2.3.1), and otherwise 0. It reports false if none is free.
func (t *Terminal) chooseChannel(setup *codec.Message) (channel uint8, ok bool) {
	const anyChannel, dChannel = 0x03, 16
	e, found := setup.Find(codec.IEChannelIdentification)
	if !found || len(e.Contents) == 0 || e.Contents[0]&anyChannel != anyChannel || !t.profile.Has(profile.ChannelSelection) {
		return 0, true
	}
	last := uint8(31)
	if setup.CallRef.Len == 1 {
		last = 2
	}
	for channel = 1; channel <= last; channel++ {
		if channel != dChannel && t.find(func(c *call) bool { return c.channel == channel }) == nil {
			return channel, true
		}
	}
	return 0, false
}
