package agent

import (
	"bytes"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"syscall"
	"time"

	"github.com/emiago/sipgo/sip"
)

const (
	maxMessage = 65535
	maxStreams = 256
	// queued is how many messages may wait for a connection.
	queued = 1024
)

// A flow is the way to one peer: a connection, or an address for datagrams.
type flow struct {
	transport Transport
	remote    netip.AddrPort
	// local is the address of our socket.
	local netip.AddrPort
	write func([]byte) error
	// closed is nil for datagrams.
	closed chan struct{}
}

func (f *flow) isOpen() bool {
	select {
	case <-f.closed:
		return false
	default:
		return true
	}
}

// listenPatiently waits a moment for an address that is in use. A run that has just ended may still hold it,
// and so does any program that is being started while its socket is closed.
func (a *Agent) listenPatiently() error {
	const tries, pause = 20, 25 * time.Millisecond
	err := a.listen()
	for i := 1; i < tries && errors.Is(err, syscall.EADDRINUSE); i++ {
		time.Sleep(pause)
		err = a.listen()
	}
	return err
}

// listen opens the agent's one socket. Under TLS there is none without a certificate, and
// the agent is reached over the connections that it makes.
func (a *Agent) listen() error {
	at, err := a.config.Address.resolve(a.ctx, netip.IPv4Unspecified())
	if err != nil {
		return err
	}
	switch a.local = at; {
	case a.config.Address.Transport == UDP:
		if a.datagrams, err = net.ListenUDP("udp", net.UDPAddrFromAddrPort(at)); err != nil {
			return err
		}
		a.local = addrPortOf(a.datagrams.LocalAddr())
		a.closeAtEnd(a.datagrams)
		a.running.Go(a.readDatagrams)
	case a.listens():
		l, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(at))
		if err != nil {
			return err
		}
		a.local = addrPortOf(l.Addr())
		a.closeAtEnd(l)
		a.running.Go(func() { a.accept(l) })
	}
	return nil
}

func (a *Agent) listens() bool {
	return a.config.Address.Transport != TLS || len(a.config.TLS.Certificates) > 0
}

func (a *Agent) readDatagrams() {
	room := make([]byte, maxMessage)
	for a.ctx.Err() == nil {
		n, from, err := a.datagrams.ReadFromUDPAddrPort(room)
		if err != nil {
			continue // Windows tells here of a port that an earlier datagram did not reach.
		}
		// A body that is shorter than it should be does no harm: only the headers are judged.
		if m, _, err := parse(room[:n], false); err == nil || errors.Is(err, sip.ErrParseReadBodyIncomplete) {
			a.receive(m, slices.Clone(room[:n]), a.datagramsTo(from))
		}
	}
}

func (a *Agent) datagramsTo(remote netip.AddrPort) *flow {
	remote = netip.AddrPortFrom(remote.Addr().Unmap(), remote.Port())
	return &flow{transport: UDP, remote: remote, local: a.local, write: func(octets []byte) error {
		_, err := a.datagrams.WriteToUDPAddrPort(octets, remote)
		return err
	}}
}

func (a *Agent) accept(l net.Listener) {
	for {
		conn, err := l.Accept()
		if err != nil {
			return
		}
		if a.config.Address.Transport == TLS {
			conn = tls.Server(conn, a.config.TLS)
		}
		_, _ = a.adopt(conn) // One too many is closed.
	}
}

// flowTo returns a flow to the address, and connects if it must.
func (a *Agent) flowTo(to Address) (*flow, error) {
	if to.Transport != a.config.Address.Transport {
		return nil, fmt.Errorf("%s is not reached over %s", to, a.config.Address.Transport)
	}
	remote, err := to.resolve(a.ctx, a.local.Addr())
	if err != nil {
		return nil, err
	} else if to.Transport == UDP {
		return a.datagramsTo(remote), nil
	}
	a.connecting.Lock()
	defer a.connecting.Unlock()
	if f, ok := a.streams.load(remote); ok {
		return f, nil
	}
	plain := &net.Dialer{Timeout: a.config.Timeout, LocalAddr: &net.TCPAddr{IP: a.local.Addr().AsSlice()}}
	dial := plain.DialContext
	if to.Transport == TLS {
		config := a.config.TLS.Clone()
		config.ServerName = to.Host
		dial = (&tls.Dialer{NetDialer: plain, Config: config}).DialContext
	}
	conn, err := dial(a.ctx, "tcp", remote.String())
	if err != nil {
		return nil, err
	}
	return a.adopt(conn)
}

