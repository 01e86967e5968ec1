package target

import (
	"bufio"
	"context"
	"io"
	"net"
	"testing"
)

// answering listens on loopback, and gives each connection in turn to a handler.
func answering(t *testing.T, handlers ...func(net.Conn)) string {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = l.Close() })
	go func() {
		for _, handle := range handlers {
			conn, err := l.Accept()
			if err != nil {
				return
			}
			handle(conn)
			_ = conn.Close()
		}
	}()
	return l.Addr().String()
}

func serveMirror(conn net.Conn) { _ = Serve(&mirror{}, conn, conn) }

// answerLines answers n lines with ".", and reads one more.
func answerLines(conn net.Conn, n int) {
	for lines := bufio.NewScanner(conn); lines.Scan() && n > 0; n-- {
		_, _ = io.WriteString(conn, ".\n")
	}
}

func TestDialRedials(t *testing.T) {
	address := answering(t,
		func(conn net.Conn) { answerLines(conn, 2) },
		func(net.Conn) {}, // It is still restarting.
		func(conn net.Conn) { answerLines(conn, 2); _, _ = io.Copy(io.Discard, conn) },
		serveMirror)
	p, err := Dial(t.Context(), address, patient)
	if err != nil {
		t.Fatal(err)
	}
	mustReset(t, p)
	_, err = p.Send(probe)
	wantFailure(t, err, Failure{Kind: Exited, Reason: "the connection was closed"})

	mustReset(t, p)
	p.SetTimeout(impatient)
	_, err = p.Send(probe)
	wantFailure(t, err, Failure{Kind: Hung, Reason: "no complete answer within 50ms"})

	p.SetTimeout(patient)
	mustReset(t, p)
	if out, err := p.Send(probe); err != nil || len(out) != 1 {
		t.Errorf("Send = %v, %v", out, err)
	}
	if err := p.Close(); err != nil {
		t.Error(err)
	}
	wantOrdinary(t, reset(p), "closed")
}

func TestDialErrors(t *testing.T) {
	_, err := Dial(t.Context(), "127.0.0.1", patient)
	wantOrdinary(t, err, "expected HOST:PORT")
	_, err = Dial(t.Context(), "127.0.0.1:0", patient)
	wantOrdinary(t, err, "target 127.0.0.1:0: cannot reach an adapter")
	_, err = Dial(t.Context(), answering(t, func(net.Conn) {}), patient)
	wantOrdinary(t, err, "wrote no line and closed the connection", `"hello 1"`)

	ctx, cancel := context.WithCancel(t.Context())
	_, err = Dial(ctx, answering(t, func(conn net.Conn) { cancel(); _, _ = io.Copy(io.Discard, conn) }), 0)
	wantOrdinary(t, err, "closed")
}
