package props

import (
	"slices"
	"testing"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// rareForms returns how often the sequences under p have each rare form.
func rareForms(p *profile.Profile) map[string]int {
	forms, d := map[string]int{}, builtin.New().Describe()
	note := func(has bool, form string) { forms[form] += when(has, 1) }
	for i := range DefaultRuns {
		for _, step := range sequence(1, i, p, d).Steps {
			note(step.SSVersion > codec.SSVersion3, "later version")
			for _, c := range step.Components {
				note(c.Kind == scenario.Request && c.Extension > 0, "extended request")
				note(c.Kind == scenario.Operation && c.Extension >= 128, "long argument")
				note(c.Split, "split DTMF")
				note(c.Kind == scenario.Response && c.HasID, "stray result")
			}
		}
	}
	return forms
}

func TestRareFormsComeOnlyWhereTheyAreLegal(t *testing.T) {
	for p, want := range map[*profile.Profile]map[string]bool{
		profile.Q957:   {"long argument": true},
		profile.GSM:    {"later version": true, "extended request": true},
		profile.PHSAir: {},
		profile.PHSCS:  {"long argument": true, "split DTMF": true, "stray result": true},
	} {
		for form, n := range rareForms(p) {
			if (n > 0) != want[form] {
				t.Errorf("%s: %s comes %d times", p.Name, form, n)
			}
		}
	}
}

func TestTheBasicRateChecksClean(t *testing.T) {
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
	r := check(t, refuser{builtin.New()}, Options{Profile: profile.PHSCS, Seed: 1, Runs: 500})
	granted := r.Exercised["registration-outcome"] + r.Exercised["handover-data"] + r.Exercised["handover-call"]
	if len(r.Findings) > 0 || granted > 0 || r.Exercised["operation-errors"] == 0 {
		t.Errorf("findings %q, exercised %v", repros(r), r.Exercised)
	}
}
