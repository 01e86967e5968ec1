package codec

import "strconv"

// A CauseValue says why a message was sent (Q.850).
type CauseValue uint8

// The cause values that UUS and basic call control use.
const (
	CauseNormalClearing             CauseValue = 16
	CauseUserBusy                   CauseValue = 17
	CauseNoUserResponding           CauseValue = 18
	CauseNoAnswer                   CauseValue = 19
	CauseCallRejected               CauseValue = 21
	CauseNonSelectedUserClearing    CauseValue = 26
	CauseFacilityRejected           CauseValue = 29
	CauseResponseToStatusEnquiry    CauseValue = 30
	CauseNormalUnspecified          CauseValue = 31
	CauseNoChannelAvailable         CauseValue = 34
	CauseNetworkOutOfOrder          CauseValue = 38
	CauseTemporaryFailure           CauseValue = 41
	CauseSwitchingCongestion        CauseValue = 42
	CauseAccessInformationDiscarded CauseValue = 43
	CauseChannelNotAvailable        CauseValue = 44
	CauseResourceUnavailable        CauseValue = 47
	CauseFacilityNotSubscribed      CauseValue = 50
	CauseServiceNotAvailable        CauseValue = 63
	CauseFacilityNotImplemented     CauseValue = 69
	CauseInvalidCallReference       CauseValue = 81
	CauseMandatoryElementMissing    CauseValue = 96
	CauseMessageTypeUnknown         CauseValue = 97
	CauseMessageUnexpected          CauseValue = 98
	CauseElementUnknown             CauseValue = 99
	CauseInvalidElementContents     CauseValue = 100
	CauseWrongCallState             CauseValue = 101
	CauseTimerExpiry                CauseValue = 102
	CauseProtocolError              CauseValue = 111
)

var causeNames = map[CauseValue]string{
	CauseNormalClearing:             "normal call clearing",
	CauseUserBusy:                   "user busy",
	CauseNoUserResponding:           "no user responding",
	CauseNoAnswer:                   "no answer from user",
	CauseCallRejected:               "call rejected",
	CauseNonSelectedUserClearing:    "non-selected user clearing",
	CauseFacilityRejected:           "facility rejected",
	CauseResponseToStatusEnquiry:    "response to STATUS ENQUIRY",
	CauseNormalUnspecified:          "normal, unspecified",
	CauseNoChannelAvailable:         "no circuit/channel available",
	CauseNetworkOutOfOrder:          "network out of order",
	CauseTemporaryFailure:           "temporary failure",
	CauseSwitchingCongestion:        "switching equipment congestion",
	CauseAccessInformationDiscarded: "access information discarded",
	CauseChannelNotAvailable:        "requested circuit/channel not available",
	CauseResourceUnavailable:        "resource unavailable, unspecified",
	CauseFacilityNotSubscribed:      "requested facility not subscribed",
	CauseServiceNotAvailable:        "service or option not available, unspecified",
	CauseFacilityNotImplemented:     "requested facility not implemented",
	CauseInvalidCallReference:       "invalid call reference value",
	CauseMandatoryElementMissing:    "mandatory information element is missing",
	CauseMessageTypeUnknown:         "message type non-existent or not implemented",
	CauseMessageUnexpected:          "message not compatible with call state or not implemented",
	CauseElementUnknown:             "information element non-existent or not implemented",
	CauseInvalidElementContents:     "invalid information element contents",
	CauseWrongCallState:             "message not compatible with call state",
	CauseTimerExpiry:                "recovery on timer expiry",
	CauseProtocolError:              "protocol error, unspecified",
}

// Name returns what the value stands for, or "" if this package does not know.
func (v CauseValue) Name() string { return causeNames[v] }

func (v CauseValue) String() string { return "#" + strconv.Itoa(int(v)) }

// A Location says where a cause or a progress indicator arose.
type Location uint8

// The locations at the two ends of a call through one public network.
const (
	LocationUser         Location = 0
	LocationPublicLocal  Location = 2
	LocationPublicRemote Location = 4
)

// A CodingStandard says whose table a value comes from; 0 is the ITU-T's.
type CodingStandard uint8

// Cause is the contents of a Cause element.
type Cause struct {
	Coding   CodingStandard
	Location Location
	// Recommendation is octet 3a as sent, or 0 when it is absent.
	Recommendation uint8
	Value          CauseValue
	Diagnostic     []byte
}

// Cause reads a Cause element.
func (e Element) Cause() (c Cause, err error) {
	if err = e.need(IECause, 2); err != nil {
		return c, err
	}
	rest := e.Contents[1:]
	if e.Contents[0]&topBit == 0 {
		if err = e.need(IECause, 3); err != nil {
			return c, err
		}
		c.Recommendation, rest = rest[0], rest[1:]
	}
	c.Coding, c.Location = splitOrigin(e.Contents[0])
	c.Value = CauseValue(rest[0] &^ topBit)
	if len(rest) > 1 {
		c.Diagnostic = rest[1:]
	}
	return c, nil
}

// Cause appends a Cause element.
func (b *Builder) Cause(c Cause) {
	at := b.open(IECause)
	if origin := joinOrigin(b.coding(c.Coding), c.Location); c.Recommendation == 0 {
		b.buf = append(b.buf, origin)
	} else {
		b.buf = append(b.buf, origin&^topBit, c.Recommendation)
	}
	b.buf = append(append(b.buf, topBit|byte(c.Value)), c.Diagnostic...)
	b.close(at)
}

// splitOrigin reads octet 3 of Cause and of Progress indicator.
func splitOrigin(octet byte) (CodingStandard, Location) {
	return CodingStandard(octet >> 5 & 3), Location(octet & 0x0F)
}

func joinOrigin(c CodingStandard, l Location) byte {
	return topBit | byte(c&3)<<5 | byte(l&0x0F)
}
