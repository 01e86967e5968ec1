// Package rotation finds the files that are pieces of one rotated log or ring-buffer capture, and
// their order. Pieces follow one another in time, and either are numbered as a series or share a call.
package rotation

import (
	"slices"
	"time"
)

// A Piece is a file, with what a look at it has shown. C tells one call from another.
type Piece[C comparable] struct {
	Name string
	// Kind is the same for files that can be pieces of one trace.
	Kind string
	// Layout is how its messages are written, if it has any. A piece that is cut short may show a wrong one.
	Layout string
	// Start is the time of the first message, or zero. Seen is a time that the file is known to reach.
	Start, Seen time.Time
	// Period is that after which the file's clock repeats, if it lacks the date or the year.
	Period time.Duration
	// Strays are the calls that were under way at its start.
	Strays []C
	// Routes has the pairs of hosts that its first messages are between. Begun has the identifiers that they give to new calls.
	Routes map[[2]string]bool
	Begun  []string
	// Ending reads the file to its end. It is called only if needed.
	Ending func() Ending[C]

	name     name
	skeleton string
	// shift is added to its times when the clock has gone round since the first piece.
	shift time.Duration
}

// An Ending is the time of a file's last message, and the calls that are under way there.
type Ending[C comparable] struct {
	Time time.Time
	Open map[C]bool
	// Over has identifiers of calls that are over, which no later call may have.
	Over map[string]bool
}

// A Chain is the pieces of one trace, oldest first.
type Chain[C comparable] []*Piece[C]

const (
	// longestSilence is how far apart two files may be for a call to tie them.
	longestSilence = time.Hour
	// slack is how far pieces may overlap, as the times of two interfaces or threads do.
	slack = time.Second
)

// Join sorts pieces into traces. warn is told of pieces that are kept apart in spite of their names.
func Join[C comparable](pieces []*Piece[C], warn func(name, text string)) []Chain[C] {
	type key struct{ series, kind string }
	var keys []key
	series := map[key]Chain[C]{}
	unwrapClocks(pieces)
	for _, p := range pieces {
		p.name = parseName(p.Name)
		p.skeleton = p.name.skeleton()
		k := key{p.name.series, p.Kind}
		if series[k] == nil {
			keys = append(keys, k)
		}
		series[k] = append(series[k], p)
	}
	var chains []Chain[C]
	for _, k := range keys {
		series[k].dropOddClocks()
		chains = append(chains, series[k].inOrder().split(warn)...)
	}
	chains = joinByCalls(chains, warn)
	warnOfUntimed(chains, warn)
	return chains
}

// warnOfUntimed names the files that might have been joined, had they times.
func warnOfUntimed[C comparable](chains []Chain[C], warn func(name, text string)) {
	for _, next := range chains {
		first := next[0]
		if first.isTimed() || len(first.Strays) == 0 {
			continue
		}
		i := slices.IndexFunc(chains, func(c Chain[C]) bool {
			return c[0] != first && c[0].Kind == first.Kind && c.lastTimed() == nil && c.shared(first) > 0
		})
		if i >= 0 {
			warn(first.Name, "a call of "+chains[i].last().Name+" may go on in it, but without times they are read as two traces; join them if they are one")
		}
	}
}

// unwrapClocks finds where a clock without a date or a year went round: in the longest wait between two files.
func unwrapClocks[C comparable](pieces []*Piece[C]) {
	var c Chain[C]
	var period time.Duration
	for _, p := range pieces {
		if p.Period > 0 {
			c, period = append(c, p), max(period, p.Period)
		}
	}
	if len(c) > 0 {
		slices.SortStableFunc(c, byStart)
		first, longest := 0, period-c[len(c)-1].Start.Sub(c[0].Start)
		for i := 1; i < len(c); i++ {
			if wait := c[i].Start.Sub(c[i-1].Start); wait > longest {
				first, longest = i, wait
			}
		}
		for _, p := range c[:first] {
			p.shift = period
		}
	}
}

func (p *Piece[C]) isTimed() bool { return !p.Start.IsZero() }

func (p *Piece[C]) start() time.Time { return p.Start.Add(p.shift) }

func byStart[C comparable](p, q *Piece[C]) int { return p.start().Compare(q.start()) }

func (c Chain[C]) last() *Piece[C] { return c[len(c)-1] }

// lastTimed returns the last piece that has times, or nil.
func (c Chain[C]) lastTimed() *Piece[C] {
	for _, p := range slices.Backward(c) {
		if p.isTimed() {
			return p
		}
	}
	return nil
}

// waitFor returns the time from the end of c to the start of next, or at least that of an overlap.
func (c Chain[C]) waitFor(next *Piece[C]) (wait time.Duration, known bool) {
	last := c.lastTimed()
	if last == nil || !next.isTimed() {
		return 0, false
	}
	if wait = next.start().Sub(last.Seen.Add(last.shift)); wait < -slack {
		return wait, true
	}
	return next.start().Sub(last.Ending().Time.Add(last.shift)), true
}

// shared counts the calls that go on from the end of c into next.
func (c Chain[C]) shared(next *Piece[C]) (n int) {
	const lookBack = 8 // pieces in which a call may be silent
	for _, call := range next.Strays {
		if slices.ContainsFunc(c[max(len(c)-lookBack, 0):], func(p *Piece[C]) bool { return p.Ending().Open[call] }) {
			n++
		}
	}
	return n
}

// joinByCalls joins the chains that a call runs through, whatever their names.
func joinByCalls[C comparable](chains []Chain[C], warn func(name, text string)) []Chain[C] {
	slices.SortStableFunc(chains, func(c, d Chain[C]) int { return byStart(c[0], d[0]) })
	for i := 0; i < len(chains); i++ {
		next, best, most := chains[i], -1, 0
		for j, c := range chains {
			if j != i && len(next[0].Strays) > 0 && c.mayPrecede(next[0]) {
				// Of two that share as much, the later is the nearer.
				if n := c.shared(next[0]); n > 0 && n >= most {
					best, most = j, n
				}
			}
		}
		if best >= 0 {
			if _, known := chains[best].waitFor(next[0]); !known {
				warn(next[0].Name, "without times, it is taken to go on from "+chains[best].last().Name+"; if it does not, audit each by itself")
			}
			chains[best] = slices.Concat(chains[best], next)
			chains = slices.Delete(chains, i, i+1)
			i--
		}
	}
	return chains
}

func (c Chain[C]) mayPrecede(next *Piece[C]) bool {
	last := c.last()
	isJudged := last.name.series == next.name.series && last.name.date == "" && next.name.date == "" // by split
	if last.Kind != next.Kind || isJudged || c.isUnlike(next) {
		return false
	}
	if wait, known := c.waitFor(next); known {
		return wait >= 0 && wait <= longestSilence && !c.isRepeatedBy(next)
	}
	// Without times, the two directions of a link would pass for pieces, and so would two links with one reference in common.
	return last.skeleton == next.skeleton && c.shared(next) == len(next.Strays)
}
