package props_test

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/fuzz"
	"github.com/uusfuzz/uusfuzz/internal/selfcheck"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// values are what a message holds that UUS reads.
type values struct {
	Header     codec.Header
	Cause      codec.Cause
	Components []codec.Component
	UserUser   codec.UserUser
	MoreData   bool
}

var (
	lengthForms = rapid.SampledFrom([]codec.LengthForm{codec.Shortest, codec.Long, 2, 4, codec.Indefinite})
	services    = rapid.SampledFrom([]codec.Service{codec.Service1, codec.Service2, codec.Service3})
	sides       = rapid.SampledFrom([]codec.Side{codec.Network, codec.User})
	// messageTypes have room for all of the values in every standard.
	messageTypes = rapid.SampledFrom([]codec.MessageType{
		codec.MsgSetup, codec.MsgAlerting, codec.MsgConnect, codec.MsgDisconnect,
		codec.MsgRelease, codec.MsgReleaseComplete, codec.MsgFacility, codec.MsgUserInformation,
	})
)

func drawHeader(t *rapid.T, p *profile.Profile) codec.Header {
	h := codec.Header{Protocol: p.Protocol, Type: messageTypes.Draw(t, "type")}
	if p.IsGSM() {
		h.CallRef = codec.Transaction(codec.CallRefValue(rapid.IntRange(0, 127).Draw(t, "transaction")))
		h.From, h.Sequence = sides.Draw(t, "from"), rapid.Uint8Max(3).Draw(t, "sequence")
	} else {
		h.CallRef.Len = rapid.Uint8Range(1, 2).Draw(t, "reference length")
		h.CallRef.Value = codec.CallRefValue(rapid.IntRange(0, 1<<(8*h.CallRef.Len-1)-1).Draw(t, "reference"))
	}
	h.CallRef.Flag = rapid.Bool().Draw(t, "flag")
	return h
}

func drawComponent(t *rapid.T, p *profile.Profile) codec.Component {
	c := codec.Component{
		Kind:     rapid.SampledFrom([]codec.ComponentKind{codec.Invoke, codec.ReturnResult, codec.ReturnError, codec.Reject}).Draw(t, "kind"),
		InvokeID: codec.InvokeID(rapid.Int32().Draw(t, "identifier")),
	}
	c.Forms.Component = lengthForms.Draw(t, "form")
	code := codec.Code{Local: rapid.Int32().Draw(t, "code")}
	switch c.Kind {
	case codec.Invoke:
		if c.Code = code; rapid.Bool().Draw(t, "request") {
			r := codec.Request{Service: services.Draw(t, "service"), Required: rapid.Bool().Draw(t, "required")}
			c.Code, c.Parameter = p.Operation, p.Request.Append(nil, r, codec.RequestForms{Sequence: c.Forms.Component})
		}
		if c.Linked = rapid.Bool().Draw(t, "linked"); c.Linked {
			c.LinkedID = codec.InvokeID(rapid.Int16().Draw(t, "link"))
		}
	case codec.ReturnResult:
		if c.HasResult = rapid.Bool().Draw(t, "result"); c.HasResult {
			c.Code = code
		}
	case codec.ReturnError:
		c.Code = code
	case codec.Reject:
		c.Problem = codec.Problem{Kind: codec.GeneralProblem + codec.ProblemKind(rapid.Uint8Max(3).Draw(t, "problem")), Value: code.Local}
	}
	return c
}

func drawValues(t *rapid.T, p *profile.Profile) values {
	return values{
		Header: drawHeader(t, p),
		Cause: codec.Cause{
			Coding:     codec.CodingStandard(rapid.Uint8Range(1, 3).Draw(t, "coding")),
			Location:   codec.Location(rapid.Uint8Max(15).Draw(t, "location")),
			Value:      codec.CauseValue(rapid.Uint8Max(127).Draw(t, "cause")),
			Diagnostic: rapid.SliceOfN(rapid.Byte(), 0, 4).Draw(t, "diagnostic"),
		},
		Components: rapid.SliceOfN(rapid.Custom(func(t *rapid.T) codec.Component { return drawComponent(t, p) }), 1, 4).Draw(t, "components"),
		UserUser: codec.UserUser{
			Discriminator: codec.Discriminator(rapid.Byte().Draw(t, "discriminator")),
			Data:          drawData(t, math.MaxUint8-1),
		},
		MoreData: rapid.Bool().Draw(t, "more data"),
	}
}

