package audit

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/audit/join"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// observeAll has the model judge the legs of Q.931 and GSM: each by itself, and
// together where they are the two users' interfaces to one network.
func (a *auditor) observeAll() {
	t := &a.trial
	for i := range t.members {
		m := &t.members[i]
		if m.call == nil || m.observed {
			continue
		}
		switch offers := a.offersOf(i); {
		case len(offers) == 1 && m.call.successor == nil && t.members[offers[0]].call.successor == nil:
			a.observePair(i, offers[0])
		case len(offers) > 0 && a.profileOfBoth(m.call, t.members[offers[0]].call) == profile.PHSCS:
			a.observeOnward(i, offers)
		default:
			a.observeAlone(i, a.profileOf(m.call), verdict{})
		}
	}
}

// offersOf returns the legs that the i-th led to, if it is a user's call that a network offered to one user at a time.
func (a *auditor) offersOf(i int) (offers []int) {
	t := &a.trial
	caller := t.members[i].call
	if sidesOf(caller).shows(codec.Network) || caller.blurred {
		return nil
	}
	for k := i + 1; k < len(t.members); k++ {
		m := &t.members[k]
		if m.parent != i || m.tie == join.Part {
			continue
		}
		isOffer := m.call != nil && m.call.protocol() == caller.protocol() && !m.call.blurred && !sidesOf(m.call).shows(codec.User)
		if !isOffer || m.tie < join.Alike || len(offers) > 0 && t.members[offers[len(offers)-1]].call.connected {
			return nil
		}
		offers = append(offers, k)
	}
	if len(offers) == 0 || !t.members[offers[len(offers)-1]].joined.IsInStep() {
		return nil
	}
	return offers
}

// profileOfBoth returns the profile of two legs. What a link has shown counts for more than a default.
func (a *auditor) profileOfBoth(first, second *call) *profile.Profile {
	p := a.profileOf(first)
	if q := a.profileOf(second); p == profile.Q957 || first.link.standard == nil && q != profile.Q957 {
		return q
	}
	return p
}

// ready settles the sides of the i-th member, by its place in the call if nothing else shows them, and makes its sightings.
func (a *auditor) ready(i int, p *profile.Profile, byPlace verdict) *member {
	m, l := &a.trial.members[i], &a.trial.path.Legs[i]
	c := m.call
	if c.verdict = sidesOf(c); c.verdict.clue == noClue && byPlace.clue != noClue {
		c.verdict = byPlace
	}
	if c.track == nil {
		a.tallyCall(c, p)
	}
	c.unpack(&m.isdn)
	m.observed, l.ISDN, l.Profile = true, &m.isdn, p
	return m
}

var asCaller, asOffer = verdict{codec.User, otherLeg}, verdict{codec.Network, otherLeg}

func (a *auditor) observeAlone(i int, p *profile.Profile, byPlace verdict) {
	t := &a.trial
	m := a.ready(i, p, byPlace)
	c, continued := m.call, m.call.track != nil
	if c.usesUUS || !c.closed {
		faults := c.follow(nil, a.observer(p), m.isdn.Messages, t.trackOf(c, 0))
		doubtful := c.verdict.clue == noClue
		if doubtful && len(faults) > 0 && !continued {
			doubtful = a.passesOtherwise(m, p)
		}
		for k := range faults {
			t.path.Findings = append(t.path.Findings, t.place(a.findingOf(&faults[k], doubtful), i))
		}
	}
	a.offer(Call{Serial: c.serial, Profile: p, Legs: append(t.pair[:0], m.isdn), Continued: continued})
}

// offer hands a call to [Options.Call].
func (a *auditor) offer(c Call) {
	if a.trial.current = c; a.Call != nil && a.err == nil && len(c.Legs[0].Messages) > 0 {
		a.err = a.Call(&a.trial.current)
	}
}

