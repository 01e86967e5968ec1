package textlog

import (
	"bytes"
	"slices"
	"time"
)

// maxSorted is the octets of the records that may wait to be sorted.
const maxSorted = 128 << 20

const warnUnsorted = "the text is saved call by call and is too long to sort by time, so calls from here on may not be joined; give the capture"

// byTime sorts the records of a text that has one leg after another, each to its end.
type byTime struct {
	// isOn is set once the text has shown itself to be of that kind.
	isOn bool
	size int
	held []timedRecord
	// last is the time of the last record that came, and given that of the last that has gone on.
	last, given time.Time
	// line is the greatest of those that have gone on.
	line int
}

// A timedRecord has the time of the record before it, if it has none of its own.
type timedRecord struct {
	at time.Time
	*Record
}

// hold keeps a copy of r, and reports whether it has come in time to be put in its place.
func (b *byTime) hold(r *Record) bool {
	if !r.Time.IsZero() {
		b.last = r.Time
	}
	kept := *r
	kept.Octets, kept.Omitted = bytes.Clone(r.Octets), slices.Clone(r.Omitted)
	b.held, b.size = append(b.held, timedRecord{b.last, &kept}), b.size+sizeOf(r)
	return !b.last.Before(b.given)
}

func sizeOf(r *Record) int {
	const overhead = 256
	return overhead + len(r.Octets)
}

// drain gives the oldest records, until no more than keep octets are left.
func (b *byTime) drain(keep int, give func(*Record)) {
	slices.SortStableFunc(b.held, func(x, y timedRecord) int { return x.at.Compare(y.at) })
	n := 0
	for ; b.size > keep; n++ {
		b.size, b.given = b.size-sizeOf(b.held[n].Record), b.held[n].at
		r := b.held[n].Record
		r.IsMoved, b.line = r.Line < b.line, max(b.line, r.Line)
		give(r)
	}
	b.held = slices.Delete(b.held, 0, n)
}
