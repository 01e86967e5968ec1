package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"iter"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/lab/mutant"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
)

// A tape is what a target was told and what it answered. Playing one back needs
// neither generator nor model, and the same answers would get the same verdict.
type tape []byte

// An event is one call of the target. Both parts are encoded.
type event struct {
	kind    scenario.StepKind
	in, out []byte
}

func appendField(b, field []byte) []byte {
	return append(binary.AppendUvarint(b, uint64(len(field))), field...)
}

func cutField(b []byte) (field, rest []byte) {
	n, size := binary.Uvarint(b)
	return b[size : size+int(n)], b[size+int(n):]
}

func appendFrames(b []byte, frames ...codec.Frame) []byte {
	for _, f := range frames {
		b = appendField(append(b, byte(f.Interface), byte(f.Terminal)), f.Octets)
	}
	return b
}

func cutFrame(b []byte) (f codec.Frame, rest []byte) {
	f.Interface, f.Terminal = codec.Interface(b[0]), codec.Terminal(b[1])
	f.Octets, rest = cutField(b[2:])
	return f, rest
}

func (t tape) with(e event) tape {
	return appendField(appendField(append(t, byte(e.kind)), e.in), e.out)
}

func (t tape) events() iter.Seq[event] {
	return func(yield func(event) bool) {
		for rest := []byte(t); len(rest) > 0; {
			e := event{kind: scenario.StepKind(rest[0])}
			e.in, rest = cutField(rest[1:])
			if e.out, rest = cutField(rest); !yield(e) {
				return
			}
		}
	}
}

// A recorder writes the input of its target on a tape.
type recorder struct {
	target.Target
	tape tape
}

func (r *recorder) Reset(p *profile.Profile, s profile.Settings) error {
	var text []byte
	for _, key := range profile.Keys() {
		if value := s.Get(key); value != "" {
			text = fmt.Appendf(text, "%s=%s ", key, value)
		}
	}
	r.tape = r.tape.with(event{kind: scenario.Reset, in: text})
	return r.Target.Reset(p, s)
}

func (r *recorder) Send(f codec.Frame) ([]codec.Frame, error) {
	r.tape = r.tape.with(event{kind: scenario.Send, in: appendFrames(nil, f)})
	return r.Target.Send(f)
}

func (r *recorder) Wait(d time.Duration) ([]codec.Frame, error) {
	r.tape = r.tape.with(event{kind: scenario.Wait, in: binary.AppendVarint(nil, int64(d))})
	return r.Target.Wait(d)
}

// A deck plays tapes to the built-in exchange, whose methods return no error.
type deck struct {
	target.Target
	out []byte
}

// play returns the answer to e, which is valid until the next call.
func (d *deck) play(p *profile.Profile, e event) []byte {
	var out []codec.Frame
	switch e.kind {
	case scenario.Reset:
		var s profile.Settings
		for field := range strings.FieldsSeq(string(e.in)) {
			key, value, _ := strings.Cut(field, "=")
			_ = s.Set(profile.Key(key), value) // It is the text of a valid setting.
		}
		_ = d.Reset(p, s)
	case scenario.Wait:
		wait, _ := binary.Varint(e.in)
		out, _ = d.Wait(time.Duration(wait))
	default:
		f, _ := cutFrame(e.in)
		out, _ = d.Send(f)
	}
	d.out = appendFrames(d.out[:0], out...)
	return d.out
}

// A divergence is the first event that got another answer, or a panic.
type divergence struct {
	event
	got     []byte
	crashed string
}

// compare returns nil if the target answers as the tape says.
func (d *deck) compare(c *testCase) (v *divergence) {
	var last event
	defer func() {
		if r := recover(); r != nil {
			v = &divergence{event: last, crashed: fmt.Sprint(r)}
		}
	}()
	for last = range c.tape.events() {
		if got := d.play(c.profile, last); !bytes.Equal(got, last.out) {
			return &divergence{event: last, got: bytes.Clone(got)}
		}
	}
	return nil
}

// A confined target is a mutant only while it is called. The harness around it keeps
// the original codec, as it does when it checks another program.
type confined struct {
	target.Target
	id mutant.ID
}

func switchOff() { mutant.Active = 0 }

func (c confined) Reset(p *profile.Profile, s profile.Settings) error {
	defer switchOff()
	mutant.Active = c.id
	return c.Target.Reset(p, s)
}

func (c confined) Send(f codec.Frame) ([]codec.Frame, error) {
	defer switchOff()
	mutant.Active = c.id
	return c.Target.Send(f)
}

func (c confined) Wait(d time.Duration) ([]codec.Frame, error) {
	defer switchOff()
	mutant.Active = c.id
	return c.Target.Wait(d)
}
