package trace

import (
	"cmp"
	"maps"
	"slices"
)

// maxDataLinks is how many links of each kind are followed at once, where a table sets no size.
const maxDataLinks = 4096

// A table holds the state of the links or connections used most recently. Captures
// often miss the end of a connection, so old ones must go without being closed.
type table[K comparable, V any] struct {
	// size is how many entries are sure to be kept. At most twice as many are.
	size        int
	recent, old map[K]*V
	// forget, if set, is told of each entry that is dropped for its age.
	forget func(*V)
}

// find returns the entry for key, or nil.
func (t *table[K, V]) find(key K) *V {
	v := t.recent[key]
	if v == nil {
		if v = t.old[key]; v != nil {
			t.put(key, v)
		}
	}
	return v
}

// get returns the entry for key, which is zero if it is new.
func (t *table[K, V]) get(key K) *V {
	v := t.find(key)
	if v == nil {
		v = new(V)
		t.put(key, v)
	}
	return v
}

func (t *table[K, V]) put(key K, v *V) {
	delete(t.old, key)
	if t.recent == nil || len(t.recent) >= cmp.Or(t.size, maxDataLinks) {
		if t.forget != nil {
			for _, dropped := range t.old {
				t.forget(dropped)
			}
		}
		t.old, t.recent = t.recent, map[K]*V{}
	}
	t.recent[key] = v
}

func (t *table[K, V]) remove(key K) {
	delete(t.recent, key)
	delete(t.old, key)
}

// all returns the entries in no particular order.
func (t *table[K, V]) all() []*V {
	return slices.AppendSeq(slices.Collect(maps.Values(t.old)), maps.Values(t.recent))
}
