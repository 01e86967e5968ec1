// Package trace reads the call-control messages out of captures and debug logs.
// It tells formats apart by their content, streams, and bounds all that it keeps.
package trace

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/uusfuzz/uusfuzz/internal/trace/layer3"
	"github.com/uusfuzz/uusfuzz/internal/trace/textlog"
)

// The errors of Read wrap one of these, unless they come from the input or the visitor.
var (
	ErrNoCallControl = errors.New("no call control")
	ErrUnknownFormat = errors.New("not a trace of any known kind")
	ErrLimit         = errors.New("over a limit")
)

// Limits past which a trace is refused.
const (
	MaxRecord     = 1 << 20 // octets in a frame
	MaxLine       = textlog.MaxLine
	MaxNesting    = 16       // tags and headers around an IP payload
	MaxGzipLayers = 4        // gzip inside gzip
	MaxInterfaces = 4096     // in a pcapng section
	MaxReassembly = 16 << 20 // octets that wait for the rest of their messages
)

// Options adjust Read. The zero value is the usual choice.
type Options struct {
	// NoTshark reads as if tshark were not installed.
	NoTshark bool
}

// Read calls visit for each call-control message in a trace, in order. It stops
// at visit's first error and returns it.
//
// A trace that is cut short or damaged gives the messages up to there and a
// warning. One without any message gives an error that says what it did hold.
// The summary is valid even with an error.
func Read(ctx context.Context, in io.Reader, options Options, visit func(*Message) error) (Summary, error) {
	s := &sink{visit: visit}
	err := s.read(ctx, in, options)
	summary := s.finish()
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

// headSize is how much of a file is looked at to tell its format.
const headSize = 64 << 10

var gzipMagic = []byte{0x1f, 0x8b, 0x08}

func (s *sink) read(ctx context.Context, in io.Reader, options Options) error {
	source := &source{in: in, cancelled: ctx.Err}
	r := bufio.NewReaderSize(source, headSize)
	packing := ""
	for layers := 0; ; layers++ {
		if head, _ := r.Peek(len(gzipMagic)); !bytes.Equal(head, gzipMagic) {
			break
		}
		if layers == MaxGzipLayers {
			return fmt.Errorf("%w: gzip is nested more than %d deep", ErrLimit, MaxGzipLayers)
		}
		unpacked, err := gzip.NewReader(r)
		if err != nil {
			return errors.Join(source.err, fmt.Errorf("%w: it is gzip with a damaged header", ErrUnknownFormat))
		}
		r, packing = bufio.NewReaderSize(&gunzipper{in: unpacked, tally: &s.tally}, headSize), "gzipped "
	}
	err := s.readUnpacked(ctx, r, options)
	s.Format = packing + s.Format
	if source.err != nil {
		return source.err
	}
	return err
}

func (s *sink) readUnpacked(ctx context.Context, r *bufio.Reader, options Options) error {
	head, _ := r.Peek(headSize)
	switch {
	case len(head) == 0:
		return fmt.Errorf("%w: it is empty", ErrUnknownFormat)
	case isPcap(head):
		s.Format = "pcap"
		return newCapture(s, options).read(ctx, r, openPcap)
	case isPcapng(head):
		s.Format = "pcapng"
		return newCapture(s, options).read(ctx, r, openPcapng)
	case textlog.IsText(head) && !isVendorText(head) && commonFile(head) == "":
		return s.readText(r)
	}
	return newCapture(s, options).readForeign(ctx, r, head)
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
	if layer3.IsH225(m.Octets) {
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

// A source keeps the input's own error, which is no fault of the trace.
type source struct {
	in        io.Reader
	cancelled func() error
	err       error
	ended     bool // a terminal would wait for more after its end of file
}

func (s *source) Read(p []byte) (int, error) {
	if s.err == nil {
		s.err = s.cancelled()
	}
	if s.err != nil || s.ended {
		return 0, io.EOF
	}
	n, err := s.in.Read(p)
	if s.ended = err != nil; s.ended && err != io.EOF {
		s.err, err = err, io.EOF
	}
	return n, err
}

// A gunzipper ends where the compressed data goes wrong, with a warning.
type gunzipper struct {
	in    io.Reader
	tally *tally
}

func (g *gunzipper) Read(p []byte) (int, error) {
	n, err := g.in.Read(p)
	switch {
	case err == nil || err == io.EOF:
		return n, err
	case errors.Is(err, io.ErrUnexpectedEOF):
		g.tally.warnf("the gzip data is cut short")
	default:
		g.tally.warnf("the gzip data is damaged (%v)", err)
	}
	return n, io.EOF
}
