// Package listen offers targets on TCP, one for each connection, within bounds.
package listen

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strconv"
	"sync"
	"time"

	"github.com/uusfuzz/uusfuzz/target"
)

const (
	loopback = "127.0.0.1"
	// patience is how long a client has to begin, and to take an answer. It may pause
	// between lines for as long as it likes: one job of a search may wait for another.
	patience = time.Minute
	// grace is how long a new client waits for the place of one that is leaving, and how
	// long one that is dropped has to read why.
	grace = 200 * time.Millisecond
)

// At listens at PORT, :PORT or HOST:PORT. Without a host it listens on loopback.
func At(ctx context.Context, address string) (net.Listener, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host, port = "", address
	}
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return nil, fmt.Errorf("cannot listen at %q: expected PORT or HOST:PORT, with a port from 0 to 65535", address)
	}
	if host == "" {
		host = loopback
	}
	return new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(host, port))
}

// A Server gives each connection a target of its own.
type Server struct {
	NewTarget      func() target.Target
	MaxConnections int
	// Dropped is told why a client was dropped, by one goroutine at a time.
	Dropped func(client net.Addr, why error)

	mu sync.Mutex // guards Dropped
}

// Serve serves until ctx ends. It then closes l and every connection, and waits for them.
func (s *Server) Serve(ctx context.Context, l net.Listener) error {
	var clients sync.WaitGroup
	defer clients.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = l.Close() })
	places := make(chan struct{}, s.MaxConnections)
	for {
		conn, err := l.Accept()
		switch {
		case err != nil && ctx.Err() != nil:
			return nil // The listener was closed to stop.
		case errors.Is(err, net.ErrClosed):
			return err
		case err != nil:
			time.Sleep(grace) // Descriptors may be short for a while.
			continue
		}
		select {
		case places <- struct{}{}:
			clients.Go(func() {
				defer func() { <-places }()
				s.serve(ctx, conn)
			})
		case <-time.After(grace):
			s.drop(conn, fmt.Errorf("this server takes no more connections than %d", s.MaxConnections))
		}
	}
}

func (s *Server) serve(ctx context.Context, conn net.Conn) {
	defer conn.Close() //nolint:errcheck // Every answer has been written.
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	_ = conn.SetReadDeadline(time.Now().Add(patience)) // If the connection is gone, reading says so.
	if err := target.Serve(s.NewTarget(), conn, answers{conn}); err != nil && ctx.Err() == nil {
		s.drop(conn, err)
	}
}

// drop tells the client why, and closes its connection.
func (s *Server) drop(conn net.Conn, why error) {
	s.mu.Lock()
	s.Dropped(conn.RemoteAddr(), why)
	s.mu.Unlock()
	// Each of these fails if the client has gone, and then there is nobody to tell.
	_ = conn.SetDeadline(time.Now().Add(grace))
	_, _ = fmt.Fprintf(conn, "error %v\n", why)
	// Closing with input unread would reset the connection, and lose that line.
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.CloseWrite()
	}
	_, _ = io.Copy(io.Discard, conn)
	_ = conn.Close()
}

// answers writes to a client that has begun.
type answers struct{ conn net.Conn }

func (a answers) Write(b []byte) (int, error) {
	if err := errors.Join(a.conn.SetReadDeadline(time.Time{}), a.conn.SetWriteDeadline(time.Now().Add(patience))); err != nil {
		return 0, err
	}
	return a.conn.Write(b)
}
