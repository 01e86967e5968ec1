package join

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// A Survey is a first look at the legs of one trace, from which its clock can be set by another's.
type Survey struct {
	sketches []sketch
	tick     time.Duration
	// isPartial is [Trace.Partial].
	isPartial bool
	// ways has each pair of hosts between which it has a leg.
	ways map[[2]string]bool
}

// A sketch is what a leg may have in common with one in another trace.
type sketch struct {
	marks [marks]Key
	// times are 0 for a step that it did not take.
	times     [steps]time.Duration
	clearedBy hop.Party
	caller    Role
	// from and to are the keys of its ends' addresses, or 0.
	from, to Key
}

// meetingWeight is as [markWeights], for legs that meet.
const meetingWeight = 3

// meets reports whether one of the legs ends at the address where the other begins.
func (k *sketch) meets(other *sketch) bool {
	return k.from != 0 && other.from != 0 && (k.to == other.from) != (k.from == other.to)
}

// shares reports whether two legs have the same mark. A user's SETUP is no copy of a network's.
func (k *sketch) shares(mark int, other *sketch) bool {
	return k.marks[mark] != 0 && k.marks[mark] == other.marks[mark] && (mark != markPrint || k.caller.mayBe(other.caller))
}

// The marks of a leg.
const (
	markPrint = iota
	markCallID
	markID
	markData
	markCalling
	markCalled
	marks
)

// markWeights say how much each mark speaks for two legs being of one call, as the logarithm of the odds.
var markWeights = [marks]float64{markPrint: 5, markCallID: 14, markID: 14, markData: 6, markCalling: 2.5, markCalled: 1.5}

// Len returns the number of legs in s.
func (s *Survey) Len() int { return len(s.sketches) }

// Add takes a leg that is over.
func (s *Survey) Add(l *Leg) {
	t := l.Began().trace
	if s.isPartial = t.Partial; !l.hasOffer || l.IsReferral || !t.isTimed() {
		return
	}
	k := sketch{clearedBy: l.course[clearing].from, caller: l.Caller}
	k.marks = [marks]Key{markPrint: l.Print, markData: l.course[offer].data, markCalling: l.Calling.key(), markCalled: l.Called.key()}
	for _, id := range l.ids {
		switch {
		case id.kind == hop.CallID:
			k.marks[markCallID] = id.Key // The last is that of an earlier leg, if it names one.
		case id.kind < hop.UCID:
			k.marks[markID] = max(k.marks[markID], id.Key)
		}
	}
	for i := range l.course {
		k.times[i] = l.course[i].time
	}
	if l.From.Name != "" && l.From != l.To {
		k.from, k.to = KeyOf(cmp.Or(l.Hosts[hop.Caller], l.From.Name)), KeyOf(cmp.Or(l.Hosts[hop.Called], l.To.Name))
		if s.ways == nil {
			s.ways = map[[2]string]bool{}
		}
		s.ways[[2]string{l.From.Name, l.To.Name}] = true
	}
	s.sketches, s.tick = append(s.sketches, k), t.tick
}

// Align returns how far the clock of each trace is ahead of the first one's with which it shares calls.
func Align(surveys []Survey) []time.Duration {
	ahead, isSet := make([]time.Duration, len(surveys)), make([]bool, len(surveys))
	for first := range surveys {
		if isSet[first] {
			continue
		}
		isSet[first] = true
		for set := []int{first}; len(set) > 0; set = set[1:] {
			for i := range surveys {
				if isSet[i] {
					continue
				}
				if offset, ok := offsetOf(&surveys[set[0]], &surveys[i]); ok {
					ahead[i], isSet[i], set = ahead[set[0]]+offset, true, append(set, i)
				}
			}
		}
	}
	return ahead
}

// A vote is two legs that may be of one call, and the offset of the clocks if they are.
type vote struct {
	x, y   *sketch
	offset time.Duration
	weight float64
}

