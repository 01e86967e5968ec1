package tracetest

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"unicode/utf16"

	"github.com/uusfuzz/uusfuzz/internal/codec/isup"
	"github.com/uusfuzz/uusfuzz/internal/codec/sip"
	"github.com/uusfuzz/uusfuzz/internal/trace"
	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
)

// A Reading is all that came of a trace.
type Reading struct {
	Messages []trace.Message
	Summary  trace.Summary
	Err      error
}

// Read reads a trace without tshark. Like ReadWith, it fails the test on what no reading may do.
func Read(tb testing.TB, file []byte) Reading {
	tb.Helper()
	return ReadWith(tb, file, trace.Options{NoTshark: true})
}

// ReadWith reads a trace.
func ReadWith(tb testing.TB, file []byte, options trace.Options) (r Reading) {
	tb.Helper()
	r.Summary, r.Err = trace.Read(context.Background(), bytes.NewReader(file), options, func(m *trace.Message) error {
		kept := *m
		kept.Octets, kept.Omitted = bytes.Clone(m.Octets), slices.Clone(m.Omitted)
		r.Messages = append(r.Messages, kept)
		return nil
	})
	if err := r.check(); err != nil {
		tb.Fatal(err)
	}
	return r
}

func (r Reading) check() error {
	shown := append([]string{r.Summary.Held(), fmt.Sprint(r.Err)}, r.Summary.Warnings...)
	for _, m := range r.Messages {
		switch {
		case m.Protocol == trace.SIP && !sip.Starts(m.Octets), m.Protocol == trace.ISUP && len(m.Octets) < isup.HeaderLen,
			m.Protocol == trace.Layer3 && !layer3.IsQ931(m.Octets) && !layer3.IsGSM(m.Octets) && !m.IsGroup():
			return fmt.Errorf("frame %d: %x has no header", m.Frame, m.Octets)
		case m.Frame < 1 || m.Frame > r.Summary.Frames:
			return fmt.Errorf("frame %d of %d", m.Frame, r.Summary.Frames)
		case len(m.Omitted) > 0 && !m.Marks.Has(trace.Incomplete):
			return fmt.Errorf("frame %d omits %v without the mark", m.Frame, m.Omitted)
		case m.Marks.Has(trace.Incomplete) && !m.Marks.Has(trace.Repeat) && len(r.Summary.Warnings) == 0:
			return fmt.Errorf("frame %d is incomplete without a warning", m.Frame)
		}
		shown = append(shown, m.Link.String(), m.Link.Addresses[0], m.Link.Addresses[1], m.Link.Hosts[0], m.Link.Hosts[1])
	}
	for _, text := range shown {
		if strings.ContainsFunc(text, func(c rune) bool { return c < ' ' || c > '~' }) {
			return fmt.Errorf("%q is not safe to print", text)
		}
	}
	isKnown := errors.Is(r.Err, trace.ErrNoCallControl) || errors.Is(r.Err, trace.ErrUnknownFormat) || errors.Is(r.Err, trace.ErrLimit)
	switch n := len(r.Originals()); {
	case r.Err != nil && !isKnown:
		return fmt.Errorf("an error of no stated kind: %w", r.Err)
	case r.Err == nil && n == 0:
		return errors.New("no message and no error")
	case n != r.Summary.Messages || len(r.Messages)-n != r.Summary.Repeats:
		return fmt.Errorf("%d of %d messages are new, but the summary is %+v", n, len(r.Messages), r.Summary)
	}
	return nil
}

// Originals returns the messages that are not repeats.
func (r Reading) Originals() []trace.Message {
	return slices.DeleteFunc(slices.Clone(r.Messages), func(m trace.Message) bool { return m.Marks.Has(trace.Repeat) })
}

// Lines spells out each message: the number of its link, its sender, its octets and its marks.
// The sender is network or user, or else end 1 or 2, or ?.
func Lines(messages []trace.Message) (lines []string) {
	var links []*trace.Link
	for _, m := range messages {
		if !slices.Contains(links, m.Link) {
			links = append(links, m.Link)
		}
		sender := [...]string{"?", "end1", "end2"}[m.From]
		if side, known := m.Sender(); known {
			sender = side.String()
		}
		line := fmt.Sprintf("%d %s %x", slices.Index(links, m.Link)+1, sender, m.Octets)
		for i, name := range []string{"repeat", "gap", "incomplete", "h225"} {
			if m.Marks.Has(1 << i) {
				line += " " + name
			}
		}
		for _, id := range m.Omitted {
			line += fmt.Sprintf(" -%02x", uint8(id))
		}
		lines = append(lines, line)
	}
	return lines
}

// Gives fails the test unless r has what was sent and no more: once, in order, whole, without gaps,
// on one link, and with each sender told apart.
func (r Reading) Gives(tb testing.TB, sent []Sent) {
	tb.Helper()
	got := r.Originals()
	ok := len(got) == len(sent)
	for i := 0; ok && i < len(got); i++ {
		m := got[i]
		side, known := m.Sender()
		isIntact := bytes.Equal(m.Octets, sent[i].Octets) && !m.Marks.Has(trace.Gap|trace.Incomplete)
		isToldApart := m.From != trace.UnknownEnd && (m.From == got[0].From) == (sent[i].From == sent[0].From)
		hasRightSide := !known || side == sent[i].From
		ok = isIntact && m.Link == got[0].Link && isToldApart && hasRightSide
	}
	if !ok {
		tb.Fatalf("sent %x\nread %s\n%v %v", sent, strings.Join(Lines(got), "\n     "), r.Summary.Warnings, r.Err)
	}
}

// gzipWriters take a megabyte each, which would slow the fuzzers.
var gzipWriters = sync.Pool{New: func() any {
	w, _ := gzip.NewWriterLevel(nil, gzip.HuffmanOnly)
	return w
}}

// Gzip compresses a file.
func Gzip(file []byte) []byte {
	var packed bytes.Buffer
	w := gzipWriters.Get().(*gzip.Writer)
	defer gzipWriters.Put(w)
	w.Reset(&packed)
	_, _ = w.Write(file) // a buffer takes any write
	_ = w.Close()
	return packed.Bytes()
}

// UTF16 encodes text as Windows does, with the low octet first.
func UTF16(text string) (file []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		file = append(file, byte(unit), byte(unit>>8))
	}
	return file
}

// Wrap breaks each line after every width characters, as a terminal does.
func Wrap(text string, width int) string {
	var wrapped strings.Builder
	for line := range strings.Lines(text) {
		for ; len(strings.TrimSuffix(line, "\n")) > width; line = line[width:] {
			wrapped.WriteString(line[:width] + "\n")
		}
		wrapped.WriteString(line)
	}
	return wrapped.String()
}

// EachLine puts before and after around each line.
func EachLine(text, before, after string) string {
	var changed strings.Builder
	for line := range strings.Lines(text) {
		changed.WriteString(before + strings.TrimSuffix(line, "\n") + after + "\n")
	}
	return changed.String()
}
