package trace

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/gopacket/gopacket/layers"

	"github.com/uusfuzz/uusfuzz/internal/trace/unpack"
)

// A Trace is one file, or the pieces of a rotated log or a ring-buffer capture. Its frames or
// lines are numbered right through.
type Trace struct {
	Name   string
	pieces []File
	kind   fileKind
	// before has, for each piece that has been begun, how many frames came before it.
	before []int
	// locating guards it, as frames are located while later ones are read.
	locating sync.Mutex
}

// IsRereadable reports whether t can be read more than once, as a pipe cannot.
func (t *Trace) IsRereadable() bool {
	return !slices.ContainsFunc(t.pieces, func(f File) bool { return f.Once })
}

// A fileKind is the same for files that can be read as pieces of one trace. It is empty for any other.
type fileKind string

const (
	kindText    fileKind = "text"
	kindCapture fileKind = "capture"
)

func newTrace(chain []*survey) *Trace {
	t := &Trace{Name: chain[0].File.Name}
	for _, s := range chain {
		t.pieces = append(t.pieces, s.File)
	}
	if n := len(chain); n > 1 {
		t.Name += " to " + chain[n-1].File.Name
	}
	return t
}

// Locate returns the file that has a frame or line of the trace, and its number there.
func (t *Trace) Locate(frame int) (file string, number int) {
	t.locating.Lock()
	defer t.locating.Unlock()
	i, _ := slices.BinarySearch(t.before, frame)
	if i == 0 {
		return t.pieces[0].Name, frame
	}
	return t.pieces[i-1].Name, frame - t.before[i-1]
}

// HasPieces reports whether t is in more than one file.
func (t *Trace) HasPieces() bool { return len(t.pieces) > 1 }

// A pieceReader opens the pieces of a trace in turn.
type pieceReader struct {
	*Trace
	tally     *tally
	cancelled func() error

	file   io.Closer
	source *unpack.Source
	*unpack.Stream
	// err is the first error of a file, or the first limit that its compression passed.
	err error
}

func (t *Trace) newReader(ctx context.Context, tally *tally) *pieceReader {
	t.before = nil
	return &pieceReader{Trace: t, tally: tally, cancelled: ctx.Err}
}

// next opens the next piece, after the given number of frames, and reports whether there was one.
func (r *pieceReader) next(frames int) bool {
	if r.close(); r.err != nil || len(r.before) == len(r.pieces) {
		return false
	}
	piece := r.pieces[len(r.before)]
	r.locating.Lock()
	r.before = append(r.before, frames)
	r.locating.Unlock()
	file, err := piece.Open()
	if r.err = err; err != nil {
		return false
	}
	r.file, r.source = file, &unpack.Source{In: file, Cancelled: r.cancelled}
	r.Stream = unpack.NewStream(r.source)
	r.skipHole()
	return true
}

func (r *pieceReader) close() {
	if r.file == nil {
		return
	}
	_ = r.file.Close() // Nothing was written.
	if r.file, r.err = nil, cmp.Or(r.err, r.source.Err, r.Err); r.Damage != "" {
		r.warn(r.Damage)
	}
}

// warn says something of the piece that is being read.
func (r *pieceReader) warn(text string) {
	if r.HasPieces() {
		text = "in " + r.pieces[len(r.before)-1].Name + ", " + text
	}
	r.tally.warnf("%s", text)
}

// isCut reports whether the last piece that was opened lacks its end.
func (r *pieceReader) isCut() bool { return r.Damage != "" || r.pieces[len(r.before)-1].IsCut }

// isEmpty reports whether the piece that is open has nothing, as a log has just after it was rotated.
func (r *pieceReader) isEmpty() bool {
	head, _ := r.Peek(1)
	return len(head) == 0
}

// skipHole passes most of the zeros that start a log which was emptied while it was being written.
func (r *pieceReader) skipHole() {
	const step = unpack.HeadSize / 2
	zeros := make([]byte, step)
	for skipped := 0; skipped < MaxHole; skipped += step {
		if head, _ := r.Peek(step + 1); len(head) <= step || !bytes.Equal(head[:step], zeros) {
			return
		}
		_, _ = r.Discard(step) // They have been peeked at.
	}
}

// texts returns a function that gives each piece in turn, from the one that is open, and then nil.
func (r *pieceReader) texts() func(lines int) *bufio.Reader {
	begun := false
	return func(lines int) *bufio.Reader {
		if begun && !r.next(lines) {
			return nil
		}
		begun = true
		return r.Reader
	}
}

func openCapture(r *bufio.Reader) (frameReader, error) {
	if head, _ := r.Peek(pcapHeaderLen); isPcapng(head) {
		return openPcapng(r)
	}
	return openPcap(r)
}

// openCaptures reads all pieces as one capture, in which an interface keeps its links from piece to piece.
func (r *pieceReader) openCaptures(first *bufio.Reader) (frameReader, error) {
	read, err := openCapture(first)
	if !r.HasPieces() {
		return read, err
	}
	type identity struct {
		linkType layers.LinkType
		name     string
	}
	ports := map[identity]*port{}
	var own frame // as its piece numbers it
	whole, before := 0, 0
	return func(f *frame) error {
		for {
			if err == nil {
				if err = read(&own); err == nil {
					break
				}
			}
			if errors.Is(err, ErrLimit) {
				return err
			}
			if !errors.Is(err, errEnd) {
				r.warn(fmt.Sprintf("the capture is cut short or damaged after %s", plural(whole, "whole frame")))
			}
			if before, whole, own = before+whole, 0, (frame{}); !r.next(before) {
				return errEnd
			}
			read, err = openCapture(r.Reader)
		}
		id := identity{own.port.linkType, own.port.name}
		p := ports[id]
		if p == nil {
			if p = own.port; len(ports) < MaxInterfaces {
				ports[id] = p
			}
		}
		*f, whole = own, own.number
		f.number, f.port = before+own.number, p
		return nil
	}, nil
}
