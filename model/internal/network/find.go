package network

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
)

// isFrom reports whether this step is that of a message from l's user.
func (j *Judge) isFrom(l *leg) bool { return j.in != nil && j.in.leg == l }

// find returns the first message of one of the types that the network sent on l
// in this step, or nil.
func (j *Judge) find(l *leg, types ...codec.MessageType) *message {
	for _, m := range j.out {
		if l != nil && m.leg == l && slices.Contains(types, m.Type) {
			return m
		}
	}
	return nil
}

func (j *Judge) findClearing(l *leg) *message {
	return j.find(l, codec.MsgDisconnect, codec.MsgRelease, codec.MsgReleaseComplete)
}

// findStatus returns a STATUS on l that gives one of the causes, or nil.
func (j *Judge) findStatus(l *leg, causes ...codec.CauseValue) *message {
	for _, m := range j.out {
		if m.leg == l && m.Type == codec.MsgStatus && m.hasCause(causes...) {
			return m
		}
	}
	return nil
}

// findFar is find for any leg at the other interface of l's call.
func (j *Judge) findFar(l *leg, types ...codec.MessageType) *message {
	for _, m := range j.out {
		if m.leg.faces(l) && slices.Contains(types, m.Type) {
			return m
		}
	}
	return nil
}

// findOffer returns a SETUP that the network sent in this step to the other
// interface than at, or nil.
func (j *Judge) findOffer(at codec.Interface) *message {
	for _, m := range j.out {
		opens := m.Type == codec.MsgSetup && m.CallRef.IsCall() && !m.CallRef.Flag
		if opens && m.at != at {
			return m
		}
	}
	return nil
}
