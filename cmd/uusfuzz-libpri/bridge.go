//go:build libpri && cgo

package main

import "github.com/uusfuzz/uusfuzz/codec"

// A leg is a call on one interface. It holds its channel until libpri frees it.
type leg struct {
	stack   stack
	call    callID
	channel channel
	// outgoing says that the bridge placed this leg.
	outgoing bool
	// other is the far leg, until either begins to clear.
	other *leg
}

// A bridge is the PBX: it passes the events of each stack to the other. It hands
// on user data exactly as libpri reports it and knows nothing of UUS, so that
// what the harness judges is libpri.
type bridge struct {
	stacks [2]stack
	trunks [2]trunk
}

// handle acts on the outcome of a frame or a timer at interface i.
func (b *bridge) handle(i codec.Interface, e event) {
	switch e.kind {
	case offered:
		b.offer(i, e)
	case progress, alerted, answered:
		b.respond(i, e)
	case cleared:
		if l := b.trunks[i].find(e.call); l != nil {
			l.clearOther(e.cause, e.data)
		}
		b.stacks[i].hangUp(e.call, e.cause, "")
	case restarted:
		b.trunks[i].restart(e.channel)
	case noEvent:
	}
	b.sweep(i)
	b.sweep(i.Other())
}

func (b *bridge) offer(i codec.Interface, e event) {
	far := i.Other()
	in := &leg{stack: b.stacks[i], call: e.call}
	out := &leg{stack: b.stacks[far], outgoing: true}
	var refusal codec.CauseValue
	if in.channel, refusal = b.trunks[i].choose(e.channel, e.exclusive); refusal == 0 {
		out.channel, refusal = b.trunks[far].choose(anyChannel, false)
	}
	if refusal != 0 {
		in.stack.hangUp(in.call, refusal, "")
		return
	}
	in.stack.proceed(in.call, in.channel)
	// If this fails the leg has no call, and sweep clears the caller.
	out.call = out.stack.setup(out.channel, e.offer, e.data)
	in.other, out.other = out, in
	b.trunks[i][in.channel], b.trunks[far][out.channel] = in, out
}

// respond passes the called user's response to the caller.
func (b *bridge) respond(i codec.Interface, e event) {
	l := b.trunks[i].find(e.call)
	// libpri also reports a CONNECT from the caller, which answers nothing.
	if l == nil || !l.outgoing || l.other == nil {
		return
	}
	switch caller := l.other; {
	case e.kind == answered:
		caller.stack.answer(caller.call, caller.channel, e.data)
	case e.kind == alerted:
		caller.stack.alert(caller.call, caller.channel, e.inBand, e.data)
	case e.inBand:
		caller.stack.progress(caller.call, caller.channel)
	}
}

// sweep takes back the channels of calls that no longer exist. libpri frees some
// without an event, such as one whose SETUP is repeated with an error in it; the
// far leg of such a call is still up.
func (b *bridge) sweep(i codec.Interface) {
	for ch, l := range &b.trunks[i] {
		if l != nil && !l.call.exists() {
			b.trunks[i][ch] = nil
			l.clearOther(codec.CauseTemporaryFailure, "")
		}
	}
}

// clearOther hangs up the far leg, once only: a second pri_hangup would move it
// to the next state without sending the message that goes with it.
func (l *leg) clearOther(cause codec.CauseValue, data userData) {
	far := l.other
	if far == nil {
		return
	}
	l.other, far.other = nil, nil
	far.stack.hangUp(far.call, cause, data)
}
