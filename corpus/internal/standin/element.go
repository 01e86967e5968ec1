package standin

import "github.com/uusfuzz/uusfuzz/codec"

// A treatment replaces what is private in the contents of an element.
type treatment func(contents []byte)

// The elements whose layout is known. All of any other is private.
var (
	q931Elements = [256]treatment{
		codec.IEBearerCapability:       groups(10),
		codec.IECause:                  cause,
		codec.IECallState:              keep(1),
		codec.IEChannelIdentification:  groups(4),
		codec.IEProgressIndicator:      keep(2),
		codec.IENotificationIndicator:  keep(1),
		codec.IEDisplay:                text.fill,
		codec.IEDateTime:               ones.fill,
		0x2C:                           digits.fill, // Keypad facility
		0x34:                           keep(1),     // Signal
		0x4C:                           number,      // Connected number
		0x4D:                           subaddress,  // Connected subaddress
		codec.IECallingPartyNumber:     number,
		0x6D:                           subaddress, // Calling party subaddress
		codec.IECalledPartyNumber:      number,
		0x71:                           subaddress, // Called party subaddress
		0x73:                           number,     // Original called number
		0x74:                           number,     // Redirecting number
		0x76:                           number,     // Redirection number
		codec.IERestartIndicator:       keep(1),
		codec.IELowLayerCompatibility:  groups(16),
		codec.IEHighLayerCompatibility: groups(3),
		codec.IEUserUser:               func(contents []byte) { userUser(contents) },
	}
	gsmElements = [256]treatment{
		codec.IEBearerCapability:       groups(14),
		codec.IECause:                  cause,
		0x15:                           keep(2), // Call control capabilities
		0x19:                           keep(1), // Alerting pattern
		codec.IEProgressIndicator:      keep(2),
		0x24:                           keep(1),     // Auxiliary states
		0x2C:                           digits.fill, // Keypad facility
		0x2D:                           keep(1),     // Stream identifier
		0x2E:                           keep(1),     // Emergency category
		0x2F:                           keep(1),     // Network call control capabilities
		0x34:                           keep(1),     // Signal
		0x40:                           codecList,
		0x4C:                           bcdNumber,  // Connected number
		0x4D:                           subaddress, // Connected subaddress
		codec.IECallingPartyBCDNumber:  bcdNumber,
		0x5D:                           subaddress, // Calling party subaddress
		codec.IECalledPartyBCDNumber:   bcdNumber,
		0x6D:                           subaddress, // Called party subaddress
		0x74:                           bcdNumber,  // Redirecting party BCD number
		0x75:                           subaddress, // Redirecting party subaddress
		0x7B:                           keep(1),    // Allowed actions
		codec.IELowLayerCompatibility:  groups(16),
		codec.IEHighLayerCompatibility: groups(3),
		codec.IEUserUser:               q931Elements[codec.IEUserUser],
		codec.IESSVersion:              keep(1),
	}
)

// treatmentOf returns nil for an element that is not known.
func treatmentOf(e codec.Element) treatment {
	switch gsm := e.Protocol == codec.GSMCallControl; {
	case e.Codeset != 0:
		return nil
	case e.Format == codec.FormatV:
		return keep(1)
	case e.ID == codec.IEFacility && gsm:
		return components
	case e.ID == codec.IEFacility:
		return facility
	case gsm:
		return gsmElements[e.ID]
	}
	return q931Elements[e.ID]
}

// keep is for an element of at most n octets, none of them private. One that is longer
// is not what it claims to be.
func keep(n int) treatment {
	return func(contents []byte) {
		if len(contents) > n {
			opaque(contents)
		}
	}
}

// lastOfGroup is the extension bit, which ends an octet group (Q.931 4.5.1).
const lastOfGroup = 0x80

// group returns the length of the octet group that opens contents, or 0 if it does not
// end within most octets.
func group(contents []byte, most int) int {
	for i, octet := range contents[:min(len(contents), most)] {
		if octet&lastOfGroup != 0 {
			return i + 1
		}
	}
	return 0
}

// groups is keep for an element that is made of whole octet groups.
func groups(most int) treatment {
	return func(contents []byte) {
		if n := len(contents); n > most || n > 0 && contents[n-1]&lastOfGroup == 0 {
			opaque(contents)
		}
	}
}

// number keeps the type, plan, presentation and reason in front of the digits.
func number(contents []byte) { digits.fill(contents[group(contents, 3):]) }

func bcdNumber(contents []byte) { bcd(contents[group(contents, 2):]) }

func subaddress(contents []byte) {
	const nsap, localIA5 = 0x80, 0x50
	head := group(contents, 1)
	if len(contents) > 1 && contents[0] == nsap && contents[1] == localIA5 {
		head++
	}
	opaque(contents[head:])
}

// cause replaces the diagnostic, which may be a new destination.
func cause(contents []byte) {
	const origin = 2
	head := group(contents, origin)
	if head > 0 {
		head += group(contents[head:], 1)
	}
	opaque(contents[head:])
}

// codecList keeps a bitmap of codecs for each radio system (24.008 10.5.4.32).
func codecList(contents []byte) {
	const systems, bitmap = 3, 2
	for range systems {
		if len(contents) > 2 && contents[1] <= bitmap && 2+int(contents[1]) <= len(contents) {
			contents = contents[2+contents[1]:]
		}
	}
	opaque(contents)
}
