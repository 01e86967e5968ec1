package selfcheck

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// Raw returns the scenario that checks the codec on one message.
func Raw(p *profile.Profile, role codec.Side, octets []byte) *scenario.Scenario {
	return &scenario.Scenario{Profile: p, Role: role, Steps: []scenario.Step{{Kind: scenario.Raw, Octets: scenario.Octets(octets)}}}
}

// Octets checks the codec on any octets, as a message of either side's under p.
func Octets(p *profile.Profile, octets []byte) *model.Violation {
	return guard(func() *model.Violation {
		if v := checkMessage(p, octets, codec.User); v != nil || p.Protocol != codec.GSMCallControl {
			return v
		}
		return checkMessage(p, octets, codec.Network)
	})
}

// differs returns a violation unless octets were written back as they were read.
func differs(what string, read, written []byte, err error) *model.Violation {
	if err == nil && bytes.Equal(read, written) {
		return nil
	}
	came := fmt.Sprintf("written back as %x", written)
	if err != nil {
		came = err.Error()
	}
	return breach(codecRoundTrip, model.Symptom(what+" changed"), fmt.Sprintf("%s %x", what, read), came)
}

// checkError demands that an error say where in the message it lies.
func checkError(err error, first, last int) *model.Violation {
	if e, ok := errors.AsType[*codec.Error](err); err != nil && (!ok || e.Offset < first || e.Offset > last) {
		return breach(codecRoundTrip, "error out of place", fmt.Sprintf("an error at an offset from %d to %d", first, last), err.Error())
	}
	return nil
}

func checkMessage(p *profile.Profile, octets []byte, from codec.Side) *model.Violation {
	var m codec.Message
	err := p.Decode(&m, slices.Clip(octets), from)
	v := checkError(err, 0, len(octets))
	if v != nil || err != nil && !errors.Is(err, codec.ErrTruncated) {
		return v
	}
	written, err := m.AppendBinary(nil)
	v = differs("message", octets, written, err)
	for i := 0; v == nil && i < len(m.Elements); i++ {
		v = checkElement(p, m.Elements[i])
	}
	return v
}

// rewritten returns the contents of the one element that write appends.
func rewritten(gsm bool, write func(*codec.Builder)) ([]byte, error) {
	// No element of RELEASE is mandatory, so each keeps its identifier.
	h, headerLen := codec.Header{Protocol: codec.Q931, Type: codec.MsgRelease}, 3
	if gsm {
		h.CallRef, headerLen = codec.Transaction(0), 2
	}
	b := codec.NewBuilder(nil, h)
	write(&b)
	octets, err := b.Bytes()
	return octets[min(headerLen+2, len(octets)):], err
}

// checkElement reads the value of e and writes it back. An element that sets spare
// bits may lose them, and only has to be read without harm.
func checkElement(p *profile.Profile, e codec.Element) *model.Violation {
	const extension, spare = 0x80, 0x10
	c := e.Contents
	// plain is that octet 3 ends its group and has no spare bit, and octet 4 ends too.
	plain := len(c) >= 2 && c[0]&(extension|spare) == extension && c[1]&extension != 0
	var exact bool
	var write func(*codec.Builder)
	var err error
	switch {
	case e.Is(codec.IEFacility):
		return checkFacility(p, e)
	case e.Is(codec.IEUserUser):
		var u codec.UserUser
		u, err = e.UserUser()
		exact, write = len(c) > 0, func(b *codec.Builder) { b.UserUser(u) }
	case e.Is(codec.IECause):
		var cause codec.Cause
		cause, err = e.Cause()
		exact = plain || len(c) >= 3 && c[0]&(extension|spare) == 0 && c[1]&c[2]&extension != 0
		write = func(b *codec.Builder) { b.Cause(cause) }
	case e.Is(codec.IEProgressIndicator):
		var progress codec.ProgressIndicator
		progress, err = e.ProgressIndicator()
		exact, write = plain && len(c) == 2, func(b *codec.Builder) { b.ProgressIndicator(progress) }
	case e.Is(codec.IECallState):
		var state codec.CallState
		state, err = e.CallState()
		exact, write = len(c) == 1 && c[0]>>6 == 0, func(b *codec.Builder) { b.CallState(state) }
	}
	if !exact {
		return checkError(err, e.Offset-1, e.Offset+e.Len())
	}
	written, writeErr := rewritten(false, write)
	return differs(e.ID.String(), c, written, cmp.Or(err, writeErr))
}

