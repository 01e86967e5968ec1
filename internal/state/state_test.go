package state

import (
	"testing"
	"time"
)

type writes func(*Writer)

func (f writes) WriteState(w *Writer) { f(w) }

func TestWhatMakesTwoStatesOne(t *testing.T) {
	const now = time.Minute
	due := func(at time.Duration) writes { return func(w *Writer) { w.Due(at) } }
	order := func(a, b uint64) writes { return func(w *Writer) { w.Order(a); w.Order(b) } }
	enter := func(a, b *int) writes { return func(w *Writer) { Enter(w, a); Enter(w, b) } }
	octets := func(a, b string) writes { return func(w *Writer) { Octets(w, []byte(a)); Octets(w, []byte(b)) } }
	x, y := new(int), new(int)
	for _, c := range []struct {
		name  string
		a, b  writes
		later time.Duration
		same  bool
	}{
		{"deadlines as far off", due(now + 5), due(now + 7), 2, true},
		{"a deadline that has come nearer", due(now + 5), due(now + 5), 2, false},
		{"past deadlines", due(1), due(2), 0, true},
		{"a past deadline and none", due(1), due(0), 0, false},
		{"serials in one order", order(1, 2), order(4, 9), 0, true},
		{"serials in two orders", order(1, 2), order(2, 1), 0, false},
		{"other objects", enter(x, y), enter(y, x), 0, true},
		{"one object and two", enter(x, x), enter(x, y), 0, false},
		{"an object and nil", enter(x, y), enter(x, nil), 0, false},
		{"octets cut elsewhere", octets("ab", "c"), octets("a", "bc"), 0, false},
	} {
		var w Writer
		if same := w.Of(now, c.a).Key == w.Of(now+c.later, c.b).Key; same != c.same {
			t.Errorf("%s: the keys are equal: %t", c.name, same)
		}
	}
}

func TestTheFactsSumUpTheOwners(t *testing.T) {
	first := writes(func(w *Writer) { w.Due(9); w.Due(17); w.Time(11); w.Doubt(true); w.Spent(3) })
	second := writes(func(w *Writer) { w.Due(14); w.Due(0); w.Doubt(true); w.Doubt(false); w.Spent(2) })
	got := new(Writer).Of(10, first, second)
	if want := (State{Key: got.Key, Deadline: 4, Doubts: 2, Tokens: 3}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
