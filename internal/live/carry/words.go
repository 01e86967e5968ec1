package carry

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/codec/payload"
)

// A Row is a line of a summary for people. Its text may hold what a box sent.
type Row struct{ Label, Text string }

// Rows returns the summary in words.
func (s *Summary) Rows() []Row {
	rows := []Row{{"Longest data in INVITE", s.lengthWords()}}
	for _, m := range s.Messages {
		rows = append(rows, Row{m.Way.String(), m.words()})
	}
	if s.CarriedAny() {
		rows = append(rows, Row{"Lengths tried", s.triedWords()})
		rows = append(rows, Row{"Discriminators", s.Discriminators.words()}, Row{"Octet values", s.Octets.words()}, Row{"Header forms", s.Forms.words()})
	}
	return append(rows, Row{"Calls", s.callWords()})
}

func (s *Summary) lengthWords() string {
	switch {
	case s.Messages[Offer].Carried == 0:
		return "none arrived whole"
	case s.NextLost == 0 && s.NextBlocked != 0:
		return fmt.Sprintf("%s after the discriminator; no call with %d or more got through", payload.Octets(s.Longest), s.NextBlocked)
	case s.NextLost == 0:
		return payload.Octets(s.Longest) + " after the discriminator; no longer data was judged"
	}
	return fmt.Sprintf("%s after the discriminator; none of %d or more arrived whole", payload.Octets(s.Longest), s.NextLost)
}

func (m *Message) words() string {
	judged := m.Sent - m.Unchecked
	switch {
	case m.Sent == 0:
		return "not tried"
	case judged == 0:
		return "not checked: " + m.WhyUnchecked
	}
	words := fmt.Sprintf("%d of %d whole", m.Carried, judged)
	if m.Carried > 0 {
		words += " (up to " + payload.Octets(m.Longest) + ")"
	}
	return words + counted(m.Harmed, "harmed") + counted(m.Discarded, "lost as allowed") + counted(m.Unchecked, "more unchecked")
}

func (s *Summary) triedWords() string {
	var counts []string
	for _, m := range s.Messages {
		if m.Lengths > 0 {
			counts = append(counts, fmt.Sprintf("%d in %s", m.Lengths, m.Way))
		}
	}
	return fmt.Sprintf("of the %d up to %d octets: %s", MostData+1, MostData, strings.Join(counts, ", "))
}

func counted(n int, what string) string {
	if n == 0 {
		return ""
	}
	return fmt.Sprintf("; %d %s", n, what)
}

func (v *Values) words() string {
	if len(v.Lost)+len(v.Untried) == 0 {
		return "all 256 arrived"
	}
	words := fmt.Sprintf("%d of 256 arrived", size(v.Carried))
	if size(v.Carried) < size(v.Lost) && len(v.Carried) > 0 {
		words += " (" + list(v.Carried) + ")" + counted(size(v.Lost), "never did")
	} else if len(v.Lost) > 0 {
		words += "; never " + list(v.Lost)
	}
	return words + counted(size(v.Untried), "not tried")
}

func size(ranges []Range) (n int) {
	for _, r := range ranges {
		n += r[1] - r[0] + 1
	}
	return n
}

func list(ranges []Range) string {
	const most = 6
	var words []string
	for _, r := range ranges[:min(len(ranges), most)] {
		if r[0] == r[1] {
			words = append(words, fmt.Sprintf("0x%02x", r[0]))
		} else {
			words = append(words, fmt.Sprintf("0x%02x to 0x%02x", r[0], r[1]))
		}
	}
	if len(ranges) > most {
		words = append(words, fmt.Sprintf("and %d more", size(ranges[most:])))
	}
	return strings.Join(words, ", ")
}

func (f *Forms) words() string {
	words := cmp.Or(strings.Join(f.Carried, ", "), "only the usual one")
	if len(f.Lost) > 0 {
		words += "; never " + strings.Join(f.Lost, ", ")
	}
	return words
}

func (s *Summary) callWords() string {
	words := fmt.Sprintf("%d placed", s.Calls)
	if s.OneAtATime {
		words += ", and offered one at a time, as nothing that tells them apart reached the far end"
	}
	for _, why := range slices.Sorted(maps.Keys(s.Failures)) {
		words += counted(s.Failures[why], "did not get through ("+why+")")
	}
	return words
}