// A poll finds how far the clock of y is ahead of that of x.
type poll struct {
	x, y *Survey
	// leeway is how much the steps of one call may differ in their offsets.
	leeway time.Duration
	votes  []vote
}

func offsetOf(x, y *Survey) (time.Duration, bool) {
	p := poll{x: x, y: y, leeway: 500*time.Millisecond + x.tick + y.tick}
	// Two traces of one link that share no leg were taken at different times.
	sharesLink := false
	for way := range x.ways {
		sharesLink = sharesLink || y.ways[way]
	}
	p.byMarks(sharesLink)
	winners := p.count()
	if winners == nil && !sharesLink {
		p.byCourse()
		winners = p.count()
	}
	return middle(winners), winners != nil
}

// byMarks lets the legs vote that share a rare mark.
func (p *poll) byMarks(onlyCopies bool) {
	const common, enough = 16, 20_000
	var holders [marks]map[Key][]*sketch
	var counts [marks]map[Key]int
	for m := range holders {
		holders[m], counts[m] = map[Key][]*sketch{}, map[Key]int{}
		for i := range p.y.sketches {
			counts[m][p.y.sketches[i].marks[m]]++
		}
		for i := range p.x.sketches {
			k := &p.x.sketches[i]
			if key := k.marks[m]; key != 0 && counts[m][key] > 0 && len(holders[m][key]) <= common {
				holders[m][key] = append(holders[m][key], k)
			}
		}
	}
	var seen []*sketch
	for i := 0; i < len(p.y.sketches) && len(p.votes) < enough; i++ {
		y := &p.y.sketches[i]
		sharers := func(m int) int { return max(len(holders[m][y.marks[m]]), counts[m][y.marks[m]]) }
		first := len(p.votes)
		seen = seen[:0]
		for m, key := range y.marks {
			for _, x := range holders[m][key] {
				if sharers(m) > common || onlyCopies && m != markPrint || slices.Contains(seen, x) {
					continue
				}
				weight := 0.0
				for m := range marks {
					if x.shares(m, y) {
						weight += markWeights[m] / float64(sharers(m))
					}
				}
				seen = append(seen, x)
				if x.meets(y) {
					weight += meetingWeight / float64(sharers(m))
				}
				p.vote(x, y, weight)
			}
		}
		p.keepBest(first)
	}
}

// keepBest drops those of one leg's votes, from the given one on, that have only a part of another's marks.
// Where all calls run to one script, they would smear the offset over those of the calls next to it.
func (p *poll) keepBest(first int) {
	own := p.votes[first:]
	var isShared [1 << marks]bool
	for _, v := range own {
		isShared[v.shared()] = true
	}
	kept := slices.DeleteFunc(own, func(v vote) bool {
		set := v.shared()
		for more := set + 1; more < len(isShared); more++ {
			if isShared[more] && more&set == set {
				return true
			}
		}
		return false
	})
	p.votes = p.votes[:first+len(kept)]
}

// shared has a bit for each mark that the two legs share.
func (v *vote) shared() (set int) {
	for m := range marks {
		if v.x.shares(m, v.y) {
			set |= 1 << m
		}
	}
	return set
}

// byCourse lets some calls vote that were answered and cleared alike, whatever their marks.
func (p *poll) byCourse() {
	const sample, enough = 200, 500_000
	p.votes = p.votes[:0]
	isWhole := func(k *sketch) bool { return k.times[answer] != 0 && k.times[clearing] != 0 }
	for i := 0; i < len(p.y.sketches) && len(p.votes) < enough; i += 1 + len(p.y.sketches)/sample {
		y := &p.y.sketches[i]
		for k := 0; k < len(p.x.sketches) && isWhole(y); k++ {
			if x := &p.x.sketches[k]; isWhole(x) && x.clearedBy == y.clearedBy {
				p.vote(x, y, -2)
			}
		}
	}
}