// carriers are the messages that every standard lays out with room for user data.
var carriers = []codec.MessageType{
	codec.MsgSetup, codec.MsgAlerting, codec.MsgConnect, codec.MsgProgress,
	codec.MsgDisconnect, codec.MsgRelease, codec.MsgReleaseComplete,
}

// values is what a step puts into a message, as far as it does not depend on the target.
type values struct {
	Type     codec.MessageType
	UserUser []string
	MoreData bool
	Cause    codec.CauseValue
	Requests []codec.Request
	Codes    []int32
	IDs      []codec.InvokeID
}

// checkValues is the round trip from values: the octets of a sound step read as the step.
func checkValues(p *profile.Profile, step *scenario.Message, octets []byte) *model.Violation {
	want, sound := valuesOf(p, step)
	if !sound {
		return nil
	}
	var m codec.Message
	err := p.Decode(&m, octets, codec.User)
	got, invokes := values{Type: m.Type}, 0
	for _, e := range m.Elements {
		switch {
		case e.Is(codec.IEUserUser):
			got.UserUser = append(got.UserUser, string(e.Contents))
		case e.Is(codec.IEMoreData):
			got.MoreData = true
		case e.Is(codec.IECause) && want.Cause != 0:
			cause, causeErr := e.Cause()
			got.Cause, err = cause.Value, cmp.Or(err, causeErr)
		case e.Is(codec.IEFacility):
			var f codec.Facility
			err = cmp.Or(err, f.Decode(e))
			for _, c := range slices.DeleteFunc(f.Components, func(c codec.Component) bool { return c.Kind != codec.Invoke }) {
				err = cmp.Or(err, got.addInvoke(p, &c, step, invokes))
				invokes++
			}
		}
	}
	if allowed, came := fmt.Sprintf("%+v", want), fmt.Sprintf("%+v", got); err != nil || allowed != came {
		return breach(codecRoundTrip, "values changed", allowed, fmt.Sprintf("%x, read as %s with the error %v", octets, came, err))
	}
	return nil
}

func isInvoke(c scenario.Component) bool {
	return c.Kind == scenario.Request || c.Kind == scenario.Operation
}

// addInvoke takes c, which is the invoke with the index n among those of the step.
func (v *values) addInvoke(p *profile.Profile, c *codec.Component, step *scenario.Message, n int) error {
	invokes := slices.DeleteFunc(slices.Clone(step.Components), func(c scenario.Component) bool { return !isInvoke(c) })
	if n < len(invokes) && invokes[n].HasID {
		v.IDs = append(v.IDs, c.InvokeID)
	}
	if len(c.Parameter) == 0 || !c.Code.Equal(p.Operation) {
		v.Codes = append(v.Codes, c.Code.Local)
		return nil
	}
	r, err := p.Request.Decode(c)
	v.Requests = append(v.Requests, r)
	return err
}

// valuesOf reports false for a step that is malformed on purpose, or of other operations.
func valuesOf(p *profile.Profile, step *scenario.Message) (v values, sound bool) {
	v = values{Type: step.Type, MoreData: step.MoreData, Cause: step.Cause}
	if step.HasUserUser {
		v.UserUser = []string{string(step.UserUser)}
	}
	for _, c := range step.Components {
		switch {
		case c.Extension != 0 && c.Kind == scenario.Request && !p.Request.Extensible,
			c.Extension != 0 && c.Kind == scenario.Operation && p.Operation.Equal(codec.Code{Local: c.Code}):
			return v, false // The argument of a request is mistyped.
		case c.Kind == scenario.Request && c.Service.Valid():
			v.Requests = append(v.Requests, codec.Request{Service: c.Service, Required: c.Required})
		case c.Kind == scenario.Operation:
			v.Codes = append(v.Codes, c.Code)
		case c.Kind != scenario.Accept && c.Kind != scenario.Reject && c.Kind != scenario.Unrecognized:
			return v, false
		}
		if isInvoke(c) && c.HasID {
			v.IDs = append(v.IDs, c.ID)
		}
	}
	// GSM knows a mandatory element by its place, so it must be there.
	hasMandatory := step.Type == codec.MsgUserInformation && step.HasUserUser || step.Type == codec.MsgFacility && len(step.Components) > 0
	whole := slices.Contains(carriers, step.Type) || p.Protocol != codec.GSMCallControl || hasMandatory
	return v, whole && step.Extra == "" && !step.Bare && step.Cut == 0
}
