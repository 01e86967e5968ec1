// Package agent is a SIP user agent that places and takes calls, and keeps every message of each.
//
// Messages and transactions are sipgo's. The sockets are not, as its transport layer hands
// messages on out of order and without their octets, refuses long datagrams, and may bind
// any address.
package agent

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/emiago/sipgo/sip"
)

// maxHeld bounds the calls, and the transactions, that others can make an agent remember.
const maxHeld = 20000

var quiet = slog.New(slog.DiscardHandler)

func init() { sip.SetDefaultLogger(quiet) }

// A Config says where and who an agent is.
type Config struct {
	// Address is the only one that it listens on. Port 0 takes a free one.
	Address Address
	// TLS is needed if that is the transport.
	TLS *tls.Config
	// User and Password answer a challenge.
	User, Password string
	// Domain, if it is set, is the host in the URIs of users, in place of their server's address.
	Domain string
	// Timeout is for making a connection, for registering, and for clearing the calls at the end.
	Timeout time.Duration
	// Offered takes each call that comes, and must not block. If it is nil, all are refused.
	Offered func(*Call)
}

// An Agent is safe for concurrent use.
type Agent struct {
	config  Config
	ctx     context.Context //nolint:containedctx // It is the agent's life.
	stop    func()
	running sync.WaitGroup

	local      netip.AddrPort
	datagrams  *net.UDPConn
	streams    table[netip.AddrPort, *flow]
	connecting sync.Mutex

	// calls are by Call-ID alone, and transactions by that and their CSeq: simple relays
	// are careless with tags and branches.
	calls   table[string, *Call]
	clients table[transactionID, *client]
	servers table[transactionID, *sip.ServerTx]

	// unregister is set once the agent has registered.
	unregister func()
}

type transactionID struct {
	call   string
	number uint32
	method sip.RequestMethod
}

func idOf(m sip.Message) transactionID {
	return transactionID{m.CallID().Value(), m.CSeq().SeqNo, m.CSeq().MethodName}
}

// Listen starts an agent.
func Listen(config Config) (*Agent, error) {
	a := &Agent{config: config}
	a.ctx, a.stop = context.WithCancel(context.Background())
	if err := a.listenPatiently(); err != nil {
		a.stop()
		return nil, fmt.Errorf("cannot listen on %s: %w", config.Address, err)
	}
	return a, nil
}

// Address returns where the agent listens.
func (a *Agent) Address() Address { return addressAt(a.config.Address.Transport, a.local) }

// Clear ends every call, and waits until each has had the timeout for that. It returns how many
// the peer has taken and not ended.
func (a *Agent) Clear() (left int) {
	calls := a.calls.values()
	for _, c := range calls {
		c.Clear()
	}
	for _, c := range calls {
		if !c.awaitEnd() && c.state() != Calling {
			left++
		}
	}
	return left
}

// Close takes back any registration and stops the agent. It does not clear the calls.
func (a *Agent) Close() {
	if a.unregister != nil {
		a.unregister()
	}
	a.stop()
	for _, c := range a.clients.values() {
		c.tx.Terminate()
	}
	for _, tx := range a.servers.values() {
		tx.Terminate()
	}
	a.running.Wait()
}

// closeAtEnd has the socket's address free again by the time that Close returns.
func (a *Agent) closeAtEnd(socket io.Closer) {
	a.running.Go(func() {
		<-a.ctx.Done()
		_ = socket.Close() // Its reader ends either way.
	})
}

// receive takes each message in the order of its flow.
func (a *Agent) receive(m sip.Message, octets []byte, in *flow) {
	if m.CallID() == nil || m.CSeq() == nil || m.From() == nil || m.To() == nil || m.Via() == nil {
		return
	}
	c, _ := a.calls.load(m.CallID().Value())
	switch m := m.(type) {
	case *sip.Response:
		if client, ok := a.clients.load(idOf(m)); ok {
			if c != nil {
				c.note(m, octets, in, false)
			}
			client.take(m)
		}
	case *sip.Request:
		m.SetSource(in.remote.String())
		m.SetTransport(string(in.transport))
		switch isOffer := m.IsInvite() && !m.To().Params.Has("tag"); {
		case isOffer && (c == nil || c.isFollowedBy(m)):
			a.offer(m, octets, in)
		case c != nil:
			c.note(m, octets, in, false)
			c.takeRequest(m, in)
		default:
			a.takeStray(m, in)
		}
	}
}

func (a *Agent) takeStray(req *sip.Request, in *flow) {
	switch {
	case req.IsAck():
	case req.Method == sip.OPTIONS: // Trunks are taken out of service if this has no answer.
		a.reply(req, in, nil, sip.StatusOK)
	case req.IsCancel() || req.To().Params.Has("tag"):
		a.reply(req, in, nil, sip.StatusCallTransactionDoesNotExists)
	default:
		a.reply(req, in, nil, sip.StatusMethodNotAllowed)
	}
}

// reply answers a request at once. It needs no transaction, as a repeat is answered alike.
func (a *Agent) reply(req *sip.Request, in *flow, c *Call, status Status) {
	_ = wire{a.backFlow(req, in), c}.WriteMsg(response(req, status)) // The request will come again.
}

// contact returns where the peer of a flow reaches the agent.
func (a *Agent) contact(f *flow) Address {
	if a.listens() {
		return a.Address()
	}
	return addressAt(f.transport, f.local)
}

// userAt returns the URI by which a server knows a user.
func (a *Agent) userAt(server Address, user string) sip.Uri {
	if a.config.Domain != "" {
		server.Host, server.Port = a.config.Domain, 0
	}
	return server.uri(user)
}
