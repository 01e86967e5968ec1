package join

import "slices"

// rehearsal is how many legs end before any is settled, so that the first have the benefit of the boxes' habits.
const rehearsal = 2000

// rehearse learns from the legs that have ended, without settling them. Each round starts from the lessons
// of the last, for as long as that joins more of them, or more surely.
func (j *Joiner) rehearse() {
	const leastRounds, mostRounds, leastGain = 2, 8, 1.01
	var legs []*Leg
	for _, e := range j.queues[0].entries {
		if e.leg.stage == ended {
			legs = append(legs, e.leg)
		}
	}
	before := 0.0
	for round := 1; round <= mostRounds; round++ {
		joins := j.rehearseOnce(legs)
		if round >= leastRounds && joins <= leastGain*before {
			break
		}
		before = joins
	}
	j.rehearsed, j.senders = true, nil
}

// rehearseOnce leaves the legs as they were. It returns the sum of the chances of their joins, and one more for each that is sure.
func (j *Joiner) rehearseOnce(legs []*Leg) (joins float64) {
	for _, l := range legs {
		j.seek(l)
	}
	for _, f := range j.senders {
		f.lessons = lessons{}
	}
	for _, l := range legs {
		v := j.contest.decide(l)
		j.learn(l, v)
		if joins += v.chance; v.tie == Sure {
			joins++
		}
	}
	for _, l := range legs {
		for _, o := range l.options {
			o.parent.suitors = slices.DeleteFunc(o.parent.suitors, func(c *Leg) bool { return c == l })
			o.parent.claims--
		}
		l.stage, l.options = ended, nil
	}
	return joins
}

// learn counts c as its verdict has it. Were only sure joins to count, a box whose calls are all hard to tell apart would
// never be learnt. But a few doubtful ones would vouch for themselves, and so would those that rest on a clock that we have set.
func (j *Joiner) learn(c *Leg, v verdict) {
	const many = 20
	if !c.hasOffer || c.IsReferral {
		return
	}
	c.To.received++
	c.From.sent++
	isOneOfMany := v.parent != nil && c.From.offers >= many && v.parent.Began().trace == c.Began().trace
	if v.tie == Untied && !isOneOfMany {
		v.unprompted = max(v.unprompted, 0.5)
	}
	c.From.unprompted += v.unprompted
	if v.tie != Sure && !isOneOfMany {
		return
	}
	r := c.From.openRoute(wayOf(v.parent, c))
	if r == nil {
		return
	}
	r.joins += v.chance
	if v.isMain && !v.parent.IsReferral {
		v.parent.To.passed += v.chance
	}
	mostlyRelays := c.From.unprompted < c.From.sent/2
	if v.tie == Sure || v.chance >= likely && mostlyRelays {
		s := scale{Joiner: j, p: v.parent, c: c, teaches: true}
		s.weigh()
	}
}
