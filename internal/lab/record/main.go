//go:build libpri

// Command record has two libpri terminals call each other through a libpri network,
// and prints what crosses the two interfaces as a trace that uusfuzz reads. Its
// argument is the libpri adapter. make seeds runs it.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
)

func main() {
	err := errors.New("usage: record bin/uusfuzz-libpri")
	if len(os.Args) == 2 {
		err = record(os.Stdout, os.Args[1])
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "record:", err)
		os.Exit(2)
	}
}

// An office is the three stacks. It keeps the first error, and does nothing after it.
type office struct {
	network   *target.Process
	terminals [2]*target.Process
	// calls holds the name that each application has for the call.
	calls [2]codec.CallID
	// deaf says, by interface and side, who ignores all that it is sent.
	deaf [2][2]bool
	now  time.Duration
	out  *bufio.Writer
	err  error
}

func record(w io.Writer, adapter string) error {
	o := &office{out: bufio.NewWriter(w)}
	for i, stack := range []**target.Process{&o.network, &o.terminals[codec.A], &o.terminals[codec.B]} {
		role := codec.User
		if i == 0 {
			role = codec.Network
		}
		p, err := target.Start([]string{adapter, "-role", role.String()}, time.Minute)
		if err != nil {
			return err
		}
		defer func() { _ = p.Close() }() // Its only error says that it is closed already.
		if err := p.Reset(profile.Q957, profile.Settings{}); err != nil {
			return err
		}
		*stack = p
	}
	o.printf("# Calls between two terminals and a network, all %s. Written by make seeds.\n", o.network.Describe().Name)
	for _, c := range calls {
		o.printf("\n# %s\n", c.title)
		o.calls[codec.A] = max(o.calls[codec.A], o.calls[codec.B]) + 1
		c.play(o)
		// Every timer runs out, so that no call meets what is left of the last.
		o.pass(time.Minute)
		o.deaf = [2][2]bool{}
	}
	return errors.Join(o.err, o.out.Flush())
}

func (o *office) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(o.out, format, args...) // Flush reports it.
}

// ask has an application ask for something a second from now, with text as its user data.
func (o *office) ask(at codec.Interface, kind codec.PrimitiveKind, cause codec.CauseValue, text string) {
	p := codec.Primitive{Kind: kind, Call: o.calls[at], Cause: cause}
	if text != "" {
		p.UserUser = append([]byte{byte(codec.IA5)}, text...)
	}
	if o.pass(time.Second); o.err == nil {
		o.route(o.fromTerminal(at)(o.terminals[at].Ask(p)))
	}
}

// pass moves every clock on, a second at a time so that each message has its own time.
func (o *office) pass(d time.Duration) {
	for end := o.now + d; o.now < end && o.err == nil; {
		o.now += time.Second
		queue := o.fromNetwork(o.network.Wait(time.Second))
		for at, t := range o.terminals {
			queue = append(queue, o.fromTerminal(codec.Interface(at))(t.Wait(time.Second))...)
		}
		o.route(queue)
	}
}

// A message is one on its way across an interface.
type message struct {
	codec.Frame
	from codec.Side
}

func (o *office) fromNetwork(frames []codec.Frame, err error) (sent []message) {
	o.err = errors.Join(o.err, err)
	for _, f := range frames {
		sent = append(sent, message{codec.Frame{Interface: f.Interface, Octets: append([]byte{}, f.Octets...)}, codec.Network})
	}
	return sent
}

func (o *office) fromTerminal(at codec.Interface) func([]codec.Frame, error) []message {
	return func(frames []codec.Frame, err error) []message {
		sent := o.fromNetwork(frames, err)
		for i := range sent {
			sent[i].Interface, sent[i].from = at, codec.User
		}
		for _, told := range o.terminals[at].Told() {
			switch told.Kind {
			case codec.TellOffered:
				o.calls[at] = told.Call
			case codec.TellRefused:
				o.err = errors.Join(o.err, fmt.Errorf("the terminal at %v refused: %s", at, told.Reason))
			default:
			}
		}
		return sent
	}
}

// route prints and delivers messages until none is left.
func (o *office) route(queue []message) {
	for ; len(queue) > 0 && o.err == nil; queue = queue[1:] {
		m := queue[0]
		o.printf("%7.3f %v %s %x\n", o.now.Seconds(), m.Interface, [...]string{codec.User: "U>N", codec.Network: "N>U"}[m.from], m.Octets)
		switch {
		case o.deaf[m.Interface][m.from.Other()]:
		case m.from == codec.User:
			queue = append(queue, o.fromNetwork(o.network.Send(m.Frame))...)
		default:
			queue = append(queue, o.fromTerminal(m.Interface)(o.terminals[m.Interface].Send(codec.Frame{Octets: m.Octets}))...)
		}
	}
}
