package agent

import (
	"strings"
	"sync/atomic"

	"github.com/emiago/sipgo/sip"
	"github.com/icholy/digest"
)

// A client is a request of ours, and its transaction.
type client struct {
	wire
	tx *sip.ClientTx
	// heard takes each response, repeats too, and nil if no final one comes.
	heard func(*sip.Response)
	final atomic.Bool
	// ack is that of a refusal, and acks how often it was repeated.
	ack  atomic.Pointer[sip.Request]
	acks atomic.Int32
}

// WriteMsg is for the transaction.
func (c *client) WriteMsg(m sip.Message) error {
	if req, ok := m.(*sip.Request); ok && req.IsAck() {
		c.ack.Store(req)
	}
	return c.wire.WriteMsg(m)
}

// send starts the transaction of a request that has its Via.
func (a *Agent) send(req *sip.Request, w wire, heard func(*sip.Response)) error {
	id := idOf(req)
	c := &client{wire: w, heard: heard}
	c.tx = sip.NewClientTx(id.call, req, c, quiet)
	a.clients.store(id, c)
	if err := c.tx.Init(); err != nil {
		a.clients.delete(id)
		return err
	}
	go func() {
		for {
			select {
			case <-c.tx.Responses():
			case <-c.tx.Done():
				if a.clients.delete(id); !c.final.Load() {
					heard(nil)
				}
				return
			}
		}
	}()
	return nil
}

func (c *client) take(res *sip.Response) {
	// More would be a peer that answers each ACK.
	const mostRepeats = 20
	if !res.IsProvisional() {
		c.final.Store(true)
	}
	// The transaction would sleep for seconds over a repeated refusal, while the box holds its channel.
	if ack := c.ack.Load(); ack == nil || res.IsProvisional() || res.IsSuccess() {
		c.tx.Receive(res)
	} else if c.acks.Add(1) <= mostRepeats {
		_ = c.wire.WriteMsg(ack) // The refusal will come again.
	}
	c.heard(res)
}

// maxChallenges is for one request: a proxy's, the server's, and a nonce that has grown stale.
const maxChallenges = 3

// authorized returns a copy of req, to be given its CSeq and Via, that answers the challenge in
// res. It returns nil if there is no such challenge, or the password has been refused.
func (a *Agent) authorized(req *sip.Request, res *sip.Response, challenges int) *sip.Request {
	if !Status(res.StatusCode).IsChallenge() || a.config.User == "" || challenges >= maxChallenges {
		return nil
	}
	asking, answering := "WWW-Authenticate", "Authorization"
	if res.StatusCode == sip.StatusProxyAuthRequired {
		asking, answering = "Proxy-Authenticate", "Proxy-Authorization"
	}
	for _, h := range res.GetHeaders(asking) {
		challenge, err := digest.ParseChallenge(h.Value())
		if err != nil || req.GetHeader(answering) != nil && !challenge.Stale {
			continue
		}
		challenge.Algorithm = strings.ToUpper(challenge.Algorithm)
		proof, err := digest.Digest(challenge, digest.Options{
			Method: string(req.Method), URI: req.Recipient.String(), Count: 1, Username: a.config.User, Password: a.config.Password,
		})
		if err == nil {
			again := req.Clone()
			again.RemoveHeader(answering)
			again.AppendHeader(sip.NewHeader(answering, proof.String()))
			return again
		}
	}
	return nil
}

// transact sends a request other than INVITE, again if it is challenged, and returns its final
// response, or nil if none comes. number gives the CSeq for each new try.
func (a *Agent) transact(req *sip.Request, w wire, number func() uint32) (*sip.Response, error) {
	for challenges := 0; ; challenges++ {
		final := make(chan *sip.Response, 1)
		a.stamp(req, w.flow)
		if err := a.send(req, w, func(res *sip.Response) {
			if res == nil || !res.IsProvisional() {
				select {
				case final <- res:
				default: // It is a repeat.
				}
			}
		}); err != nil {
			return nil, err
		}
		res := <-final
		if res == nil {
			return nil, nil
		}
		if req = a.authorized(req, res, challenges); req == nil {
			return res, nil
		}
		req.CSeq().SeqNo = number()
	}
}
