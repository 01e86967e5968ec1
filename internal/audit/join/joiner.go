package join

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// A Joiner joins the legs of the traces that are read side by side. Its zero value is ready once it has Done.
type Joiner struct {
	// Done gets the first leg of each path, once all its legs are over.
	Done func(*Leg)
	// Tolerance is how far off two clocks may be.
	Tolerance time.Duration
	// Several says that there is more than one trace, and InOrder that they have the same calls in the same order.
	Several, InOrder bool
	// Apart makes each leg a path of its own.
	Apart bool

	index
	census *census
	// now is the time that the traces have taken, and latest that of the last message.
	now, latest time.Duration
	// queues have the legs that wait to leave the stages ended, sought and settled.
	queues [3]queue
	// senders has each face that has begun a leg, until the joiner has rehearsed.
	senders   []*Face
	rehearsed bool
	// serial counts the legs, faces the faces, and referrals those that have not been handed over.
	serial, faces, referrals int
	// isMixed is set by the first leg that may be of the same call as another.
	isMixed bool

	// spares are never more than the legs that were open at once.
	spares  []*Leg
	round   int
	found   []option
	contest contest
}

// A stage is how far a leg has come.
type stage uint8

const (
	open stage = iota
	ended
	// sought has its options, settled its parent, and ready waits only for other legs.
	sought
	settled
	ready
	handedOver
)

// progress is the joiner's state of a leg.
type progress struct {
	stage    stage
	hasOffer bool
	// isLost says that it has ended without a clearing message, and isMain that it ended with its parent.
	isLost, isMain, isInStep, hasMoved, isTiedByTime bool
	// host is the leg that takes its steps, if it is a copy or a handover. guests counts those that are open, and itself.
	host   *Leg
	guests int
	// size counts the legs of its path, while it is the first.
	size, round int

	// others sums the odds of the options that it has not kept.
	options []option
	others  float64
	// suitors have it as an option. It is one of the awaiters of a leg that may yet do so. claims counts those of both that are not settled.
	suitors, awaiters []*Leg
	claims            int

	stepLinks  [steps]link
	keyLinks   []link
	ownLinks   [3]link
	ownOptions [1]option
}

// Advance takes the time of the next message of a trace, which is zero if it has none. It may hand over paths.
func (j *Joiner) Advance(t *Trace, at time.Time, tick time.Duration) {
	t.note(at, tick)
	if at.IsZero() || j.InOrder {
		j.now += pace
	} else {
		j.now += min(max(t.last.time-j.latest, 0), time.Minute)
		j.latest = t.last.time
	}
	if j.rehearsed || j.queues[0].len() >= rehearsal {
		j.work(false)
	}
}

// NewLeg returns a leg to fill in and begin. It may be one that has been handed over.
func (j *Joiner) NewLeg() *Leg {
	last := len(j.spares) - 1
	if last < 0 {
		return new(Leg)
	}
	l := j.spares[last]
	*l, j.spares = Leg{}, j.spares[:last]
	return l
}

// Begin takes a leg whose first message is the trace's latest. first is that if it is an offer, and otherwise nil.
func (j *Joiner) Begin(l *Leg, t *Trace, first *hop.Message, ids []hop.ID) {
	if j.enter(l, t, first, ids); j.Apart {
		return
	}
	if first == nil {
		j.attachRest(l)
		return
	}
	if original := j.originalOf(l); original != nil {
		l.host, original.Copies = original, append(original.Copies, l)
		original.guests++
		return
	}
	t.offers++
	j.countOffer(l)
	l.rank, l.gap = t.offers, l.From.gap
	j.list(l)
}

// countOffer adds l to what is known of its caller's traffic. The forks and attempts of a call count once.
func (j *Joiner) countOffer(l *Leg) {
	own := l.bid()
	last := l.From.last
	if l.From.last = own; own.isTwinOf(&last) || j.isRetry(l) {
		return
	}
	l.From.noteOffer(own.Moment, last.Moment)
	l.From.noteStep(offer, &l.course[offer])
	j.census.add(l.From, l.course[offer].data)
	j.census.add(l.From, l.Calling.key().With(Key(keepsCalling)))
	j.census.add(l.From, l.Called.key().With(Key(keepsCalled)))
	for _, id := range l.ids {
		if id.kind != hop.CallID { // Legs that share one are attempts at one call.
			j.census.add(l.From, id.Key)
		}
	}
}

// isRetry reports whether l takes a call elsewhere that its caller has just had refused or redirected.
func (j *Joiner) isRetry(l *Leg) bool {
	k := j.byKey[l.Calling.key()]
	if k == nil {
		return false
	}
	last, end := k.leg, &k.leg.course[clearing]
	if last.IsReferral {
		last, end = last.Parent, &last.course[offer]
	} else if end.from != hop.Called || last.course[answer].isSeen() || l.hasOtherData(last) {
		return false
	}
	isElsewhere := last.To != l.To || last.Called != l.Called
	return last.From == l.From && isElsewhere && end.trace == l.Began().trace && l.Began().since(end.Moment) < time.Second
}

func (j *Joiner) enter(l *Leg, t *Trace, first *hop.Message, ids []hop.ID) {
	if j.census == nil {
		j.census, j.byKey = new(census), map[Key]*link{}
	}
	for _, f := range [...]*Face{l.From, l.To} {
		if f.salt == 0 {
			j.faces++
			if f.salt = Key(j.faces) << 1; !j.rehearsed {
				j.senders = append(j.senders, f)
			}
		}
	}
	j.isMixed = j.isMixed || j.Several || l.From == l.To || l.From.salt != 1<<1 || l.Protocol == hop.SIP
	j.serial++
	l.serial, l.size, l.guests, l.hasOffer = j.serial, 1, 1, first != nil
	l.course[offer].Moment = t.last
	if first != nil && len(first.Data) > 0 {
		l.data, l.course[offer].data = payloadOf(&first.Data[0]), KeyOfData(&first.Data[0])
	}
	l.identify(ids)
}

