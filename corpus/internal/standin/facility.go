package standin

import (
	"bytes"
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// hasProfile reports whether a Facility element of Q.932 opens with a protocol profile
// that BER follows: remote operations, CMIP, ACSE or QSIG's networking extensions.
func hasProfile(contents []byte) bool {
	return len(contents) > 0 && slices.Contains([]byte{0x91, 0x92, 0x93, 0x9F}, contents[0])
}

func facility(contents []byte) {
	if hasProfile(contents) {
		components(contents[1:])
	} else {
		opaque(contents)
	}
}

// decode returns the components in octets, whose storage they share. What QSIG puts in
// front of them comes as damaged ones.
func decode(octets []byte) []codec.Component {
	var f codec.Facility
	_ = f.Decode(codec.Element{ID: codec.IEFacility, Protocol: codec.GSMCallControl, Contents: octets}) // Each has its own Damage.
	return f.Components
}

func components(octets []byte) {
	list := decode(octets)
	if slices.ContainsFunc(list, isForeign) {
		opaque(octets)
		return
	}
	for _, c := range list {
		if c.Damage != nil {
			values(c.Damage.Octets, 0)
			continue
		}
		public := 0
		if c.Kind == codec.Invoke && slices.ContainsFunc(profile.All(), func(p *profile.Profile) bool { return p.Operation.Equal(c.Code) }) {
			public = 2 // the service and its flag
		}
		values(c.Parameter, public)
		if !isStandard(c.Code) {
			ones.fill(c.Code.Global)
		}
	}
}

// isForeign reports whether c has a tag that no Facility element holds.
func isForeign(c codec.Component) bool {
	const extension, networkProfile, interpretation = 0xAA, 0x92, 0x8B
	isROSE := c.Kind >= codec.Invoke && c.Kind <= codec.Reject
	return !isROSE && c.Kind != extension && c.Kind != networkProfile && c.Kind != interpretation
}

// The arcs under which ITU-T, ETSI, ECMA and ANSI name operations and errors.
var standardArcs = []string{"\x00", "\x04\x00", "\x2b\x0c", "\x2a\x86\x48\xce\x15"}

func isStandard(c codec.Code) bool {
	const below = 4
	return c.Equal(profile.PHSAir.Operation) || c.CellOperation() != 0 || c.CellError() != 0 ||
		slices.ContainsFunc(standardArcs, func(arc string) bool {
			return bytes.HasPrefix(c.Global, []byte(arc)) && len(c.Global) <= len(arc)+below
		})
}

const (
	tagBoolean    codec.Tag = 0x01
	tagInteger    codec.Tag = 0x02
	tagBitString  codec.Tag = 0x03
	tagOID        codec.Tag = 0x06
	tagEnumerated codec.Tag = 0x0A
	// tagElement holds an element of Q.931 (Q.932 8.2.3.1.3).
	tagElement codec.Tag = 0x40

	constructed, highTagNumber = 0x20, 0x1F
	more                       = 0x80
)

// A leaf is a primitive value of BER.
type leaf struct {
	tag      codec.Tag
	contents []byte
}

// values replaces the leaves of BER values, and keeps their tags and lengths. So many
// leaves at the start are public, if they have one octet.
func values(octets []byte, public int) {
	var leaves []leaf
	if _, sound := walk(octets, false, &leaves); !sound {
		// Text can pass for tags and lengths for a while, so only an outline that fits stays.
		head, length := header(octets)
		if head+length != len(octets) {
			head = 0
		}
		opaque(octets[head:])
		return
	}
	for i, l := range leaves {
		switch n := len(l.contents); {
		case n == 0, n == 1 && (i < public || l.tag == tagBoolean || l.tag == tagEnumerated):
		case l.tag == tagBitString:
			clear(l.contents)
		case l.tag == tagInteger, l.tag == tagOID, n == 1 && kindOf(l.contents) == binary:
			ones.fill(l.contents)
		case l.tag == tagElement && n > 2 && int(l.contents[1]) == n-2 && q931Elements[l.contents[0]] != nil:
			q931Elements[l.contents[0]](l.contents[2:])
		default:
			opaque(l.contents)
		}
	}
}

// walk gathers the leaves of the values in octets. If open is set they end at two zero
// octets, and it returns what follows those.
func walk(octets []byte, open bool, leaves *[]leaf) (rest []byte, sound bool) {
	for len(octets) > 0 {
		if rest, ended := bytes.CutPrefix(octets, []byte{0, 0}); ended && open {
			return rest, true
		}
		head, length := header(octets)
		switch tag := codec.Tag(octets[0]); {
		case head == 0, length == indefinite && tag&constructed == 0:
			return nil, false
		case length == indefinite:
			if octets, sound = walk(octets[head:], true, leaves); !sound {
				return nil, false
			}
			continue
		case tag&constructed == 0:
			*leaves = append(*leaves, leaf{tag, octets[head : head+length]})
		default:
			if _, sound = walk(octets[head:head+length], false, leaves); !sound {
				return nil, false
			}
		}
		octets = octets[head+length:]
	}
	return nil, !open
}

const indefinite = -1

// header returns the size of the tag and length that open b, and that length. The size
// is 0 if the value does not fit, or has a tag long enough to say something.
func header(b []byte) (size, length int) {
	if size = 1; len(b) > 1 && b[0]&highTagNumber == highTagNumber {
		if size++; b[1]&more != 0 {
			return 0, 0
		}
	}
	if size >= len(b) {
		return 0, 0
	}
	length, size = int(b[size]), size+1
	if count := length - more; count == 0 {
		return size, indefinite
	} else if count > 0 && size+count <= len(b) {
		length = 0
		for _, octet := range b[size : size+count] {
			length = min(length<<8|int(octet), len(b))
		}
		size += count
	} else if count > 0 {
		return 0, 0
	}
	if size+length > len(b) {
		return 0, 0
	}
	return size, length
}
