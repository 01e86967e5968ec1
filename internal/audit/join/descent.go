package join

// plausible odds make one leg the likely ancestor of another.
const plausible = 20

// isReversed reports whether the two legs fit better the other way round, as they may by two clocks.
func (j *Joiner) isReversed(o option, c *Leg) bool {
	p := o.parent
	if p.IsReferral {
		return j.leadsTo(c, p.Parent)
	}
	if p.Began().trace == c.Began().trace && p.serial < c.serial && p.To == c.From {
		return false
	}
	reverse := j.weigh(c, p).odds
	return reverse > o.odds || reverse == o.odds && c.serial < p.serial
}

// closesCircle reports whether c leads to the option by way of other legs, each of which is tied more firmly than c would be.
// All that the two have in common then shows them to be of one call, but not which is the parent.
func (j *Joiner) closesCircle(o option, c *Leg) bool {
	const longest = 8
	l := o.parent
	isEarlier := l.Began().trace == c.Began().trace && l.serial < c.serial
	if isEarlier || o.odds < 1 || adjacency(l, c) >= adjacent {
		return false
	}
	for range longest {
		up := j.likeliestParent(l)
		if up.parent == nil || up.odds < o.odds && adjacency(up.parent, l) < adjacent && l.Tie != Part {
			return false
		}
		if l = up.parent; l == c {
			return true
		}
	}
	return false
}

// likeliestParent returns the parent of l or, until it has one, the plausible leg that fits best.
func (j *Joiner) likeliestParent(l *Leg) (best option) {
	if l.Parent != nil {
		return option{parent: l.Parent, odds: j.weigh(l.Parent, l).odds}
	}
	best.odds = plausible
	consider := func(p *Leg) {
		o := j.weigh(p, l)
		if o.odds <= plausible || j.isReversed(o, l) {
			return
		}
		meets, bestMeets := adjacency(p, l) >= adjacent, best.parent != nil && adjacency(best.parent, l) >= adjacent
		if meets && !bestMeets || meets == bestMeets && o.odds > best.odds {
			best = o
		}
	}
	l.eachWithKey(consider)
	return best
}

// dropAncestors takes the odds from each option that led to another. It is of the same call, and no rival.
func (j *Joiner) dropAncestors(c *Leg) {
	best := j.found[:min(len(j.found), 2*maxOptions)]
	for i := range best {
		for k := range best {
			far, near := &best[i], &best[k]
			switch p := near.parent; {
			case i == k || far.odds == 0 || near.odds == 0:
			case p.IsReferral && near.odds > 1 && !far.parent.IsReferral:
				if far.parent == p.Parent || adjacency(p, c) >= adjacency(far.parent, c) && j.leadsTo(far.parent, p.Parent) {
					near.odds, far.odds = max(near.odds, far.odds), 0
				}
			case 2*near.odds >= far.odds, near.odds > plausible && adjacency(far.parent, c) < adjacent:
				if j.leadsTo(far.parent, p) {
					far.odds = 0
				}
			}
		}
	}
}

// leadsTo reports whether l is an ancestor of other, or is likely to become one.
func (j *Joiner) leadsTo(l, other *Leg) bool {
	for ; other.Parent != nil; other = other.Parent {
		if other.Parent == l {
			return true
		}
	}
	if other.stage >= settled {
		return false
	}
	o := j.weigh(l, other)
	return o.odds > plausible && !j.isReversed(o, other)
}