// trackOf returns the track of c: its own if it is judged in parts, and else the n-th of the trial.
func (t *trial) trackOf(c *call, n int) *model.Track {
	if c.track == nil && !c.closed {
		c.track = new(model.Track)
	}
	if c.track != nil {
		return c.track
	}
	t.tracks[n].Reset()
	return &t.tracks[n]
}

// follow appends the faults that the interface of c shows by itself.
func (c *call) follow(faults []model.Fault, o *model.Observer, messages []model.Sighting, track *model.Track) []model.Fault {
	for i := range messages {
		faults = append(faults, o.Follow(track, messages[i])...)
	}
	return c.expire(faults, o, track)
}

func (c *call) expire(faults []model.Fault, o *model.Observer, track *model.Track) []model.Fault {
	if c.watched && c.isWatched() {
		return append(faults, o.Expire(track, c.until())...)
	}
	return faults
}

// passesOtherwise reports whether m has no fault if its sides are the other way round.
func (a *auditor) passesOtherwise(m *member, p *profile.Profile) bool {
	turned := slices.Clone(m.isdn.Messages)
	for i := range turned {
		turned[i].From = turned[i].From.Other()
	}
	return !slices.ContainsFunc(m.call.follow(nil, a.observer(p), turned, new(model.Track)), func(f model.Fault) bool { return a.counts(&f) })
}

// calledBit is set in the marks of the called user's legs, while the model has them with the caller's.
const calledBit = 1

// against returns the leg of c as the model compares it with the caller's, by whose clock it is then timed.
func (m *member) against(caller, first *member, bit int) model.Leg {
	l := model.Leg{Sightings: slices.Clone(m.isdn.Messages), Until: m.call.until()}
	skew := m.source.joined.Ahead - caller.source.joined.Ahead
	if m.source != caller.source && m.source == first.source && m.call.link.timed && caller.call.link.timed {
		skew = first.call.began - caller.call.began // The clocks are known no better than that.
	}
	for i := range l.Sightings {
		l.Sightings[i].Time, l.Sightings[i].Mark = l.Sightings[i].Time-skew, l.Sightings[i].Mark|bit
	}
	l.Until -= skew
	return l
}

func (a *auditor) observePair(i, k int) {
	t := &a.trial
	p := a.profileOfBoth(t.members[i].call, t.members[k].call)
	in, out := a.ready(i, p, asCaller), a.ready(k, p, asOffer)
	x, y := in.call, out.call
	out.withParent = true
	calling, called := model.Leg{Sightings: in.isdn.Messages, Until: x.until()}, out.against(in, out, calledBit)
	if o := a.observer(p); x.usesUUS || y.usesUUS || !x.closed || !y.closed {
		calling.Track, called.Track = t.trackOf(x, 0), t.trackOf(y, 1)
		together := in.source == out.source && (x.link.Interface != "" || !x.link.timed) && x.closed && y.closed
		calling.Together, called.Together = together && x.isWatched(), together && y.isWatched()
		// What was taken for the other clock's lead may be the time that the offer took.
		skew := y.until() - called.Until
		calling.Until -= max(min(skew, offerTime), skew-out.source.joined.Ahead+in.source.joined.Ahead, 0)
		faults := x.expire(slices.Clone(o.FollowBoth(calling, called)), o, calling.Track)
		if y.watched && y.isWatched() {
			faults = append(faults, o.Expire(called.Track, called.Until)...)
		}
		a.sortFaults(faults, p, [...]int{i, k})
	}
	l := append(t.pair[:0], in.isdn, out.isdn)
	l[1].Messages = called.Sightings
	a.offer(Call{Serial: x.serial, Profile: p, Legs: l})
}

