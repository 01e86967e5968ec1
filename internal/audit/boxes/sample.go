package boxes

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/audit/when"
	"github.com/uusfuzz/uusfuzz/internal/hop"
)

// A sample counts the features of some messages with data.
type sample struct {
	size int
	// lengths has the count for each number of octets.
	lengths []int
	values  [len(features)]counter
	times   timeline
}

// A feature is something that a message has one value of, or "" for none.
type feature struct {
	// words complete "all 12", and take the value.
	words string
	value func(*Passage, *hop.Transfer) string
}

var features = [...]feature{
	{"had %s", func(_ *Passage, t *hop.Transfer) string {
		return onlyIf(slices.ContainsFunc(afterDiscriminator(t.SentData), func(c byte) bool { return c >= 0x80 }), "an octet over 0x7f")
	}},
	{"had %s", func(_ *Passage, t *hop.Transfer) string {
		return onlyIf(bytes.IndexByte(afterDiscriminator(t.SentData), 0) >= 0, "a zero octet")
	}},
	{"had the discriminator 0x%02x", func(_ *Passage, t *hop.Transfer) string {
		return string(t.SentData.Octets[:len(t.SentData.Octets)-t.SentData.Len()])
	}},
	{"had the data in %s", func(_ *Passage, t *hop.Transfer) string { return forms[t.SentData.Form] }},
	{"were sent by the %s", func(_ *Passage, t *hop.Transfer) string {
		return [...]string{hop.Caller: "caller", hop.Called: "called user"}[t.From]
	}},
	{"were of calls that came in from %s", func(p *Passage, _ *hop.Transfer) string { return neighbour(p.In, hop.Caller) }},
	{"were of calls that went out to %s", func(p *Passage, _ *hop.Transfer) string { return neighbour(p.Out, hop.Called) }},
	{"were of calls to %s", func(p *Passage, _ *hop.Transfer) string { return p.In.Called }},
	{"were of calls from %s", func(p *Passage, _ *hop.Transfer) string { return p.In.Calling }},
}

var forms = map[hop.Form]string{
	hop.Standard: "the standard form", hop.Vendor: "a vendor's header", hop.Body: "an ISUP or GTD body",
	hop.OtherPackage: "a header of another purpose", hop.OtherEncoding: "an encoding other than hex",
	hop.Escaped: "an escaped header", hop.Garbled: "a header that is not valid hex",
}

func onlyIf(is bool, value string) string {
	if is {
		return value
	}
	return ""
}

func afterDiscriminator(d *hop.Data) []byte { return d.Octets[len(d.Octets)-d.Len():] }

func neighbour(l *hop.Leg, end hop.Party) string { return cmp.Or(EndOf(l, end), l.Link) }

// EndOf names an end of a leg, if the trace does, without the port that may differ from call to call.
func EndOf(l *hop.Leg, end hop.Party) string { return cmp.Or(l.Hosts[end], l.Ends[end]) }

func (s *sample) add(p *Passage, t *hop.Transfer) {
	const longest = 1024
	s.size++
	length := min(t.SentData.Len(), longest)
	if length >= len(s.lengths) {
		s.lengths = append(s.lengths, make([]int, length+1-len(s.lengths))...)
	}
	s.lengths[length]++
	for i := range features {
		s.values[i].add(features[i].value(p, t))
	}
	if len(p.In.Messages) > 0 {
		s.times.add(p.Clock.At(p.In.Messages[0].Time))
	}
}

// A counter counts the first values that come.
type counter struct {
	counts map[string]int
	isFull bool
}

func (c *counter) add(value string) {
	const most = 256
	if c.counts == nil {
		c.counts = map[string]int{}
	}
	if len(c.counts) < most || c.counts[value] > 0 {
		c.counts[value]++
	} else {
		c.isFull = true
	}
}

// A timeline counts times in stretches, which are made longer so that they stay few.
type timeline struct {
	count       int
	first, last when.Time
	// stretches are keyed by the milliseconds since 1970, less the last shift bits.
	stretches map[int64]int
	shift     uint
}

func (l *timeline) add(t when.Time) {
	const most = 2048
	if t.IsZero() {
		return
	}
	if l.count++; l.count == 1 {
		l.first, l.last, l.stretches = t, t, map[int64]int{}
	} else if t.Instant().Before(l.first.Instant()) {
		l.first = t
	} else if t.Instant().After(l.last.Instant()) {
		l.last = t
	}
	for l.stretches[l.key(t.Instant())]++; len(l.stretches) > most; l.shift++ {
		longer := make(map[int64]int, most)
		for key, n := range l.stretches {
			longer[key>>1] += n
		}
		l.stretches = longer
	}
}

func (l *timeline) key(t time.Time) int64 { return t.UnixMilli() >> l.shift }

// during counts the times in the stretches that other touches, which may be a few too many.
func (l *timeline) during(other *timeline) (n int) {
	first, last := l.key(other.first.Instant()), l.key(other.last.Instant())
	for key, count := range l.stretches {
		if first <= key && key <= last {
			n += count
		}
	}
	return n
}
