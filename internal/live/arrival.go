package live

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/uusfuzz/uusfuzz/internal/live/agent"
)

// markHeader holds a call's mark, as do its calling number, display name, Call-ID and
// session description. A box seldom replaces them all.
const markHeader = "X-Uusfuzz-Call"

// newMark returns digits at random, so that no rewriting of one call's makes another's.
func newMark() string {
	const least = 10_000_000
	return fmt.Sprint(least + rand.IntN(9*least))
}

// An expected is an INVITE that is to come to the far end.
type expected struct {
	marks []string
	came  chan *agent.Call
}

// The arrivals tell which of our calls an INVITE at the far end is, and refuse all others.
type arrivals struct {
	mu       sync.Mutex
	expected []*expected
	// blind says that no mark survives. Then one INVITE at a time is expected, and the next with the usual numbers is it.
	blind bool
	// turn is held, where the path is blind, by the one call that may cause an INVITE.
	turn chan struct{}
	// strangers counts the INVITEs that were refused.
	strangers int
	// usual are the numbers with which our calls come, where the path is blind. Until then they
	// are the last stranger's. isSettled says that a second call has shown which of them stay the same.
	usual     numbers
	isSettled bool
}

// The numbers of an INVITE. One that is "" fits any.
type numbers struct{ calling, called string }

// sharedWith returns those that the two have in common.
func (n numbers) sharedWith(other numbers) numbers {
	if n.calling != other.calling {
		n.calling = ""
	}
	if n.called != other.called {
		n.called = ""
	}
	return n
}

func newArrivals() *arrivals { return &arrivals{turn: make(chan struct{}, 1)} }

// takeTurn must come before all that may bring an INVITE: an offer, a referral, and a refusal,
// after which a box may try again. Calls overlap in all else. It gives up when ctx ends.
func (a *arrivals) takeTurn(ctx context.Context) (end func()) {
	if a.isBlind() {
		select {
		case a.turn <- struct{}{}:
			return func() { <-a.turn }
		case <-ctx.Done():
		}
	}
	return func() {}
}

// expect waits for an INVITE with any of the marks, until it comes or is forgotten.
func (a *arrivals) expect(marks ...string) *expected {
	a.mu.Lock()
	defer a.mu.Unlock()
	e := &expected{marks, make(chan *agent.Call, 1)}
	a.expected = append(a.expected, e)
	return e
}

// forget returns the call of e, if that has come and was not taken.
func (a *arrivals) forget(e *expected) *agent.Call {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.expected = slices.DeleteFunc(a.expected, func(other *expected) bool { return other == e })
	select {
	case c := <-e.came:
		return c
	default:
		return nil
	}
}

func (a *arrivals) take(c *agent.Call) {
	a.mu.Lock()
	defer a.mu.Unlock()
	var n numbers
	n.calling, n.called = c.Numbers()
	i := a.find(c.View().Messages[0].Octets)
	if i < 0 && a.blind && a.isDue(n) {
		i = 0
	}
	if i < 0 {
		if a.strangers++; !a.blind {
			a.usual = n
		}
		c.Refuse(agent.Forbidden)
		return
	}
	c.Proceed(agent.Trying)
	a.expected[i].came <- c
	a.expected = slices.Delete(a.expected, i, i+1)
}

// isDue reports whether an INVITE without marks is the one that is expected.
func (a *arrivals) isDue(n numbers) bool {
	if len(a.expected) != 1 {
		return false
	}
	if !a.isSettled {
		a.usual, a.isSettled = a.usual.sharedWith(n), true
	}
	isReferred := len(a.expected[0].marks) > 1 // The box chooses the numbers of that call.
	return isReferred || a.usual.sharedWith(n) == a.usual
}

// find returns the index of the call whose marks the INVITE has most of, or -1.
func (a *arrivals) find(invite []byte) int {
	best, most := -1, 0
	for i, e := range a.expected {
		n := 0
		for _, mark := range e.marks {
			n += bytes.Count(invite, []byte(mark))
		}
		if n > most {
			best, most = i, n
		} else if n == most {
			best = -1
		}
	}
	return best
}

func (a *arrivals) refused() int {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.strangers
}

func (a *arrivals) goBlind() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.blind = true
}

func (a *arrivals) isBlind() bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.blind
}
