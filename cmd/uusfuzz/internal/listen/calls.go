package listen

import (
	"fmt"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/target"
)

// A Counted target says how many calls it holds.
type Counted interface {
	target.Target
	Calls() int
}

// LimitCalls returns t, but with an error for the message that takes it past limit calls.
func LimitCalls(t Counted, limit int) target.Target {
	if terminal, ok := t.(target.Terminal); ok {
		return limitedTerminal{limited{t, limit}, terminal}
	}
	return limited{t, limit}
}

type limited struct {
	Counted
	limit int
}

func (l limited) Send(f codec.Frame) ([]codec.Frame, error) { return l.check(l.Counted.Send(f)) }

func (l limited) check(frames []codec.Frame, err error) ([]codec.Frame, error) {
	if l.Calls() > l.limit {
		return nil, fmt.Errorf("this server holds no more calls at once than %d", l.limit)
	}
	return frames, err
}

type limitedTerminal struct {
	limited
	terminal target.Terminal
}

func (l limitedTerminal) Ask(p codec.Primitive) ([]codec.Frame, error) {
	return l.check(l.terminal.Ask(p))
}

func (l limitedTerminal) Told() []codec.Primitive { return l.terminal.Told() }
