package terminal

import "github.com/uusfuzz/uusfuzz/codec"

// cleared tells the application, once only, that the call is over.
func (t *Terminal) cleared(c *call, p codec.Primitive) {
	if c.id != 0 {
		p.Kind = codec.TellCleared
		t.tell(c, p)
		c.id = 0
	}
}

// abandon clears a call that the application has not asked to clear.
func (t *Terminal) abandon(c *call, cause codec.CauseValue) {
	t.cleared(c, codec.Primitive{Cause: cause})
	t.send(c, &outbound{kind: codec.MsgDisconnect, cause: cause})
	t.enter(c, codec.StateDisconnectRequest)
}

func (t *Terminal) release(c *call, cause codec.CauseValue) {
	m := &outbound{kind: codec.MsgRelease, cause: cause}
	t.send(c, m)
	t.enter(c, codec.StateReleaseRequest)
	c.repeat = m
}

func (t *Terminal) complete(c *call, cause codec.CauseValue) {
	t.send(c, &outbound{kind: codec.MsgReleaseComplete, cause: cause})
	t.forget(c)
}

// receiveClearing takes any of the three clearing messages.
func (t *Terminal) receiveClearing(c *call, in *inbound) {
	if in.registered {
		t.tell(c, codec.Primitive{Kind: codec.TellRegistered})
		c.id = 0
	}
	t.cleared(c, in.Primitive)
	switch {
	case in.kind == codec.MsgReleaseComplete, in.kind == codec.MsgRelease && c.state == codec.StateReleaseRequest:
		t.forget(c)
	case in.kind == codec.MsgRelease:
		t.complete(c, 0)
	case c.state != codec.StateReleaseRequest:
		t.release(c, 0)
	}
}
