// Package state tells the states of a played call apart, for the walk. The player, the
// model and the exchange each write their own, in a file state.go.
package state

import (
	"encoding/binary"
	"hash/maphash"
	"slices"
	"time"
)

// A Key is equal for two states that have the same future. It holds for one process.
type Key [2]uint64

var seeds = [...]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}

// A State is what a walk needs to know of one.
type State struct {
	Key Key
	// Deadline is the time until the next, or 0 if there is none.
	Deadline time.Duration
	// Live says that there is a call, and that its clearing has not begun.
	Live bool
	// Doubts counts the signs that a user has left the procedures.
	Doubts int
	// Tokens is the most messages that flow control holds against one user.
	Tokens int
	// Asked holds, for each interface, the profile.Services of the requests that are open there.
	Asked [2]uint8
}

// An Owner writes all of itself that can bear on its future. To write too much splits a
// state in two; to write too little takes two for one, and the walk misses what follows.
type Owner interface{ WriteState(*Writer) }

// A Writer takes down one state at a time. Its zero value is ready for use.
type Writer struct {
	// State is the one being written. The owners add to its facts.
	State
	now    time.Duration
	octets []byte
	// seen holds pointers to the objects met so far.
	seen   []any
	orders []uint64
}

// Of returns the joint state of the owners at the time now.
func (w *Writer) Of(now time.Duration, owners ...Owner) State {
	*w = Writer{now: now, octets: w.octets[:0], seen: w.seen[:0], orders: w.orders[:0]}
	for _, o := range owners {
		o.WriteState(w)
	}
	sorted := slices.Sorted(slices.Values(w.orders))
	for _, n := range w.orders {
		w.Numbers(slices.Index(sorted, n))
	}
	w.Key = Key{maphash.Bytes(seeds[0], w.octets), maphash.Bytes(seeds[1], w.octets)}
	return w.State
}

func (w *Writer) put(n int64) { w.octets = binary.AppendVarint(w.octets, n) }

// Numbers writes a fixed count of numbers.
func (w *Writer) Numbers(numbers ...int) {
	for _, n := range numbers {
		w.put(int64(n))
	}
}

// Flags writes a fixed count of flags.
func (w *Writer) Flags(flags ...bool) {
	for _, set := range flags {
		var n int64
		if set {
			n = 1
		}
		w.put(n)
	}
}

// If writes and returns the condition under which some fields count.
func (w *Writer) If(counts bool) bool {
	w.Flags(counts)
	return counts
}

// Doubt writes a flag which marks that a user has left the procedures.
func (w *Writer) Doubt(set bool) {
	if w.If(set) {
		w.Doubts++
	}
}

// Spent writes how many messages flow control holds against a user.
func (w *Writer) Spent(tokens int) {
	w.Numbers(tokens)
	w.Tokens = max(w.Tokens, tokens)
}

// Time writes a time, or 0 for none, relative to the present. All that are past are alike.
func (w *Writer) Time(t time.Duration) {
	if w.If(t != 0) {
		w.put(int64(max(t-w.now, -1)))
	}
}

// Due is [Writer.Time] for a deadline, at which something must happen.
func (w *Writer) Due(t time.Duration) {
	w.Time(t)
	if left := t - w.now; left > 0 && (w.Deadline == 0 || left < w.Deadline) {
		w.Deadline = left
	}
}

// Moment writes a time gone by, of which it counts only whether it is the present.
func (w *Writer) Moment(t time.Duration) { w.put(int64(max(t-w.now, -1))) }

// Order writes a serial number, which counts only by its rank among the others.
func (w *Writer) Order(serial uint64) { w.orders = append(w.orders, serial) }

// Octets writes a list of octets, or of other values that fit one.
func Octets[T ~uint8](w *Writer, list []T) {
	w.Numbers(len(list))
	for _, b := range list {
		w.octets = append(w.octets, byte(b))
	}
}

// Each writes a list, by a function that writes one element.
func Each[T any](w *Writer, list []T, write func(T, *Writer)) {
	w.Numbers(len(list))
	for _, element := range list {
		write(element, w)
	}
}

// Enter writes the identity of an object that pointers share, or nil. It reports whether
// the object is met for the first time, in which case its fields must follow.
func Enter[T any](w *Writer, object *T) bool {
	if !w.If(object != nil) {
		return false
	}
	i := slices.Index(w.seen, any(object))
	if w.Numbers(i); i < 0 {
		w.seen = append(w.seen, object)
	}
	return i < 0
}
