package target

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

const (
	// startTimeout is generous because interpreters start slowly.
	startTimeout = 10 * time.Second
	noLimit      = time.Duration(math.MaxInt64)
)

var (
	errClosed  = errors.New("closed")
	errStopped = errors.New("stopped by an earlier error and not reset since")
)

// A Process is a [Target] that is another program, spoken to on the line
// protocol. One that exits or hangs gives a [*Failure], and one that breaks the
// protocol an ordinary error. Either way it is killed with its descendants, and
// the next Reset starts it again. [Dial] says how one behind a TCP connection
// differs. One with the role user is also a [Terminal].
//
// Close may be called at any time from any goroutine. The other methods are for
// one goroutine at a time.
type Process struct {
	name    string
	connect func(context.Context) (*link, error)
	// patience is how long to keep trying to bring back a target that has stopped.
	patience time.Duration
	// life ends with Close, so that it need not wait for a connection to be made.
	life                  context.Context //nolint:containedctx // It is the life of the Process.
	end                   context.CancelFunc
	description           Description
	timeout, startTimeout time.Duration
	// warm is set once the running child has got through a reset.
	warm bool
	// noisyReset is set by DropResetOutput.
	noisyReset bool
	// lateFailure came after the last turn, and is for the next Reset to return.
	lateFailure *Failure
	// owed is waiting time too short to send, as the protocol counts milliseconds.
	owed time.Duration

	request, octets []byte
	frames          []codec.Frame
	told            []codec.Primitive
	standIn         standIn

	mu     sync.Mutex // guards child and closed against Close
	child  *link      // nil when stopped
	closed bool
}

// Start runs command, a program and its arguments, and asks it to describe
// itself. The timeout is as for [Process.SetTimeout]. The error is never a
// [*Failure]. The caller must close the Process.
func Start(command []string, timeout time.Duration) (*Process, error) {
	return start(command, timeout, startTimeout)
}

func start(command []string, timeout, startTimeout time.Duration) (*Process, error) {
	if len(command) == 0 {
		return nil, errors.New("the target's command is empty")
	}
	command = slices.Clone(command)
	p := &Process{name: command[0], timeout: timeout, startTimeout: startTimeout}
	p.connect = func(context.Context) (*link, error) { return startChild(command) }
	return p.begin(context.Background())
}

// SetTimeout sets how long one answer may take; zero or less means no limit.
// Starting, and the first reset after it, always get at least 10 seconds.
func (p *Process) SetTimeout(timeout time.Duration) { p.timeout = timeout }

// Timeout returns how long one answer may take.
func (p *Process) Timeout() time.Duration { return p.timeout }

// Describe returns what the target said when it was first started.
func (p *Process) Describe() Description { return p.description }

// Reset implements [Target]. It leaves out settings that the target did not
// declare.
func (p *Process) Reset(prof *profile.Profile, s profile.Settings) error {
	if f := p.lateFailure; f != nil {
		p.lateFailure = nil
		return f
	}
	if _, err := p.running(); errors.Is(err, errStopped) {
		if err := p.relaunch(); err != nil {
			return err
		}
	}
	p.request = p.description.appendReset(p.request[:0], prof, s)
	limit := p.limit()
	if !p.warm {
		limit = max(limit, p.startTimeout)
	}
	err := p.ask(limit, p.takeResetOutput)
	p.warm, p.owed = err == nil, 0
	return err
}

// DropResetOutput lets the answer to a reset hold messages, which are dropped. Real
// equipment sends some as its calls are cleared.
func (p *Process) DropResetOutput() { p.noisyReset = true }

func (p *Process) takeResetOutput(line []byte) error {
	if !p.noisyReset {
		return errors.New(`expected only "."; drop what the stack sends as it resets, and log to standard error`)
	}
	p.frames, p.octets, p.told = p.frames[:0], p.octets[:0], p.told[:0]
	return p.takeOutput(line)
}

// Send implements [Target].
func (p *Process) Send(f codec.Frame) ([]codec.Frame, error) {
	p.request = appendFrame(p.request[:0], f)
	return p.askForFrames()
}

// Wait implements [Target]. A fraction of a millisecond is carried over to the
// next Wait.
func (p *Process) Wait(d time.Duration) ([]codec.Frame, error) {
	if d < 0 {
		return nil, p.named(fmt.Errorf("cannot wait %v", d))
	}
	p.request, p.owed = appendWait(p.request[:0], p.owed+d)
	return p.askForFrames()
}

// Close closes the target's input, gives it a moment to exit, and kills what is
// left of it. A call that is waiting for an answer returns an ordinary error,
// as does every later call, Close included.
func (p *Process) Close() error {
	p.end()
	// Holding the lock throughout keeps a second caller from returning, and
	// perhaps ending the program, while the child is still alive.
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return p.named(errClosed)
	}
	p.closed = true
	if p.child != nil {
		p.child.dismiss()
	}
	return nil
}

func (p *Process) askForFrames() ([]codec.Frame, error) {
	p.frames, p.octets, p.told = p.frames[:0], p.octets[:0], p.told[:0]
	if err := p.ask(p.limit(), p.takeOutput); err != nil {
		return nil, err
	}
	return p.frames, nil
}

// takeOutput reads one line of what the target did as a result of a request.
func (p *Process) takeOutput(line []byte) (err error) {
	if p.description.Role == codec.User {
		switch word, rest := cutWord(line); string(word) {
		case tellWord:
			told, err := parseTell(rest)
			p.told = append(p.told, told)
			return err
		case codec.A.String(), codec.B.String():
		default:
			return strayLine(line, `"A HEX", "tell ..." or "."`)
		}
	}
	var f codec.Frame
	f, p.octets, err = parseFrame(line, p.octets)
	p.frames = append(p.frames, f)
	return err
}

func (p *Process) ask(limit time.Duration, take func(line []byte) error) error {
	c, err := p.running()
	if err != nil {
		return p.named(err)
	}
	if len(c.ahead) > 0 && !bytes.HasPrefix(c.ahead, p.request) {
		return cmp.Or(p.CatchUp(), p.named(errClosed))
	}
	if err := c.ask(p.request, limit, take); err != nil {
		return p.lose(err)
	}
	return nil
}

func (p *Process) limit() time.Duration {
	if p.timeout <= 0 {
		return noLimit
	}
	return p.timeout
}

func (p *Process) named(err error) error { return fmt.Errorf("target %s: %w", p.name, err) }
