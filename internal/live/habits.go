package live

import (
	"sync"
	"time"
)

// leastPatience is for a message that may never come, however quick the path has been.
const leastPatience = 250 * time.Millisecond

// The habits of a path are what its calls have shown of it.
type habits struct {
	mu sync.Mutex
	// transit is about the longest that a message has lately taken to come through.
	transit time.Duration
	// ownRinging is how many provisional responses it sends before the far end has sent any.
	ownRinging int
}

func (h *habits) took(d time.Duration) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.transit = max(d, h.transit-h.transit/8)
}

// patience returns how long to wait for a message that nobody repeats.
func (h *habits) patience() time.Duration {
	h.mu.Lock()
	defer h.mu.Unlock()
	return leastPatience + 2*h.transit
}

// rangItself notes the provisional responses that a call got unprompted, and returns the most that any has.
func (h *habits) rangItself(n int) int {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.ownRinging = max(h.ownRinging, n)
	return h.ownRinging
}
