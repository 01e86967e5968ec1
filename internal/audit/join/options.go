package join

import (
	"cmp"
	"slices"
	"time"
)

const (
	// A leg keeps its maxOptions best parents, of those with odds of at least faint.
	maxOptions = 4
	faint      = 0.02
	// With overwhelming odds for a parent that shares a key, no other is sought.
	overwhelming = 1e9
)

// seek finds the options of c, and makes it a suitor of each.
func (j *Joiner) seek(c *Leg) {
	if c.stage >= sought {
		return
	}
	c.stage, j.found = sought, j.found[:0]
	if !c.hasOffer || c.Parent != nil {
		return
	}
	j.round++
	isSettled := false
	consider := func(p *Leg) {
		if p.round == j.round {
			return
		}
		p.round = j.round
		if o := j.weigh(p, c); o.odds >= faint && !j.isReversed(o, c) && !j.closesCircle(o, c) {
			j.found = append(j.found, o)
			isSettled = isSettled || o.odds > overwhelming && o.isMain && j.isUsual(p, c)
		}
	}
	if c.eachWithKey(consider); len(j.found) == 0 && j.referrals == 0 && j.rehearsed && c.From.isSource() {
		return
	}
	if !isSettled || j.referrals > 0 && c.vias[1] == 0 {
		c.eachInStep(offer, offerTime, j.disorder(), consider)
	}
	if !isSettled {
		c.eachInStep(answer, relayTime, relayTime, consider)
		c.eachInStep(clearing, relayTime, relayTime, consider)
	}
	j.keepBest(c)
}

// disorder returns by how much an offer may seem to come before the one that led to it.
func (j *Joiner) disorder() time.Duration {
	if j.Several {
		return offerTime
	}
	return j.Tolerance
}

// isUsual reports whether it is known that no leg lies between p and c.
func (j *Joiner) isUsual(p, c *Leg) bool {
	const often = 10
	return p.To == c.From && p.From != p.To || c.From.route(wayOf(p, c)).joins > often+c.From.sent/often
}

func (j *Joiner) keepBest(c *Leg) {
	byOdds := func(x, y option) int { return cmp.Or(cmp.Compare(y.odds, x.odds), y.parent.serial-x.parent.serial) }
	slices.SortFunc(j.found, byOdds)
	j.dropAncestors(c)
	for i := range min(len(j.found), 2) {
		o := &j.found[i]
		// The leg that lasts may still be open, and so no suitor yet.
		if mayHaveOther := !o.isMain || o.parent.IsReferral; mayHaveOther && o.odds > 1 && j.isUnderWay(*o, c) {
			o.odds *= forked
		}
	}
	slices.SortFunc(j.found, byOdds)
	c.options, c.others = c.ownOptions[:0], 0
	for _, o := range j.found {
		const outweighed = 1e-12
		if len(c.options) == maxOptions || o.odds <= outweighed*j.found[0].odds {
			c.others += o.odds
			continue
		}
		c.options = append(c.options, o)
		o.parent.suitors = append(o.parent.suitors, c)
		o.parent.claims++
	}
}

// isUnderWay reports whether a leg that fits the parent better was on its way to the same place while c was.
// Then c is no further attempt at that call.
func (j *Joiner) isUnderWay(o option, c *Leg) (found bool) {
	c.eachInStep(offer, offerTime, relayTime, func(other *Leg) {
		isNeedless := other.Called == c.Called || other.course[answer].isSeen() && c.course[answer].isSeen()
		isAlongside := other.From == c.From && other.To == c.To && isNeedless && !c.follows(other) && !other.follows(c)
		found = found || isAlongside && j.weigh(o.parent, other).odds > o.odds
	})
	return found
}

// await keeps p for the legs that it may have led to, and that have outlived it.
func (j *Joiner) await(p *Leg) {
	hasMain := slices.ContainsFunc(p.Children, func(c *Leg) bool { return c.isMain && c.Tie >= Alike })
	if hasMain || !p.hasOffer {
		return
	}
	j.round++
	consider := func(c *Leg) {
		if c.round != j.round && c.stage < sought && j.weigh(p, c).odds >= 1 {
			c.awaiters = append(c.awaiters, p)
			p.claims++
		}
		c.round = j.round
	}
	p.eachWithKey(consider)
	if !p.To.isDeadEnd() || p.IsReferral {
		p.eachInStep(offer, j.disorder(), offerTime, consider)
	}
}
