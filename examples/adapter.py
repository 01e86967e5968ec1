#!/usr/bin/env python3
"""An adapter for uusfuzz, with a toy network where your stack will be.

    uusfuzz check --target 'exec:python3 adapter.py'

Part 1 speaks the line protocol and can stay as it is. Part 2 is the part to replace.
"""

import sys

# ---- Part 1: the line protocol --------------------------------------------------------


def main():
    out = sys.stdout
    sys.stdout = sys.stderr  # A print() in the stack must not end up in the protocol.

    def transmit(interface, message):
        out.write(f"{interface} {message.hex()}\n")

    stack = Stack(transmit)
    for line in sys.stdin:
        verb, _, rest = line.strip().partition(" ")
        if verb == "hello":
            out.write(f"name {Stack.NAME}\nservices {Stack.SERVICES}\nahead\n")
        elif verb == "reset":
            stack = Stack(transmit)  # A new stack has no calls and no timers.
        elif verb == "wait":
            stack.advance(int(rest))
        elif verb in ("A", "B"):
            stack.receive(verb, bytes.fromhex(rest))
        out.write(".\n")  # Every line gets one, even when the stack sends nothing.
        out.flush()


# ---- Part 2: your stack ---------------------------------------------------------------
# Keep the two constants and the first three methods of Stack, and have them call your code.
# This toy joins calls from A to B and has only implicit service 1 (Q.957 1.5.2.1).

ALERTING, CALL_PROCEEDING, PROGRESS, SETUP, CONNECT, CONNECT_ACK = 0x01, 0x02, 0x03, 0x05, 0x07, 0x0F
DISCONNECT, RELEASE, RELEASE_COMPLETE, STATUS = 0x45, 0x4D, 0x5A, 0x7D
BEARER, CAUSE, CALL_STATE, CHANNEL, USER_USER = 0x04, 0x08, 0x14, 0x18, 0x7E
NO_USER_RESPONDING, NORMAL, DATA_DISCARDED = 18, 31, 43  # causes
OUTGOING, DELIVERED, PRESENT, RECEIVED, INCOMING, ACTIVE = 3, 4, 6, 7, 9, 10  # states
DISCONNECTING, RELEASING = 12, 19
FLAG = 0x8000  # Set in a call reference that is sent to the side that chose it.
MAX_USER_USER = 129  # The element may have 131 octets, with its identifier and length.
T303 = 4000  # ms


