package faults

import (
	"bytes"

	"github.com/uusfuzz/uusfuzz/codec"
)

// An Edit changes a message that a target sends, and reports whether to keep it. It
// needs to know nothing of the call, so it suits a terminal too.
type Edit func(m *codec.Message) bool

// Sending returns the defect that makes the edit in every message that a network sends.
func Sending(e Edit) Defect {
	return func(w *wrapper) {
		w.onSend(func(m *message) { m.dropped = m.dropped || !e(&m.Message) })
	}
}

// OnData changes the contents of each User-user element; nil removes the element.
func OnData(change func(m *codec.Message, contents []byte) []byte) Edit {
	return func(m *codec.Message) bool {
		if contents := dataIn(m); contents != nil {
			put(m, codec.IEUserUser, change(m, contents))
		}
		return true
	}
}

// DropData removes each User-user element for which the condition holds.
func DropData(when func(m *codec.Message, contents []byte) bool) Edit {
	return OnData(func(m *codec.Message, contents []byte) []byte {
		if when(m, contents) {
			return nil
		}
		return contents
	})
}

// onOctets changes the data after the discriminator.
func onOctets(change func(data []byte) []byte) Edit {
	return OnData(func(_ *codec.Message, c []byte) []byte { return append(c[:1:1], change(c[1:])...) })
}

// The edits of the catalogue that other tests combine.
var (
	CutAt20  = onOctets(func(data []byte) []byte { return data[:min(len(data), 20)] })
	CutAtNUL = onOctets(func(data []byte) []byte {
		data, _, _ = bytes.Cut(data, []byte{0})
		return data
	})
	DropTopBit  = DropData(func(_ *codec.Message, c []byte) bool { return c[0] >= 0x80 })
	DropLongest = DropData(func(_ *codec.Message, c []byte) bool { return len(c) == longest })
	DropInSetup = DropData(func(m *codec.Message, _ []byte) bool { return m.Type == codec.MsgSetup })

	NeverReady Edit = func(m *codec.Message) bool {
		e, ok := m.Find(codec.IECongestionLevel)
		return !ok || codec.CongestionLevel(e.Value) != codec.ReceiverReady
	}
)

// onSending returns the defect that changes the target's messages.
func onSending(change func(*wrapper, *message)) Defect {
	return func(w *wrapper) { w.onSend(func(m *message) { change(w, m) }) }
}

// onReceiving returns the defect that changes the users' messages.
func onReceiving(change func(*wrapper, *message)) Defect {
	return func(w *wrapper) { w.onReceive(func(m *message) { change(w, m) }) }
}

// onAnswering returns the defect that acts when the target has answered a message of the type.
func onAnswering(t codec.MessageType, act func(w *wrapper, in *message)) Defect {
	return func(w *wrapper) {
		w.onAnswer(func(in *message) {
			if in.Type == t {
				act(w, in)
			}
		})
	}
}

// losing returns the defect that takes an element out of some of the target's messages.
func losing(id codec.ElementID, when func(*wrapper, *message) bool) Defect {
	return onSending(func(w *wrapper, m *message) {
		if m.has(id) && when(w, m) {
			put(&m.Message, id, nil)
		}
	})
}

func losingData(when func(*wrapper, *message) bool) Defect { return losing(codec.IEUserUser, when) }

// miscausing returns the defect that gives a wrong cause in some of the target's messages.
func miscausing(right, wrong codec.CauseValue, when func(*wrapper, *message) bool) Defect {
	return onSending(func(w *wrapper, m *message) {
		if when(w, m) {
			m.changeCause(right, wrong)
		}
	})
}

// after is the condition that a message answers one of the type.
func after(t codec.MessageType) func(*wrapper, *message) bool {
	return func(w *wrapper, _ *message) bool { return w.answers(t) }
}

// repeated is the condition that a timer repeats a message of the type.
func repeated(t codec.MessageType) func(*wrapper, *message) bool {
	return func(w *wrapper, m *message) bool { return w.in == nil && m.Type == t && m.leg.sent[t] > 0 }
}
