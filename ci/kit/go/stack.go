// Package stack is a toy network, where your stack will be. It joins calls from A to B, and
// has only implicit service 1 (Q.957 1.5.2.1).
package stack

import (
	"slices"
	"time"
)

const (
	maxUserUser = 129 // The element may have 131 octets, with its identifier and length.
	t303        = 4 * time.Second
	// flag is set in a call reference that is sent to the side that chose it.
	flag = 0x8000
)

type messageType byte

const (
	alerting, callProceeding, progress, setup, connect, connectAck messageType = 0x01, 0x02, 0x03, 0x05, 0x07, 0x0F
	disconnect, release, releaseComplete, status                   messageType = 0x45, 0x4D, 0x5A, 0x7D
)

type callState byte

const (
	outgoing, delivered, present, received, incoming, active callState = 3, 4, 6, 7, 9, 10
	disconnecting, releasing                                 callState = 12, 19
)

// A user is 'A' or 'B'.
type user byte

// A leg is a call on one interface.
type leg struct {
	user      user
	reference uint16 // as the network writes it
	state     callState
	far       *leg
	expiry    time.Duration
	service1  bool
}

type network struct {
	// transmit sends a layer 3 message to a user.
	transmit func(to user, message []byte)
	legs     []*leg
	offers   uint16
	now      time.Duration // The only clock. Nothing here reads the real one.
}

// receive takes a message from a user, perhaps malformed, and transmits all that it causes.
func (n *network) receive(from user, message []byte) {
	if len(message) < 5 || message[0] != 0x08 || message[1] != 2 {
		return // Not Q.931 with a call reference of two octets.
	}
	reference, kind, in := (uint16(message[2])<<8|uint16(message[3]))^flag, messageType(message[4]), parse(message[5:])
	at := slices.IndexFunc(n.legs, func(l *leg) bool { return l.user == from && l.reference == reference })
	if at < 0 {
		if kind == setup && from == 'A' && reference > flag && in[bearer] != nil {
			n.setup(&leg{user: from, reference: reference, state: outgoing}, in)
		}
		return
	}
	l := n.legs[at]
	isOffered := l.state == present || l.state == incoming
	switch {
	case kind == disconnect, kind == release, kind == releaseComplete:
		n.clear(l, kind, in)
	case kind == alerting && isOffered, kind == connect && (isOffered || l.state == received):
		n.respond(l, kind, in)
	case kind == callProceeding && l.state == present:
		l.state = incoming
		n.notify(l, in[userUser] != nil) // This message may not carry data.
	case kind == progress, kind == connectAck:
		n.notify(l, in[userUser] != nil) // Nor may these.
	}
}

// advance moves the clock on, and runs every timer that is due. It does not sleep.
func (n *network) advance(d time.Duration) {
	n.now += d
	for _, l := range slices.Clone(n.legs) {
		if l.state == present && l.expiry <= n.now {
			n.forget(l)
			n.disconnect(l.far, causeElement(noUserResponding))
		}
	}
}

func (n *network) setup(caller *leg, in elements) {
	n.offers++
	caller.service1 = len(in[userUser]) > 0 && len(in[userUser]) <= maxUserUser
	called := &leg{user: 'B', reference: n.offers, state: present, far: caller, expiry: n.now + t303, service1: caller.service1}
	caller.far, n.legs = called, append(n.legs, caller, called)
	bChannel := element(channel, 0xA9, 0x83, 0x81+byte(n.offers%15))
	data, discarded := caller.admit(in)
	n.send(caller, callProceeding, bChannel)
	n.send(called, setup, element(bearer, in[bearer]...), bChannel, data)
	n.notify(caller, discarded)
}

func (n *network) respond(called *leg, kind messageType, in elements) {
	called.state, called.far.state = received, delivered
	if kind == connect {
		called.state, called.far.state = active, active
		n.send(called, connectAck)
	}
	data, discarded := called.admit(in)
	n.send(called.far, kind, data)
	n.notify(called, discarded)
}

func (n *network) clear(l *leg, kind messageType, in elements) {
	first := l.state != disconnecting && l.state != releasing
	data, discarded := l.admit(in)
	var notice []byte
	if first && discarded {
		notice = causeElement(dataDiscarded)
	}
	switch {
	case kind == disconnect && l.state != releasing:
		l.state = releasing
		n.send(l, release, notice)
	case kind == release && l.state != releasing:
		n.send(l, releaseComplete, notice)
		n.forget(l)
	case kind != disconnect:
		n.forget(l)
	}
	if first && in[cause] != nil {
		n.disconnect(l.far, element(cause, in[cause]...), data)
	} else if first {
		n.disconnect(l.far, causeElement(normal), data)
	}
}

// admit returns the User-user element to pass on, or nil, and whether one was discarded.
func (l *leg) admit(in elements) (data []byte, discarded bool) {
	contents := in[userUser]
	if len(contents) > 0 && l.service1 && len(contents) <= maxUserUser {
		return element(userUser, contents...), false
	}
	return nil, len(contents) > 0
}

func (n *network) disconnect(l *leg, out ...[]byte) {
	l.state = disconnecting
	n.send(l, disconnect, out...)
}

func (n *network) forget(l *leg) {
	n.legs = slices.DeleteFunc(n.legs, func(other *leg) bool { return other == l })
}

func (n *network) notify(l *leg, discarded bool) {
	if discarded {
		n.send(l, status, causeElement(dataDiscarded), element(stateOfCall, byte(l.state)))
	}
}

func (n *network) send(l *leg, kind messageType, out ...[]byte) {
	header := []byte{0x08, 2, byte(l.reference >> 8), byte(l.reference), byte(kind)}
	n.transmit(l.user, append(header, slices.Concat(out...)...))
}
