package trace

import "iter"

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
	if t.recent == nil || len(t.recent) >= t.size {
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

// all yields the entries in no particular order.
func (t *table[K, V]) all() iter.Seq[*V] {
	return func(yield func(*V) bool) {
		for _, generation := range []map[K]*V{t.old, t.recent} {
			for _, v := range generation {
				if !yield(v) {
					return
				}
			}
		}
	}
}
