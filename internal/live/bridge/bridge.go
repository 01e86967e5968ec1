// Package bridge is a back-to-back agent on loopback with the built-in exchange in the middle:
// each SIP call becomes a Q.931 call at interface A, and what the exchange offers at B becomes
// a new SIP call (RFC 7434 10).
package bridge

import (
	"context"
	"errors"
	"net/netip"
	"sync"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/exchange"
	"github.com/uusfuzz/uusfuzz/internal/live/agent"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A Config says where a bridge takes calls, and where it passes them on.
type Config struct {
	Address, Next agent.Address
	Settings      profile.Settings
	MaxCalls      int
	// Timeout is for clearing the calls at the end.
	Timeout time.Duration
}

// A Bridge runs until it is closed.
type Bridge struct {
	config Config
	// agents take the calls, at A, and place them, at B.
	agents [2]*agent.Agent
	ctx    context.Context //nolint:containedctx // It is the bridge's life.
	stop   func()

	mu       sync.Mutex
	exchange *exchange.Exchange
	legs     map[legID]*leg
	// lastRef is the latest call reference at A, and offering the call whose SETUP the exchange has in hand.
	lastRef  codec.CallRefValue
	offering *leg
}

type legID struct {
	at  codec.Interface
	ref codec.CallRefValue
}

// Listen starts a bridge.
func Listen(config Config) (_ *Bridge, err error) {
	for _, a := range []agent.Address{config.Address, config.Next} {
		if ip, _ := netip.ParseAddr(a.Host); !ip.IsLoopback() && a.Host != "localhost" || a.Transport == agent.TLS {
			return nil, errors.New("the built-in agent asks for no password, so it keeps to UDP and TCP on loopback, such as 127.0.0.1")
		}
	}
	if config.Address == config.Next {
		return nil, errors.New("the built-in agent would pass each call on to itself")
	} else if err := config.Settings.Check(profile.Q957); err != nil {
		return nil, err
	}
	b := &Bridge{config: config, exchange: exchange.New(profile.Q957, config.Settings), legs: map[legID]*leg{}}
	b.ctx, b.stop = context.WithCancel(context.Background())
	from := agent.Address{Transport: config.Next.Transport, Host: config.Next.Host}
	if b.agents[codec.B], err = agent.Listen(agent.Config{Address: from, Timeout: config.Timeout}); err != nil {
		return nil, err
	}
	if b.agents[codec.A], err = agent.Listen(agent.Config{Address: config.Address, Timeout: config.Timeout, Offered: b.take}); err != nil {
		b.agents[codec.B].Close()
		return nil, err
	}
	go b.runClock()
	return b, nil
}

// Address returns where the bridge takes calls.
func (b *Bridge) Address() agent.Address { return b.agents[codec.A].Address() }

// Close clears every call and stops.
func (b *Bridge) Close() {
	b.stop()
	for _, a := range b.agents {
		a.Clear()
		a.Close()
	}
}

func (b *Bridge) runClock() {
	const tick = 100 * time.Millisecond
	for ticks := time.Tick(tick); ; {
		select {
		case <-ticks:
			b.mu.Lock()
			b.deliver(b.exchange.Advance(tick))
			b.mu.Unlock()
		case <-b.ctx.Done():
			return
		}
	}
}

func (b *Bridge) take(c *agent.Call) {
	const references = 32767
	b.mu.Lock()
	defer b.mu.Unlock()
	b.lastRef = b.lastRef%references + 1
	id := legID{codec.A, b.lastRef}
	if b.ctx.Err() != nil || len(b.legs) >= 2*b.config.MaxCalls || b.legs[id] != nil {
		c.Refuse(agent.Overloaded)
		return
	}
	c.Proceed(agent.Trying)
	b.legs[id] = &leg{Bridge: b, call: c, at: codec.A, ref: codec.CallRef{Len: 2, Value: id.ref}}
	go b.legs[id].follow()
}

// deliver hands each message of the exchange to its leg.
func (b *Bridge) deliver(frames []codec.Frame) {
	// The exchange reuses its storage, and a leg may answer at once.
	messages := make([]codec.Message, len(frames))
	places := make([]codec.Interface, len(frames))
	for i, f := range frames {
		places[i] = f.Interface
		_ = messages[i].Decode(append([]byte(nil), f.Octets...)) // The exchange's messages are sound.
	}
	for i := range messages {
		m, id := &messages[i], legID{places[i], messages[i].CallRef.Value}
		if m.Type == codec.MsgSetup && b.legs[id] == nil && b.offering != nil {
			b.legs[id] = &leg{Bridge: b, at: id.at, ref: m.CallRef.Reply()}
		}
		if l := b.legs[id]; l != nil {
			l.toSIP(m)
		}
	}
}
