// Package traffic makes the traces of a busy chain of boxes, some of which harm user
// data, and holds what audit finds in them against the truth.
package traffic

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// A Network is a chain of links, with a box between each two, and how it is traced.
type Network struct {
	Name string
	// Links are of Q.931, SIP or ISUP. The box k is between the links k-1 and k.
	Links []hop.Protocol
	// Anonymous calls have no calling number, and all go to one number.
	Anonymous bool
	// Stamp, if not empty, makes the trace the log of the one box, with that layout of the time, or NoStamp.
	Stamp string
	// Split, if not 0, is the first link that is in a second capture, whose clock is Ahead. With Overlap it is in both.
	Split   int
	Ahead   time.Duration
	Overlap bool
	// With Detours, SIP offers are challenged, redirected, and rung in several places at once.
	Detours bool
	// Slow boxes take five times as long, so that calls overtake each other.
	Slow bool
	// Scripted calls all ring and last for the same time, as those of a load generator do.
	Scripted bool
	// DropsAll has the last box drop the data of every offer.
	DropsAll bool
	// Lossy captures miss one step in fifty.
	Lossy bool
	// Undecidable is the percentage of its harmed calls that may be left unchecked, as nothing tells them from other calls.
	Undecidable int
}

// NoStamp is the [Network.Stamp] of a log without times.
const NoStamp = " "

// Rate is how many calls come in a second.
const Rate = 8

// A box has habits that last for a whole trace.
type box struct {
	// delay is the least that it takes over a message. It takes up to as long again.
	delay                 time.Duration
	isProxy, isMultiHomed bool
	// prefix is put before the numbers, or takes their place if it replaces them.
	prefix                          string
	replacesCalled, replacesCalling bool
	// caller is the side that it has on the next link, if that is of Q.931.
	caller codec.Side
}

// A leg is a call on one link.
type leg struct {
	call, serial, link int
	calling, called    string
	// proxied is the leg whose Call-ID it keeps, or nil.
	proxied *leg
	// challenges counts those that its offer has had.
	challenges int
}

// An event is a step of a leg, which its protocol may take several messages for.
type event struct {
	*leg
	at    time.Duration
	phase hop.Phase
	from  hop.Party
	data  []byte
	// refusal is the SIP status with which it clears, if that is not for a busy user. try is the CSeq of its offer.
	refusal, try int
	// isAnswered says that the leg has been, and harmedBy that this box has just harmed the data, if it is not 0.
	isAnswered bool
	harmedBy   int
}

// A generator makes the events of one trace.
type generator struct {
	*rand.Rand
	Network
	boxes  []box
	events []*event
	// legs counts them, and stale has the data of the last offer that came to each box.
	legs  int
	stale []staleData
}

type staleData struct {
	data []byte
	at   time.Duration
}

func generate(n Network, seed uint64, calls int) *generator {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 16)), Network: n, stale: make([]staleData, len(n.Links))}
	for k := range n.Links {
		b := box{delay: g.between(2*time.Millisecond, 40*time.Millisecond), caller: codec.Side(g.IntN(2)), isMultiHomed: g.chance(3)}
		if b.isProxy = k > 0 && n.Links[k-1] == hop.SIP && n.Links[k] == hop.SIP && g.chance(3); !b.isProxy {
			b.prefix, b.replacesCalled, b.replacesCalling = [...]string{"", "1", "0099"}[g.IntN(3)], g.chance(3), g.chance(4)
		}
		if n.Slow {
			b.delay *= 5
		}
		g.boxes = append(g.boxes, b)
	}
	var now time.Duration
	for call := range calls {
		now += time.Duration(g.ExpFloat64() * float64(time.Second) / Rate)
		g.call(call, now)
	}
	if n.Lossy {
		g.loseSome()
	}
	slices.SortStableFunc(g.events, func(x, y *event) int { return cmp.Compare(x.at, y.at) })
	return g
}

// loseSome takes events out of the traces. It spares harmed calls, in which the loss could hide the harm.
func (g *generator) loseSome() {
	isHarmed := map[int]bool{}
	for _, e := range g.events {
		isHarmed[e.call] = isHarmed[e.call] || e.harmedBy != 0
	}
	g.events = slices.DeleteFunc(g.events, func(e *event) bool { return !isHarmed[e.call] && g.chance(50) })
}

