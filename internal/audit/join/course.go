package join

import (
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// lacks reports whether l is known not to have taken a step that the other leg took at some moment.
func (s *scale) lacks(l *Leg, at Moment) bool {
	if l.Lossy || l.course[clearing].isSeen() {
		return !l.Lossy
	}
	return s.hasClock && !l.isLost && l.Began().trace.last.since(at) > time.Second+s.blur
}

// A relay is a step of one leg, taken as the cause of the same on the other.
type relay struct {
	step  int
	delay time.Duration
	// odds say how much likelier the delay is if it was.
	odds float64
}

// relay weighs a step that both legs took, and that travels from the given end.
func (s *scale) relay(step int, from hop.Party) relay {
	const untimed = 7
	if !s.hasClock {
		return relay{step: step, odds: untimed}
	}
	r := relay{step: step, delay: s.c.course[step].since(s.p.course[step].Moment)}
	if from == hop.Called {
		// However far apart two clocks are, there and back takes time.
		if r.delay = -r.delay; r.delay+s.lead < -s.grain {
			return r
		}
	}
	if r.odds = s.density(step, r.delay) * s.spread(step); s.isInCrowd(step) {
		r.odds = min(r.odds, crowdOdds)
	}
	return r
}

// crowdOdds are the most that the time of a step is worth if other calls took it at the same instant.
const crowdOdds = 2

func (s *scale) isInCrowd(step int) bool {
	return s.p.course[step].isInCrowd || s.c.course[step].isInCrowd
}

// spread returns over how many seconds the step of another call, begun at the same time, might fall.
func (s *scale) spread(step int) float64 {
	const most = 120
	before, wait := s.c.waitFor(step)
	if t := s.c.Began().trace; !t.isTimed() || t.tick >= coarse {
		return min(1+wait, most)
	}
	// In a burst, all calls take all their steps at once.
	return min(min(1, 4*s.c.usualGap())+s.c.From.waits[step][before].around(wait), most)
}

// either weighs a step that was passed on, or else had the other outcome. It reports whether the first is the likelier.
func (s *scale) either(t trait, r relay, other outcome) (odds float64, isPassed bool) {
	passed, not := s.route.chance(t, kept)*r.odds, s.route.chance(t, other)
	if isPassed = passed > not; isPassed {
		other = kept
	}
	if s.see(t, other); s.teaches && isPassed && s.hasClock {
		s.route.delays[r.step].add(r.delay, s.grain)
	}
	return passed + not, isPassed
}

// precedes reports whether one step surely came before another.
func (s *scale) precedes(x, y *step) bool {
	return s.hasClock && x.isSeen() && y.isSeen() && y.since(x.Moment) > 0
}

func (s *scale) ringing(isMain bool) float64 {
	in, out := &s.p.course[ringing], &s.c.course[ringing]
	switch {
	case s.precedes(in, &s.c.course[offer]) && s.lead > time.Second: // An earlier attempt rang.
	case s.isQueued():
	case in.isSeen() && out.isSeen():
		odds, _ := s.either(passesRinging, s.relay(ringing, hop.Called), changed)
		return odds
	case in.isSeen() && isMain && s.lacks(s.c, in.Moment), out.isSeen() && s.lacks(s.p, out.Moment):
		return s.see(passesRinging, changed)
	}
	return 1
}

// queueing is the least chance that a box answers a call, and offers it later.
const queueing = 0.2

func (s *scale) answer() float64 {
	in, out, end := &s.p.course[answer], &s.c.course[answer], &s.c.course[clearing]
	switch {
	case in.isSeen() && out.isSeen():
		other := odd
		if s.precedes(in, out) {
			other = changed // The box answered, and kept the caller waiting.
		}
		odds, _ := s.either(passesAnswer, s.relay(answer, hop.Called), other)
		if s.isQueued() {
			return max(odds, queueing)
		}
		return odds
	case out.isSeen() && s.isAbout(&s.p.course[clearing], out):
		return possible // The caller gave up as the answer came.
	case out.isSeen() && s.lacks(s.p, out.Moment):
		return s.see(passesAnswer, odd)
	case in.isSeen() && s.lacks(s.c, in.Moment) && !s.precedes(end, in) && !s.isAbout(end, in):
		return s.see(passesAnswer, changed)
	}
	return 1
}

// isAbout reports whether two steps came at about the same time.
func (s *scale) isAbout(x, y *step) bool {
	return s.hasClock && x.isSeen() && y.isSeen() && y.since(x.Moment).Abs() <= s.Tolerance+s.grain
}

// clearing weighs how the two legs ended, and reports whether they may have done so together.
func (s *scale) clearing() (odds float64, together bool) {
	in, out := &s.p.course[clearing], &s.c.course[clearing]
	switch {
	case in.isSeen() && out.isSeen():
		other := odd
		if !s.precedes(in, out) {
			other = changed // The box went on to another attempt.
		}
		if odds, together = s.either(passesClearing, s.relayedClearing(), other); together {
			return odds * s.cause(), true
		}
		if s.p.hasMoved || s.c.hasMoved {
			return 1, true // A handover may have cleared one of them.
		}
		return odds * s.lostRace(), false
	case out.isSeen() && s.lacks(s.p, out.Moment):
		return s.see(passesClearing, changed) * s.lostRace(), false
	case in.isSeen() && s.lacks(s.c, in.Moment):
		return s.see(passesClearing, odd), false
	}
	return 1, true
}

func (s *scale) relayedClearing() relay {
	in, out := &s.p.course[clearing], &s.c.course[clearing]
	if s.precedes(out, &s.p.course[answer]) && !s.c.course[answer].isSeen() {
		return relay{}
	}
	if in.from == out.from {
		return s.relay(clearing, in.from)
	}
	// The box cleared both legs, or both users cleared at once.
	r := s.relay(clearing, hop.Caller)
	if back := s.relay(clearing, hop.Called); back.odds > r.odds {
		r = back
	}
	r.odds *= unusual
	return r
}

func (s *scale) cause() float64 {
	t := keepsCause
	if s.c.course[clearing].from == hop.Called && !s.c.course[answer].isSeen() {
		t = keepsRefusal
	}
	switch in, out := s.p.course[clearing].cause, s.c.course[clearing].cause; {
	case in == 0 || out == 0:
		return 1
	case in == out:
		return s.see(t, kept) / expected[t][kept]
	}
	return s.see(t, changed)
}

// lostRace weighs the sign of a fork: the box took the offer back just as another leg answered.
func (s *scale) lostRace() float64 {
	end, won := &s.c.course[clearing], &s.p.course[answer]
	if s.c.course[answer].isSeen() || end.from != hop.Caller || !s.isAbout(end, won) {
		return 1
	}
	return 1 + s.spread(clearing)/(10*(end.since(won.Moment).Abs()+5*s.grain).Seconds())
}

// areInStep reports whether p has no sign of having been answered or cleared by another than c.
func (j *Joiner) areInStep(p, c *Leg) bool {
	s := scale{Joiner: j, p: p, c: c}
	s.setClock()
	isApart := func(step int) bool {
		in, out := &p.course[step], &c.course[step]
		return in.isSeen() && out.isSeen() && s.hasClock && in.trace.isTimed() && in.since(out.Moment).Abs() > relayTime+s.blur+in.trace.tick
	}
	isOwn := func(step int) bool {
		return p.course[step].isSeen() && !c.course[step].isSeen() && c.course[clearing].isSeen()
	}
	isFirstOffer := !slices.ContainsFunc(p.suitors, func(other *Leg) bool { return other.serial < c.serial && other.From == c.From })
	isConnected := p.course[answer].isSeen() && c.course[answer].isSeen() && !p.hasMoved && !c.hasMoved
	byAnswer := isOwn(answer) || isApart(answer)
	byRinging := isFirstOffer && (isOwn(ringing) || isApart(ringing))
	byClearing := isConnected && isApart(clearing)
	return !byAnswer && !byRinging && !byClearing
}
