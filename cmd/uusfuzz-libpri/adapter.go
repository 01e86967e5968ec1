//go:build libpri && cgo

package main

import (
	"fmt"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
)

var interfaces = [...]codec.Interface{codec.A, codec.B}

// An adapter is libpri as a [target.Target]. libpri's heap and clock belong to
// the process, so only the adapter that was last reset may be used.
type adapter struct {
	bridge bridge
	links  [2]lapdPeer
	sent   []codec.Frame
}

func (*adapter) Describe() target.Description {
	return target.Description{
		Name:     "libpri " + libpriVersion(),
		Role:     codec.Network,
		Profiles: []profile.Name{profile.Q957.Name},
		Services: profile.Implicit,
	}
}

func (a *adapter) Reset(p *profile.Profile, _ profile.Settings) error {
	if p.Name != profile.Q957.Name {
		return fmt.Errorf("libpri follows the profile %s, not %s", profile.Q957.Name, p.Name)
	}
	freeLibpri()
	setClock(0)
	a.bridge = bridge{}
	for _, i := range interfaces {
		a.links[i] = lapdPeer{deliver: func(message []byte) {
			a.sent = append(a.sent, codec.Frame{Interface: i, Octets: message})
		}}
		var err error
		if a.bridge.stacks[i], err = newStack(i, &a.links[i]); err != nil {
			return err
		}
	}
	a.settle()
	return nil
}

func (a *adapter) Send(f codec.Frame) ([]codec.Frame, error) {
	a.sent = a.sent[:0]
	a.links[f.Interface].send(f.Octets)
	a.settle()
	// libpri puts off some of its work with timers of no length.
	a.runUntil(now())
	return a.sent, nil
}

func (a *adapter) Wait(d time.Duration) ([]codec.Frame, error) {
	a.sent = a.sent[:0]
	a.runUntil(now().add(d))
	return a.sent, nil
}

// settle passes frames until both links are idle. Every I-frame is then
// acknowledged, so libpri holds none back and will repeat none.
func (a *adapter) settle() {
	for a.links[codec.A].hasFrame() || a.links[codec.B].hasFrame() {
		for _, i := range interfaces {
			if a.links[i].hasFrame() {
				a.bridge.handle(i, a.bridge.stacks[i].read())
			}
		}
	}
}

// runUntil runs each timer at its own time, so that those it starts are exact too.
func (a *adapter) runUntil(end instant) {
	for {
		i, due := a.firstTimer(end + 1)
		if due > end {
			break
		}
		setClock(due)
		a.bridge.handle(i, a.bridge.stacks[i].runTimers())
		a.settle()
	}
	setClock(end)
}

// firstTimer finds the earliest timer, A's on a tie. It returns limit if none is
// due before that.
func (a *adapter) firstTimer(limit instant) (first codec.Interface, due instant) {
	due = limit
	for _, i := range interfaces {
		if t, running := a.bridge.stacks[i].nextTimer(); running && t < due {
			first, due = i, t
		}
	}
	return first, due
}
