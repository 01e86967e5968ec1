package scenario

import (
	"bytes"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A networkStage plays the users of a network.
type networkStage struct {
	*model.Judge
	config model.Config
	calls  []casting
	// numbers is that of the mobile at each interface.
	numbers [2]numbering
	// placed is the call of the last SETUP, which one that a timer sends is taken for.
	placed CallNumber

	encoder  encoder
	message  codec.Message
	facility codec.Facility
}

func (s *networkStage) reset(config *model.Config) {
	s.recast(config)
	s.Reset(s.config)
}

// recast makes the users forget every call.
func (s *networkStage) recast(config *model.Config) {
	s.config, s.calls, s.placed = *config, s.calls[:0], 0
	s.numbers = [...]numbering{newNumbering(&config.Settings), newNumbering(&config.Settings)}
}

func (s *networkStage) fillTurn(turn *Turn, step *Step) (ok bool, err error) {
	in := &turn.In
	terminals := s.config.Settings.Terminals
	if in.Interface = step.From; step.From == codec.B && terminals > 0 {
		in.Terminal = max(step.Terminal, 1)
	}
	if in.Terminal > terminals || step.Terminal > max(in.Terminal, 1) {
		return false, nil
	}
	s.encoder.sequence, s.encoder.terminal = s.numbers[step.From].next, in.Terminal
	if step.places() {
		s.place(step)
	}
	if step.Kind == Raw {
		in.Octets, ok = []byte(step.Octets), true
	} else if party := s.sender(step); party.ref.IsCall() {
		in.Octets, ok, err = s.encoder.encode(party, s.config.Profile, &step.Message)
	}
	return ok, err
}

func (s *networkStage) judge(turn *Turn) []model.Violation {
	if turn.Kind == Wait {
		return s.Wait(turn.Wait, turn.Out)
	}
	if s.config.Profile.Has(profile.SendSequence) && s.numbers[turn.In.Interface].count(turn.In.Octets, len(turn.Out) > 0) {
		return s.Unheard(turn.In)
	}
	return s.Send(turn.In, turn.Out)
}

// A casting is the two users of one call.
type casting struct {
	number  CallNumber
	parties [2]party
	caller  codec.Interface
}

func (s *networkStage) call(n CallNumber) *casting {
	for i := range s.calls {
		if s.calls[i].number == n {
			return &s.calls[i]
		}
	}
	s.calls = append(s.calls, casting{number: n, parties: [2]party{codec.A: {ref: firstRef(&s.config, n)}}})
	return &s.calls[len(s.calls)-1]
}

func (s *networkStage) party(n CallNumber, at codec.Interface) *party { return &s.call(n).parties[at] }

// places reports whether the step is a SETUP by which a user places a call.
func (s *Step) places() bool {
	return s.Kind == Send && s.Type == codec.MsgSetup && (s.From == codec.A || s.NewCall)
}

// place makes the sender of a SETUP the caller of its call.
func (s *networkStage) place(setup *Step) {
	c := s.call(setup.CallNumber())
	if c.caller != setup.From {
		*c = casting{number: c.number, caller: setup.From}
	}
	c.parties[c.caller].ref, s.placed = placingRef(&s.config, setup), c.number
}

// sender returns the party that sends the message of a step. A handover at B begins a leg of
// its own there, for the station that was called.
func (s *networkStage) sender(step *Step) *party {
	p := s.party(step.CallNumber(), step.From)
	if step.From == codec.B && !p.ref.IsCall() && step.handsOver() {
		*p = party{ref: firstRef(&s.config, step.CallNumber()), wasCalled: true}
	}
	return p
}

func (s *Step) handsOver() bool {
	return s.Type == codec.MsgSetup && slices.ContainsFunc(s.Components, func(c Component) bool { return c.Kind == Handover })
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
// because of the step. It reports whether a call was offered, or put on hold.
func (s *networkStage) learn(step *Step, turn *Turn) (offered bool) {
	m := &s.message
	for _, f := range turn.Out {
		if !mayTeach(f.Octets) || !readCallMessage(s.config.Profile, m, f.Octets, codec.Network) {
			continue
		}
		p := s.find(f.Interface, m.CallRef)
		if n := s.offeredBy(step, p); m.Type == codec.MsgSetup && n != 0 && f.Interface != s.call(n).caller {
			if p != nil {
				*p = party{} // The reference now names the new call.
			}
			p = s.party(n, f.Interface)
			*p = party{ref: m.CallRef.Reply(), channel: s.chooseChannel(n)}
			s.party(n, f.Interface.Other()).asked = p.asked
			offered = true
		}
		if p != nil {
			p.learnInvokes(s.config.Profile, m, &s.facility)
		}
	}
	return offered || s.isHeld(step, turn)
}

// isHeld reports whether the step is a HOLD that the network has acknowledged.
func (s *networkStage) isHeld(step *Step, turn *Turn) bool {
	p := s.config.Profile
	return step.Type == codec.MsgHold.In(p.Protocol) && slices.ContainsFunc(turn.Out, func(f codec.Frame) bool {
		return readCallMessage(p, &s.message, f.Octets, codec.Network) && s.message.Type == codec.MsgHoldAcknowledge.In(p.Protocol)
	})
}

// offeredBy returns the call that a SETUP of the network's offers, or 0 if it is a repeat. known
// is the party that has its reference, or nil.
func (s *networkStage) offeredBy(step *Step, known *party) CallNumber {
	switch {
	case step.Kind == Send && (step.From == s.call(step.CallNumber()).caller || step.Type.IsClearing()):
		// Digits, the answer to a challenge, or a busy user's refusal may bring it too.
		return step.CallNumber()
	case known == nil && !step.handsOver():
		return s.placed
	}
	return 0
}

func (s *networkStage) find(at codec.Interface, ref codec.CallRef) *party {
	for i := range s.calls {
		if p := &s.calls[i].parties[at]; p.answersTo(ref) {
			return p
		}
	}
	return nil
}

// chooseChannel returns the contents of a Channel identification element if the
// SETUP just read offers "any channel" (Q.931 5.2.3.1), and otherwise nil.
func (s *networkStage) chooseChannel(n CallNumber) []byte {
	const anyChannel, primaryRate = 0x03, 0x20
	e, ok := s.message.Find(codec.IEChannelIdentification)
	if !ok || len(e.Contents) == 0 || e.Contents[0]&anyChannel != anyChannel || !s.config.Profile.Has(profile.ChannelSelection) {
		return nil
	}
	return channelFor(n, e.Contents[0]&primaryRate == 0)
}

// channelFor returns the contents of a Channel identification element that gives call
// n a B-channel, and no other.
func channelFor(n CallNumber, basicRate bool) []byte {
	const primaryChannels, signallingSlot = 30, 16
	if basicRate {
		return []byte{0x89 + byte(n-1)%2}
	}
	slot := 1 + byte(n-1)%primaryChannels
	if slot >= signallingSlot {
		slot++
	}
	return []byte{0xA9, 0x83, 0x80 | slot}
}
