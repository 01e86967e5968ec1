package join

import (
	"slices"
	"time"
)

const (
	// A leg stays in each stage for as long as a message may take to cross a box, unless more than maxQueued do.
	stay      = relayTime + time.Second
	maxQueued = 10_000
)

// A queue has legs in the order in which they entered a stage.
type queue struct {
	entries []entry
	head    int
}

type entry struct {
	leg   *Leg
	since time.Duration
}

func (q *queue) len() int { return len(q.entries) - q.head }

func (q *queue) push(l *Leg, now time.Duration) {
	if q.head > len(q.entries)/2 {
		q.entries, q.head = slices.Delete(q.entries, 0, q.head), 0
	}
	q.entries = append(q.entries, entry{l, now})
}

// pop returns the first leg if it has stayed long enough, or if all are wanted, and otherwise nil.
func (q *queue) pop(now time.Duration, all bool) *Leg {
	if q.len() == 0 {
		return nil
	}
	if isDue := all || now-q.entries[q.head].since >= stay || q.len() > maxQueued; !isDue {
		return nil
	}
	l := q.entries[q.head].leg
	q.entries[q.head].leg = nil
	q.head++
	return l
}

// Close hands over every path. All legs must have ended.
func (j *Joiner) Close() { j.work(true) }

// work moves on the legs that are due, or all of them.
func (j *Joiner) work(all bool) {
	if !j.rehearsed {
		j.rehearse()
	}
	for l := j.queues[0].pop(j.now, all); l != nil; l = j.queues[0].pop(j.now, all) {
		j.seek(l)
		j.queues[1].push(l, j.now)
	}
	for l := j.queues[1].pop(j.now, all); l != nil; l = j.queues[1].pop(j.now, all) {
		j.settle(l)
		j.queues[2].push(l, j.now)
	}
	for l := j.queues[2].pop(j.now, all); l != nil; l = j.queues[2].pop(j.now, all) {
		if l.stage == settled {
			j.await(l)
			l.stage = ready
			j.finish(l)
		}
	}
}

// settle gives c its parent, if it has one.
func (j *Joiner) settle(c *Leg) {
	if c.stage >= settled {
		return
	}
	v := j.contest.decide(c)
	j.learn(c, v)
	if c.stage = settled; v.tie != Untied {
		c.isMain, c.isInStep = v.isMain, j.areInStep(v.parent, c)
		c.isTiedByTime = j.restsOnTime(v, c)
		adopt(v.parent, c, v.tie)
	}
	hasUnknownParent := v.tie == Untied && v.unprompted < 0.5
	c.Contested = c.Contested || hasUnknownParent
	awaiters := c.awaiters
	for _, o := range c.options {
		o.parent.Contested = o.parent.Contested || hasUnknownParent && o.odds > 1
		o.parent.claims--
		j.finish(o.parent)
	}
	c.awaiters = nil
	for _, p := range awaiters {
		p.claims--
		j.finish(p)
	}
}

// restsOnTime reports whether only the time of its offer ties c to its parent, which is too little to blame a box.
// So it may be with a lost fork, a failed attempt, and an offer to another number than a referral gave.
func (j *Joiner) restsOnTime(v verdict, c *Leg) bool {
	p := v.parent
	_, goesElsewhere := p.Called.Compare(c.Called)
	followsReferral, lastsWithParent := p.IsReferral && !goesElsewhere, !p.IsReferral && v.isMain
	if followsReferral || lastsWithParent {
		return false
	}
	hasID := slices.ContainsFunc(c.ids, func(own id) bool { return slices.Contains(p.ids, own) })
	return !hasID && !j.isSingledOutByCaller(p, c) && !isMadeOf(c.data, p.data) && adjacency(p, c) <= adjacent
}

// isSingledOutByCaller reports whether p has the calling number of c, few calls do, and no other that c may be of.
func (j *Joiner) isSingledOutByCaller(p, c *Leg) bool {
	const rare = 0.01
	hasCaller := func(l *Leg) bool {
		same, _ := l.Calling.Compare(c.Calling)
		return same
	}
	isRare := j.census.share(c.From, c.Calling.key().With(Key(keepsCalling)), sharedCaller) < rare
	hasNamesake := slices.ContainsFunc(c.options, func(o option) bool {
		return o.parent != p && o.parent.To == p.To && !o.parent.IsReferral && hasCaller(o.parent)
	})
	return hasCaller(p) && isRare && !hasNamesake
}

// finish hands over the path of l, if no leg can be added to it.
func (j *Joiner) finish(l *Leg) {
	if l.stage != ready || l.claims > 0 {
		return
	}
	root, isWhole := l.root(), true
	root.Each(func(l *Leg) { isWhole = isWhole && l.stage == ready && l.claims == 0 })
	if isWhole {
		j.handOver(root)
	}
}

func (j *Joiner) handOver(root *Leg) {
	root.Each(func(l *Leg) {
		if l.isTiedByTime { // Any sooner, this would reopen the contests that it has won.
			l.Tie = Likely
		}
		j.remove(l)
		l.stage, l.options, l.ownOptions, l.suitors = handedOver, nil, [1]option{}, nil
		if l.IsReferral {
			j.referrals--
		}
	})
	j.Done(root)
}

// Hurry hands over the path of l now, though its legs may be open. What they do later is of no account.
func (j *Joiner) Hurry(l *Leg) {
	if l.host != nil {
		l = l.host
	}
	for size := 0; l.stage < handedOver && size != l.root().size; {
		size = l.root().size
		var legs []*Leg
		l.root().Each(func(member *Leg) {
			legs = append(legs, member)
			add := func(c *Leg) {
				if j.weigh(member, c).odds >= 1 {
					legs = append(legs, c)
				}
			}
			member.eachWithKey(add)
			member.eachInStep(offer, j.disorder(), offerTime, add)
		})
		for _, member := range legs {
			j.seek(member)
		}
		for _, member := range legs {
			j.settle(member)
		}
	}
	if l.stage < handedOver {
		j.handOver(l.root())
	}
}
