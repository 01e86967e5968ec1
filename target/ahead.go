package target

import (
	"bytes"
	"errors"
	"io"
	"os"
	"strconv"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

const (
	// aheadKey in the answer to hello lets requests be written before their turn.
	aheadKey = "ahead"
	// maxAhead octets fit any empty pipe, so writing them never waits for a target that
	// is itself waiting for its answers to be read.
	maxAhead = 4096
	// parentVariable gives a child the id of the process that started it.
	parentVariable = "UUSFUZZ_PARENT"
)

// ErrWrongGuess says that a target was sent other requests than were then made of it.
// See [Process.WriteAhead].
var ErrWrongGuess = errors.New("the requests that were written ahead are not those that came")

var errEnoughAhead = errors.New("no more requests can be written ahead")

// WriteAhead saves a round trip for each of the next requests. guess makes them of a stand-in,
// which answers nothing, and gives an error when it has enough. They are written at once. Each
// later call of Reset, Send or Wait only reads its answer, with a timeout of its own, or gives
// [ErrWrongGuess] if it is not the request that was guessed. The target then needs a Reset.
//
// guess is not called if the target does not allow this, or earlier guesses are left.
func (p *Process) WriteAhead(guess func(standIn Target)) {
	c, err := p.running()
	if err != nil || !c.readsAhead || len(c.ahead) > 0 {
		return
	}
	p.standIn = standIn{Process: p, lines: p.standIn.lines[:0], owed: p.owed}
	guess(&p.standIn)
	if c.ahead = p.standIn.lines; len(c.ahead) > 0 {
		c.watchdog.Reset(p.limit())
		c.write(c.ahead)
	}
}

// CatchUp gives [ErrWrongGuess] if guesses of [Process.WriteAhead] are left, and drops their
// answers. It is no failure if the target stops working on one: the next Reset starts it again.
func (p *Process) CatchUp() error {
	c, err := p.running()
	if err != nil || len(c.ahead) == 0 {
		return nil //nolint:nilerr // A target that has stopped has no guesses left.
	}
	for guess := range bytes.Lines(c.ahead) {
		if err := c.ask(guess, p.limit(), func([]byte) error { return nil }); err != nil {
			_ = p.lose(err)
			break
		}
	}
	return ErrWrongGuess
}

// A standIn collects the lines of requests.
type standIn struct {
	*Process
	lines []byte
	owed  time.Duration
}

func (s *standIn) Reset(prof *profile.Profile, settings profile.Settings) error {
	s.owed = 0
	return s.keep(s.description.appendReset(s.lines, prof, settings))
}

func (s *standIn) Send(f codec.Frame) ([]codec.Frame, error) {
	return nil, s.keep(appendFrame(s.lines, f))
}

func (s *standIn) Wait(d time.Duration) ([]codec.Frame, error) {
	if d < 0 {
		return nil, errEnoughAhead
	}
	var lines []byte
	lines, s.owed = appendWait(s.lines, s.owed+d)
	return nil, s.keep(lines)
}

func (s *standIn) keep(lines []byte) error {
	if len(lines) > maxAhead {
		return errEnoughAhead
	}
	s.lines = lines
	return nil
}

// readsFromParent reports whether r comes straight from uusfuzz. A program in between
// may pass on the answer to hello, and yet expect one line at a time.
func readsFromParent(r io.Reader) bool {
	return r == os.Stdin && os.Getenv(parentVariable) == strconv.Itoa(os.Getppid())
}
