package isup

import "strings"

// Find returns the value of the first parameter with a name, or nil.
func (m *Message) Find(name Name) []byte {
	for _, p := range m.Parameters {
		if p.Name == name {
			return p.Value
		}
	}
	return nil
}

// first returns the first octet of a parameter, or 0.
func (m *Message) first(name Name) byte {
	if value := m.Find(name); len(value) > 0 {
		return value[0]
	}
	return 0
}

// IsAlerting reports whether an ACM says "subscriber free" (Q.763 3.5), or a CPG "alerting" (3.21).
func (m *Message) IsAlerting() bool {
	const calledPartysStatus, subscriberFree = 0x0c, 0x04
	const eventIndicator, alerting = 0x7f, 0x01
	if m.Type == CPG && m.first(EventInformation)&eventIndicator == alerting {
		return true
	}
	return m.Type == ACM && m.first(BackwardCallIndicators)&calledPartysStatus == subscriberFree
}

// IsSegmented reports whether m says that an SGM follows with the rest of it (Q.763 3.37, 3.38).
func (m *Message) IsSegmented() bool {
	const simpleSegmentation = 0x04
	return (m.first(OptionalForwardCallIndicators)|m.first(OptionalBackwardCallIndicators))&simpleSegmentation != 0
}

// SaysDiscarded reports whether m says "user-to-user information discarded by the network" (Q.763 3.60).
func (m *Message) SaysDiscarded() bool {
	const responseThatDiscards = 0x81
	return m.first(UserToUserIndicators)&responseThatDiscards == responseThatDiscards
}

// RequestsService1 reports whether m asks for service 1 explicitly (Q.763 3.60).
func (m *Message) RequestsService1() bool {
	const responseAndRequested, requested = 0x05, 0x04
	return m.first(UserToUserIndicators)&responseAndRequested == requested
}

// Cause returns the cause value (Q.850 2.2.5), or 0.
func (m *Message) Cause() uint8 {
	const lastOfGroup = 0x80
	value, at := m.Find(CauseIndicators), 1
	if m.first(CauseIndicators)&lastOfGroup == 0 {
		at++ // the recommendation
	}
	if at >= len(value) {
		return 0
	}
	return value[at] &^ lastOfGroup
}

// Range returns how many circuits after its own a message of a circuit group is about (Q.763 3.43).
func (m *Message) Range() Circuit { return Circuit(m.first(RangeAndStatus)) }

// The coding of a number (Q.763 3.9, 3.10, 3.51).
const (
	addressSignals = "0123456789ABCDEF"
	endOfPulsing   = "F"
	oddSignals     = 0x80
)

// signalsAt returns where the address signals of a number start.
func (n Name) signalsAt() int {
	if n == SubsequentNumber {
		return 1
	}
	return 2
}

// Number returns the digits of the called party, calling party or subsequent number, or "".
func (m *Message) Number(name Name) string {
	value := m.Find(name)
	if len(value) <= name.signalsAt() {
		return ""
	}
	digits := make([]byte, 0, 32)
	for _, pair := range value[name.signalsAt():] {
		digits = append(digits, addressSignals[pair&0x0f], addressSignals[pair>>4])
	}
	if value[0]&oddSignals != 0 {
		digits = digits[:len(digits)-1]
	}
	return strings.TrimSuffix(string(digits), endOfPulsing)
}

// Number returns a national number of the E.164 plan as a parameter. What is no address signal is left out.
func Number(name Name, digits string) Parameter {
	const national, e164 = 0x03, 0x10
	value := []byte{national, e164}
	if name == SubsequentNumber {
		value = []byte{0}
	}
	for _, digit := range digits {
		signal := strings.IndexRune(addressSignals, digit)
		switch {
		case signal < 0:
			continue
		case value[0]&oddSignals == 0:
			value = append(value, byte(signal))
		default:
			value[len(value)-1] |= byte(signal) << 4
		}
		value[0] ^= oddSignals
	}
	return Parameter{name, value}
}
