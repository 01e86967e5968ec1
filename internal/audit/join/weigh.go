package join

import (
	"bytes"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// An option is a parent that a leg may have.
type option struct {
	parent *Leg
	// odds are those of this parent against none.
	odds float64
	// isMain says that the two legs ended together, as a parent does with only one of its children unless it forks.
	isMain bool
}

// A scale weighs the evidence that p led to c. Each piece multiplies the odds by how much
// likelier it is on legs of one call than on legs of two.
type scale struct {
	*Joiner
	p, c  *Leg
	route *route
	// teaches says that the two are known to be one call, so that the route learns from them.
	teaches bool
	// areAtOneBox says that one trace shows p to end where c begins.
	areAtOneBox bool

	// hasClock says that their times can be compared, to within grain. Then lead is the time from one offer to the other.
	hasClock    bool
	grain, lead time.Duration
	// blur is by how much the times of the two may be off, and reversal the chance that this puts an effect before its cause.
	blur     time.Duration
	reversal float64
}

func wayOf(p, c *Leg) way { return way{p.To, p.Began().trace, c.Began().trace, p.IsReferral} }

// weigh returns p as an option for c.
func (j *Joiner) weigh(p, c *Leg) option {
	s := scale{Joiner: j, p: p, c: c}
	return s.weigh()
}

// insistence is the most by which a leg is likelier to have a child than none. A referral is that likely to be followed.
const insistence = 20

// negligible odds are not made up for by the course of a call.
const negligible = 1e-7

func (s *scale) weigh() option {
	p, c := s.p, s.c
	if p == c || !p.hasOffer || !c.hasOffer || c.IsReferral || c.IsHandover || p.Parent == c || !s.setClock() {
		return option{}
	}
	near := adjacency(p, c)
	if near == 0 || s.lead < 0 && p.Began().trace == c.Began().trace && !s.mayBeMisstamped(near) {
		return option{}
	}
	s.route, s.areAtOneBox = c.From.route(wayOf(p, c)), near >= adjacent && p.Began().trace == c.Began().trace
	o := option{parent: p, odds: s.place(near) * s.offer(), isMain: true}
	if o.odds *= s.identifiers() * s.numbers() * s.data(); p.IsReferral || o.odds < negligible && !s.teaches {
		return o
	}
	ending, isMain := s.clearing()
	o.odds, o.isMain = o.odds*ending*s.ringing(isMain)*s.answer(), isMain
	if isMain {
		// Where nearly every call goes on, one that is left without a child is itself unlikely.
		o.odds *= min((p.To.received+2)/(max(p.To.received-p.To.passed, 0)+1), insistence)
	}
	return o
}

// mayBeMisstamped reports whether anything but time can show that p came first: that the legs meet, or that c has a referral's data.
func (s *scale) mayBeMisstamped(near float64) bool {
	key := s.c.course[offer].data
	return near >= possible && (!s.p.IsReferral || key != 0 && key == s.p.course[offer].data)
}

// setClock reports whether c began at a time when p can have led to it.
func (s *scale) setClock() bool {
	from, to := s.p.Began(), s.c.Began()
	if from.trace == to.trace {
		s.hasClock, s.grain, s.reversal = true, 4*time.Millisecond, 0.002
		if t := to.trace; t.isTimed() && t.tick < coarse && s.c.From.Name != "" {
			s.blur = s.Tolerance // Its messages may have been stamped in several places.
		}
	} else if s.hasClock = from.trace.isTimed() && to.trace.isTimed() && !s.InOrder; s.hasClock {
		ticks := from.trace.tick + to.trace.tick
		s.grain, s.blur, s.reversal = 16*time.Millisecond+ticks/2, s.Tolerance+ticks, 0.3
	} else {
		return true
	}
	if s.lead = to.since(from); s.p.again.trace != nil && to.since(s.p.again) >= 0 {
		s.lead = to.since(s.p.again)
	}
	end := &s.p.course[clearing]
	isOver := end.isSeen() && to.since(end.Moment) > s.blur+s.grain
	return s.lead >= -s.blur && !isOver
}

// place weighs where the two legs are, by how many calls have gone that way.
func (s *scale) place(near float64) float64 {
	switch {
	case s.p.IsReferral && near < possible:
		// Calls that pass between two faces, either way, show them to be of one box.
		in, out := s.p.To, s.c.From
		return min((in.joinsFrom(out)+out.joinsFrom(in)+2*near)/(out.sent+2), 1) * insistence
	case s.p.IsReferral:
		return near * insistence
	case near > adjacent:
		return near
	}
	learnt := min((s.route.joins+near)/(s.p.To.received+2), 1)
	if near == adjacent {
		return max(learnt, unusual)
	}
	return learnt
}

// offer weighs the time from one offer to the other, against the rate at which c's caller begins calls by itself.
func (s *scale) offer() float64 {
	p, c := s.p, s.c
	prompted := (c.From.sent + 2) / (c.From.unprompted + 1)
	switch {
	case s.hasClock:
		odds, t := s.density(offer, s.lead)*c.usualGap()*prompted, p.Began().trace
		if s.isInCrowd(offer) {
			odds = min(odds, crowdOdds)
		}
		if s.precedes(&p.course[clearing], &c.course[offer]) {
			odds *= unusual // The two have crossed.
		}
		if t.Partial && c.Began().since(t.first) < offerTime {
			odds *= possible // It may be for a call from before the trace.
		}
		return odds
	case s.InOrder && p.rank == c.rank:
		return vouched * vouched
	case p.Began().trace.Partial || c.Began().trace.Partial:
		return unusual
	}
	return 2 * prompted / float64(1+max(p.rank-c.rank, c.rank-p.rank))
}

// The longest that a box usually takes to offer a call, with paging and dialling, and to pass on any other message.
const offerTime, relayTime = 15 * time.Second, 4 * time.Second

// density returns the chance, for each second, that the box takes so long over the step.
func (s *scale) density(step int, d time.Duration) float64 {
	if d < -s.blur || step != offer && d > relayTime+s.blur {
		return 0
	}
	// At an unknown box each doubling of the delay is as likely as the last, up to a point.
	const doublings = 6
	size := (d.Abs() + s.grain).Seconds()
	unknown := 1 / (size * doublings)
	switch {
	case d < 0:
		unknown *= s.reversal
	case d > offerTime && !s.isQueued():
		unknown /= 10
	case step != offer && d > time.Second+s.blur:
		unknown /= 4
	}
	if s.teaches && step == offer {
		s.route.delays[step].add(d, s.grain)
	}
	return s.route.delays[step].density(d, s.grain, unknown)
}

// isQueued reports whether the box had answered p when it offered c. It may then keep a caller waiting for minutes.
func (s *scale) isQueued() bool {
	return s.areAtOneBox && s.lead > time.Second && s.precedes(&s.p.course[answer], &s.c.course[offer])
}

// see returns the chance of an outcome that the two legs show.
func (s *scale) see(t trait, o outcome) float64 {
	if s.teaches {
		s.route.traits[t].add(o)
	}
	return s.route.chance(t, o)
}

// The chance that two calls share a value, if nothing else is known.
const (
	sharedID       = 1e-7
	sharedData     = 2e-3
	sharedLater    = 0.2
	sharedReferrer = 0.2
	sharedCalling  = 0.1
	sharedCalled   = 0.25
	// sharedCaller is for a subscriber's whole number on two calls at once. Two traces may be of one tester's calls at two times.
	sharedCaller = 0.0002
)

// rarity returns how many calls there are for each that has a value of c.
func (s *scale) rarity(key Key, usual float64) float64 {
	return 1 / max(s.census.share(s.c.From, key, usual), s.census.share(s.p.From, key, usual)/2)
}

func (s *scale) identifiers() float64 {
	p, c := s.p, s.c
	if len(p.ids) == 0 || len(c.ids) == 0 {
		return 1
	}
	strong, weak := 0.0, 1.0
	for _, own := range c.ids {
		for _, other := range p.ids {
			switch {
			case own.Key != other.Key:
			case own.kind == hop.Referrer:
				weak = s.rarity(own.Key, sharedReferrer)
			case own.kind != hop.UCID: // That is a part of the data, which may be another call's.
				strong = max(strong, s.rarity(own.Key, sharedID))
			}
		}
	}
	if p.vias[0] != 0 && p.vias[0] == c.vias[1] {
		strong = 1 / (sharedID * sharedID) // A proxy names the very request that it forwards.
	}
	if strong == 0 {
		return weak * s.see(keepsID, changed) / expected[keepsID][changed]
	}
	return weak * strong * s.see(keepsID, kept)
}

func (s *scale) numbers() float64 {
	p, c := s.p, s.c
	called, calling := 1.0, keepsCalling
	switch same, differ := p.Called.Compare(c.Called); {
	case same:
		called = max(s.see(keepsCalled, kept)*s.rarity(c.Called.key().With(Key(keepsCalled)), sharedCalled), 1)
	case differ:
		called, calling = s.see(keepsCalled, changed), keepsCallingAlone
	}
	if p.MayDivert || c.MayDivert {
		called = max(called, expected[keepsCalled][kept]/sharedCalled)
	}
	switch same, differ := p.Calling.Compare(c.Calling); {
	case same:
		return called * max(s.see(calling, kept)*s.callerRarity(), 1)
	case differ:
		return called * s.see(calling, changed)
	}
	return called
}

// callerRarity is the rarity of the calling number. At one box, a subscriber's is telling even if few calls have shown that.
func (s *scale) callerRarity() float64 {
	key := s.c.Calling.key().With(Key(keepsCalling))
	rarity := s.rarity(key, sharedCalling)
	if s.areAtOneBox && rarity < 1/sharedCaller && s.p.Calling.isWhole() && s.c.Calling.isWhole() {
		return min(s.rarity(key, sharedCaller), 1/sharedCaller)
	}
	return rarity
}

// data weighs user data. What is the same speaks for one call, and what differs never rules it out.
func (s *scale) data() float64 {
	const remains = 0.1
	p, c, odds, fate := s.p, s.c, 1.0, kept
	switch key := c.course[offer].data; {
	case key == 0:
	case key == p.course[offer].data:
		odds = s.rarity(key, max(sharedData, 1/float64(len(c.data)*len(c.data)*4)))
	case isMadeOf(c.data, p.data):
		odds = max(remains*min(s.rarity(key, sharedData*10), s.rarity(p.course[offer].data, sharedData*10)), 1)
	case p.IsReferral && key == p.Parent.course[offer].data: // The box sent its first offer's data again.
		odds = max(remains*s.rarity(key, sharedData*10), 1)
	case len(p.data) > 0:
		fate = changed
	}
	// Few boxes put other data in the place of a call's, so it takes more to be sure of that. More do in a referral's.
	isAsReferred, _ := p.Called.Compare(c.Called)
	switch chance := s.see(keepsData, fate); {
	case fate == changed && p.IsReferral && isAsReferred:
		odds = max(chance, remains)
	case fate == changed:
		odds = max(chance, expected[keepsData][changed])
	case odds > 1:
		odds = max(odds*chance, 1)
	}
	for step := ringing; step < steps; step++ {
		if key := c.course[step].data; key != 0 && key == p.course[step].data && !c.repeatsData(step) {
			odds *= s.rarity(key, sharedLater)
		}
	}
	return odds
}

// isMadeOf reports whether got is the start of sent or the reverse, has lost or gained an octet in front, or has one changed.
// A box may also have stripped the high bits.
func isMadeOf(got, sent []byte) bool {
	const telling, highBit = 4, 0x80
	shared, differ, isCounted := min(len(got), len(sent)), 0, false
	for i := 0; i < shared && differ < 2; i++ {
		if (got[i]^sent[i])&^highBit != 0 {
			// The data of the next call differs by a step of its counter.
			differ, isCounted = differ+1, max(got[i], sent[i])-min(got[i], sent[i]) <= '9'-'0'
		}
	}
	isShifted := shared >= telling && (bytes.Equal(sent[1:], got) || bytes.Equal(sent, got[1:]))
	return isShifted || shared > 0 && differ == 0 || shared > 1 && differ == 1 && !isCounted && len(got) == len(sent)
}
