package importer

import (
	"cmp"
	"math"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// addPath stores one scenario for a call of SIP or ISUP, however many legs it has.
// A call that has a leg of Q.931 or GSM has had its scenario from that.
func (im *importer) addPath(in *audit.Path) error {
	if err := im.interrupted(); err != nil || in.Continued || slices.ContainsFunc(in.Legs, isISDN) {
		return err
	}
	c := &im.call
	*c = call{profile: cmp.Or(im.Audit.Profile, profile.Q957), events: c.events[:0]}
	partial := false
	for _, m := range courseOf(chainOf(in)) {
		partial = partial || m.Doubtful
		c.events = im.appendEvents(c.events, m)
	}
	// Without its offer or any data, it is only the end of a call, which may have gone round a proxy.
	if !slices.ContainsFunc(c.events, func(e event) bool { return e.HasUserUser || e.Type == codec.MsgSetup }) {
		c.events = c.events[:0]
	}
	made := c.convert()
	made.inView = [2]bool{true, true} // The messages go from end to end.
	return im.addConverted(c.profile, made, partial)
}

func isISDN(l audit.PathLeg) bool { return l.ISDN != nil }

// chainOf returns the legs from the caller to the user who answered, or else to the last who was tried.
func chainOf(p *audit.Path) []*hop.Leg {
	var chain []*hop.Leg
	// Of a leg that led to a transfer, the trace may have only the REFER.
	start := max(slices.IndexFunc(p.Legs, func(l audit.PathLeg) bool { return l.Offer() != nil }), 0)
	for at := start; at >= 0 && len(chain) < len(p.Legs); {
		chain = append(chain, p.Legs[at].Leg)
		next := -1
		for _, h := range p.Hops {
			if h.In == at && (next < 0 || firstOf(p.Legs[next].Leg, hop.Answer, hop.Called) == nil) {
				next = h.Out
			}
		}
		at = next
	}
	return chain
}

// firstOf returns a party's first message of the phase that has data, or else its first, or nil.
func firstOf(l *hop.Leg, phase hop.Phase, from hop.Party) (first *hop.Message) {
	for i := range l.Messages {
		if m := &l.Messages[i]; m.Phase == phase && m.From == from && (first == nil || len(first.Data) == 0 && len(m.Data) > 0) {
			first = m
		}
	}
	return first
}

// A milestone is the message of a phase, with its cause if it clears.
type milestone struct {
	hop.Message
	cause codec.CauseValue
}

// courseOf returns the call as the caller saw it, but with the data as each end sent it, before any box lost or harmed it.
func courseOf(chain []*hop.Leg) (course []milestone) {
	if len(chain) == 0 {
		return nil
	}
	fromCalled := slices.Clone(chain)
	slices.Reverse(fromCalled)
	reached := hop.NoPhase
	for _, m := range chain[0].Messages {
		// A redirection ends the call. A transfer is not played.
		isRedirection := m.Phase == hop.Referral && reached != hop.NoPhase && reached != hop.Answer && m.From == hop.Called
		if isRedirection {
			return append(course, milestone{hop.Message{Phase: hop.Clearing, From: hop.Called}, 0})
		}
		hasCome := slices.ContainsFunc(course, func(earlier milestone) bool { return earlier.Phase == m.Phase })
		if m.Phase == hop.NoPhase || m.Phase == hop.Referral || hasCome || reached == hop.Answer && m.Phase != hop.Clearing {
			continue
		}
		for _, l := range [...][]*hop.Leg{hop.Caller: chain, hop.Called: fromCalled}[m.From] {
			if sent := firstOf(l, m.Phase, m.From); sent != nil && len(sent.Data) > 0 {
				m.Data = sent.Data
				break
			}
		}
		if course, reached = append(course, milestone{m, codec.CauseValue(chain[0].Cause)}), m.Phase; reached == hop.Clearing {
			break
		}
	}
	return course
}

var messageOfPhase = [...]codec.MessageType{
	hop.Offer: codec.MsgSetup, hop.Ringing: codec.MsgAlerting, hop.Progress: codec.MsgProgress,
	hop.Answer: codec.MsgConnect, hop.Clearing: codec.MsgDisconnect,
}

// appendEvents appends what a milestone would be at the interface of a caller with implicit service 1.
func (im *importer) appendEvents(events []event, m milestone) []event {
	e := event{Message: scenario.Message{Type: messageOfPhase[m.Phase]}, leg: codec.A, from: codec.Network}
	if m.From == hop.Caller {
		e.from = codec.User
	}
	if len(m.Data) > 0 {
		e.UserUser, e.HasUserUser = im.contentsOf(m.Data[0]), true
	}
	switch {
	case m.Phase == hop.Progress && !e.HasUserUser:
		return events
	case m.Phase != hop.Clearing:
		return append(events, e)
	}
	e.Cause = m.cause
	last := event{Message: scenario.Message{Type: codec.MsgRelease}, leg: codec.A, from: codec.User}
	if m.From == hop.Caller {
		last.Type = codec.MsgReleaseComplete
	}
	return append(events, e, last)
}

// contentsOf returns data as a User-user element holds it, as far as one can.
func (im *importer) contentsOf(d hop.Data) scenario.Octets {
	// Some carriers send no discriminator. What stands in its place is then private, and must not be kept as one.
	lacksDiscriminator := len(d.Octets) == 0 || !im.KeepOriginals && codec.Discriminator(d.Octets[0]) > lastDiscriminator
	contents := d.Octets
	if d.Bare || lacksDiscriminator {
		contents = append([]byte{byte(codec.UserSpecific)}, contents...)
	}
	return scenario.Octets(contents[:min(len(contents), math.MaxUint8)])
}

// lastDiscriminator is the highest that Q.931 4.5.30 gives a meaning in every network.
const lastDiscriminator codec.Discriminator = 0x08
