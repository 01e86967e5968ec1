package target

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"sync/atomic"
	"time"
)

const (
	connectionClosed = "the connection was closed"
	redialInterval   = 100 * time.Millisecond
)

// Dial connects to an adapter that listens at address, HOST:PORT, and speaks the line
// protocol. A connection that drops counts as an exit. After that or a hang the next
// Reset dials again, and keeps trying for the timeout or 10 seconds, whichever is
// longer. The rest is as for [Start]; ctx bounds only the first connection and hello.
func Dial(ctx context.Context, address string, timeout time.Duration) (*Process, error) {
	return dial(ctx, address, timeout, startTimeout)
}

func dial(ctx context.Context, address string, timeout, startTimeout time.Duration) (*Process, error) {
	if _, port, err := net.SplitHostPort(address); err != nil || port == "" {
		return nil, fmt.Errorf("the target's address is %q: expected HOST:PORT, such as 127.0.0.1:7957 or [::1]:7957", address)
	}
	p := &Process{name: address, timeout: timeout, startTimeout: startTimeout, patience: max(timeout, startTimeout)}
	dialer := net.Dialer{Timeout: p.patience}
	p.connect = func(ctx context.Context) (*link, error) {
		conn, err := dialer.DialContext(ctx, "tcp", address)
		if op, ok := errors.AsType[*net.OpError](err); ok {
			err = op.Err // The rest repeats the address.
		}
		if err != nil {
			return nil, fmt.Errorf("%w: %w", errUnreachable, err)
		}
		c := &connection{conn: conn}
		c.watchdog = time.AfterFunc(noLimit, c.expire)
		return &link{peer: c, requests: conn, lines: bufio.NewReaderSize(conn, maxLine), watchdog: c.watchdog}, nil
	}
	return p.begin(ctx)
}

var errUnreachable = errors.New("cannot reach an adapter there")

// A connection is one TCP connection to a target.
type connection struct {
	conn     net.Conn
	watchdog *time.Timer
	expired  atomic.Bool
}

func (c *connection) expire() {
	c.expired.Store(true)
	_ = c.conn.Close() // It may be closed already.
}

func (c *connection) stop() {
	c.watchdog.Stop()
	_ = c.conn.Close() // It may be closed already.
}

func (c *connection) dismiss()     { c.stop() }
func (*connection) logged() string { return "" }

func (c *connection) failure(limit time.Duration) *Failure {
	if c.stop(); c.expired.Load() {
		return hang(limit, "")
	}
	return &Failure{Kind: Exited, Reason: connectionClosed}
}
