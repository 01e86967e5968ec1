package live

import (
	"bytes"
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
	// blind says that no mark survives. Then one INVITE at a time is expected, and the next to come is it.
	blind bool
	// strangers counts the INVITEs that were refused.
	strangers int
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
	i := a.find(c.View().Messages[0].Octets)
	if i < 0 {
		a.strangers++
		c.Refuse(agent.Forbidden)
		return
	}
	c.Proceed(agent.Trying)
	a.expected[i].came <- c
	a.expected = slices.Delete(a.expected, i, i+1)
}

// find returns the index of the call whose marks the INVITE has most of, or -1.
func (a *arrivals) find(invite []byte) int {
	if a.blind && len(a.expected) == 1 {
		return 0
	}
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
