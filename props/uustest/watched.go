package uustest

// This file puts each kind of user's code under a watchdog, if the environment asks for one.

import (
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
)

// A method is a call whose arguments would not tell why it hangs.
type method string

func (m method) String() string { return string(m) }

// watchTarget leaves alone a target that has a timeout of its own, waits in real time, or
// has methods for coverage that a wrapper would hide.
func watchTarget(tb testing.TB, x target.Target) target.Target {
	tb.Helper()
	_, isTimed := x.(interface{ Timeout() time.Duration })
	if d := x.Describe(); isTimed || d.Clock != nil || d.Coverage {
		return x
	}
	w := startWatchdog(tb)
	if w == nil {
		return x
	}
	if terminal, ok := x.(target.Terminal); ok {
		return &watchedTerminal{watchedTarget{x, w}, terminal}
	}
	return &watchedTarget{x, w}
}

type watchedTarget struct {
	target.Target
	*watchdog
}

func (x *watchedTarget) Reset(p *profile.Profile, s profile.Settings) error {
	x.begin(method("Reset"))
	defer x.end()
	return x.Target.Reset(p, s)
}

func (x *watchedTarget) Send(f codec.Frame) ([]codec.Frame, error) {
	x.begin(method("Send"))
	defer x.end()
	return x.Target.Send(f)
}

func (x *watchedTarget) Wait(d time.Duration) ([]codec.Frame, error) {
	x.begin(method("Wait"))
	defer x.end()
	return x.Target.Wait(d)
}

type watchedTerminal struct {
	watchedTarget
	terminal target.Terminal
}

func (x *watchedTerminal) Ask(p codec.Primitive) ([]codec.Frame, error) {
	x.begin(method("Ask"))
	defer x.end()
	return x.terminal.Ask(p)
}

func (x *watchedTerminal) Told() []codec.Primitive { return x.terminal.Told() }

func watchCodec(tb testing.TB, c Codec) Codec {
	tb.Helper()
	if w := startWatchdog(tb); w != nil {
		return &watchedCodec{c, w}
	}
	return c
}

type watchedCodec struct {
	Codec
	*watchdog
}

func (c *watchedCodec) Encode(discriminator byte, data []byte) ([]byte, error) {
	c.begin(&call{in: value{discriminator, data}})
	defer c.end()
	return c.Codec.Encode(discriminator, data)
}

func (c *watchedCodec) Decode(element []byte) (discriminator byte, data []byte, err error) {
	c.begin(&call{decodes: true, in: value{octets: element}})
	defer c.end()
	return c.Codec.Decode(element)
}

func watchLimiters(tb testing.TB, fresh func() Limiter) func() Limiter {
	tb.Helper()
	if w := startWatchdog(tb); w != nil {
		return func() Limiter { return &watchedLimiter{fresh(), w} }
	}
	return fresh
}

type watchedLimiter struct {
	Limiter
	*watchdog
}

func (l *watchedLimiter) Allow(now time.Duration) bool {
	l.begin(method("Allow"))
	defer l.end()
	return l.Limiter.Allow(now)
}
