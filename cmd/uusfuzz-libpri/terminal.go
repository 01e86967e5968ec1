//go:build libpri && cgo

package main

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
)

// A terminal is libpri as PRI_CPE. It translates between libpri's interface and the
// application's primitives, and knows nothing of UUS.
type terminal struct {
	rig
	trunk trunk
	// calls holds those that the application has, the newest last.
	calls []*userCall
	// lastID is the highest identifier so far.
	lastID codec.CallID
	told   []codec.Primitive
}

var _ target.Terminal = (*terminal)(nil)

type userCall struct {
	*leg
	id codec.CallID
	// response is the last of AskAlert and AskAnswer that has been done.
	response codec.PrimitiveKind
}

func (*terminal) Describe() target.Description {
	return target.Description{
		Name:           "libpri " + libpriVersion(),
		Role:           codec.User,
		Profiles:       []profile.Name{profile.Q957.Name},
		Services:       profile.Implicit,
		Discriminators: []codec.Discriminator{codec.IA5},
	}
}

func (t *terminal) Reset(p *profile.Profile, _ profile.Settings) error {
	*t = terminal{rig: rig{handle: t.handleEvent}}
	if err := t.start(p, codec.User, 1); err != nil {
		return err
	}
	t.settle()
	return nil
}

func (t *terminal) Send(f codec.Frame) ([]codec.Frame, error) {
	t.told = nil
	return t.rig.Send(f)
}

func (t *terminal) Wait(d time.Duration) ([]codec.Frame, error) {
	t.told = nil
	return t.rig.Wait(d)
}

func (t *terminal) Ask(p codec.Primitive) ([]codec.Frame, error) {
	t.told = nil
	return t.do(func() {
		if err := t.serve(&p); err != nil {
			t.told = append(t.told, codec.Primitive{Kind: codec.TellRefused, Reason: err.Error()})
		}
		t.sweep()
	}), nil
}

func (t *terminal) Told() []codec.Primitive { return t.told }

// textOf returns the data of p as libpri takes it, or none and why that cannot be.
func textOf(p *codec.Primitive) (userData, error) {
	switch data := p.UserUser; {
	case len(p.Requests)+len(p.Accept)+len(p.Reject) > 0:
		return "", errors.New("libpri has no explicit requests")
	case len(data) == 0:
		return "", nil
	case codec.Discriminator(data[0]) != codec.IA5 || len(data) == 1 || bytes.IndexByte(data, 0) >= 0:
		return "", errors.New("libpri takes user data as a C string of IA5, and an empty one is none")
	default:
		return userData(data[1:]), nil
	}
}

func (t *terminal) serve(p *codec.Primitive) error {
	text, err := textOf(p)
	c := t.find(func(c *userCall) bool { return c.id == p.Call })
	switch {
	case p.Kind == codec.AskClear && c != nil:
		t.forget(c)
		c.stack.hangUp(c.call, cmp.Or(p.Cause, codec.CauseNormalClearing), text)
	case err != nil:
	case p.Kind == codec.AskCall && c == nil:
		return t.place(p.Call, text)
	case p.Kind != codec.AskAlert && p.Kind != codec.AskAnswer:
		return errors.New("libpri cannot do that")
	case c == nil || c.outgoing || c.response >= p.Kind:
		return errors.New("the call's state does not allow it")
	case p.Kind == codec.AskAlert:
		c.response = p.Kind
		c.stack.alert(c.call, c.channel, false, text)
	default:
		c.response = p.Kind
		c.stack.answer(c.call, c.channel, text)
	}
	return err
}

func (t *terminal) place(id codec.CallID, text userData) error {
	// Hunting from the top keeps out of the way of the network's calls.
	wanted := lastChannel
	for wanted > framingChannel && !t.trunk.isFree(wanted) {
		wanted--
	}
	l := &leg{stack: t.stacks[codec.A], channel: wanted, outgoing: true}
	if t.trunk.isFree(wanted) {
		l.call = l.stack.setup(l.channel, speechTo("100"), text)
	}
	if l.call == 0 {
		return errors.New("libpri cannot place the call")
	}
	t.add(l, id)
	return nil
}

func (t *terminal) add(l *leg, id codec.CallID) *userCall {
	c := &userCall{leg: l, id: id}
	t.trunk[l.channel], t.calls, t.lastID = l, append(t.calls, c), max(t.lastID, id)
	return c
}

var toldKinds = map[eventKind]codec.PrimitiveKind{
	offered: codec.TellOffered, progress: codec.TellProgress, alerted: codec.TellAlerted,
	answered: codec.TellAnswered, cleared: codec.TellCleared,
}

func (t *terminal) handleEvent(_ codec.Interface, e event) {
	s := t.stacks[codec.A]
	c := t.find(func(c *userCall) bool { return c.call == e.call })
	switch e.kind {
	case offered:
		ch, refusal := t.trunk.choose(e.channel, e.exclusive)
		if refusal != 0 {
			s.hangUp(e.call, refusal, "")
			break
		}
		s.proceed(e.call, ch)
		t.tell(t.add(&leg{stack: s, call: e.call, channel: ch}, t.lastID+1), e)
	case progress, alerted, answered:
		// libpri also reports these on an incoming call, where they mean nothing.
		if c != nil && c.outgoing {
			t.tell(c, e)
		}
	case cleared:
		if c != nil {
			t.tell(c, e)
		}
		s.hangUp(e.call, e.cause, "")
	case restarted:
		t.trunk.restart(e.channel)
	case noEvent:
	}
	t.sweep()
}

func (t *terminal) tell(c *userCall, e event) {
	p := codec.Primitive{Kind: toldKinds[e.kind], Call: c.id, Cause: e.cause}
	if e.data != "" {
		p.UserUser = append([]byte{byte(codec.IA5)}, e.data...)
	}
	if t.told = append(t.told, p); e.kind == cleared {
		t.forget(c)
	}
}

// sweep ends the calls that libpri has freed, with or without an event.
func (t *terminal) sweep() {
	for ch, l := range &t.trunk {
		if l == nil || l.call.exists() {
			continue
		}
		t.trunk[ch] = nil
		if c := t.find(func(c *userCall) bool { return c.leg == l }); c != nil {
			t.tell(c, event{kind: cleared, cause: codec.CauseTemporaryFailure})
		}
	}
}

func (t *terminal) find(matches func(*userCall) bool) *userCall {
	if i := slices.IndexFunc(t.calls, matches); i >= 0 {
		return t.calls[i]
	}
	return nil
}

func (t *terminal) forget(c *userCall) {
	t.calls = slices.DeleteFunc(t.calls, func(other *userCall) bool { return other == c })
}
