package join

import (
	"math"
	"math/bits"
	"time"
)

// traffic is what has been learnt of a face.
type traffic struct {
	// offers counts the calls that it offered, and gap is the usual time between two, in seconds.
	offers int
	last   bid
	gap    float64
	// latest has the last of each step on those legs.
	latest [steps]*step
	// waits has the times to each step from each earlier one.
	waits [steps][clearing]scatter
	// salt sets its keys apart from those of other faces.
	salt Key
	lessons
}

// lessons are counts of the legs that have been settled.
type lessons struct {
	// sent counts those that a face began, and unprompted those of them without a parent.
	sent, unprompted float64
	// received counts those that came to it, and passed those of them that went on.
	received, passed float64
	// routes are the ways by which the calls that it sends have come.
	routes []*route
}

// After so many legs, a face that has passed none on is taken never to, unless a shared key says otherwise.
const proven = 200

func (l *lessons) isSource() bool { return l.sent > proven && l.sent-l.unprompted < l.sent/proven }

func (l *lessons) isDeadEnd() bool { return l.received > proven && l.passed < l.received/proven }

// The time between two offers is taken to be at least usualGap seconds at first, and never more than longestGap.
const usualGap, longestGap = 10, 30

func (t *traffic) noteOffer(at, last Moment) {
	const memory = 16
	if t.offers++; t.offers == 1 {
		t.gap = min(max(at.since(at.trace.first).Seconds(), usualGap), longestGap)
	} else if at.trace == last.trace {
		gap := min(at.since(last).Abs().Seconds(), longestGap)
		t.gap += (gap - t.gap) / float64(min(t.offers, memory))
	}
}

// noteStep marks the steps that two of its legs take at the same instant, as they do under one timer or script.
func (t *traffic) noteStep(kind int, s *step) {
	if last := t.latest[kind]; last != nil && last != s && last.trace == s.trace && s.since(last.Moment).Abs() < time.Millisecond/2 {
		last.isInCrowd, s.isInCrowd = true, true
	}
	t.latest[kind] = s
}

// A scatter is how much a wait differs from one call to the next. Under a script it hardly does.
type scatter struct {
	count      int32
	last, mean float32
}

func (s *scatter) add(seconds float64) {
	const memory = 16
	if s.count > 0 {
		s.mean += (float32(math.Abs(seconds-float64(s.last))) - s.mean) / float32(s.count)
	}
	s.count, s.last = min(s.count+1, memory), float32(seconds)
}

// around returns the range of the waits, as far as it bears on one of that length.
func (s *scatter) around(seconds float64) float64 {
	const enough, perDifference = 3, 3 // Two values from a range are a third of it apart.
	if s.count < enough {
		return seconds
	}
	return perDifference * min(seconds, float64(s.mean))
}

// A way is where the calls of a route come from, and the traces that show its two legs.
type way struct {
	face       *Face
	in, out    *Trace
	isReferral bool
}

// A route is the habits of a box with the calls that go one way through it.
type route struct {
	way
	joins  float64
	traits [traits]tally
	delays [steps]histogram
}

// maxRoutes bounds the routes of a face. Further ones are weighed as if they were new.
const maxRoutes = 64

// unknownRoute has learnt nothing, and is never taught.
var unknownRoute route

func (l *lessons) route(w way) *route {
	for _, r := range l.routes {
		if r.way == w {
			return r
		}
	}
	return &unknownRoute
}

// openRoute returns the route of a way so that it can be taught, or nil if there are too many.
func (l *lessons) openRoute(w way) *route {
	if r := l.route(w); r != &unknownRoute {
		return r
	}
	if len(l.routes) == maxRoutes {
		return nil
	}
	l.routes = append(l.routes, &route{way: w})
	return l.routes[len(l.routes)-1]
}

// joinsFrom counts the calls that are known to have come by the given face.
func (l *lessons) joinsFrom(f *Face) (n float64) {
	for _, r := range l.routes {
		if r.face == f {
			n += r.joins
		}
	}
	return n
}

// A trait is something that a box tends to do in the same way for each call.
type trait uint8

