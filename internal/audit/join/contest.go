package join

import "slices"

// sure is the chance at which a join is trusted to blame a box, and likely that at which it is made.
const sure, likely = 0.9975, 0.8

// maxRivals is how many legs are weighed together.
const maxRivals = 5

// A contest goes through every way of giving parents to a leg and its rivals.
type contest struct {
	// legs start with the one in question. picks has the option that each has taken, or nil.
	legs  []*Leg
	picks [maxRivals]*option
	// total sums the odds of all the ways. For each option of the first leg, exact sums
	// those in which it has that parent, and alike those in which a leg like it has.
	total        float64
	exact, alike [maxOptions]float64
}

// A verdict is the best option of a leg, how it is tied to it, and the chances of that parent and of none.
type verdict struct {
	option
	tie                Tie
	chance, unprompted float64
}

func (t *contest) decide(c *Leg) verdict {
	if len(c.options) == 0 {
		return verdict{unprompted: 1}
	}
	*t = contest{legs: append(t.legs[:0], c)}
	// Rivals cannot single out a parent from a crowd.
	if isCrowd := c.others > c.options[0].odds/2; !isCrowd {
		t.gather()
	}
	t.try(0, 1)
	best, none := -1, t.total
	for i, o := range c.options {
		none -= t.exact[i]
		if isFree(o, c) && (best < 0 || t.exact[i] > t.exact[best]) {
			best = i
		}
	}
	v := verdict{unprompted: max(none, 0) / t.total / (1 + c.others)}
	if best < 0 {
		return v
	}
	switch v.option, v.chance = c.options[best], t.exact[best]/t.total; {
	case v.chance >= sure:
		v.tie = Sure
	case t.alike[best] >= sure*t.total && v.unprompted < 0.1:
		v.tie = Alike
	case v.chance >= likely, v.unprompted < 0.2 && v.parent.course[offer].data == c.course[offer].data:
		v.tie = Likely
	}
	return v
}

// gather adds the legs that want a parent which one of the contest wants, the keenest first.
func (t *contest) gather() {
	for i := 0; i < len(t.legs); i++ {
		for _, o := range t.legs[i].options {
			for len(t.legs) < maxRivals && o.isMain {
				rival := t.keenest(o.parent)
				if rival == nil {
					break
				}
				t.legs = append(t.legs, rival)
			}
		}
	}
}

// keenest returns the suitor of p with the best odds, of those that are not in the contest and may yet have it.
func (t *contest) keenest(p *Leg) (keenest *Leg) {
	most := 0.0
	for _, suitor := range p.suitors[:min(len(p.suitors), stepReach)] {
		i := slices.IndexFunc(suitor.options, func(o option) bool { return o.parent == p })
		if i < 0 || suitor.Tie >= Alike || slices.Contains(t.legs, suitor) {
			continue
		}
		if o := suitor.options[i]; o.isMain && o.odds > most {
			keenest, most = suitor, o.odds
		}
	}
	return keenest
}

// try gives each of its options to the n-th leg. odds are those of the picks so far.
func (t *contest) try(n int, odds float64) {
	if n == len(t.legs) {
		t.count(odds)
		return
	}
	c := t.legs[n]
	t.picks[n] = nil
	t.try(n+1, odds*(1+c.others))
	for i := range c.options {
		o := &c.options[i]
		// A rival's poor options change nothing, and each multiplies the ways.
		if isPoor := n > 0 && i > 1 && o.odds < c.options[1].odds/10; !isPoor {
			t.picks[n] = o
			t.try(n+1, odds*o.odds*t.crowding(n))
		}
	}
}

// crowding returns the odds against the n-th leg sharing its pick with those that have it already.
func (t *contest) crowding(n int) float64 {
	c, o, odds := t.legs[n], t.picks[n], 1.0
	if !o.isMain {
		return 1
	}
	for i, other := range t.picks[:n] {
		if other != nil && other.isMain && other.parent == o.parent {
			odds *= fork(c, t.legs[i])
		}
	}
	for _, child := range o.parent.Children {
		if child.isMain && child.Tie >= Alike {
			odds *= fork(c, child)
		}
	}
	return odds
}

// forked are the odds that a box has two legs for one call at a time, with no sign of that.
const forked = 1e-3

// fork returns the odds that two legs last to the end of one parent.
func fork(x, y *Leg) float64 {
	switch one, other := x.bid(), y.bid(); {
	case x.course[answer].isSeen() && y.course[answer].isSeen():
		return 1e-9
	case x.From == y.From && one.isTwinOf(&other) && one.data == other.data:
		return 1
	case x.follows(y) || y.follows(x):
		return unusual
	}
	return forked
}

func (t *contest) count(odds float64) {
	c := t.legs[0]
	t.total += odds
	for i := range c.options {
		if t.picks[0] == &c.options[i] {
			t.exact[i] += odds
		}
		for n, l := range t.legs {
			if pick := t.picks[n]; pick != nil && pick.parent == c.options[i].parent && l.From == c.From && l.Cargo == c.Cargo {
				t.alike[i] += odds
				break
			}
		}
	}
}

// maxLegs bounds a path.
const maxLegs = 256

// isFree reports whether c can be given the parent: that makes no circle, and no doubtful join has taken it.
func isFree(o option, c *Leg) bool {
	isTaken := o.isMain && slices.ContainsFunc(o.parent.Children, func(child *Leg) bool { return child.isMain && child.Tie == Likely })
	root := o.parent.root()
	return root != c && o.parent.stage < handedOver && root.size+c.size <= maxLegs && (!isTaken || o.odds > overwhelming)
}