// vote counts two legs, unless their courses differ.
func (p *poll) vote(x, y *sketch, weight float64) {
	offset, last := y.times[offer]-x.times[offer], offer
	for s := ringing; s < steps; s++ {
		if x.times[s] == 0 || y.times[s] == 0 {
			if s == answer && x.times[s] != y.times[s] && x.times[clearing] != 0 && y.times[clearing] != 0 {
				return
			}
			continue
		}
		switch drift := (y.times[s] - x.times[s] - offset).Abs(); {
		case drift <= p.leeway:
			weight += math.Log(2 + float64((x.times[s]-x.times[last]).Abs())/float64(p.leeway))
		case s == ringing: // A box may ring by itself.
			continue
		case last != offer || drift > offerTime:
			return
		}
		offset, last = y.times[s]-x.times[s], s
	}
	if weight > 0 {
		p.votes = append(p.votes, vote{x, y, offset, weight})
	}
}

// count returns the votes for the offset that has clearly the most, or nil.
func (p *poll) count() []vote {
	slices.SortFunc(p.votes, func(a, b vote) int { return cmp.Compare(a.offset, b.offset) })
	winners, most := p.heaviest(func(time.Duration) bool { return true })
	if winners == nil {
		return nil
	}
	won := winners[len(winners)/2].offset
	_, next := p.heaviest(func(offset time.Duration) bool { return (offset - won).Abs() > 3*p.leeway })
	needed, usual := 9.0, offerTime
	if p.x.isPartial || p.y.isPartial {
		usual = relayTime // An offer that much later may be the second of a call whose first was missed.
	}
	if won.Abs() <= usual {
		needed = 5
	}
	// A script makes calls that are alike at even intervals. Each of them then votes for several offsets.
	if most < needed || most < 1.3*next || most-next < needed/2 {
		return nil
	}
	return winners
}

// heaviest returns the votes within two leeways of each other that weigh the most, of those that pass the test.
func (p *poll) heaviest(counts func(offset time.Duration) bool) (winners []vote, most float64) {
	start, sum := 0, 0.0
	for end, v := range p.votes {
		if !counts(v.offset) {
			start, sum = end+1, 0
			continue
		}
		for sum += v.weight; v.offset-p.votes[start].offset > 2*p.leeway; start++ {
			sum -= p.votes[start].weight
		}
		if sum > most {
			winners, most = p.votes[start:end+1], sum
		}
	}
	return winners, most
}

// middle returns the offset of the clocks. A step that crosses one way seems to add the time that it takes,
// and one that crosses the other way to take it off, so the truth is between the two.
func middle(votes []vote) time.Duration {
	if copies := slices.DeleteFunc(slices.Clone(votes), func(v vote) bool { return !v.x.shares(markPrint, v.y) }); len(copies) > len(votes)/maxLegs*8 {
		votes = copies
	}
	var offers, onward, back []time.Duration
	for _, v := range votes {
		for s := range steps {
			switch offset := v.y.times[s] - v.x.times[s]; {
			case v.x.times[s] == 0 || v.y.times[s] == 0 || s == clearing && v.x.clearedBy != v.y.clearedBy:
			case s == offer:
				offers = append(offers, offset)
			case s == clearing && v.x.clearedBy == hop.Caller:
				onward = append(onward, offset)
			default:
				back = append(back, offset)
			}
		}
	}
	if len(onward) == 0 {
		onward = offers // These may include the time to find the called user.
	}
	if len(back) == 0 {
		back = onward
	}
	return typical(onward)/2 + typical(back)/2
}

// typical returns the mean of the offsets near their median, which is finer than the ticks of a log.
func typical(offsets []time.Duration) time.Duration {
	if len(offsets) == 0 {
		return 0
	}
	slices.Sort(offsets)
	median, sum, n := offsets[len(offsets)/2], time.Duration(0), time.Duration(0)
	for _, offset := range offsets {
		if (offset - median).Abs() <= time.Second {
			sum, n = sum+offset-median, n+1
		}
	}
	return median + sum/n
}
