package scenario

import (
	"bytes"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A cast is the users in a scenario for a network.
type cast struct {
	profile *profile.Profile
	refLen  uint8
	calls   []casting
	// sent counts the messages from each interface.
	sent [2]uint8
	// placed is the call of A's last SETUP, which one that a timer sends is taken for.
	placed CallNumber

	message  codec.Message
	facility codec.Facility
}

func (c *cast) reset(config *model.Config) {
	c.profile, c.refLen, c.calls, c.sent, c.placed = config.Profile, 2, c.calls[:0], [2]uint8{}, 0
	if config.BasicRate {
		c.refLen = 1
	}
}

// A casting is the two users of one call.
type casting struct {
	number  CallNumber
	parties [2]party
}

func (c *cast) party(n CallNumber, at codec.Interface) *party {
	for i := range c.calls {
		if c.calls[i].number == n {
			return &c.calls[i].parties[at]
		}
	}
	c.calls = append(c.calls, casting{n, [2]party{codec.A: {ref: firstRef(c.profile, c.refLen, n), sent: &c.sent[codec.A]}}})
	return &c.calls[len(c.calls)-1].parties[at]
}

// mayTeach reports whether the octets can be a SETUP or hold an invoke. Most cannot,
// and need not be decoded.
func mayTeach(octets []byte) bool {
	const longestHeader = 5
	for _, b := range octets[:min(len(octets), longestHeader)] {
		if b&0x3F == byte(codec.MsgSetup) {
			return true
		}
	}
	return bytes.IndexByte(octets, byte(codec.Invoke)) >= 0
}

// learn notes the call references and invoke identifiers in what the network sent
// because of the step. It reports whether a call was offered.
func (c *cast) learn(step *Step, out []codec.Frame) (offered bool) {
	m := &c.message
	places := step.Kind == Send && step.Type == codec.MsgSetup && step.From == codec.A
	if places {
		c.placed = step.CallNumber()
	}
	for _, f := range out {
		if !mayTeach(f.Octets) || c.profile.Decode(m, f.Octets, codec.Network) != nil && len(m.Truncated) == 0 || !m.CallRef.IsCall() {
			continue
		}
		p := c.find(f.Interface, m.CallRef)
		if n := c.offeredBy(step, places, p); m.Type == codec.MsgSetup && f.Interface == codec.B && n != 0 {
			if p != nil {
				*p = party{} // The reference now names the new call.
			}
			p = c.party(n, codec.B)
			*p = party{ref: m.CallRef.Reply(), sent: &c.sent[codec.B], channel: c.chooseChannel(n)}
			c.party(n, codec.A).asked = p.asked
			offered = true
		}
		if p != nil {
			p.learnInvokes(c.profile, m, &c.facility)
		}
	}
	return offered
}

// offeredBy returns the call that a SETUP to B offers, or 0 if it is a repeat. known
// is the party that has its reference, or nil.
func (c *cast) offeredBy(step *Step, places bool, known *party) CallNumber {
	switch {
	case places, step.Kind == Send && (step.From == codec.A || step.Type.IsClearing()):
		// Digits, the answer to a challenge, or a busy user's refusal may bring it too.
		return step.CallNumber()
	case known == nil:
		return c.placed
	}
	return 0
}

func (c *cast) find(at codec.Interface, ref codec.CallRef) *party {
	for i := range c.calls {
		if p := &c.calls[i].parties[at]; p.answersTo(ref) {
			return p
		}
	}
	return nil
}

// chooseChannel returns the contents of a Channel identification element if the
// SETUP just read offers "any channel" (Q.931 5.2.3.1), and otherwise nil.
func (c *cast) chooseChannel(n CallNumber) []byte {
	const anyChannel, primaryRate = 0x03, 0x20
	e, ok := c.message.Find(codec.IEChannelIdentification)
	if !ok || len(e.Contents) == 0 || e.Contents[0]&anyChannel != anyChannel || !c.profile.Has(profile.ChannelSelection) {
		return nil
	}
	return channelFor(n, e.Contents[0]&primaryRate == 0)
}

// channelFor returns the contents of a Channel identification element that gives call
// n a B-channel, and no other.
func channelFor(n CallNumber, basicRate bool) []byte {
	const primaryChannels = 15
	if basicRate {
		return []byte{0x89 + byte(n-1)%2}
	}
	return []byte{0xA9, 0x83, 0x81 + byte(n-1)%primaryChannels}
}
