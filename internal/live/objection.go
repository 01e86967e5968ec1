package live

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/uusfuzz/uusfuzz/internal/live/agent"
)

// controls says which calls of a trial have the data. Neither chance nor a trunk that refuses
// every nth call gives that order.
var controls = [...]bool{true, false, false, true, true, false, true, false, false, false, true, true}

// Controls is how many calls it takes to show that a refusal is for the data.
const Controls = len(controls)

// plainObjections find fault with the INVITE itself. No busy trunk sends them.
var plainObjections = []agent.Status{agent.BadRequest, agent.BodyTooLarge, agent.MessageTooLarge}

// The objections of a path are the statuses with which it refuses a call for its data.
type objections struct {
	// trial is held while one runs, and guards tried.
	trial sync.Mutex
	tried map[agent.Status]int
	shown sync.Map
	// upheld counts those after which a plain call got through.
	upheld atomic.Int32
}

func (o *objections) has(s agent.Status) bool {
	_, isShown := o.shown.Load(s)
	return isShown || slices.Contains(plainObjections, s)
}

// objection returns the equipment's refusal of the call if it is one, or nil.
func (c *call) objection() *agent.Message {
	if c.refusal != nil && c.mayBeObjectedTo && c.objections.has(c.refusal.Status) {
		return c.refusal
	}
	return nil
}

// uphold follows each of the first objections with a plain call. If that is refused alike, the data was not the reason.
func (c *call) uphold() error {
	const enough = 3
	if c.objection() == nil || c.objections.upheld.Load() >= enough {
		return nil
	}
	plain, err := c.try(c.ctx, nil)
	if plain.far != nil {
		c.objections.upheld.Add(1)
	}
	c.mayBeObjectedTo = !plain.wasRefusedWith(c.refusal.Status)
	return err
}

// examine finds out whether the refusal of an INVITE with these headers is an objection. Boxes use
// 403, 488 or 500 for that, but also when they have too many calls.
func (p *Path) examine(ctx context.Context, s agent.Status, headers []agent.Header) error {
	o := &p.objections
	mayBeDown := p.pace.missedCalls() > 1
	if mayBeDown || slices.Contains(busyStatuses, s) || o.has(s) || !o.trial.TryLock() {
		return nil
	}
	defer o.trial.Unlock()
	if o.tried[s]++; o.tried[s] > Tries {
		return nil
	}
	for _, hasData := range controls {
		var sent []agent.Header
		if hasData {
			sent = headers
		}
		c, err := p.try(ctx, sent)
		if fits := hasData && c.wasRefusedWith(s) || !hasData && c.far != nil; err != nil || !fits {
			return err
		}
	}
	o.shown.Store(s, true)
	return nil
}
