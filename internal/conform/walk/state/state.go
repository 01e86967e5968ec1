// Package state tells the states of a played call apart. It reads the model, the
// scenario's users and the exchange from outside, by reflection, so that none of them
// has to export its insides.
package state

import (
	"hash/maphash"
	"reflect"
	"slices"
	"time"
	"unsafe"

	"github.com/uusfuzz/uusfuzz/profile"
)

// A Key is equal for two states that have the same future.
type Key [2]uint64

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
	// Asked holds, for each interface, the services of the requests that are open there.
	Asked [2]profile.Services
}

// A Reader reads states. It is not safe for concurrent use.
type Reader struct {
	seeds [2]maphash.Seed
	plans map[reflect.Type]*plan
	// Unclassified names the fields met so far that need an entry in fields.go. They
	// have counted whole.
	Unclassified []string

	// The state being read.
	state  State
	now    time.Duration
	octets []byte
	seen   []object
	orders []int64
}

// An object is a struct that pointers may share.
type object struct {
	at   unsafe.Pointer
	plan *plan
}

// NewReader returns a reader. The keys of different readers cannot be compared.
func NewReader() *Reader {
	return &Reader{seeds: [...]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}, plans: map[reflect.Type]*plan{}}
}

// Read returns the state, at the time now, of all that the roots point to.
func (r *Reader) Read(now time.Duration, roots ...reflect.Value) State {
	r.state, r.now, r.octets, r.seen, r.orders = State{}, now, r.octets[:0], r.seen[:0], r.orders[:0]
	for _, root := range roots {
		r.planFor(root.Type().Elem()).read(root.UnsafePointer())
	}
	for _, n := range r.orders {
		var rank int64
		for _, other := range r.orders {
			if other < n {
				rank++
			}
		}
		r.put(rank)
	}
	r.state.Key = Key{maphash.Bytes(r.seeds[0], r.octets), maphash.Bytes(r.seeds[1], r.octets)}
	return r.state
}

// put writes a number so that no sequence of numbers looks like another.
func (r *Reader) put(n int64) {
	u := uint64(n)
	for ; u >= 0x80; u >>= 7 {
		r.octets = append(r.octets, byte(u)|0x80)
	}
	r.octets = append(r.octets, byte(u))
}

// putAs writes a number of a class other than whole.
func (r *Reader) putAs(c class, n int64) {
	left := time.Duration(n) - r.now
	switch c {
	case deadline, opening:
		if c == deadline && left > 0 && (r.state.Deadline == 0 || left < r.state.Deadline) {
			r.state.Deadline = left
		}
		if n != 0 {
			n = int64(max(left, -1)) + 2 // All that are past are alike, and unlike none.
		}
	case moment:
		n = int64(max(left, -1))
	case order:
		r.orders = append(r.orders, n)
		return
	case upToTwo:
		n = min(n, 2)
	case discards, doubt:
		n = min(n, 2)
		r.state.Doubts += int(n)
	case tokens:
		r.state.Tokens = max(r.state.Tokens, int(n))
	case phase:
		r.state.Live = r.state.Live || n != clearing
	default:
	}
	r.put(n)
}

// enter reports whether an object is met for the first time, and writes which it is.
func (r *Reader) enter(o object) bool {
	i := slices.Index(r.seen, o)
	if r.put(int64(i + 1)); i < 0 {
		r.seen = append(r.seen, o)
	}
	return i < 0
}
