package exchange

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// componentsPerElement keeps a Facility element within its one length octet.
const componentsPerElement = 8

// causes are the Cause elements of one message. Unused ones are zero.
type causes [2]codec.Cause

// networkCause returns a cause that arises in this exchange.
func networkCause(v codec.CauseValue) codec.Cause {
	return codec.Cause{Location: codec.LocationPublicLocal, Value: v}
}

func because(v codec.CauseValue) causes { return causes{networkCause(v)} }

// A message is the elements of a message to send. What is zero is left out.
type message struct {
	// flag is the one single-octet element that the message has.
	flag       codec.Element
	bearer     []byte
	causes     causes
	state      codec.CallState // only in STATUS, and always there
	channel    []byte
	components []codec.Component
	// relayed names the elements to copy from the message just received.
	relayed  []codec.ElementID
	userUser codec.Element
}

// send returns the octets that it sent, for a timer that may repeat them.
func (x *Exchange) send(l *leg, t codec.MessageType, m message) []byte {
	return x.sendOn(l.on, l.ref, t, &m)
}

// sendBack answers a message that belongs to no call.
func (x *Exchange) sendBack(t codec.MessageType, m message) {
	x.sendOn(x.in.on, x.in.CallRef.Reply(), t, &m)
}

func (x *Exchange) sendOn(on codec.Interface, ref codec.CallRef, t codec.MessageType, m *message) []byte {
	b := codec.NewBuilder(x.out.octets, codec.Header{Protocol: x.profile.Protocol, CallRef: ref, Type: t})
	m.build(&b, t, &x.in.Message)
	octets, err := b.Bytes()
	if err != nil {
		// Only a profile with absurdly long codes can overflow an element.
		return nil
	}
	return x.out.add(on, octets)
}

// build writes the elements in the order of 4.5.1.
func (m *message) build(b *codec.Builder, t codec.MessageType, received *codec.Message) {
	if m.flag.ID != 0 {
		b.Element(m.flag)
	}
	if m.bearer != nil {
		b.Element(codec.Element{ID: codec.IEBearerCapability, Contents: m.bearer})
	}
	for _, c := range m.causes {
		if c.Value != noCause {
			b.Cause(c)
		}
	}
	if t == codec.MsgStatus {
		b.CallState(m.state)
	}
	if m.channel != nil {
		b.Element(codec.Element{ID: codec.IEChannelIdentification, Contents: m.channel})
	}
	for components := range slices.Chunk(m.components, componentsPerElement) {
		b.Facility(components...)
	}
	for _, id := range m.relayed {
		for _, e := range received.Elements {
			if e.Is(id) && wellFormed(e) {
				b.Element(e)
			}
		}
	}
	if m.userUser.ID != 0 {
		b.Element(m.userUser)
	}
}

// An outbox collects the result of one call of Receive or Advance.
type outbox struct {
	frames []codec.Frame
	// octets holds the frames end to end. When it moves to grow, the earlier
	// frames keep the old array.
	octets []byte
	// Scratch space for the components of the message being put together.
	components [codec.Service3]codec.Component
	arguments  []byte
}

func (o *outbox) reset() {
	o.frames, o.octets, o.arguments = o.frames[:0], o.octets[:0], o.arguments[:0]
}

// add takes o.octets with one more message appended, and returns that message.
func (o *outbox) add(on codec.Interface, extended []byte) []byte {
	added := slices.Clip(extended[len(o.octets):])
	o.octets, o.frames = extended, append(o.frames, codec.Frame{Interface: on, Octets: added})
	return added
}

func (o *outbox) resend(on codec.Interface, octets []byte) {
	o.add(on, append(o.octets, octets...))
}
