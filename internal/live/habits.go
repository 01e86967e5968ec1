package live

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// leastPatience is for a message that may never come, however quick the path has been.
const leastPatience = 250 * time.Millisecond

// The habits of a path are what its calls have shown of it.
type habits struct {
	mu sync.Mutex
	// transits are how long the latest INVITEs took to come through.
	transits []time.Duration
	// ownRinging is how many provisional responses it sends before the far end has sent any.
	ownRinging int
	// ownAnswer says that it answers before the far end has, as a PBX with an announcement does.
	ownAnswer atomic.Bool
}

func (h *habits) took(d time.Duration) {
	h.mu.Lock()
	defer h.mu.Unlock()
	const kept = 8
	h.transits = append(h.transits[max(len(h.transits)-kept, 0):], d)
}

// patience returns how long to wait for a message that nobody repeats.
func (h *habits) patience() time.Duration {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.transits) == 0 {
		return leastPatience
	}
	// The median leaves out those that had to be repeated.
	return leastPatience + 2*slices.Sorted(slices.Values(h.transits))[(len(h.transits)-1)/2]
}

// rangItself notes the provisional responses that a call got unprompted, and returns the most that any has.
func (h *habits) rangItself(n int) int {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.ownRinging = max(h.ownRinging, n)
	return h.ownRinging
}
