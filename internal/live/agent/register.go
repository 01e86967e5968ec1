package agent

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/emiago/sipgo/sip"
)

// usualExpiry is short, as a binding outlives a program that is killed.
const usualExpiry = 300

// A registration binds the agent's user to its address (RFC 3261 10.2).
type registration struct {
	agent     *Agent
	registrar Address
	heading   heading
	number    atomic.Uint32
}

// Register registers the agent's user, and keeps that up until the agent is closed.
func (a *Agent) Register(ctx context.Context, registrar Address) error {
	user := a.userAt(registrar, a.name())
	r := &registration{agent: a, registrar: registrar, heading: heading{
		id: newTag(), from: sip.FromHeader{Address: user}, to: sip.ToHeader{Address: user}, target: a.userAt(registrar, ""),
	}}
	r.heading.from.Params.Add("tag", newTag())
	granted, err := r.bind(ctx, usualExpiry)
	if err != nil {
		return fmt.Errorf("cannot register %s at %s: %w", a.config.User, registrar, err)
	}
	ctx, stop := context.WithCancel(a.ctx)
	a.unregister = func() {
		stop()
		_, _ = r.bind(a.ctx, 0) // It expires anyway.
	}
	a.running.Go(func() {
		for {
			select {
			case <-time.After(max(time.Duration(granted)*time.Second/2, time.Second)):
				if next, err := r.bind(ctx, usualExpiry); err == nil {
					granted = next
				}
			case <-ctx.Done():
				return
			}
		}
	})
	return nil
}

// name is the user without the domain that some servers want in a response to their challenge.
func (a *Agent) name() string {
	name, _, _ := strings.Cut(a.config.User, "@")
	return name
}

// bind asks for a binding of so many seconds, and returns how many were granted.
func (r *registration) bind(ctx context.Context, seconds int) (granted int, _ error) {
	f, err := r.agent.flowTo(r.registrar)
	if err != nil {
		return 0, err
	}
	contact := r.agent.contact(f).uri(r.agent.name())
	res, err := r.ask(ctx, f, Header{"Contact", "<" + contact.String() + ">"}, Header{"Expires", strconv.Itoa(seconds)})
	if err != nil {
		return 0, err
	}
	if least := numberIn(res, "Min-Expires", 0); res.StatusCode == sip.StatusIntervalToBrief && seconds == usualExpiry && least > seconds {
		return r.bind(ctx, least)
	} else if Status(res.StatusCode).IsChallenge() {
		return 0, fmt.Errorf("%q: the user or the password is wrong", nameOf(res))
	} else if !res.IsSuccess() {
		return 0, fmt.Errorf("%q", nameOf(res))
	}
	granted = numberIn(res, "Expires", seconds)
	for _, h := range res.GetHeaders("Contact") {
		if bound, ok := h.(*sip.ContactHeader); ok && bound.Address.HostPort() == contact.HostPort() {
			if own, err := strconv.Atoi(bound.Params.GetOr("expires", "")); err == nil {
				granted = own
			}
		}
	}
	return granted, nil
}

func (r *registration) ask(ctx context.Context, f *flow, headers ...Header) (*sip.Response, error) {
	type outcome struct {
		res *sip.Response
		err error
	}
	next, done := func() uint32 { return r.number.Add(1) }, make(chan outcome, 1)
	go func() {
		res, err := r.agent.transact(r.heading.request(sip.REGISTER, next(), headers...), wire{flow: f}, next)
		done <- outcome{res, err}
	}()
	select {
	case o := <-done:
		if o.res != nil || o.err != nil {
			return o.res, o.err
		}
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-time.After(r.agent.config.Timeout):
	}
	return nil, errors.New("no reply")
}

func numberIn(res *sip.Response, header string, usual int) int {
	if h := res.GetHeader(header); h != nil {
		if n, err := strconv.Atoi(h.Value()); err == nil {
			return n
		}
	}
	return usual
}
