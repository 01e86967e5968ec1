// Package live plays scenarios as real SIP calls. One agent places each call through the
// equipment, another answers it, and the comparer of a hop judges what lies between them.
package live

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/live/agent"
	"github.com/uusfuzz/uusfuzz/internal/live/carry"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// A Config says what a path is, and how hard it may be used.
type Config struct {
	// Dial gets every call, for the number Called.
	Dial   agent.Address
	Called string
	// Calling is the calling number. If it is "", each call has a made-up one of its own.
	Calling        string
	Caller, Callee End
	// Rate is in calls a second, AtOnce in scenarios, and Calls for the life of the path.
	Rate          float64
	AtOnce, Calls int
	// Transfer and Redirection let the far end refer calls to itself.
	Transfer, Redirection bool
	// Timeout is how long a message may take to come through.
	Timeout time.Duration
}

// An End is one of the two agents.
type End struct {
	agent.Config
	// Registrar is nil unless it registers.
	Registrar *agent.Address
}

// Tries is how often [Path.Record] plays a scenario at most, and how often a plain call is tried on a busy trunk.
const Tries = 5

// ErrSpent means that a path has placed as many calls as it may.
var ErrSpent = errors.New("the run has placed as many calls as it may")

// A Path is the way out through some equipment and back. One goroutine at a time may have it play.
type Path struct {
	config         Config
	caller, callee *agent.Agent
	pace           *pace
	arrivals       *arrivals
	habits         habits
	objections     objections
	history        history
	tally          carry.Tally
	playing        sync.WaitGroup
	// down is set once the path has stopped.
	down error
}

// Open starts the agents, and places a plain call to see that it comes back. The path must be closed.
func Open(ctx context.Context, config Config) (_ *Path, err error) {
	p := &Path{config: config, pace: newPace(&config), arrivals: newArrivals(), objections: objections{tried: map[agent.Status]int{}}}
	config.Callee.Offered, config.Caller.Timeout, config.Callee.Timeout = p.arrivals.take, config.Timeout, config.Timeout
	if p.callee, err = agent.Listen(config.Callee.Config); err != nil {
		return nil, err
	}
	if p.caller, err = agent.Listen(config.Caller.Config); err != nil {
		p.callee.Close()
		return nil, err
	}
	if err := p.start(ctx); err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

func (p *Path) start(ctx context.Context) error {
	if err := p.caller.Connect(p.config.Dial); err != nil {
		return fmt.Errorf("cannot reach %s: %w", p.config.Dial, err)
	}
	if err := p.config.Caller.register(ctx, p.caller); err != nil {
		return err
	}
	if err := p.config.Callee.register(ctx, p.callee); err != nil {
		return err
	}
	return p.probe(ctx)
}

func (e *End) register(ctx context.Context, a *agent.Agent) error {
	if e.Registrar == nil {
		return nil
	}
	return a.Register(ctx, *e.Registrar)
}

// Close clears every call, takes back the registrations and stops the agents.
func (p *Path) Close() error {
	p.playing.Wait()
	var ends sync.WaitGroup
	var left int
	ends.Go(func() { left = p.caller.Clear() })
	ends.Go(func() { p.callee.Clear() })
	ends.Wait()
	p.caller.Close()
	p.callee.Close()
	if left > 0 {
		return fmt.Errorf("%s did not confirm the clearing of every call (%d left)", p.config.Dial, left)
	}
	return nil
}

// Begin starts to play s beside the others, and returns when it has placed its first call.
// done is called once. If ctx ends first, it gets both the error and the result so far, if any.
func (p *Path) Begin(ctx context.Context, s *scenario.Scenario, done func(*scenario.Result, error)) {
	if err := p.pace.enter(ctx); err != nil {
		done(nil, err)
		return
	} else if err := p.recheck(ctx, doubtAfter); err != nil {
		p.pace.leave()
		done(nil, err)
		return
	}
	begun := make(chan struct{})
	x := &play{Path: p, ctx: ctx, scenario: s, begun: sync.OnceFunc(func() { close(begun) })}
	p.playing.Go(func() {
		result, err := x.run()
		p.pace.leave()
		done(result, err)
		x.begun()
	})
	<-begun
}

// Record plays s. It tries again if the last step does not come through, as a message may be
// lost or the trunk busy.
func (p *Path) Record(ctx context.Context, s *scenario.Scenario) (result *scenario.Result, err error) {
	for range Tries {
		if err := p.recheck(ctx, doubtAfter); err != nil {
			return nil, err
		}
		x := &play{Path: p, ctx: ctx, scenario: s, begun: func() {}}
		if result, err = x.run(); err != nil {
			break
		}
		missedLast, mayDoBetter := slices.Contains(result.Skipped, len(s.Steps)-1), x.wasUnlucky && !x.wasIgnored
		if !missedLast || !mayDoBetter {
			break
		}
	}
	return result, err
}

// Referrals says whether the far end may transfer and redirect calls.
func (p *Path) Referrals() (transfer, redirection bool) {
	return p.config.Transfer, p.config.Redirection
}

// Exercised returns how often the calls so far have put each rule to the test.
func (p *Path) Exercised() map[model.RuleName]int { return p.tally.Exercised() }

// Carried returns what the path has carried so far.
func (p *Path) Carried() *carry.Summary {
	s := p.tally.Summary()
	s.OneAtATime = p.arrivals.isBlind()
	return s
}

// Untested says why a lack of findings would prove nothing, or returns "". If the last calls
// failed, it places a plain one to see that the path is still up.
func (p *Path) Untested(ctx context.Context) string {
	switch s, err := p.Carried(), p.recheck(ctx, doubtAtEnd); {
	case err != nil && ctx.Err() == nil:
		return err.Error()
	case s.Messages[carry.Offer].Sent == 0:
		return "no call with user data was placed"
	case s.Messages[carry.Offer].Sent == s.Messages[carry.Offer].Unchecked:
		return "no call with user data reached the far end"
	case s.Messages[carry.Offer].Carried == 0:
		return "no INVITE brought its user data to the far end"
	}
	return ""
}
