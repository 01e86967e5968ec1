package scenario

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A party is what one user knows of one call.
type party struct {
	// ref is the call reference as the user writes it. B's is learnt from the
	// network's SETUP; until then it is the dummy.
	ref    codec.CallRef
	lastID codec.InvokeID
	asked  [codec.Service3 + 1]networkRequest
	// channel is the B-channel to name in the first response, if the network left
	// the choice to the user.
	channel []byte
}

// A networkRequest is the last request for one service that a user had.
type networkRequest struct {
	id  codec.InvokeID
	had bool
}

// A cast is the parties of a scenario.
type cast struct {
	profile *profile.Profile
	refLen  uint8
	calls   [][2]party

	message  codec.Message
	facility codec.Facility
}

func (c *cast) reset(p *profile.Profile, basicRate bool) {
	c.profile, c.refLen, c.calls = p, 2, c.calls[:0]
	if basicRate {
		c.refLen = 1
	}
}

func (c *cast) party(n CallNumber, at codec.Interface) *party {
	for len(c.calls) < int(n) {
		value := codec.CallRefValue(len(c.calls) + 1)
		c.calls = append(c.calls, [2]party{codec.A: {ref: codec.CallRef{Len: c.refLen, Value: value}}})
	}
	return &c.calls[n-1][at]
}

// learn notes the call references and invoke identifiers in what the network sent
// because of the step. It reports whether a call was offered.
func (c *cast) learn(step *Step, out []codec.Frame) (offered bool) {
	m := &c.message
	for _, f := range out {
		if c.profile.Decode(m, f.Octets, codec.Network) != nil && len(m.Truncated) == 0 || !m.CallRef.IsCall() {
			continue
		}
		p := c.find(f.Interface, m.CallRef.Reply())
		if m.Type == codec.MsgSetup && f.Interface == codec.B && step.Kind == Send && step.Type == codec.MsgSetup && step.From == codec.A {
			if p != nil {
				*p = party{} // The reference now names the new call.
			}
			p = c.party(step.CallNumber(), codec.B)
			*p = party{ref: m.CallRef.Reply(), channel: c.chooseChannel(step.CallNumber())}
			c.party(step.CallNumber(), codec.A).asked = p.asked
			offered = true
		}
		if p != nil {
			c.learnRequests(p)
		}
	}
	return offered
}

func (c *cast) find(at codec.Interface, ref codec.CallRef) *party {
	for i := range c.calls {
		if p := &c.calls[i][at]; p.ref.Value == ref.Value && p.ref.Flag == ref.Flag {
			return p
		}
	}
	return nil
}

func (c *cast) learnRequests(p *party) {
	for _, e := range c.message.Elements {
		if !e.Is(codec.IEFacility) {
			continue
		}
		_ = c.facility.Decode(e) // The sound components count; the model reports the rest.
		for i := range c.facility.Components {
			invoke := &c.facility.Components[i]
			if invoke.Damage != nil || invoke.Kind != codec.Invoke || !invoke.Code.Equal(c.profile.Operation) {
				continue
			}
			if r, err := c.profile.Request.Decode(invoke); err == nil {
				p.asked[r.Service] = networkRequest{invoke.InvokeID, true}
			}
		}
	}
}

// chooseChannel returns the contents of a Channel identification element if the
// SETUP just read offers "any channel" (Q.931 5.2.3.1), and otherwise nil.
func (c *cast) chooseChannel(n CallNumber) []byte {
	const anyChannel, primaryRate, primaryChannels = 0x03, 0x20, 15
	e, ok := c.message.Find(codec.IEChannelIdentification)
	switch {
	case !ok || len(e.Contents) == 0 || e.Contents[0]&anyChannel != anyChannel:
		return nil
	case e.Contents[0]&primaryRate != 0:
		return []byte{0xA9, 0x83, 0x81 + byte(n-1)%primaryChannels}
	default:
		return []byte{0x89 + byte(n-1)%2}
	}
}
