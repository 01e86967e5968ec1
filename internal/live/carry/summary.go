package carry

import (
	"maps"
	"slices"

	"github.com/uusfuzz/uusfuzz/scenario"
)

// A Summary is what a path has carried. Scripts rely on its JSON: add fields, and change none.
type Summary struct {
	// Calls were placed, and Failures counts by reason those that did not reach the far end.
	Calls    int            `json:"calls"`
	Failures map[string]int `json:"failed_calls"`
	// OneAtATime says that nothing told calls apart at the far end.
	OneAtATime bool `json:"one_at_a_time"`
	// Longest is the most octets, after the discriminator, that arrived whole in any message.
	// NextLost, unless it is 0, is the next greater length that was judged.
	Longest        int       `json:"longest"`
	NextLost       int       `json:"next_lost"`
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
}

// Values sorts the values of an octet: those that arrived, those that never did, and the rest.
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
		Discriminators: t.discriminators.values(), Octets: t.octets.values(),
		Forms: Forms{wordsOf(t.carriedForms), wordsOf(t.lostForms &^ t.carriedForms)},
	}
	maps.Copy(s.Failures, t.failures)
	for way, m := range t.ways {
		if m.Way, m.Message, m.From = Way(way), wayNames[way].message, wayNames[way].from; m.Way < Transfer || m.Sent > 0 {
			s.Messages, s.Longest = append(s.Messages, m), max(s.Longest, m.Longest)
		}
	}
	for length := range t.lostLengths {
		if length > s.Longest && (s.NextLost == 0 || length < s.NextLost) {
			s.NextLost = length
		}
	}
	return s
}

// CarriedAny reports whether any data arrived whole.
func (s *Summary) CarriedAny() bool {
	return slices.ContainsFunc(s.Messages, func(m Message) bool { return m.Carried > 0 })
}

func wordsOf(f scenario.HeaderForm) []string {
	words := []string{}
	for _, way := range f.Each() {
		words = append(words, way.String())
	}
	return words
}

func (v *valueTally) values() Values {
	all := Values{[]Range{}, []Range{}, []Range{}}
	for b, fate := range v {
		ranges := &all.Untried
		if fate.carried {
			ranges = &all.Carried
		} else if fate.tried {
			ranges = &all.Lost
		}
		if b > 0 && fate == v[b-1] {
			(*ranges)[len(*ranges)-1][1] = b
		} else {
			*ranges = append(*ranges, Range{b, b})
		}
	}
	return all
}
