package scenario

import (
	"bytes"
	"encoding/asn1"
)

// The context-specific tags of a DTMF signal (B-IF2.01 D.1), and of a field that no
// standard defines.
const (
	signalTag    = 1
	extensionTag = 20
)

// extension returns the further field of c, or nil.
func (c *Component) extension() []byte {
	if c.Extension == 0 {
		return nil
	}
	return field(extensionTag, bytes.Repeat([]byte{'a'}, int(c.Extension)))
}

// splitSignals returns an argument of DTMF with one field for each signal.
func splitSignals(signals Octets) []byte {
	set := asn1.RawValue{Tag: asn1.TagSet, IsCompound: true}
	for _, signal := range []byte(signals) {
		set.Bytes = append(set.Bytes, field(signalTag, []byte{signal})...)
	}
	return marshal(set)
}

// spoil makes a wrong result of the right one, in place.
func (f Flaw) spoil(result []byte) []byte {
	last := max(len(result)-1, 0)
	if f == OctetMissing {
		return result[:last]
	}
	for i := range result {
		chosen := f == FirstOctet && i == 0 || f == LastOctet && i == last
		if f == EveryOctet || chosen {
			result[i] = ^result[i]
		}
	}
	return result
}

func field(tag int, contents []byte) []byte {
	return marshal(asn1.RawValue{Class: asn1.ClassContextSpecific, Tag: tag, Bytes: contents})
}

func marshal(v asn1.RawValue) []byte {
	octets, _ := asn1.Marshal(v) // Any raw value can be written.
	return octets
}
