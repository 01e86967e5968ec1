package live

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/hop"
	"github.com/uusfuzz/uusfuzz/internal/live/agent"
	"github.com/uusfuzz/uusfuzz/internal/live/carry"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// callRefused is the one symptom that a path has and a trace of a hop has not.
const callRefused model.Symptom = "call refused for its data"

// places gives the phase and the sender of each way.
var places = [...]struct {
	phase hop.Phase
	from  hop.Party
}{
	carry.Offer: {hop.Offer, hop.Caller}, carry.Ringing: {hop.Ringing, hop.Called}, carry.Answer: {hop.Answer, hop.Called},
	carry.Refusal: {hop.Clearing, hop.Called}, carry.CallersBye: {hop.Clearing, hop.Caller}, carry.CalledsBye: {hop.Clearing, hop.Called},
	carry.Transfer: {hop.Referral, hop.Called}, carry.Redirection: {hop.Referral, hop.Called},
}

// A verdict is what came of a move.
type verdict struct {
	move
	call scenario.CallNumber
	// sent is nil if the message could not be sent, and got if it did not arrive.
	sent, got *agent.Message
	// objection is the refusal that the equipment sent back because of its data, or nil.
	objection *agent.Message
	// wentRound says that it went straight from one of our agents to the other.
	wentRound bool
	fault     *model.Violation
}

// A hearing is the judging of one call that has ended.
type hearing struct {
	*play
	call *playedCall
	// views and legs are those of the caller and of the far end.
	views [2]agent.View
	legs  [2]*hop.Leg
}

func (x *play) judge(c *playedCall) (verdicts []verdict) {
	h := hearing{play: x, call: c}
	for party, end := range [...]*agent.Call{hop.Caller: c.near, hop.Called: c.far} {
		if end != nil {
			h.views[party] = end.View()
		}
		h.legs[party] = legOf(h.views[party], hop.Party(party))
	}
	ownRinging := len(provisionals(h.views[hop.Caller]))
	if find(h.legs[hop.Called], hop.Ringing, hop.Called) != nil {
		ownRinging--
	}
	backdateOwn(h.legs[hop.Caller], hop.Ringing, x.habits.rangItself(ownRinging))
	if x.habits.ownAnswer.Load() {
		backdateOwn(h.legs[hop.Caller], hop.Answer, 1)
	}
	for _, m := range c.moves {
		verdicts = append(verdicts, h.judge(m))
	}
	return verdicts
}

func (h *hearing) judge(m move) verdict {
	place, v := places[m.way], verdict{move: m, call: h.call.number}
	sent, got := find(h.legs[place.from], place.phase, place.from), find(h.legs[place.from.Other()], place.phase, place.from)
	if sent == nil {
		return v
	}
	if h.scenario.Steps[m.step].Header&scenario.DraftPurpose != 0 {
		sent.Excuse = "the purpose isdn-interwork need not be understood (RFC 7434 8)"
	}
	box := hop.Hop{In: h.legs[hop.Caller], Out: h.legs[hop.Called]}
	box.IsForeign = func(d *hop.Data) bool { return h.history.has(h.call.script, m.data, scenario.Octets(d.Octets)) }
	sink, from := h.views[place.from.Other()], place.from
	if place.phase == hop.Referral && h.call.onward != nil {
		sink, from = h.call.onward.View(), hop.Caller
		box.In, box.Out, box.Referral = nil, legOf(sink, hop.Called), sent
		got = box.Out.Offer()
	}
	t := gravest(box.Compare(nil), place.phase, from)
	if t != nil && t.Got != nil {
		got = t.Got
	}
	if v.sent = &h.views[place.from].Messages[sent.Mark]; got != nil {
		v.got = &sink.Messages[got.Mark]
	}
	v.wentRound = v.sent.Remote == h.listensAt(place.from.Other())
	switch objection, refusal := h.call.objection(), refusalOf(v.sent.Method, h.views[place.from]); {
	case objection != nil && m.data != "":
		v.objection, v.fault = objection, h.weighObjection(&box, t, &h.scenario.Steps[m.step])
	case v.wentRound:
		t = &hop.Transfer{Outcome: hop.Unchecked, Why: "it went straight from end to end, as the equipment does not record-route"}
	case v.sent.Method != agent.Invite && v.got == nil && refusal != nil:
		t = &hop.Transfer{Outcome: hop.Unchecked, Why: "the equipment refused it with " + refusal.Name}
	case t == nil && m.data != "":
		t = &hop.Transfer{Outcome: hop.Unchecked, Why: "the equipment neither followed it nor passed it on"}
	case t != nil && t.Outcome != hop.Unchecked:
		v.fault = h.weigh(&box, t)
	}
	if v.got != nil && !v.wentRound {
		h.tally.Exercise("data-origin")
	}
	if m.data != "" {
		h.count(m, t)
	}
	return v
}

// gravest returns the transfer of a phase and a direction that fared worst, or nil.
func gravest(all []hop.Transfer, phase hop.Phase, from hop.Party) *hop.Transfer {
	all = slices.DeleteFunc(all, func(t hop.Transfer) bool { return t.Phase != phase || t.From != from })
	if len(all) == 0 {
		return nil
	}
	order := []hop.Outcome{hop.Harmed, hop.Excused, hop.Carried, hop.Unchecked}
	return new(slices.MinFunc(all, func(a, b hop.Transfer) int { return slices.Index(order, a.Outcome) - slices.Index(order, b.Outcome) }))
}

