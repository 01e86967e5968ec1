package join

import "time"

// A link puts a leg in a chain: that of the legs with one key, or with one step, in the order in which they came.
type link struct {
	leg        *Leg
	prev, next *link
	key        Key
}

// An index finds the legs that may be of one call, among those that have not been handed over.
type index struct {
	byKey  map[Key]*link // the last of each chain
	byStep [steps]*link
}

func (k *link) follow(last *link, l *Leg) *link {
	if k.leg, k.prev = l, last; last != nil {
		last.next = k
	}
	return k
}

// leave takes k out of its chain, and reports whether it was the last.
func (k *link) leave() (wasLast bool) {
	if k.prev != nil {
		k.prev.next = k.next
	}
	if k.next != nil {
		k.next.prev = k.prev
	}
	return k.leg != nil && k.next == nil
}

func (x *index) addKeys(l *Leg, keys []Key) {
	if l.keyLinks = l.ownLinks[:0]; len(keys) > len(l.ownLinks) {
		l.keyLinks = make([]link, 0, len(keys))
	}
	for _, key := range keys {
		if key != 0 {
			l.keyLinks = append(l.keyLinks, link{key: key})
			x.byKey[key] = l.keyLinks[len(l.keyLinks)-1].follow(x.byKey[key], l)
		}
	}
}

func (x *index) addStep(l *Leg, s int) { x.byStep[s] = l.stepLinks[s].follow(x.byStep[s], l) }

func (x *index) removeStep(l *Leg, s int) {
	k := &l.stepLinks[s]
	if k.leave() {
		x.byStep[s] = k.prev
	}
	*k = link{}
}

func (x *index) remove(l *Leg) {
	for s := range l.stepLinks {
		x.removeStep(l, s)
	}
	for i := range l.keyLinks {
		switch k := &l.keyLinks[i]; {
		case !k.leave():
		case k.prev == nil:
			delete(x.byKey, k.key)
		default:
			x.byKey[k.key] = k.prev
		}
		l.keyLinks[i] = link{}
	}
	l.keyLinks = nil
}

// How many legs are looked at on each side of one, in the chain of a key and of a step.
const keyReach, stepReach = 12, 96

// eachWithKey visits the nearest legs that share a key with l. It may visit one twice.
func (l *Leg) eachWithKey(visit func(*Leg)) {
	for i := range l.keyLinks {
		for n, at := 0, l.keyLinks[i].prev; n < keyReach && at != nil; n, at = n+1, at.prev {
			visit(at.leg)
		}
		for n, at := 0, l.keyLinks[i].next; n < keyReach && at != nil; n, at = n+1, at.next {
			visit(at.leg)
		}
	}
}

// eachInStep visits the nearest legs that took the step up to some time before l, or after it.
func (l *Leg) eachInStep(s int, before, after time.Duration, visit func(*Leg)) {
	own := l.course[s].Moment
	goesOn := func(other *Leg, within time.Duration) bool {
		visit(other)
		then := other.course[s].Moment
		return then.trace != own.trace || then.since(own).Abs() <= within
	}
	for n, at := 0, l.stepLinks[s].prev; n < stepReach && at != nil && goesOn(at.leg, before); n++ {
		at = at.prev
	}
	for n, at := 0, l.stepLinks[s].next; n < stepReach && at != nil && goesOn(at.leg, after); n++ {
		at = at.next
	}
}
