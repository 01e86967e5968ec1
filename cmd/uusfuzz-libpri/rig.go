//go:build libpri && cgo

package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// A rig runs a stack and its data link for each interface, on virtual time. libpri's
// heap and clock belong to the process, so only the rig that was last started may be used.
type rig struct {
	stacks []stack
	links  []lapdPeer
	// handle acts on the outcome of a frame or a timer.
	handle func(codec.Interface, event)
	sent   []codec.Frame
}

// start replaces every stack by so many new ones, which play the given side.
func (r *rig) start(p *profile.Profile, side codec.Side, interfaces int) error {
	if p.Name != profile.Q957.Name {
		return fmt.Errorf("libpri follows the profile %s, not %s", profile.Q957.Name, p.Name)
	}
	freeLibpri()
	setClock(0)
	r.stacks, r.links = make([]stack, interfaces), make([]lapdPeer, interfaces)
	for i := range codec.Interface(interfaces) {
		r.links[i] = lapdPeer{side: side.Other(), deliver: func(message []byte) {
			r.sent = append(r.sent, codec.Frame{Interface: i, Octets: message})
		}}
		var err error
		if r.stacks[i], err = newStack(i, side, &r.links[i]); err != nil {
			return err
		}
	}
	return nil
}

// do returns the messages that an action brings about at once.
func (r *rig) do(action func()) []codec.Frame {
	r.sent = r.sent[:0]
	action()
	r.settle()
	// libpri puts off some of its work with timers of no length.
	r.runUntil(now())
	return r.sent
}

func (r *rig) Send(f codec.Frame) ([]codec.Frame, error) {
	if int(f.Interface) >= len(r.links) {
		return nil, fmt.Errorf("there is no interface %v", f.Interface)
	}
	return r.do(func() { r.links[f.Interface].send(f.Octets) }), nil
}

func (r *rig) Wait(d time.Duration) ([]codec.Frame, error) {
	return r.do(func() { r.runUntil(now().add(d)) }), nil
}

// settle passes frames until every link is idle. Every I-frame is then
// acknowledged, so libpri holds none back and will repeat none.
func (r *rig) settle() {
	for slices.ContainsFunc(r.links, func(p lapdPeer) bool { return p.hasFrame() }) {
		for i := range codec.Interface(len(r.links)) {
			if r.links[i].hasFrame() {
				r.handle(i, r.stacks[i].read())
			}
		}
	}
}

// runUntil runs each timer at its own time, so that those it starts are exact too.
func (r *rig) runUntil(end instant) {
	for {
		i, due := r.firstTimer(end + 1)
		if due > end {
			break
		}
		setClock(due)
		r.handle(i, r.stacks[i].runTimers())
		r.settle()
	}
	setClock(end)
}

// firstTimer finds the earliest timer, A's on a tie. It returns limit if none is
// due before that.
func (r *rig) firstTimer(limit instant) (first codec.Interface, due instant) {
	due = limit
	for i := range codec.Interface(len(r.stacks)) {
		if t, running := r.stacks[i].nextTimer(); running && t < due {
			first, due = i, t
		}
	}
	return first, due
}
