package selfcheck

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// remoteOperations opens the contents of a Facility element, but not in GSM.
const remoteOperations = 0x91

var lengthForms = []codec.LengthForm{codec.Shortest, codec.Long, 2, codec.Indefinite}

// Facility returns a FACILITY message under p around as much of the components as
// fits. It does without the codec, which is what is being tested.
func Facility(p *profile.Profile, components []byte) []byte {
	if p.Protocol == codec.GSMCallControl {
		components = components[:min(len(components), math.MaxUint8)]
		return append([]byte{0x03, 0x3A, byte(len(components))}, components...)
	}
	components = components[:min(len(components), math.MaxUint8-1)]
	return append([]byte{byte(p.Protocol), 1, 1, 0x62, 0x1C, byte(1 + len(components)), remoteOperations}, components...)
}

func checkFacility(p *profile.Profile, e codec.Element) *model.Violation {
	var f codec.Facility
	err := f.Decode(e)
	if v := checkError(err, e.Offset-1, e.Offset+e.Len()); v != nil || errors.Is(err, codec.ErrContents) {
		return v
	}
	written, writeErr := rewritten(p.Protocol == codec.GSMCallControl, func(b *codec.Builder) { b.Facility(f.Components...) })
	v := cmp.Or(differs("Facility", e.Contents, written, writeErr), checkDamage(&f, err))
	for i := 0; v == nil && i < len(f.Components); i++ {
		if c := &f.Components[i]; c.Damage == nil {
			if v = checkForms(c); v == nil {
				v = checkArgument(p, c)
			}
		}
	}
	return v
}

func gist(c *codec.Component) string {
	return fmt.Sprintf("%v, identifier %d (none: %t), linked %d (%t), code %v, result %t, parameter %x, %v",
		c.Kind, c.InvokeID, c.NoInvokeID, c.LinkedID, c.Linked, c.Code, c.HasResult, c.Parameter, c.Problem)
}

func sameValues(a, b *codec.Component) bool {
	sameInvoke := a.InvokeID == b.InvokeID && a.NoInvokeID == b.NoInvokeID
	sameLink := a.LinkedID == b.LinkedID && a.Linked == b.Linked
	sameContents := a.Code.Equal(b.Code) && a.HasResult == b.HasResult && bytes.Equal(a.Parameter, b.Parameter) && a.Problem == b.Problem
	return a.Kind == b.Kind && sameInvoke && sameLink && sameContents
}

// checkForms writes a sound component in each form of length, and reads it back.
func checkForms(c *codec.Component) *model.Violation {
	var f codec.Facility
	for _, length := range lengthForms {
		other, form := *c, codec.Form{Length: length}
		other.Forms = codec.ComponentForms{Component: length, Result: length, InvokeID: form, LinkedID: form, Code: form, Problem: form}
		contents := other.Append([]byte{remoteOperations})
		err := f.Decode(codec.Element{ID: codec.IEFacility, Contents: contents})
		if err != nil || len(f.Components) != 1 {
			return breach(codecRoundTrip, "component refused", gist(c), fmt.Sprintf("%x, read as %d components with the error %v", contents[1:], len(f.Components), err))
		} else if !sameValues(c, &f.Components[0]) {
			return breach(codecRoundTrip, "component changed", gist(c), fmt.Sprintf("%x, read as %s", contents[1:], gist(&f.Components[0])))
		}
	}
	return nil
}

// checkArgument does the same for the argument of an operation that p has.
func checkArgument(p *profile.Profile, c *codec.Component) *model.Violation {
	first, last := c.ParameterOffset, c.ParameterOffset+len(c.Parameter)
	if op := c.Code.CellOperation(); op != 0 {
		d, err := op.Decode(c)
		if err != nil {
			return checkError(err, first, last)
		}
		again := codec.Component{Kind: c.Kind, Parameter: op.Append(nil, c.Kind, d)}
		if got, err := op.Decode(&again); err != nil || fmt.Sprint(got) != fmt.Sprint(d) {
			return breach(codecRoundTrip, "argument changed", fmt.Sprintf("%+v", d), fmt.Sprintf("%x, read as %+v with the error %v", again.Parameter, got, err))
		}
	}
	if c.Kind != codec.Invoke || !c.Code.Equal(p.Operation) {
		return nil
	}
	r, err := p.Request.Decode(c)
	if err != nil {
		return checkError(err, first, last)
	}
	for i, length := range lengthForms {
		forms := codec.RequestForms{Sequence: length, Service: length, Flag: length, True: [...]uint8{0x01, 0xFF, 0x80, 0x02}[i]}
		again := codec.Component{Parameter: p.Request.Append(nil, r, forms)}
		if got, err := p.Request.Decode(&again); err != nil || got != r {
			return breach(codecRoundTrip, "request changed", r.String(), fmt.Sprintf("%x, read as %v with the error %v", again.Parameter, got, err))
		}
	}
	return nil
}