// adopt serves a connection until it or the agent is closed. Writing to it never blocks.
func (a *Agent) adopt(conn net.Conn) (*flow, error) {
	if a.streams.len() >= maxStreams {
		return nil, errors.Join(errors.New("too many connections"), conn.Close())
	}
	queue := make(chan []byte, queued)
	f := &flow{transport: a.config.Address.Transport, remote: addrPortOf(conn.RemoteAddr()), local: addrPortOf(conn.LocalAddr()), closed: make(chan struct{})}
	f.write = func(octets []byte) error {
		if !f.isOpen() {
			return net.ErrClosed
		}
		select {
		case queue <- octets:
			return nil
		default:
			return errors.New("the peer does not read")
		}
	}
	a.streams.store(f.remote, f)
	a.running.Go(func() {
		defer close(f.closed)
		defer a.streams.delete(f.remote)
		a.readStream(conn, f)
	})
	a.running.Go(func() { a.writeStream(conn, f, queue) })
	return f, nil
}

// writeStream closes the connection at its end, once it has written what was waiting.
func (a *Agent) writeStream(conn net.Conn, f *flow, queue <-chan []byte) {
	defer conn.Close() //nolint:errcheck // Nothing more can be done for it.
	for a.ctx.Err() == nil || len(queue) > 0 {
		select {
		case octets := <-queue:
			_ = conn.SetWriteDeadline(time.Now().Add(a.config.Timeout)) // The write then fails too.
			if _, err := conn.Write(octets); err != nil {
				return
			}
		case <-f.closed:
			return
		case <-a.ctx.Done():
		}
	}
}

// readStream ends at the first message that it cannot read, as it cannot tell where the next begins.
func (a *Agent) readStream(conn net.Conn, f *flow) {
	room := make([]byte, maxMessage)
	for held := 0; held < len(room); {
		n, err := conn.Read(room[held:])
		if err != nil {
			return
		}
		rest := room[:held+n]
		for {
			rest = bytes.TrimLeft(rest, "\r\n") // Those keep the connection alive.
			m, size, err := parse(rest, true)
			if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, sip.ErrParseReadBodyIncomplete) {
				break
			} else if err != nil {
				return
			}
			a.receive(m, slices.Clone(rest[:size]), f)
			rest = rest[size:]
		}
		held = copy(room, rest)
	}
}

// backFlow returns the way for the responses to a request (RFC 3261 18.2.2, RFC 3581).
func (a *Agent) backFlow(req *sip.Request, in *flow) *flow {
	if via := req.Via(); in.transport == UDP && !via.Params.Has("rport") {
		port := addressOf(&sip.Uri{Port: via.Port}, UDP).Port
		return a.datagramsTo(netip.AddrPortFrom(in.remote.Addr(), port))
	}
	return in
}

// A wire is a flow as sipgo's transactions want it. It logs what is sent in its call, if it has one.
type wire struct {
	*flow
	call *Call
}

func (w wire) WriteMsg(m sip.Message) error {
	octets := []byte(m.String())
	if w.call != nil {
		w.call.note(m, octets, w.flow, true)
	}
	return w.write(octets)
}

func (w wire) LocalAddr() net.Addr  { return net.UDPAddrFromAddrPort(w.local) }
func (wire) Ref(int) int            { return 1 }
func (wire) TryClose() (int, error) { return 1, nil }
func (wire) Close() error           { return nil }
