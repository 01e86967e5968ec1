package live

import (
	"context"
	"sync"
	"time"
)

const (
	// margin keeps the rate below its limit where it is measured at the other end of a network.
	margin = 1.03
	// A call that waits out the timeout counts as so many that are refused.
	silenceWeight = 4
	// backOff is the pause after a failed call, for each one in the row.
	backOff = 50 * time.Millisecond
	// widenAfter is how many calls must get through before one more scenario is tried at once.
	widenAfter = 10
)

// A pace keeps calls to the rate, and to as many at once as the equipment takes.
type pace struct {
	interval time.Duration
	// turn is held by the call that is placed next.
	turn chan struct{}

	mu sync.Mutex
	// next is the earliest time for a call, and left how many more may be placed.
	next time.Time
	left int
	// playing scenarios are at most window, and that at most widest.
	playing, window, widest int
	freed                   chan struct{}
	// successes and failures count the calls since the last of the other kind.
	successes, failures int
	// missed also has those that may have met a trunk full of our own calls.
	missed int
}

func newPace(c *Config) *pace {
	return &pace{
		interval: time.Duration(margin * float64(time.Second) / c.Rate), turn: make(chan struct{}, 1), freed: make(chan struct{}, 1),
		left: c.Calls, window: c.AtOnce, widest: c.AtOnce,
	}
}

// enter waits for room for a scenario. Only one goroutine may call it.
func (p *pace) enter(ctx context.Context) error {
	for {
		p.mu.Lock()
		hasRoom := p.playing < p.window
		if hasRoom {
			p.playing++
		}
		if p.mu.Unlock(); hasRoom {
			return nil
		}
		select {
		case <-p.freed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (p *pace) leave() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.playing--
	select {
	case p.freed <- struct{}{}:
	default:
	}
}

// call runs place when the next call is due.
func (p *pace) call(ctx context.Context, place func() error) error {
	select {
	case p.turn <- struct{}{}:
		defer func() { <-p.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	p.mu.Lock()
	due, left := p.next, p.left
	p.left--
	p.mu.Unlock()
	if left <= 0 {
		return ErrSpent
	} else if err := sleep(ctx, time.Until(due)); err != nil {
		return err
	}
	defer p.hold(p.interval)
	return place()
}

// hold lets no call be placed for a time.
func (p *pace) hold(d time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if until := time.Now().Add(d); until.After(p.next) {
		p.next = until
	}
}

// passed notes a call that reached the far end.
func (p *pace) passed() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.failures, p.missed, p.successes = 0, 0, p.successes+1; p.successes%widenAfter == 0 {
		p.window = min(p.window+1, p.widest)
	}
}

// failed notes one that did not. A refusal calls for a pause, unless the trunk may have been
// full of our own calls.
func (p *pace) failed(inSilence bool) {
	p.mu.Lock()
	if p.missed++; inSilence {
		p.missed += silenceWeight - 1
	} else if p.playing <= 1 {
		p.failures++
	}
	// A call that was placed alone, as the first is, says nothing of how many the trunk takes.
	if p.successes = 0; p.playing > 0 {
		p.window = max(min(p.window, p.playing-1), 1)
	}
	pause := time.Duration(p.failures) * backOff
	p.mu.Unlock()
	p.hold(pause)
}

// objected notes a call that was refused as if for its data. That calls for no pause, but for a plain call
// now and then: a path that has gone down may refuse all calls so.
func (p *pace) objected() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.missed += silenceWeight
}

func (p *pace) missedCalls() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.missed
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err()
}
