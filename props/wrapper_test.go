package props

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/builtin"
	"github.com/uusfuzz/uusfuzz/target"
)

// A fault changes a message that the exchange sends, and reports whether to keep it.
type fault func(m *codec.Message) bool

// A wrapper is the built-in exchange with faults planted around it.
type wrapper struct {
	target.Target
	description target.Description
	faults      []fault
	// before sees each input that decodes, and may stop the target.
	before func(m *codec.Message) error
}

func wrap(before func(*codec.Message) error, faults ...fault) *wrapper {
	x := builtin.New()
	return &wrapper{x, x.Describe(), faults, before}
}

func (w *wrapper) Describe() target.Description { return w.description }

func (w *wrapper) Send(f codec.Frame) ([]codec.Frame, error) {
	var m codec.Message
	if w.before != nil && m.Decode(f.Octets) == nil {
		if err := w.before(&m); err != nil {
			return nil, err
		}
	}
	return w.spoil(w.Target.Send(f))
}

func (w *wrapper) Wait(d time.Duration) ([]codec.Frame, error) { return w.spoil(w.Target.Wait(d)) }

func (w *wrapper) spoil(frames []codec.Frame, err error) ([]codec.Frame, error) {
	if err != nil || len(w.faults) == 0 {
		return frames, err
	}
	var out []codec.Frame
	for _, f := range frames {
		var m codec.Message
		if err := m.Decode(slices.Clone(f.Octets)); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(w.faults, func(keep fault) bool { return !keep(&m) }) {
			continue
		}
		if f.Octets, err = m.AppendBinary(nil); err != nil {
			return nil, err
		}
		out = append(out, f)
	}
	return out, nil
}

// onData changes the contents of each User-user element; nil removes the element.
func onData(change func(m *codec.Message, contents []byte) []byte) fault {
	return func(m *codec.Message) bool {
		i := slices.IndexFunc(m.Elements, func(e codec.Element) bool { return e.Is(codec.IEUserUser) && len(e.Contents) > 0 })
		if i < 0 {
			return true
		}
		if m.Elements[i].Contents = change(m, m.Elements[i].Contents); m.Elements[i].Contents == nil {
			m.Elements = slices.Delete(m.Elements, i, i+1)
		}
		return true
	}
}

func dropData(when func(m *codec.Message, contents []byte) bool) fault {
	return onData(func(m *codec.Message, contents []byte) []byte {
		if when(m, contents) {
			return nil
		}
		return contents
	})
}

var (
	cutAt20  = onData(func(_ *codec.Message, c []byte) []byte { return c[:min(len(c), 1+20)] })
	cutAtNUL = onData(func(_ *codec.Message, c []byte) []byte {
		data, _, _ := bytes.Cut(c[1:], []byte{0})
		return c[:1+len(data)]
	})
	dropTopBit  = dropData(func(_ *codec.Message, c []byte) bool { return c[0] >= 0x80 })
	dropLongest = dropData(func(_ *codec.Message, c []byte) bool { return len(c) == 129 })
	dropInSetup = dropData(func(m *codec.Message, _ []byte) bool { return m.Type == codec.MsgSetup })
)

func neverReady(m *codec.Message) bool {
	e, ok := m.Find(codec.IECongestionLevel)
	return !ok || codec.CongestionLevel(e.Value) != codec.ReceiverReady
}

func check(t *testing.T, x target.Target, o Options) *Report {
	t.Helper()
	report, err := Check(t.Context(), x, o)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// repros returns each finding's rule and steps on one line, sorted.
func repros(r *Report) []string {
	var lines []string
	for _, f := range r.Findings {
		var steps []string
		for i := range f.Scenario.Steps {
			steps = append(steps, f.Scenario.Steps[i].String())
		}
		lines = append(lines, string(f.Rule.Name)+": "+strings.Join(steps, "; "))
	}
	slices.Sort(lines)
	return lines
}
