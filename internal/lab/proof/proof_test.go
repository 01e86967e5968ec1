package main

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/conform/walk"
	"github.com/uusfuzz/uusfuzz/internal/lab/released"
	"github.com/uusfuzz/uusfuzz/internal/state"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// smallProof is for a call whose SETUP has user data and at most a preferred request for the service.
func smallProof(open func() target.Target, p *profile.Profile, service codec.Service) *proof {
	proof := newProof(open, walk.Setup{Profile: p})
	proof.samples = 8
	proof.Symbols = slices.DeleteFunc(proof.Setup.Alphabet(), func(s *walk.Symbol) bool {
		other := slices.ContainsFunc(s.Components, func(c scenario.Component) bool { return c.Service != service || c.Required })
		return s.Unusual || other || s.Type == codec.MsgSetup && s.Data != walk.Text
	})
	return proof
}

func TestSmallWalk(t *testing.T) {
	var counts strings.Builder
	for i, service := range []codec.Service{codec.Service3, codec.Service1, codec.Service2, 0} {
		p := profile.All()[i]
		proof := smallProof(builtin.New, p, service)
		if err := proof.run(t.Context()); err != nil {
			t.Errorf("%s: %v", p.Name, err)
		}
		fmt.Fprintf(&counts, "%s: %d states, %d transitions\n", p.Name, proof.States, proof.Transitions)
	}
	released.Matches(t, "testdata/small-walk.txt", counts.String())
}

type exchange interface {
	target.Target
	state.Owner
	Calls() int
}

// The faults have no state of their own.
type (
	altersData struct{ exchange }
	// neverClears ignores time, and RELEASE COMPLETE.
	neverClears struct{ exchange }
)

func (x altersData) Send(f codec.Frame) ([]codec.Frame, error) {
	out, err := x.exchange.Send(f)
	for i := range out {
		out[i].Octets = bytes.ReplaceAll(out[i].Octets, []byte("B-07"), []byte("B-08"))
	}
	return out, err
}

func (x neverClears) Send(f codec.Frame) ([]codec.Frame, error) {
	var m codec.Message
	if m.Decode(f.Octets) == nil && (m.Type == codec.MsgReleaseComplete || m.Type == codec.MsgRelease) {
		return nil, nil
	}
	return x.exchange.Send(f)
}

func (neverClears) Wait(time.Duration) ([]codec.Frame, error) { return nil, nil }

// forgetful has state where the walk does not look: it forgets a call that was alerted.
type forgetful struct {
	exchange
	alerted bool
}

func (x *forgetful) Reset(p *profile.Profile, s profile.Settings) error {
	x.alerted = false
	return x.exchange.Reset(p, s)
}

func (x *forgetful) Send(f codec.Frame) ([]codec.Frame, error) {
	var m codec.Message
	if m.Decode(f.Octets) == nil && m.Type == codec.MsgAlerting {
		x.alerted = true
	} else if m.Type == codec.MsgStatusEnquiry && x.alerted {
		return nil, nil
	}
	return x.exchange.Send(f)
}

func TestProofsCanFail(t *testing.T) {
	for _, c := range []struct {
		plant   func(exchange) target.Target
		samples int
		want    []string
	}{
		{func(x exchange) target.Target { return altersData{x} }, 1, []string{"s1-connect-data: data altered", "invariant-data"}},
		{func(x exchange) target.Target { return neverClears{x} }, 1, []string{"the call cannot be cleared"}},
		{func(x exchange) target.Target { return &forgetful{exchange: x} }, 1000, []string{"two states are taken for one"}},
	} {
		proof := smallProof(func() target.Target { return c.plant(builtin.New().(exchange)) }, profile.Q957, 0)
		proof.samples = c.samples
		err := proof.run(t.Context())
		for _, want := range c.want {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("want a failure with %q, got: %v", want, err)
			}
		}
	}
}

func TestUnreachedRuleFails(t *testing.T) {
	reached := map[model.RuleName]int{}
	for _, rule := range model.Rules(profile.GSM) {
		reached[rule.Name] = 1
	}
	if err := unreached(profile.GSM, reached); err != nil {
		t.Error(err)
	}
	delete(reached, "s3-t1")
	if err := unreached(profile.GSM, reached); err == nil || !strings.Contains(err.Error(), "s3-t1") {
		t.Errorf("got %v", err)
	}
}