class Stack:
    NAME = "toy network"
    SERVICES = "implicit"  # What is judged. Yours may add: 1 2 3

    def __init__(self, transmit):
        """transmit(interface, message) sends a layer 3 message to user "A" or "B"."""
        self.transmit = transmit
        self.legs = {}  # by interface, and call reference as the network writes it
        self.offers = 0
        self.now = 0  # The only clock, in ms. Nothing here reads the real one.

    def receive(self, interface, message):
        """Takes a message from a user, perhaps malformed, and transmits all that it causes."""
        if len(message) < 5 or message[:2] != b"\x08\x02":
            return  # Not Q.931 with a call reference of two octets.
        reference, kind = int.from_bytes(message[2:4], "big") ^ FLAG, message[4]
        elements, leg = parse(message[5:]), self.legs.get((interface, reference))
        if leg is None:
            if kind == SETUP and interface == "A" and reference > FLAG and BEARER in elements:
                self.setup(Leg("A", reference, OUTGOING), elements)
        elif kind in (DISCONNECT, RELEASE, RELEASE_COMPLETE):
            self.clear(leg, kind, elements)
        elif kind in (ALERTING, CONNECT) and leg.state in (PRESENT, INCOMING, RECEIVED):
            self.respond(leg, kind, elements)
        elif kind == CALL_PROCEEDING and leg.state == PRESENT:
            leg.state = INCOMING
            self.notify(leg, USER_USER in elements)  # This message may not carry data.
        elif kind in (PROGRESS, CONNECT_ACK):
            self.notify(leg, USER_USER in elements)  # Nor may these.

    def advance(self, milliseconds):
        """Moves the clock on, and runs every timer that is due. It does not sleep."""
        self.now += milliseconds
        for leg in list(self.legs.values()):
            if leg.state == PRESENT and leg.expiry <= self.now:
                self.release(leg)
                self.disconnect(leg.far, cause(NO_USER_RESPONDING))

    # The rest is the toy's call control.

    def setup(self, caller, elements):
        self.offers += 1
        called = Leg("B", self.offers, PRESENT, far=caller, expiry=self.now + T303)
        caller.far = called
        caller.service1 = called.service1 = 0 < len(elements.get(USER_USER, b"")) <= MAX_USER_USER
        for leg in caller, called:
            self.legs[leg.interface, leg.reference] = leg
        channel = element(CHANNEL, bytes([0xA9, 0x83, 0x81 + self.offers % 15]))
        data, discarded = caller.admit(elements)
        self.send(caller, CALL_PROCEEDING, channel)
        self.send(called, SETUP, element(BEARER, elements[BEARER]) + channel + data)
        self.notify(caller, discarded)

    def respond(self, called, kind, elements):
        if kind == ALERTING and called.state == RECEIVED:
            return
        called.state, called.far.state = (RECEIVED, DELIVERED) if kind == ALERTING else (ACTIVE, ACTIVE)
        data, discarded = called.admit(elements)
        if kind == CONNECT:
            self.send(called, CONNECT_ACK)
        self.send(called.far, kind, data)
        self.notify(called, discarded)

    def clear(self, leg, kind, elements):
        first = leg.state not in (DISCONNECTING, RELEASING)
        data, discarded = leg.admit(elements)
        notice = cause(DATA_DISCARDED) if first and discarded else b""
        if kind == DISCONNECT and leg.state != RELEASING:
            leg.state = RELEASING
            self.send(leg, RELEASE, notice)
        elif kind != DISCONNECT:
            if kind == RELEASE and leg.state != RELEASING:
                self.send(leg, RELEASE_COMPLETE, notice)
            self.release(leg)
        if first:
            reason = element(CAUSE, elements[CAUSE]) if CAUSE in elements else cause(NORMAL)
            self.disconnect(leg.far, reason + data)

    def disconnect(self, leg, elements):
        leg.state = DISCONNECTING
        self.send(leg, DISCONNECT, elements)

    def release(self, leg):
        del self.legs[leg.interface, leg.reference]

    def notify(self, leg, discarded):
        if discarded:
            self.send(leg, STATUS, cause(DATA_DISCARDED) + element(CALL_STATE, bytes([leg.state])))

    def send(self, leg, kind, elements=b""):
        self.transmit(leg.interface, b"\x08\x02" + leg.reference.to_bytes(2, "big") + bytes([kind]) + elements)


class Leg:
    """A call on one interface."""

    def __init__(self, interface, reference, state, far=None, expiry=None):
        self.interface, self.reference, self.state = interface, reference, state
        self.far, self.expiry, self.service1 = far, expiry, False

    def admit(self, elements):
        """Returns the User-user element to pass on, or b"", and whether one was discarded."""
        data = elements.get(USER_USER)
        if data and self.service1 and len(data) <= MAX_USER_USER:
            return element(USER_USER, data), False
        return b"", bool(data)


def parse(octets):
    """Returns the contents of the whole elements of codeset 0, by identifier (Q.931 4.5)."""
    elements, locked, codeset = {}, 0, 0
    while octets:
        identifier, size, following = octets[0], 1, locked
        if identifier & 0xF0 == 0x90:  # A shift: for one element if bit 4 is set.
            following = identifier & 7
            locked = locked if identifier & 8 else following
        elif identifier < 0x80:
            if len(octets) < 2 or len(octets) < (size := 2 + octets[1]):
                break
            if codeset == 0:
                elements.setdefault(identifier, octets[2:size])
        octets, codeset = octets[size:], following
    return elements


def element(identifier, contents):
    return bytes([identifier, len(contents)]) + contents


def cause(value):
    return element(CAUSE, bytes([0x82, 0x80 | value]))


if __name__ == "__main__":
    main()
