package target

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"sync"
	"time"
)

const (
	// exitGrace is how long a child has to leave once its input is closed, and
	// how long its pipes are still read once it has left.
	exitGrace = 500 * time.Millisecond
	// killGrace bounds the wait for a child that cannot be killed, such as one
	// that has become another user.
	killGrace = 5 * time.Second
)

// A child is one run of a target's command.
type child struct {
	cmd                   *exec.Cmd
	stdin, stdout, stderr *os.File
	log                   tail

	// watchdog calls kill.
	watchdog *time.Timer
	killOnce sync.Once

	killed chan struct{} // closed if kill found the child still running
	exited chan struct{} // closed once cmd.ProcessState is set
	gone   chan struct{} // closed once the group is dead and the log is complete
}

func startChild(command []string) (*link, error) {
	// Pipes of our own, because those of os/exec are closed by Wait while an
	// answer may still be in them.
	var readEnds, writeEnds [3]*os.File
	for i := range readEnds {
		var err error
		if readEnds[i], writeEnds[i], err = os.Pipe(); err != nil {
			closeFiles(readEnds[:i]...)
			closeFiles(writeEnds[:i]...)
			return nil, err
		}
	}
	defer closeFiles(readEnds[0], writeEnds[1], writeEnds[2])
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = readEnds[0], writeEnds[1], writeEnds[2]
	cmd.Env = append(os.Environ(), fmt.Sprint(parentVariable, "=", os.Getpid()))
	c := &child{
		cmd:    cmd,
		stdin:  writeEnds[0],
		stdout: readEnds[1],
		stderr: readEnds[2],
		killed: make(chan struct{}),
		exited: make(chan struct{}),
		gone:   make(chan struct{}),
	}
	g, err := startGroup(cmd)
	if err != nil {
		c.closePipes()
		return nil, fmt.Errorf("cannot start: %w%s", err, startAdvice(command[0], err))
	}
	c.watchdog = time.AfterFunc(noLimit, c.kill)
	go c.supervise(g)
	return &link{peer: c, requests: c.stdin, lines: bufio.NewReaderSize(c.stdout, maxLine), watchdog: c.watchdog}, nil
}

// startAdvice says what was expected of a program that is there but did not start.
func startAdvice(program string, err error) string {
	switch info, statErr := os.Stat(program); {
	case statErr != nil:
		return ""
	case info.IsDir():
		return ": expected a program, not a folder"
	case errors.Is(err, exec.ErrNotFound), errors.Is(err, exec.ErrDot):
		return ": for the file in this folder, write ./" + program
	case errors.Is(err, fs.ErrPermission):
		return ": expected an executable file; run chmod +x on it, or put its interpreter first, as in python3 " + program
	}
	return ": expected a program, or a script whose #! line names an installed interpreter and has no carriage return"
}

func (c *child) logged() string { return c.log.String() }

// supervise collects the log, and clears up after the child however it ends.
func (c *child) supervise(g group) {
	var logging sync.WaitGroup
	logging.Go(func() { _, _ = io.Copy(&c.log, c.stderr) })
	_ = c.cmd.Wait() // ProcessState says the same
	close(c.exited)
	g.kill()
	// A descendant that left the group could hold the pipes open for ever.
	time.AfterFunc(exitGrace, c.closePipes)
	logging.Wait()
	close(c.gone)
}

// kill ends the child and wakes whoever is reading or writing its lines.
func (c *child) kill() {
	c.killOnce.Do(func() {
		if !isClosed(c.exited) {
			close(c.killed)
			_ = c.cmd.Process.Kill() // fails if it has just exited
		}
		closeFiles(c.stdin, c.stdout)
	})
}

// stop kills the child and waits until nothing is left of it.
func (c *child) stop() {
	c.watchdog.Stop()
	c.kill()
	select {
	case <-c.gone:
	case <-time.After(killGrace):
	}
	c.closePipes()
}

// dismiss lets the child leave by itself before it is stopped.
func (c *child) dismiss() {
	closeFiles(c.stdin)
	select {
	case <-c.exited:
	case <-time.After(exitGrace):
	}
	c.stop()
}

// failure says why an answer broke off. A child that has only closed its output
// has until the watchdog fires to exit.
func (c *child) failure(limit time.Duration) *Failure {
	select {
	case <-c.exited:
	case <-c.killed:
	}
	c.stop()
	if isClosed(c.killed) {
		return hang(limit, c.logged())
	}
	return &Failure{Kind: Exited, Reason: c.cmd.ProcessState.String(), Log: symbolize(c.logged())}
}

func (c *child) closePipes() { closeFiles(c.stdin, c.stdout, c.stderr) }

func closeFiles(files ...*os.File) {
	for _, f := range files {
		_ = f.Close() // a pipe has nothing to flush, and may be closed already
	}
}

func isClosed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}
