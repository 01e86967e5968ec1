// Package boxes sums up what each box did to user data, and finds what the harmed calls have in
// common. Its memory does not grow with the calls.
package boxes

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/internal/audit/when"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// Max is the most boxes that are summed up.
const Max = 1000

// Sums are those of all boxes. The zero value has none.
type Sums struct {
	// Boxes are in the order in which they were first seen. IsFull says that others were left out.
	Boxes  []*Box
	IsFull bool
	byName map[string]*Box
}

// A Box is the sums of one box.
type Box struct {
	Name string
	// Hops counts the calls that it passed on, and each further fork or transfer.
	Hops   int
	phases [hop.Referral + 1]phase
}

// A phase is the sums of the messages of one phase.
type phase struct {
	// checked counts those that came with data whose fate is known.
	checked, excused, unchecked int
	intact                      sample
	harms                       []*harm
}

// A harm is the messages that had one kind of damage.
type harm struct {
	damage hop.Damage
	// deed has the measure of the damage if that was always the same.
	deed string
	// count includes those whose data was not due, which are not in the sample.
	count int
	sample
}

// A Passage is one call through a box.
type Passage struct {
	// In and Out are the legs before and after it, and Clock gives the times of In.
	In, Out   *hop.Leg
	Clock     when.Clock
	Transfers []hop.Transfer
}

// Add counts a passage.
func (s *Sums) Add(name string, p *Passage) {
	b := s.byName[name]
	if b == nil {
		if s.IsFull = len(s.Boxes) == Max; s.IsFull {
			return
		}
		if s.byName == nil {
			s.byName = map[string]*Box{}
		}
		b = &Box{Name: name}
		s.byName[name], s.Boxes = b, append(s.Boxes, b)
	}
	b.Hops++
	for rest := p.Transfers; len(rest) > 0; {
		var t *hop.Transfer
		t, rest = worstOfMessage(rest)
		b.phases[t.Phase].add(p, t)
	}
}

// worstOfMessage returns the transfer that stands for the first message, and those of the other messages.
func worstOfMessage(list []hop.Transfer) (worst *hop.Transfer, rest []hop.Transfer) {
	gravity := [...]int{hop.Unchecked: 0, hop.Excused: 1, hop.Carried: 2, hop.Harmed: 3}
	worst, rest = &list[0], list[1:]
	for ; len(rest) > 0 && rest[0].Sent == worst.Sent && (worst.Sent != nil || rest[0].Got == worst.Got); rest = rest[1:] {
		if gravity[rest[0].Outcome] > gravity[worst.Outcome] {
			worst = &rest[0]
		}
	}
	return worst, rest
}

func (ph *phase) add(p *Passage, t *hop.Transfer) {
	var s *sample
	switch t.Outcome {
	case hop.Unchecked:
		ph.unchecked++
		return
	case hop.Carried:
		s = &ph.intact
	case hop.Harmed:
		s = &ph.addHarm(t).sample
	}
	if t.SentData == nil {
		return
	}
	if ph.checked++; t.Outcome == hop.Excused {
		ph.excused++
	} else {
		s.add(p, t)
	}
}

func (ph *phase) addHarm(t *hop.Transfer) *harm {
	i := slices.IndexFunc(ph.harms, func(h *harm) bool { return h.damage == t.Damage })
	if i < 0 {
		i, ph.harms = len(ph.harms), append(ph.harms, &harm{damage: t.Damage, deed: t.Deed()})
	}
	h := ph.harms[i]
	if h.count++; h.deed != t.Deed() {
		h.deed = t.Damage.String()
	}
	return h
}
