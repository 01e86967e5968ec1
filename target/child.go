package target

import (
	"bufio"
	"io"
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
	lines                 *bufio.Reader
	log                   tail

	// watchdog calls kill. It costs what a pipe deadline does, and unlike one
	// it also works on Windows.
	watchdog *time.Timer
	killOnce sync.Once

	killed chan struct{} // closed if kill found the child still running
	exited chan struct{} // closed once cmd.ProcessState is set
	gone   chan struct{} // closed once the group is dead and the log is complete
}

func startChild(command []string) (*child, error) {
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
	c := &child{
		cmd:    cmd,
		stdin:  writeEnds[0],
		stdout: readEnds[1],
		stderr: readEnds[2],
		lines:  bufio.NewReaderSize(readEnds[1], maxLine),
		killed: make(chan struct{}),
		exited: make(chan struct{}),
		gone:   make(chan struct{}),
	}
	g, err := startGroup(cmd)
	if err != nil {
		c.closePipes()
		return nil, err
	}
	c.watchdog = time.AfterFunc(noLimit, c.kill)
	go c.supervise(g)
	return c, nil
}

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
		return &Failure{Kind: Hung, Reason: "no complete answer within " + limit.String(), Log: c.log.String()}
	}
	return &Failure{Kind: Exited, Reason: c.cmd.ProcessState.String(), Log: c.log.String()}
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