func (g *generator) chance(oneIn int) bool { return g.IntN(oneIn) == 0 }

func (g *generator) between(least, most time.Duration) time.Duration {
	return least + time.Duration(g.Int64N(int64(most-least)))
}

// wait returns the time that a user takes.
func (g *generator) wait(least, most time.Duration) time.Duration {
	if g.Scripted {
		return g.between(most, most+time.Millisecond)
	}
	return g.between(least, most)
}

// cross returns the time that the k-th box takes over a message.
func (g *generator) cross(k int) time.Duration {
	return g.between(g.boxes[k].delay, 2*g.boxes[k].delay)
}

// A call is the legs that last, and the harm that it has yet to suffer.
type call struct {
	legs []*leg
	// forks ring beside the last leg.
	forks []*leg
	// The box harmedBy, if it is not 0, harms the data of the phase.
	harmedBy   int
	harmedIn   hop.Phase
	isAnswered bool
}

// call makes one. Some begin at a box, and some end at one.
func (g *generator) call(number int, now time.Duration) {
	first, last := 0, len(g.Links)-1
	if g.chance(12) {
		first = 1 + g.IntN(last)
	} else if g.chance(10) {
		last = g.IntN(last)
	}
	c := &call{harmedIn: [...]hop.Phase{hop.Offer, hop.Offer, hop.Offer, hop.Answer, hop.Clearing}[g.IntN(5)]}
	if last > first && g.chance(8) {
		c.harmedBy = first + 1 + g.IntN(last-first)
	}
	if g.DropsAll && last > first && last == len(g.Links)-1 {
		c.harmedBy, c.harmedIn = last, hop.Offer
	}
	now, hasService := g.offer(c, number, first, last, now)
	data := func(name string) []byte {
		if !hasService || g.chance(2) {
			return nil
		}
		return fmt.Appendf(nil, "\x04%s=%d", name, g.IntN(90))
	}
	if g.chance(10) { // busy
		g.relay(c, hop.Clearing, hop.Called, nil, now+g.wait(20*time.Millisecond, 400*time.Millisecond))
		return
	}
	now = g.relay(c, hop.Ringing, hop.Called, nil, now+g.wait(50*time.Millisecond, time.Second))
	if now += g.wait(time.Second, 12*time.Second); g.chance(8) { // given up
		g.relay(c, hop.Clearing, hop.Caller, nil, now)
		return
	}
	now, c.isAnswered = g.relay(c, hop.Answer, hop.Called, data("agent"), now), true
	g.relay(c, hop.Clearing, hop.Party(g.IntN(2)), data("outcome"), now+g.wait(2*time.Second, 90*time.Second))
}

// offer takes a call from link to link. It reports whether it has data on the last.
func (g *generator) offer(c *call, number, first, last int, now time.Duration) (time.Duration, bool) {
	l := &leg{call: number, link: first, called: "8005550142"}
	if !g.Anonymous {
		l.calling = fmt.Sprintf("202%07d", 5550000+g.IntN(5000))
	}
	var data []byte
	if !g.chance(5) {
		data = fmt.Appendf(nil, "\x04ticket=%06d;account=%08d", number, g.IntN(1e8))
	}
	for harmedBy := 0; ; {
		g.add(event{leg: g.begin(l), at: now, phase: hop.Offer, data: data, harmedBy: harmedBy})
		if g.takesDetour(l.link) && l.proxied == nil {
			now = g.challenge(l, data, harmedBy, now)
		}
		if c.legs = append(c.legs, l); l.link == last {
			return now, data != nil
		}
		k, came := l.link+1, staleData{data, now}
		if now += g.cross(k); k == last && c.harmedBy != k && g.chance(12) {
			now = g.hunt(g.onward(l), 0, data, now)
		}
		if c.harmedBy != k && g.takesDetour(k) {
			now = g.hunt(g.onward(l), statusMoved, data, now)
		}
		if k == len(g.Links)-1 && c.harmedBy != k && g.takesDetour(k) {
			g.fork(c, l, data, now)
		}
		l = g.onward(l)
		if data, harmedBy = g.pass(c, k, hop.Offer, data, now); came.data != nil {
			g.stale[k] = came
		}
	}
}