// drawData draws the length by itself, as rapid's slices are seldom long.
func drawData(t *rapid.T, most int) []byte {
	n := rapid.OneOf(rapid.IntRange(0, most), rapid.IntRange(126, 130)).Draw(t, "length")
	return rapid.SliceOfN(rapid.Byte(), n, n).Draw(t, "data")
}

func (v *values) octets(t *rapid.T) []byte {
	b := codec.NewBuilder(nil, v.Header)
	b.Cause(v.Cause)
	b.Facility(v.Components...)
	b.UserUser(v.UserUser)
	if v.MoreData {
		b.MoreData()
	}
	octets, err := b.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	return octets
}

// readValues leaves zero what it cannot read, which then differs.
func readValues(p *profile.Profile, octets []byte, from codec.Side) values {
	var m codec.Message
	var f codec.Facility
	_ = p.Decode(&m, octets, from)
	find := func(id codec.ElementID) codec.Element { e, _ := m.Find(id); return e }
	_ = f.Decode(find(codec.IEFacility))
	v := values{Header: m.Header, Components: f.Components}
	v.Cause, _ = find(codec.IECause).Cause()
	v.UserUser, _ = find(codec.IEUserUser).UserUser()
	_, v.MoreData = m.Find(codec.IEMoreData)
	return v
}

func octetsHold(t *rapid.T, octets []byte) {
	if err := fuzz.Check(corpus.Message, octets); err != nil {
		t.Fatal("\n" + selfcheck.Explain(err))
	}
}

func TestPropertyRoundTripFromValues(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		p := drawProfile(t, profile.All())
		want := drawValues(t, p)
		octets := want.octets(t)
		octetsHold(t, octets)
		got := readValues(p, octets, want.Header.From)
		diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.IgnoreFields(codec.Component{}, "ParameterOffset"))
		if diff == "" {
			return
		}
		// The octets pass by themselves, so only a step that names the values can show it.
		x := builtin.New()
		holds(t, x, corpus.Fit(&scenario.Scenario{Profile: p, Steps: []scenario.Step{want.step(p)}}, x.Describe()))
		t.Fatalf("(-written +read):\n%s\n%s", diff, selfcheck.Unjudged("round-trip", selfcheck.Raw(p, codec.Network, octets)))
	})
}

// step returns as much of v as a step can say.
func (v *values) step(p *profile.Profile) scenario.Step {
	m := scenario.Message{
		Type: v.Header.Type, Cause: v.Cause.Value, MoreData: v.MoreData,
		UserUser: scenario.Octets(append([]byte{byte(v.UserUser.Discriminator)}, v.UserUser.Data...)), HasUserUser: true,
	}
	for _, c := range v.Components {
		symbol := scenario.Component{Kind: scenario.Operation, Code: c.Code.Local, ID: c.InvokeID, HasID: true, Form: c.Forms.Component}
		m.Components = append(m.Components, symbol)
		if c.Code.Equal(p.Operation) {
			for s := codec.Service1; s <= codec.Service3; s++ {
				m.Components = append(m.Components, scenario.Component{Kind: scenario.Request, Service: s, Required: c.Linked})
			}
		}
	}
	return scenario.Step{Message: m}
}

// The octets are sound messages with damage, since noise seldom gets past the header.
func TestPropertyRoundTripFromOctets(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		v := drawValues(t, drawProfile(t, profile.All()))
		octets := v.octets(t)
		for range rapid.IntRange(1, 4).Draw(t, "changes") {
			at := rapid.IntRange(0, len(octets)).Draw(t, "at")
			end := min(at+rapid.IntRange(0, 3).Draw(t, "removed"), len(octets))
			octets = slices.Concat(octets[:at], rapid.SliceOfN(rapid.Byte(), 0, 3).Draw(t, "added"), octets[end:])
			octetsHold(t, octets)
		}
		octetsHold(t, octets[:rapid.IntRange(0, len(octets)).Draw(t, "kept")])
		octetsHold(t, rapid.SliceOf(rapid.Byte()).Draw(t, "noise"))
	})
}
