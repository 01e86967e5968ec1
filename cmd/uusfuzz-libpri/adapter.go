//go:build libpri && cgo

package main

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
)

// An adapter is libpri as a network.
type adapter struct {
	rig
	bridge bridge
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
	if err := a.start(p, codec.Network, len(a.bridge.stacks)); err != nil {
		return err
	}
	a.bridge, a.handle = bridge{stacks: [2]stack(a.stacks)}, a.bridge.handle
	a.settle()
	return nil
}