const (
	keepsID trait = iota
	keepsCalling
	keepsCalled
	// keepsCallingAlone stands for keepsCalling where the called number changes: a box that rewrites one often rewrites both.
	keepsCallingAlone
	keepsCause
	// keepsRefusal is for the cause of a call that is refused, which a box may translate though it keeps the others.
	keepsRefusal
	keepsData
	passesRinging
	passesAnswer
	passesClearing
	traits
)

// An outcome is what became of something at a box.
type outcome uint8

const (
	kept outcome = iota
	// changed is also for a step that the box took by itself, and that is usual.
	changed
	// odd is for a step that a box should have passed on, and did not.
	odd
	outcomes
)

// expected has the chance of each outcome at a box of which nothing is known.
var expected = [traits][outcomes]float64{
	keepsID:           {0.4, 0.6},
	keepsCalling:      {0.9, 0.1},
	keepsCalled:       {0.75, 0.25},
	keepsCallingAlone: {0.7, 0.3},
	keepsCause:        {0.85, 0.15},
	keepsRefusal:      {0.85, 0.15},
	keepsData:         {0.98, 0.02},
	passesRinging:     {0.8, 0.2},
	passesAnswer:      {0.96, 0.038, 0.002},
	passesClearing:    {0.95, 0.048, 0.002},
}

// What is expected counts for as much as prejudice calls. Counts are halved at memory, so that habits may change.
const prejudice, memory = 4, 2000

// A tally counts the outcomes of a trait.
type tally struct {
	counts [outcomes]float64
	total  float64
}

func (r *route) chance(t trait, o outcome) float64 {
	return (r.traits[t].counts[o] + prejudice*expected[t][o]) / (r.traits[t].total + prejudice)
}

func (t *tally) add(o outcome) {
	t.counts[o]++
	t.total = fade(t.counts[:], t.total+1)
}

func fade(counts []float64, total float64) float64 {
	if total < memory {
		return total
	}
	for i := range counts {
		counts[i] /= 2
	}
	return total / 2
}

// A histogram counts delays, in two bins for each doubling and on each side of zero.
type histogram struct {
	counts [2 * bins]float64
	total  float64
}

const bins = 48

// binOf returns the bin of a delay and its width in seconds. The first bins are half a grain wide.
func binOf(d, grain time.Duration) (bin int, width float64) {
	halves := uint64(2 * (d.Abs() + grain) / grain)
	octave := min(bits.Len64(halves)-2, bins/2-1)
	bin = 2*octave + int(halves>>octave&1)
	if width = math.Ldexp(grain.Seconds()/2, octave); d < 0 {
		return bins - 1 - bin, width
	}
	return bins + bin, width
}

func (h *histogram) add(d, grain time.Duration) {
	bin, _ := binOf(d, grain)
	h.counts[bin] += 0.6
	h.counts[max(bin-1, 0)] += 0.2
	h.counts[min(bin+1, len(h.counts)-1)] += 0.2
	h.total = fade(h.counts[:], h.total+1)
}

// density returns the chance of the delay for each second, given what it would be at an unknown box.
func (h *histogram) density(d, grain time.Duration, unknown float64) float64 {
	if h.total == 0 {
		return unknown
	}
	bin, width := binOf(d, grain)
	return (h.counts[bin]/width + prejudice*unknown) / (h.total + prejudice)
}

// A census counts how often each face has sent a value. A rare one gives up its place to another.
type census [1 << 13]struct {
	key   Key
	count int
}

func (c *census) add(f *Face, key Key) {
	if key == 0 {
		return
	}
	key = key.With(f.salt)
	switch entry := &c[key>>1%Key(len(c))]; {
	case entry.key == key:
		entry.count++
	case entry.count > 1:
		entry.count--
	default:
		entry.key, entry.count = key, 1
	}
}

// share returns the chance that another call from the face has the value, which is usual if the face has had no other.
func (c *census) share(f *Face, key Key, usual float64) float64 {
	const enough = 300
	key = key.With(f.salt)
	others := 0
	if entry := &c[key>>1%Key(len(c))]; entry.key == key {
		others = entry.count - 1
	}
	return max((float64(others)+usual)/float64(max(f.offers, 1)), usual/enough)
}
