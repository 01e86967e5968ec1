package realtime

import (
	"slices"
	"sync"
	"time"

	"github.com/uusfuzz/uusfuzz/model"
)

// Slow implements [target.Clock]. A timer that
// expires during the kth step after the one that started it, from k to k+1 settling times
// on, has expired before that step at three times the settling time.
func (t *Target) Slow(n int) {
	if t.pace = 1; n > 0 {
		t.pace = 2 + n
	}
}

// Hurried implements [target.Clock].
func (t *Target) Hurried() bool { return t.hurried }

// Hurry implements [target.Clock].
func (t *Target) Hurry() (restore func()) {
	t.hurried = true
	return func() { t.hurried = false }
}

// Length implements [target.Clock]. In a hurry a wait is shorter, so that the
// shortest wait that shows a fault then still does so when the times differ a little.
func (t *Target) Length(d time.Duration) time.Duration {
	if t.hurried {
		return d - t.timing.Settle
	}
	return d
}

// Doubt implements [target.Clock].
func (t *Target) Doubt(rule model.RuleName) {
	t.doubts.mu.Lock()
	defer t.doubts.mu.Unlock()
	t.doubts.rules = append(t.doubts.rules, rule)
}

// Doubts holds the faults that were put down to timing. Several targets may share one.
type Doubts struct {
	mu    sync.Mutex
	rules []model.RuleName
}

// Tally returns how many there were, and their rules in order.
func (d *Doubts) Tally() (int, []model.RuleName) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return len(d.rules), slices.Compact(slices.Sorted(slices.Values(d.rules)))
}
