// Package isup reads and writes the messages of the ISDN user part (Q.763), as far as
// following a call and its user data needs.
package isup

import "fmt"

// A Type is a message type code (Q.763 Table 4).
type Type uint8

// The messages of a call, and those that end one.
const (
	IAM Type = 0x01
	SAM Type = 0x02
	INR Type = 0x03
	INF Type = 0x04
	COT Type = 0x05
	ACM Type = 0x06
	CON Type = 0x07
	FOT Type = 0x08
	ANM Type = 0x09
	REL Type = 0x0c
	SUS Type = 0x0d
	RES Type = 0x0e
	RLC Type = 0x10
	RSC Type = 0x12
	GRS Type = 0x17
	FAR Type = 0x1f
	FAA Type = 0x20
	FRJ Type = 0x21
	CPG Type = 0x2c
	USR Type = 0x2d
	CFN Type = 0x2f
	FAC Type = 0x33
	SGM Type = 0x38
	APM Type = 0x41
	PRI Type = 0x42
)

// A Name is a parameter name code (Q.763 Table 5).
type Name uint8

// The parameters that are mandatory in some message, or bear on user data.
const (
	endOfOptionalParameters        Name = 0x00
	TransmissionMediumRequirement  Name = 0x02
	CalledPartyNumber              Name = 0x04
	SubsequentNumber               Name = 0x05
	NatureOfConnectionIndicators   Name = 0x06
	ForwardCallIndicators          Name = 0x07
	OptionalForwardCallIndicators  Name = 0x08
	CallingPartysCategory          Name = 0x09
	CallingPartyNumber             Name = 0x0a
	InformationRequestIndicators   Name = 0x0e
	InformationIndicators          Name = 0x0f
	ContinuityIndicators           Name = 0x10
	BackwardCallIndicators         Name = 0x11
	CauseIndicators                Name = 0x12
	CircuitGroupSupervisionType    Name = 0x15
	RangeAndStatus                 Name = 0x16
	FacilityIndicator              Name = 0x18
	UserToUserInformation          Name = 0x20
	SuspendResumeIndicators        Name = 0x22
	EventInformation               Name = 0x24
	CircuitStateIndicator          Name = 0x26
	OptionalBackwardCallIndicators Name = 0x29
	UserToUserIndicators           Name = 0x2a
)

// fixedLength is that of a parameter in the mandatory fixed part.
func (n Name) fixedLength() int {
	switch n {
	case ForwardCallIndicators, BackwardCallIndicators, InformationRequestIndicators, InformationIndicators:
		return 2
	}
	return 1
}

// A format lists the parts of a message (Q.763 clause 4).
type format struct {
	acronym         string
	fixed, variable []Name
	hasOptional     bool
	// ofCircuit says that the message manages circuits, and is of no call.
	ofCircuit bool
}

func ofCall(acronym string, fixed []Name, variable ...Name) format {
	return format{acronym: acronym, fixed: fixed, variable: variable, hasOptional: true}
}

func ofCircuit(acronym string, fixed []Name, variable ...Name) format {
	return format{acronym: acronym, fixed: fixed, variable: variable, ofCircuit: true}
}

var formats = [256]format{
	// ANSI's IAM has a pointer to the user service information where this has the transmission
	// medium requirement. Its other pointers are in the same places, so one format reads both.
	IAM: ofCall("IAM", []Name{NatureOfConnectionIndicators, ForwardCallIndicators, CallingPartysCategory, TransmissionMediumRequirement}, CalledPartyNumber),
	SAM: ofCall("SAM", nil, SubsequentNumber),
	INR: ofCall("INR", []Name{InformationRequestIndicators}),
	INF: ofCall("INF", []Name{InformationIndicators}),
	COT: {acronym: "COT", fixed: []Name{ContinuityIndicators}},
	ACM: ofCall("ACM", []Name{BackwardCallIndicators}),
	CON: ofCall("CON", []Name{BackwardCallIndicators}),
	FOT: ofCall("FOT", nil),
	ANM: ofCall("ANM", nil),
	REL: ofCall("REL", nil, CauseIndicators),
	SUS: ofCall("SUS", []Name{SuspendResumeIndicators}),
	RES: ofCall("RES", []Name{SuspendResumeIndicators}),
	RLC: ofCall("RLC", nil),
	FAR: ofCall("FAR", []Name{FacilityIndicator}),
	FAA: ofCall("FAA", []Name{FacilityIndicator}),
	FRJ: ofCall("FRJ", []Name{FacilityIndicator}, CauseIndicators),
	CPG: ofCall("CPG", []Name{EventInformation}),
	USR: ofCall("USR", nil, UserToUserInformation),
	CFN: ofCall("CFN", nil, CauseIndicators),
	FAC: ofCall("FAC", nil),
	SGM: ofCall("SGM", nil),
	APM: ofCall("APM", nil),
	PRI: ofCall("PRI", nil),

	RSC:  ofCircuit("RSC", nil),
	GRS:  ofCircuit("GRS", nil, RangeAndStatus),
	0x11: ofCircuit("CCR", nil),
	0x13: ofCircuit("BLO", nil),
	0x14: ofCircuit("UBL", nil),
	0x15: ofCircuit("BLA", nil),
	0x16: ofCircuit("UBA", nil),
	0x18: ofCircuit("CGB", []Name{CircuitGroupSupervisionType}, RangeAndStatus),
	0x19: ofCircuit("CGU", []Name{CircuitGroupSupervisionType}, RangeAndStatus),
	0x1a: ofCircuit("CGBA", []Name{CircuitGroupSupervisionType}, RangeAndStatus),
	0x1b: ofCircuit("CGUA", []Name{CircuitGroupSupervisionType}, RangeAndStatus),
	0x24: ofCircuit("LPA", nil),
	0x29: ofCircuit("GRA", nil, RangeAndStatus),
	0x2a: ofCircuit("CQM", nil, RangeAndStatus),
	0x2b: ofCircuit("CQR", nil, RangeAndStatus, CircuitStateIndicator),
	0x2e: ofCircuit("UCIC", nil),
}

func (t Type) String() string {
	if acronym := formats[t].acronym; acronym != "" {
		return acronym
	}
	return fmt.Sprintf("ISUP message 0x%02x", uint8(t))
}

// TypeOf returns the type that has an acronym.
func TypeOf(acronym string) (Type, bool) {
	for t := range formats {
		if formats[t].acronym == acronym && acronym != "" {
			return Type(t), true
		}
	}
	return 0, false
}

// IsOfCall reports whether t is known, and belongs to a call rather than to the upkeep of circuits.
func (t Type) IsOfCall() bool { return formats[t].acronym != "" && !formats[t].ofCircuit }
