package selfcheck

import (
	"encoding/asn1"
	"fmt"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// The identifier octets of X.690 that components use.
const (
	tagInteger, tagOctets, tagNull, tagSequence, tagSet = 0x02, 0x04, 0x05, 0x30, 0x31
	tagLinkedID                                         = 0x80
)

// integer returns one of any length, often at the end of a range.
func (d *draw) integer() int32 {
	return oneOf(d, int32(d.Uint32()), 1<<31-1, -1<<31)>>(8*d.IntN(4)) + oneOf[int32](d, 0, 0, 1, -1)
}

// component writes one, which must be as encoding/asn1 writes its fields (Q.932 8.2.3.1).
// It must read back the same, also with needless octets in its integers and lengths.
func (d *draw) component() {
	c := codec.Component{Kind: codec.Invoke + codec.ComponentKind(d.IntN(4)), InvokeID: codec.InvokeID(d.integer())}
	fields, code := [][]byte{derInteger(tagInteger, int32(c.InvokeID))}, codec.Code{Local: d.integer()}
	parameter := oneOf(d, nil, der(tagOctets, make([]byte, oneOf(d, 1, 110+d.IntN(20), 300))),
		marshal(asn1.RawValue{Class: asn1.ClassContextSpecific, Tag: 31 + d.IntN(200), Bytes: d.octets(d.IntN(60))}))
	switch c.Kind {
	case codec.Invoke, codec.ReturnError:
		if c.Linked = c.Kind == codec.Invoke && d.flip(); c.Linked {
			c.LinkedID = codec.InvokeID(d.integer())
			fields = append(fields, derInteger(tagLinkedID, int32(c.LinkedID)))
		}
		c.Code, c.Parameter, fields = code, parameter, append(fields, derInteger(tagInteger, code.Local), parameter)
	case codec.ReturnResult:
		if c.HasResult = d.flip(); c.HasResult {
			c.Code, c.Parameter, fields = code, parameter, append(fields, der(tagSequence, derInteger(tagInteger, code.Local), parameter))
		}
	case codec.Reject:
		if c.NoInvokeID = d.flip(); c.NoInvokeID {
			c.InvokeID, fields[0] = 0, der(tagNull)
		}
		c.Problem = codec.Problem{Kind: codec.GeneralProblem + codec.ProblemKind(d.IntN(4)), Value: code.Local}
		fields = append(fields, derInteger(byte(c.Problem.Kind), code.Local))
	}
	same(d, gist(&c), fmt.Sprintf("%x", der(byte(c.Kind), fields...)), fmt.Sprintf("%x", c.Append(nil)))

	const longestInteger, mostLengthOctets = 4, 126
	if !c.NoInvokeID {
		c.Forms.InvokeID.Padding = uint8(d.IntN(1 + longestInteger - len(fields[0][2:])))
	}
	c.Forms.Component = oneOf(d, 2, mostLengthOctets, codec.Indefinite)
	octets := c.Append([]byte{remoteOperations})
	var f codec.Facility
	what := fmt.Sprintf("%x", octets[1:])
	if same(d, "the error in "+what, nil, f.Decode(codec.Element{ID: codec.IEFacility, Contents: octets})) {
		got := &f.Components[0]
		same(d, what, gist(&c), gist(got))
		same(d, "the padding in "+what, c.Forms.InvokeID, got.Forms.InvokeID)
		same(d, "the form of "+what, c.Forms.Component, got.Forms.Component)
	}
}

// anyBER checks values that are much like components, as damaged octets seldom are.
func (d *draw) anyBER() {
	var field func(depth int) []byte
	field = func(depth int) []byte {
		if depth < 2 && d.IntN(5) == 0 {
			return der(tagSequence, field(depth+1), field(depth+1))
		}
		return oneOf(d,
			derInteger(tagInteger, 1), derInteger(tagInteger, 2), derInteger(tagLinkedID, 3), der(tagNull), der(tagNull, []byte{0}),
			marshal(asn1.RawValue{Class: asn1.ClassContextSpecific, Tag: oneOf(d, 31, 200, 20_000), Bytes: d.octets(2)}),
			oneOf(d, []byte{tagOctets, 0x80, 0, 0}, []byte{tagOctets, 0x70}, []byte{0x9F, 0x81}), // These are no BER.
		)
	}
	var components []byte
	for range 1 + d.IntN(12) {
		fields := [][]byte{field(0), field(0), field(0)}
		components = append(components, der(0xA0+byte(d.IntN(6)), fields[:oneOf(d, 0, 1, 2, 2, 3)]...)...)
	}
	if p := oneOf(d, profile.Q957, profile.GSM); d.violation == nil {
		d.violation = Octets(p, Facility(p, components))
	}
}

// arguments reads those of the UUS operation and of a cell station's, as encoding/asn1 writes them.
func (d *draw) arguments() {
	syntax, service := oneOf(d, profile.All()...).Request, int32(d.IntN(6)-1)
	further := oneOf(d, nil, der(tagNull), []byte{tagNull})
	c := codec.Component{Kind: codec.Invoke}
	c.Parameter = der(tagSequence, derInteger(byte(syntax.ServiceTag), service), der(byte(syntax.FlagTag), []byte{0}), further)
	_, err := syntax.Decode(&c)
	endsWell := further == nil || syntax.Extensible && structureOf(further) == whole
	legal := service >= 1 && service <= 3 && endsWell
	same(d, fmt.Sprintf("%x is a request", c.Parameter), legal, err == nil)

	const tagDigits, tagElement = 0x81, 0x40 // B-IF2.01 Annexes D and E
	first, second := d.octets(1+d.IntN(3)), d.octets(1+d.IntN(3))
	c.Parameter = der(tagSet, der(tagDigits, first), der(tagDigits, second))
	data, _ := codec.OpDTMF.Decode(&c) // After an error there are no digits.
	same(d, fmt.Sprintf("the digits of %x", c.Parameter), string(slices.Concat(first, second)), string(data.Digits))

	tag, id := oneOf[byte](d, tagElement, tagOctets), oneOf(d, codec.IECallingPartyNumber, codec.IECalledPartyNumber)
	c.Parameter = der(tagSet, der(tag, []byte{byte(id), byte(len(first))}, first))
	data, _ = codec.OpRegistration.Decode(&c) // After an error there is no number.
	same(d, fmt.Sprintf("%x has a calling number", c.Parameter), tag == tagElement && id == codec.IECallingPartyNumber, string(data.Number) == string(first))
}

func (d *draw) objectIdentifier() {
	oid := asn1.ObjectIdentifier{d.IntN(3), d.IntN(40)}
	if oid[0] == 2 {
		oid[1] *= 9 // Only this root has more than 40 arcs.
	}
	for range d.IntN(5) {
		oid = append(oid, int(d.Int32()>>d.IntN(31)))
	}
	local := d.integer()
	same(d, "an object identifier", oid.String(), codec.Code{Local: local, Global: marshal(oid)[2:]}.String())
	same(d, "a local code", fmt.Sprint(local), codec.Code{Local: local}.String())

	arcs := marshal(oid)[2:]
	cut := der(asn1.TagOID, arcs[:d.IntN(len(arcs)+1)])
	_, theirs := asn1.Unmarshal(cut, &oid)
	invoke := der(byte(codec.Invoke), derInteger(tagInteger, 1), cut)
	ours := new(codec.Facility).Decode(codec.Element{ID: codec.IEFacility, Contents: append([]byte{remoteOperations}, invoke...)})
	same(d, fmt.Sprintf("%x is an object identifier", cut), theirs == nil, ours == nil)
}
