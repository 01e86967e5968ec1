package carry

import (
	"maps"
	"slices"
)

// A Summary is what a path has carried. Scripts rely on its JSON: add fields, and change none.
type Summary struct {
	// Calls were placed, and Failures counts by reason those that did not reach the far end.
	Calls    int            `json:"calls"`
	Failures map[string]int `json:"failed_calls"`
	// OneAtATime says that nothing told calls apart at the far end, so that their INVITEs did not overlap.
	OneAtATime bool `json:"one_at_a_time"`
	// Longest is the most octets, after the discriminator, that arrived whole in an INVITE.
	// NextLost, unless it is 0, is the next greater length that was judged.
	Longest  int `json:"longest"`
	NextLost int `json:"next_lost"`
	// NextBlocked, unless it is 0, is the next greater length whose calls did not get through.
	NextBlocked    int       `json:"next_blocked"`
	Messages       []Message `json:"messages"`
	Discriminators Values    `json:"discriminators"`
	Octets         Values    `json:"octets"`
	Forms          Forms     `json:"forms"`
	Notes          []Note    `json:"-"`
}

// A Message counts the data that was sent one way, by its outcome.
type Message struct {
	Way          Way    `json:"-"`
	Message      string `json:"message"`
	From         string `json:"from"`
	Sent         int    `json:"sent"`
	Carried      int    `json:"carried"`
	Harmed       int    `json:"harmed"`
	Discarded    int    `json:"discarded"`
	Unchecked    int    `json:"unchecked"`
	WhyUnchecked string `json:"why_unchecked,omitempty"`
	Longest      int    `json:"longest"`
	// Lengths is how many of those from 0 to [MostData] were judged.
	Lengths int `json:"lengths"`
}

// Values sorts the values of an octet: those that arrived, those that never did, and those that had no fair try.
type Values struct {
	Carried []Range `json:"carried"`
	Lost    []Range `json:"lost"`
	Untried []Range `json:"untried"`
}

// A Range is its first and its last value.
type Range [2]int

// Forms sorts the forms of the header that were tried.
type Forms struct {
	Carried []string `json:"carried"`
	Lost    []string `json:"lost"`
}

// Summary returns the tally so far.
func (t *Tally) Summary() *Summary {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := &Summary{
		Calls: t.calls, Failures: map[string]int{}, Notes: slices.Clone(t.notes),
		Discriminators: t.values(&t.discriminators), Octets: t.values(&t.octets), Forms: Forms{[]string{}, []string{}},
		Longest: t.ways[Offer].Longest,
	}
	maps.Copy(s.Failures, t.failures)
	s.NextLost = nextAfter(s.Longest, t.lengths[Offer])
	// If shorter ones are blocked too, calls fail whatever their length.
	if blocked := slices.Sorted(maps.Keys(t.blocked)); len(blocked) > 0 && blocked[0] > s.Longest {
		s.NextBlocked = blocked[0]
	}
	for way, m := range t.ways {
		for length := range t.lengths[way] {
			if length <= MostData {
				m.Lengths++
			}
		}
		if m.Way, m.Message, m.From = Way(way), wayNames[way].message, wayNames[way].from; m.Way < Transfer || m.Sent > 0 {
			s.Messages = append(s.Messages, m)
		}
	}
	for _, form := range slices.Sorted(maps.Keys(t.forms)) {
		if t.forms[form].carried {
			s.Forms.Carried = append(s.Forms.Carried, form.String())
		} else if t.isLost(t.forms[form]) {
			s.Forms.Lost = append(s.Forms.Lost, form.String())
		}
	}
	return s
}

// nextAfter returns the least of the lengths that is greater than n, or 0.
func nextAfter(n int, lengths map[int]bool) (next int) {
	for length := range lengths {
		if length > n && (next == 0 || length < next) {
			next = length
		}
	}
	return next
}

// CarriedAny reports whether any data arrived whole.
func (s *Summary) CarriedAny() bool {
	return slices.ContainsFunc(s.Messages, func(m Message) bool { return m.Carried > 0 })
}

func (t *Tally) values(fates *[256]fate) Values {
	all := Values{[]Range{}, []Range{}, []Range{}}
	var last *[]Range
	for b, f := range fates {
		ranges := &all.Untried
		if f.carried {
			ranges = &all.Carried
		} else if t.isLost(f) {
			ranges = &all.Lost
		}
		if ranges == last {
			(*ranges)[len(*ranges)-1][1] = b
		} else {
			*ranges, last = append(*ranges, Range{b, b}), ranges
		}
	}
	return all
}
