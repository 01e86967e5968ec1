// Package trace reads the call-control messages out of captures and debug logs.
// It tells formats apart by their content, streams, and bounds all that it keeps.
package trace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
	"github.com/uusfuzz/uusfuzz/internal/trace/peel"
	"github.com/uusfuzz/uusfuzz/internal/trace/unpack"
)

// The errors of Read wrap one of these, unless they come from the input or the visitor.
var (
	ErrNoCallControl = errors.New("no call control")
	ErrUnknownFormat = errors.New("not a trace of any known kind")
	ErrLimit         = unpack.ErrLimit
)

// Limits past which a trace is refused.
const (
	MaxRecord     = 1 << 20 // octets in a frame
	MaxLine       = peel.MaxLine
	MaxHole       = peel.MaxHole
	MaxNesting    = 16       // tags and headers around an IP payload
	MaxInterfaces = 4096     // in a pcapng section
	MaxReassembly = 16 << 20 // octets that wait for the rest of their messages
)

// Options adjust Read. The zero value is the usual choice.
type Options struct {
	// NoTshark reads as if tshark were not installed.
	NoTshark bool
	// Apart keeps Gather from joining files that were given separately.
	Apart bool
}

// Read calls visit for each call-control message in a trace, in order. It stops
// at visit's first error and returns it.
//
// A trace that is cut short or damaged gives the messages up to there and a
// warning. One without any message gives an error that says what it did hold.
// The summary is valid even with an error.
func Read(ctx context.Context, in io.Reader, options Options, visit func(*Message) error) (Summary, error) {
	only := File{Open: func() (io.ReadCloser, error) { return io.NopCloser(in), nil }}
	return (&Trace{pieces: []File{only}}).Read(ctx, options, visit)
}

// Read is as the function [Read].
func (t *Trace) Read(ctx context.Context, options Options, visit func(*Message) error) (Summary, error) {
	s := &sink{visit: visit}
	err := s.read(ctx, t.newReader(ctx, &s.tally), options)
	summary := s.finish(t)
	switch {
	case s.err != nil:
		err = s.err
	case err == nil && summary.Messages == 0:
		err = fmt.Errorf("%w: it holds %s", ErrNoCallControl, summary.Held())
		for _, warning := range summary.Warnings {
			err = fmt.Errorf("%w; %s", err, warning)
		}
		summary.Warnings = nil
	}
	return summary, err
}

// A sink takes what the readers find.
type sink struct {
	tally
	visit func(*Message) error
	// err is what stopped the reading: the visitor's error, or a limit.
	err error
}

func (s *sink) read(ctx context.Context, r *pieceReader, options Options) error {
	if !r.next(0) {
		return r.err
	}
	for r.isEmpty() && len(r.before) < len(r.pieces) {
		if !r.next(0) {
			return r.err
		}
	}
	packing := r.Packing
	err := s.readUnpacked(ctx, r, options)
	if r.close(); r.HasPieces() {
		s.Format += " in " + plural(len(r.pieces), "piece")
	} else {
		s.Format = packing + s.Format
	}
	if len(s.Warnings) > 0 && errors.Is(err, ErrUnknownFormat) {
		err, s.Warnings = fmt.Errorf("%w; %s", err, strings.Join(s.Warnings, "; ")), nil
	}
	return cmp.Or(r.err, err)
}

func (s *sink) readUnpacked(ctx context.Context, r *pieceReader, options Options) error {
	head, _ := r.Peek(unpack.HeadSize)
	switch {
	case len(head) == 0:
		r.kind = kindText
		return fmt.Errorf("%w: it is empty", ErrUnknownFormat)
	case isPcap(head) || isPcapng(head):
		if s.Format, r.kind = "pcap", kindCapture; isPcapng(head) {
			s.Format = "pcapng"
		}
		return newCapture(s, options).read(ctx, r.Reader, r.openCaptures)
	case !peel.IsText(head) || isVendorText(head) || commonFile(head) != "":
		return newCapture(s, options).readForeign(ctx, r.Reader, head)
	case hasDissectedOctets(peel.Sample(head)):
		return newCapture(s, options).readDissection(peel.Decoded(r.Reader))
	}
	r.kind = kindText
	return s.readText(r)
}

// deliver hands a message to the visitor.
func (s *sink) deliver(m *Message) {
	if s.err != nil {
		return
	}
	if m.Marks.Has(Repeat) {
		s.Repeats++
	} else {
		s.Messages++
	}
	if m.Protocol == Layer3 && layer3.IsH225(m.Octets) {
		m.Marks |= H225
	}
	s.err = s.visit(m)
}

// refuse stops the reading at a limit.
func (s *sink) refuse(format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf("%w: %s", ErrLimit, fmt.Sprintf(format, args...))
	}
}