func (g *generator) begin(l *leg) *leg {
	g.legs++
	l.serial = g.legs
	return l
}

func (g *generator) add(e event) {
	e.try = 1 + e.challenges
	g.events = append(g.events, &e)
}

func (g *generator) takesDetour(link int) bool {
	return g.Detours && g.Links[link] == hop.SIP && g.chance(4)
}

// The SIP responses of a detour.
const statusMoved, statusChallenge = 302, 407

// challenge has the offer of l sent again, and returns when.
func (g *generator) challenge(l *leg, data []byte, harmedBy int, now time.Duration) time.Duration {
	g.add(event{leg: l, at: now + time.Millisecond, phase: hop.Clearing, from: hop.Called, refusal: statusChallenge})
	l.challenges++
	now += time.Millisecond + g.cross(l.link)
	g.add(event{leg: l, at: now, phase: hop.Offer, data: data, harmedBy: harmedBy})
	return now
}

// fork offers the call of l to some more numbers.
func (g *generator) fork(c *call, l *leg, data []byte, now time.Duration) {
	for i := range 4 {
		next := g.onward(l)
		next.called = fmt.Sprint(7000 + i)
		g.add(event{leg: g.begin(next), at: now, phase: hop.Offer, data: data})
		c.forks = append(c.forks, next)
	}
}

// hunt makes an attempt that is refused, and returns the time of the next.
func (g *generator) hunt(l *leg, refusal int, data []byte, now time.Duration) time.Duration {
	g.add(event{leg: g.begin(l), at: now, phase: hop.Offer, data: data})
	now += g.between(30*time.Millisecond, 2*time.Second)
	g.add(event{leg: l, at: now, phase: hop.Clearing, from: hop.Called, refusal: refusal})
	return now + g.cross(l.link)
}

// onward returns the leg that the next box makes of l.
func (g *generator) onward(l *leg) *leg {
	const national = 10
	next := &leg{call: l.call, link: l.link + 1}
	b := &g.boxes[next.link]
	rewrite := func(number string, replaces bool, own string) string {
		switch {
		case number == "":
			return ""
		case replaces:
			return own
		}
		return b.prefix + number[max(len(number)-national, 0):]
	}
	next.calling, next.called = rewrite(l.calling, b.replacesCalling, "3035550100"), rewrite(l.called, b.replacesCalled, fmt.Sprint(4700+next.link))
	if b.isProxy {
		next.calling, next.called, next.proxied, next.challenges = l.calling, l.called, l, l.challenges
	}
	return next
}

// relay takes a step along all the legs of c, and returns when it has reached the other end.
func (g *generator) relay(c *call, phase hop.Phase, from hop.Party, data []byte, now time.Duration) time.Duration {
	legs, harmedBy := slices.Clone(c.legs), 0
	if from == hop.Called {
		slices.Reverse(legs)
	}
	for i, l := range legs {
		if i > 0 {
			k := max(l.link, legs[i-1].link)
			now += g.cross(k)
			data, harmedBy = g.pass(c, k, phase, data, now)
		}
		g.add(event{leg: l, at: now, phase: phase, from: from, data: data, isAnswered: c.isAnswered, harmedBy: harmedBy})
		if phase != hop.Ringing && l.link == len(g.Links)-1 {
			for _, fork := range c.forks {
				g.add(event{leg: fork, at: now + g.cross(l.link), phase: hop.Clearing, from: hop.Caller})
			}
			c.forks = nil
		}
	}
	return now
}

// pass returns data as the k-th box passes it on, and k if it has harmed it.
func (g *generator) pass(c *call, k int, phase hop.Phase, data []byte, now time.Duration) (passed []byte, harmedBy int) {
	if c.harmedBy != k || c.harmedIn != phase || data == nil {
		return data, 0
	}
	if g.DropsAll {
		return nil, k
	}
	switch stale := g.stale[k]; g.IntN(6) {
	case 0:
		return data[:len(data)/2], k
	case 1:
		return data[1:], k
	case 2:
		if phase == hop.Offer && stale.data != nil && stale.at < now {
			return stale.data, k
		}
	}
	return nil, k
}
