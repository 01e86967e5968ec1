package rotation

import (
	"slices"
	"time"
)

// inOrder puts the pieces of one series in order of time. Where times do not tell, it goes by the
// calls, and then by the commonest way of numbering.
func (c Chain[C]) inOrder() Chain[C] {
	var bare, rising Chain[C]
	for _, p := range c {
		if p.name.isBare() {
			bare = append(bare, p)
		} else {
			rising = append(rising, p)
		}
	}
	if len(rising) == 0 {
		return c
	}
	slices.SortStableFunc(rising, func(p, q *Piece[C]) int { return p.name.compare(q.name) })
	falling := slices.Clone(rising)
	slices.Reverse(falling)
	orders := []Chain[C]{
		slices.Concat(falling, bare), // logrotate
		slices.Concat(rising, bare),  // dates, and Asterisk
		slices.Concat(bare, rising),  // tcpdump
	}
	if rising[0].name.date != "" {
		orders = orders[1:]
	}
	switch orders = slices.DeleteFunc(orders, Chain[C].goesBack); len(orders) {
	case 0: // a ring that has gone round
		slices.SortStableFunc(c, byStart)
		return c
	case 1:
		return orders[0]
	}
	return slices.MaxFunc(orders, func(x, y Chain[C]) int { return x.soundSeams() - y.soundSeams() })
}

// dropOddClocks forgets the times of a series whose clocks are of different kinds. A
// piece too short to show its own stamps is timed by its log server's.
func (c Chain[C]) dropOddClocks() {
	last := c.lastTimed()
	if slices.ContainsFunc(c, func(p *Piece[C]) bool { return p.isTimed() && p.Period != last.Period }) {
		for _, p := range c {
			p.Start, p.shift = time.Time{}, 0
		}
	}
}

func (c Chain[C]) goesBack() bool {
	timed := slices.DeleteFunc(slices.Clone(c), func(p *Piece[C]) bool { return !p.isTimed() })
	return !slices.IsSortedFunc(timed, byStart)
}

// soundSeams counts the pieces that go on with a call of those before them.
func (c Chain[C]) soundSeams() (n int) {
	for i := 1; i < len(c); i++ {
		if wait, _ := c[:i].waitFor(c[i]); wait >= -slack {
			n += min(c[:i].shared(c[i]), 1)
		}
	}
	return n
}

// split breaks an ordered series where one piece does not follow from the last.
func (c Chain[C]) split(warn func(name, text string)) (chains []Chain[C]) {
	indexes := map[int]bool{}
	for _, p := range c {
		indexes[p.name.index] = true
	}
	from := 0
	for i := 1; i < len(c); i++ {
		before, last, next := c[from:i], c[i-1], c[i]
		isSame := last.name == next.name
		isDated := last.name.date != "" || next.name.date != ""
		startsAfresh := next.isTimed() && len(next.Strays) == 0
		switch wait, _ := before.waitFor(next); {
		case isSame:
		case before.isUnlike(next) && before.shared(next) == 0:
		case wait < -slack || wait < 0 && before.shared(next) == 0:
			if !isDated || len(next.Strays) > 0 {
				warn(next.Name, "it is named like a piece of "+last.Name+", but they overlap in time, so they are read as two traces")
			}
		case before.isRepeatedBy(next), before.isElsewhere(next) && before.shared(next) == 0:
			// They were taken in two places, by clocks that are further apart than they are long.
		case isDated && startsAfresh && len(last.Ending().Open) > 0:
			// Captures taken on different occasions are named so too.
		case isDated && wait > longestSilence && before.shared(next) == 0 && len(next.Strays) > 0:
			warn(next.Name, "it starts with calls that "+last.Name+" lacks, so they are read as two traces")
		case !isDated && lacksPiece(indexes, last.name.index, next.name.index):
			warn(next.Name, "a piece is missing between "+last.Name+" and this one, so they are read as two traces")
		default:
			continue
		}
		chains, from = append(chains, before), i
	}
	return append(chains, c[from:])
}

// isUnlike reports whether next is written in a layout that c does not have.
func (c Chain[C]) isUnlike(next *Piece[C]) bool {
	hasLayout := func(p *Piece[C]) bool { return p.Layout != "" }
	isAlike := func(p *Piece[C]) bool { return p.Layout == next.Layout }
	return hasLayout(next) && slices.ContainsFunc(c, hasLayout) && !slices.ContainsFunc(c, isAlike)
}

// isRepeatedBy reports whether a call begins in next that is over in c.
func (c Chain[C]) isRepeatedBy(next *Piece[C]) bool {
	return slices.ContainsFunc(next.Begun, func(id string) bool { return c.last().Ending().Over[id] })
}

// isElsewhere reports whether c and next are between different hosts.
func (c Chain[C]) isElsewhere(next *Piece[C]) bool {
	for route := range next.Routes {
		if slices.ContainsFunc(c, func(p *Piece[C]) bool { return p.Routes[route] }) {
			return false
		}
	}
	return len(next.Routes) > 0 && len(c.last().Routes) > 0
}

// lacksPiece reports whether a series has a hole between two pieces that come one after the other.
func lacksPiece(indexes map[int]bool, i, j int) bool {
	low, high := min(i, j), max(i, j)
	if low == unnumbered { // Numbers start at 0 or 1.
		return high > 1 && !indexes[high-1]
	}
	return high > low+1 && !indexes[high-1]
}