// sortFaults tells the faults of two legs that each shows by itself from those that lie between them.
func (a *auditor) sortFaults(faults []model.Fault, p *profile.Profile, legs [2]int) {
	if len(faults) == 0 {
		return
	}
	t := &a.trial
	var own [2][]model.Fault
	for n, i := range legs {
		m := &t.members[i]
		own[n] = m.call.follow(nil, a.secondObserver(p), m.isdn.Messages, new(model.Track))
	}
	for _, fault := range faults {
		n := fault.Mark & calledBit
		fault.Mark &^= calledBit
		f := t.place(a.findingOf(&fault, false), legs[n])
		if slices.ContainsFunc(own[n], func(o model.Fault) bool { return o.Mark == f.Mark && o.Rule == f.Rule && o.Symptom == f.Symptom }) {
			t.path.Findings = append(t.path.Findings, f)
		} else {
			t.members[legs[1]].crossings = append(t.members[legs[1]].crossings, f)
		}
	}
}

// observeOnward judges a PHS call that was forwarded or handed over.
func (a *auditor) observeOnward(i int, offers []int) {
	t := &a.trial
	var sides [2][]model.Leg
	owners := map[int]int{}
	add := func(side, k int, byPlace verdict) {
		a.observeAlone(k, a.profileOf(t.members[k].call), byPlace)
		l := t.members[k].against(&t.members[i], &t.members[offers[0]], side)
		for _, s := range l.Sightings {
			owners[s.Mark] = k
		}
		sides[side] = append(sides[side], l)
	}
	addSuccessors := func(side, k int) {
		for ; t.members[k].call.successor != nil; k++ {
			add(side, k+1, asCaller)
		}
	}
	add(0, i, asCaller)
	addSuccessors(0, i)
	for _, k := range offers {
		add(calledBit, k, asOffer)
		t.members[k].withParent = true
	}
	last := offers[len(offers)-1]
	addSuccessors(calledBit, last)
	a.tally.profiles[profile.PHSCS]++
	for _, fault := range a.observer(profile.PHSCS).FollowOnward(sides[0], sides[1]) {
		leg, at := owners[fault.Mark], last
		if fault.Mark &^= calledBit; slices.Contains(offers, leg) {
			at = leg
		}
		t.members[at].crossings = append(t.members[at].crossings, t.place(a.findingOf(&fault, false), leg))
	}
}

// findingOf returns a fault as a finding. doubtful says that it depends on a guess at the sides.
func (a *auditor) findingOf(fault *model.Fault, doubtful bool) *Finding {
	f := &Finding{Fault: *fault}
	if a.counts(fault) {
		if f.Unless = ""; doubtful {
			f.Unless = unlessSides
		}
	}
	return f
}

// isWatched reports whether any further message of c would have been seen.
func (c *call) isWatched() bool { return c.gaps == c.link.gaps && c.link.isTwoWay() }

// until returns the time up to which no message of c can have been missed.
func (c *call) until() time.Duration {
	switch l := c.link; {
	case len(c.records) > 0 && (!c.isWatched() || c.closed && !c.watched):
		return c.records[len(c.records)-1].time
	case c.ref.Transaction: // A mobile may go on with the call on another channel.
		return l.last
	case l.source.links == 1 || l.Interface != "":
		return l.source.last
	default:
		return l.last
	}
}

// unpack makes l of the records of c.
func (c *call) unpack(l *Leg) {
	*l = Leg{Link: c.link.Link, Ref: c.ref, Messages: l.Messages[:0], call: c}
	if c.verdict.caller == codec.Network {
		l.Interface = codec.B
	}
	// With one direction in view, it is not known what came between two messages.
	partial := c.blurred || !c.link.isTwoWay()
	for i := range c.records {
		r, from := &c.records[i], c.verdict.caller
		if r.flags&fromCaller == 0 {
			from = from.Other()
		}
		l.Messages = append(l.Messages, model.Sighting{
			Octets: c.octetsOf(i), From: from, Terminal: r.terminal, Mark: c.markOf(i),
			Time: r.time, Tick: c.link.tick, Untimed: r.flags&untimed != 0,
			Gap:        r.flags&afterGap != 0 || partial && r.kind != codec.MsgSetup,
			Incomplete: r.flags&incomplete != 0,
		})
	}
}
