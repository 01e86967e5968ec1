package props

import (
	"slices"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func TestTheBasicRateChecksClean(t *testing.T) {
	t.Parallel()
	r := check(t, builtin.NewBasicRate(), Options{Seed: 1, Runs: 500})
	if len(r.Findings) > 0 || r.Exercised["s3-transfer"] == 0 {
		t.Errorf("findings %q, exercised %v", repros(r), r.Exercised)
	}
}

// A refuser answers every registration and handover with notAvailable.
type refuser struct{ target.Target }

func (r refuser) Send(f codec.Frame) ([]codec.Frame, error) {
	var m codec.Message
	var facility codec.Facility
	_ = profile.PHSCS.Decode(&m, f.Octets, codec.User) // The elements before a fault count.
	e, _ := m.Find(codec.IEFacility)
	_ = facility.Decode(e)
	for _, c := range facility.Components {
		if op := c.Code.CellOperation(); op == codec.OpHandover && m.Type == codec.MsgSetup || op == codec.OpRegistration && m.Type == codec.MsgRegister {
			if r.hasCall(f.Interface, m.Header) {
				break
			}
			b := codec.NewBuilder(nil, codec.Header{Protocol: m.Protocol, CallRef: m.CallRef.Reply(), Type: codec.MsgReleaseComplete})
			b.Cause(codec.Cause{Value: codec.CauseFacilityRejected})
			b.Facility(codec.Component{Kind: codec.ReturnError, InvokeID: c.InvokeID, Code: codec.NotAvailable.Code()})
			octets, err := b.Bytes()
			return []codec.Frame{{Interface: f.Interface, Octets: octets}}, err
		}
	}
	return r.Target.Send(f)
}

// hasCall reports whether the reference in h is in use, so that a refusal would end another call.
func (r refuser) hasCall(on codec.Interface, h codec.Header) bool {
	h.Type = codec.MsgStatusEnquiry
	b := codec.NewBuilder(nil, h)
	enquiry, _ := b.Bytes()
	out, _ := r.Target.Send(codec.Frame{Interface: on, Octets: enquiry})
	return slices.ContainsFunc(out, func(f codec.Frame) bool {
		var m codec.Message
		_ = profile.PHSCS.Decode(&m, f.Octets, codec.Network)
		e, _ := m.Find(codec.IECallState)
		state, err := e.CallState()
		return err == nil && state != codec.StateNull
	})
}

func TestWhatIsAlwaysRefusedIsNotExercised(t *testing.T) {
	t.Parallel()
	r := check(t, refuser{builtin.New()}, Options{Profile: profile.PHSCS, Seed: 1, Runs: 500})
	granted := r.Exercised["registration-outcome"] + r.Exercised["handover-data"] + r.Exercised["handover-call"]
	if len(r.Findings) > 0 || granted > 0 || r.Exercised["operation-errors"] == 0 {
		t.Errorf("findings %q, exercised %v", repros(r), r.Exercised)
	}
}

// A challenger authenticates on every occasion, and has no setting for that.
type challenger struct{ target.Target }

func (challenger) Describe() target.Description {
	return target.Description{Profiles: []profile.Name{profile.PHSCS.Name}}
}

func (c challenger) Reset(p *profile.Profile, s profile.Settings) error {
	s.Authenticate = profile.OnOutgoingCall | profile.OnIncomingCall | profile.OnRegistration
	return c.Target.Reset(p, s)
}

func TestCallsGetThroughANetworkThatChallengesUnasked(t *testing.T) {
	t.Parallel()
	r := check(t, challenger{builtin.New()}, Options{Profile: profile.PHSCS, Seed: 1, Runs: 2000})
	if len(r.Findings) > 0 || r.Exercised["s1-connect-data"] < 100 || r.Exercised["handover-call"] == 0 {
		t.Errorf("findings %q, exercised %v", repros(r), r.Exercised)
	}
}