// weigh counts a transfer that was checked, and returns its violation if it is a fault.
func (h *hearing) weigh(box *hop.Hop, t *hop.Transfer) *model.Violation {
	if t.Damage == hop.Lengthened && h.history.has(h.call.script, scenario.Octets(t.SentData.Octets), scenario.Octets(t.GotData.Octets)) {
		t.Outcome, t.Damage = hop.Harmed, hop.Leaked
	}
	if t.SentData != nil {
		h.tally.Exercise(t.Rule())
	}
	if t.Outcome == hop.Carried {
		return nil
	}
	v := box.Violation(t, profile.Q957)
	if t.Outcome == hop.Excused {
		h.tally.AddNote(&v, t.Why)
		return nil
	}
	return &v
}

// weighObjection is weigh for an offer that was refused for its data, as a plain one was not.
func (h *hearing) weighObjection(box *hop.Hop, t *hop.Transfer, offer *scenario.Step) *model.Violation {
	v := box.Violation(t, profile.Q957)
	v.Symptom, v.Came = callRefused, fmt.Sprintf("%q to the caller, though a call with no data gets through", h.call.objection().Name)
	h.tally.Exercise(v.Rule.Name)
	if t.Outcome = hop.Harmed; !mustBeCarried(offer) {
		t.Outcome = hop.Excused
		h.tally.AddNote(&v, "its data need not be carried, though a gateway is to discard that and let the call go on (RFC 7434 6)")
		return nil
	}
	return &v
}

func (h *hearing) count(m move, t *hop.Transfer) {
	trial := carry.Trial{Way: m.way, Form: h.scenario.Steps[m.step].Header, Outcome: t.Outcome, Why: t.Why, Sent: []byte(m.data)}
	if t.GotData != nil {
		trial.Got = t.GotData.Octets
	}
	if h.call.far == nil {
		trial.Why = "the call did not get through"
	}
	h.tally.Add(trial)
}

func (p *Path) listensAt(end hop.Party) netip.AddrPort {
	a := [...]*agent.Agent{hop.Caller: p.caller, hop.Called: p.callee}[end].Address()
	ip, _ := netip.ParseAddr(a.Host) // It is that of a socket.
	return netip.AddrPortFrom(ip, a.Port)
}

// result judges the calls. A step is skipped if it was not sent or did not arrive, and is
// through if the equipment passed it on.
func (x *play) result() *scenario.Result {
	var verdicts []verdict
	for _, c := range x.all {
		verdicts = append(verdicts, x.judge(c)...)
	}
	verdicts = slices.DeleteFunc(verdicts, func(v verdict) bool { return v.sent == nil })
	slices.SortFunc(verdicts, func(a, b verdict) int { return cmp.Compare(a.step, b.step) })
	r, arrived := &scenario.Result{Sent: len(verdicts)}, map[int]bool{}
	for i, v := range verdicts {
		from := x.scenario.Steps[v.step].From
		turn := scenario.Turn{In: codec.Frame{Interface: from, Octets: v.sent.Octets}, Wire: &scenario.Wire{Call: v.call}}
		if arrived[v.step] = v.got != nil; v.got != nil {
			to := from.Other()
			if v.got.Method == agent.Invite && v.got.Status == 0 {
				to = codec.B
			}
			turn.Out, r.Offered = []codec.Frame{{Interface: to, Octets: v.got.Octets}}, true
		} else if v.objection != nil {
			turn.Out = []codec.Frame{{Interface: from, Octets: v.objection.Octets}}
		}
		if hasItsData := v.data == dataOf(&x.scenario.Steps[v.step]); v.got != nil && !v.wentRound && hasItsData {
			r.Through = append(r.Through, v.step)
		}
		if v.fault != nil {
			v.fault.Output = len(turn.Out) - 1
			r.Faults = append(r.Faults, scenario.Fault{Violation: *v.fault, Step: v.step, Turn: i})
		}
		r.Turns = append(r.Turns, turn)
	}
	for i := range x.scenario.Steps {
		if x.scenario.Steps[i].Kind == scenario.Send && !arrived[i] {
			r.Skipped = append(r.Skipped, i)
		}
	}
	turn := 0
	for _, p := range x.packets() {
		for turn+1 < len(verdicts) && !p.Time.Before(verdicts[turn+1].sent.Time) {
			turn++
		}
		if len(r.Turns) > 0 {
			r.Turns[turn].Wire.Packets = append(r.Turns[turn].Wire.Packets, p)
		}
	}
	return r
}

// packets returns all the messages of the play, in order.
func (x *play) packets() (all []scenario.Packet) {
	for _, c := range x.all {
		for i, end := range []*agent.Call{c.near, c.far, c.onward} {
			if end == nil {
				continue
			}
			for _, m := range end.View().Messages {
				all = append(all, scenario.Packet{User: min(codec.Interface(i), codec.B), Sent: m.Sent, Time: m.Time, Local: m.Local, Remote: m.Remote, Octets: m.Octets})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b scenario.Packet) int { return a.Time.Compare(b.Time) })
	return all
}