// list lets other legs find l.
func (j *Joiner) list(l *Leg) {
	var room [10]Key
	keys := room[:0]
	for _, key := range [...]Key{l.course[offer].data, l.Calling.key(), l.Print} {
		if key != 0 {
			keys = append(keys, key)
		}
	}
	for _, id := range l.ids {
		if id.kind != hop.Referrer && !slices.Contains(keys, id.Key) {
			keys = append(keys, id.Key)
		}
	}
	if j.addKeys(l, keys); l.hasOffer {
		j.addStep(l, offer)
	}
}

// originalOf returns the same leg in another trace, or nil.
func (j *Joiner) originalOf(l *Leg) *Leg {
	at := l.Began()
	for k, n := j.byKey[l.Print], 0; k != nil && n < keyReach; k, n = k.prev, n+1 {
		other := k.leg.Began()
		isTimely := l.Protocol == hop.SIP || at.trace.isTimed() && other.trace.isTimed() && at.since(other).Abs() <= j.Tolerance+at.trace.tick+other.trace.tick
		if other.trace != at.trace && isTimely && l.Caller.mayBe(k.leg.Caller) && k.leg.stage < handedOver {
			return k.leg
		}
	}
	return nil
}

// attachRest makes a leg without an offer a part of the call that has its Call-ID.
func (j *Joiner) attachRest(l *Leg) {
	for _, id := range l.ids {
		if k := j.byKey[id.Key]; id.kind == hop.CallID && k != nil && k.leg.root().size < maxLegs {
			adopt(k.leg, l, Part)
			return
		}
	}
	j.list(l)
}

// Step takes the trace's latest message, which is of l and has a phase. cause is that of Q.850, or 0.
func (j *Joiner) Step(l *Leg, m *hop.Message, cause uint8) {
	var s int
	switch m.Phase {
	case hop.Offer:
		s = offer
	case hop.Ringing:
		s = ringing
	case hop.Answer:
		s = answer
	case hop.Clearing:
		s = clearing
	default:
		return
	}
	at := l.Began().trace.last
	if l.host != nil {
		l = l.host
	}
	if l.stage == handedOver || !l.hasOffer {
		return
	}
	if end := &l.course[clearing]; s == offer && end.trace == at.trace && l.Protocol == hop.SIP { // It was only a challenge.
		j.removeStep(l, clearing)
		l.again, *end = at, step{}
	}
	if l.course[s].isSeen() || l.course[clearing].isSeen() {
		return
	}
	if l.course[s] = (step{Moment: at, from: m.From, cause: cause}); len(m.Data) > 0 {
		if l.course[s].data = KeyOfData(&m.Data[0]); !l.repeatsData(s) {
			j.census.add(l.From, l.course[s].data)
		}
	}
	before, wait := l.waitFor(s)
	l.From.waits[s][before].add(wait)
	if l.From.noteStep(s, &l.course[s]); s != ringing && !j.Apart {
		j.addStep(l, s)
	}
}

// Refer takes the trace's latest message, a referral on l. It asks its receiver for a new offer, as an offer does.
func (j *Joiner) Refer(l *Leg, m *hop.Message, ids []hop.ID) {
	if j.Apart || l.host != nil || l.stage == handedOver || l.root().size >= maxLegs {
		return
	}
	r := &Leg{Owner: l.Owner, Protocol: l.Protocol, From: l.From, To: l.To, Ends: l.Ends, Hosts: l.Hosts, Writers: l.Writers}
	r.Called, r.IsReferral, r.Mark = NumberOf(m.Target), true, m.Mark
	if m.From == hop.Called {
		r.From, r.To, r.Calling = l.To, l.From, l.Calling
		slices.Reverse(r.Ends[:])
		slices.Reverse(r.Hosts[:])
		slices.Reverse(r.Writers[:])
	}
	j.enter(r, l.Began().trace, m, ids)
	if r.vias = [2]Key{}; r.data == nil && l.course[clearing].isSeen() { // After a 3xx the same request is sent again.
		r.data, r.course[offer].data = l.data, l.course[offer].data
	}
	j.list(r)
	adopt(l, r, Part)
	j.referrals++
	j.End(r)
}

// Move says that the user of l has gone on to next, whose clearing is then taken for that of l.
// It reports false if next cannot be withdrawn any more.
func (j *Joiner) Move(l, next *Leg) bool {
	if next.host != nil || next.stage != open || next.claims > 0 || len(next.Children)+len(next.Copies) > 0 {
		return false
	}
	if l.host != nil {
		l = l.host
	}
	j.remove(next)
	j.removeStep(l, clearing)
	next.host, l.course[clearing], l.hasMoved = l, step{}, true
	l.guests++
	return true
}

// End says that l will change no more.
func (j *Joiner) End(l *Leg) {
	if l.host != nil {
		l = l.host
	}
	if l.guests--; l.guests > 0 || l.stage >= ready {
		return
	}
	if l.stage, l.isLost = max(l.stage, ended), !l.course[clearing].isSeen(); !j.isMixed || j.Apart {
		j.handOver(l) // Nothing that comes later can be of its call.
		j.spares = append(j.spares, l)
		return
	}
	j.queues[0].push(l, j.now)
}

func adopt(p, c *Leg, tie Tie) {
	c.Parent, c.Tie = p, tie
	at, _ := slices.BinarySearchFunc(p.Children, c, func(x, y *Leg) int { return x.serial - y.serial })
	p.Children = slices.Insert(p.Children, at, c)
	p.root().size += c.size
}
