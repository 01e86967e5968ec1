package exchange

import "github.com/uusfuzz/uusfuzz/codec"

// The highest call reference values that one and two octets hold (4.3).
const (
	maxShortValue codec.CallRefValue = 1<<7 - 1
	maxLongValue  codec.CallRefValue = 1<<15 - 1
)

// A referenceKey is an interface, a flag as the network writes it, and a value.
// It leaves out the length: a small value names the same call in one octet or
// in two (4.3).
type referenceKey uint32

func keyOf(on codec.Interface, ref codec.CallRef) referenceKey {
	key := referenceKey(on)<<16 | referenceKey(ref.Value)
	if ref.Flag {
		key |= 1 << 15
	}
	return key
}

// A referenceTable finds legs by call reference, and chooses the references of
// the calls that the network offers.
type referenceTable struct {
	legs map[referenceKey]*leg
	// The free values of each interface: those that fit one octet, and the rest.
	short, long [2]valuePool
}

func newReferenceTable() referenceTable {
	short := valuePool{first: 1, size: int(maxShortValue)}
	long := valuePool{first: maxShortValue + 1, size: int(maxLongValue - maxShortValue)}
	return referenceTable{map[referenceKey]*leg{}, [2]valuePool{short, short}, [2]valuePool{long, long}}
}

// reset deletes entries one by one, because clearing a map takes time in
// proportion to the largest size that it ever had.
func (t *referenceTable) reset(held []*call) {
	for _, c := range held {
		delete(t.legs, keyOf(c.calling.on, c.calling.ref))
		delete(t.legs, keyOf(c.called.on, c.called.ref))
	}
	for i := range t.short {
		t.short[i].reset()
		t.long[i].reset()
	}
}

func (t *referenceTable) find(on codec.Interface, ref codec.CallRef) *leg {
	return t.legs[keyOf(on, ref)]
}

func (t *referenceTable) bind(l *leg, ref codec.CallRef) {
	l.ref = ref
	t.legs[keyOf(l.on, ref)] = l
}

// allocate binds l to a free reference, of the given length if one is left.
func (t *referenceTable) allocate(l *leg, length uint8) bool {
	pool, fallback := &t.short[l.on], &t.long[l.on]
	if length > 1 {
		pool, fallback = fallback, pool
	}
	if pool.empty() {
		pool, length = fallback, 2
	}
	if pool.empty() {
		return false
	}
	t.bind(l, codec.CallRef{Len: length, Value: pool.take()})
	return true
}

func (t *referenceTable) release(l *leg) {
	delete(t.legs, keyOf(l.on, l.ref))
	switch {
	case !l.isCalled():
		// The user chose this value.
	case l.ref.Value <= maxShortValue:
		t.short[l.on].put(l.ref.Value)
	default:
		t.long[l.on].put(l.ref.Value)
	}
}

// A valuePool hands out a range of values in constant time. The one that has
// been free longest goes first, so a straggler from a cleared call is unlikely
// to meet a new call.
type valuePool struct {
	first codec.CallRefValue
	size  int
	// fresh counts the values that have been taken at least once.
	fresh int
	// ring queues the returned values, count of them from head. It grows to size.
	ring        []codec.CallRefValue
	head, count int
}

func (p *valuePool) reset() { p.fresh, p.ring, p.head, p.count = 0, p.ring[:0], 0, 0 }

func (p *valuePool) empty() bool { return p.fresh == p.size && p.count == 0 }

func (p *valuePool) take() codec.CallRefValue {
	if p.fresh < p.size {
		p.fresh++
		return p.first + codec.CallRefValue(p.fresh-1)
	}
	v := p.ring[p.head]
	p.head, p.count = (p.head+1)%p.size, p.count-1
	return v
}

func (p *valuePool) put(v codec.CallRefValue) {
	if len(p.ring) < p.size {
		p.ring = append(p.ring, v)
	} else {
		p.ring[(p.head+p.count)%p.size] = v
	}
	p.count++
}
