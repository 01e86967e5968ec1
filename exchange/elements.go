package exchange

import "github.com/uusfuzz/uusfuzz/codec"

// Elements of basic call control that have no bearing on UUS (4.5).
const (
	ieCallIdentity            codec.ElementID = 0x10
	ieNetworkSpecificFacility codec.ElementID = 0x20
	ieKeypadFacility          codec.ElementID = 0x2C
	ieSignal                  codec.ElementID = 0x34
	ieConnectedNumber         codec.ElementID = 0x4C
	ieConnectedSubaddress     codec.ElementID = 0x4D
	ieCallingPartySubaddress  codec.ElementID = 0x6D
	ieCalledPartySubaddress   codec.ElementID = 0x71
	ieRedirectingNumber       codec.ElementID = 0x74
	ieTransitNetwork          codec.ElementID = 0x78
)

func recognized(id codec.ElementID) bool {
	switch id {
	case codec.IEBearerCapability, codec.IECause, ieCallIdentity, codec.IECallState,
		codec.IEChannelIdentification, codec.IEFacility, codec.IEProgressIndicator,
		ieNetworkSpecificFacility, codec.IENotificationIndicator, codec.IEDisplay,
		codec.IEDateTime, ieKeypadFacility, ieSignal, ieConnectedNumber, ieConnectedSubaddress,
		codec.IECallingPartyNumber, ieCallingPartySubaddress, codec.IECalledPartyNumber,
		ieCalledPartySubaddress, ieRedirectingNumber, ieTransitNetwork, codec.IERestartIndicator,
		codec.IELowLayerCompatibility, codec.IEHighLayerCompatibility, codec.IEUserUser,
		codec.IEMoreData, codec.IESendingComplete, codec.IECongestionLevel, codec.IERepeatIndicator:
		return true
	default:
		return false
	}
}

// lastOctet is the extension bit, which is set in the last octet of a group (4.5.1).
const lastOctet = 0x80

// wellFormed checks the elements that the exchange acts on or that a message
// must have. The users are the judges of the rest.
func wellFormed(e *codec.Element) bool {
	switch e.ID {
	case codec.IECause:
		return len(e.Contents) >= 3 || len(e.Contents) == 2 && e.Contents[0]&lastOctet != 0
	case codec.IEBearerCapability:
		return len(e.Contents) >= 2 || len(e.Contents) == 1 && e.Protocol == codec.GSMCallControl
	case codec.IEProgressIndicator:
		return len(e.Contents) >= 2
	case codec.IECallState, codec.IENotificationIndicator:
		return len(e.Contents) >= 1
	default:
		return true
	}
}

// is does what [codec.Element.Is] does, without the copy.
func is(e *codec.Element, id codec.ElementID) bool { return e.ID == id && e.Codeset == 0 }

// find returns the first element id of m, or nil. Only the first counts (5.8.5.2).
func find(m *codec.Message, id codec.ElementID) *codec.Element {
	for i := range m.Elements {
		if e := &m.Elements[i]; is(e, id) {
			return e
		}
	}
	return nil
}

// A callControl is what differs between the basic call control of Q.931's family
// and that of 24.008, as data.
type callControl struct {
	// mandatory holds, by type, the elements that a message from a user must have.
	mandatory [256][]codec.ElementID
	// The elements that cross the network unchanged, in ascending order. All of
	// them sort after Facility and before User-user.
	relayedInSetup, relayedInResponse []codec.ElementID
	// The causes for a damaged mandatory element and for a message out of turn.
	damaged, wrongState codec.CauseValue
	// reportsOptional tells the sender of an optional element that was skipped.
	reportsOptional bool
	// repeatsSetup sends SETUP again on the first expiry of T303.
	repeatsSetup bool
}

var q931Control = callControl{
	mandatory: [256][]codec.ElementID{
		codec.MsgSetup:           {codec.IEBearerCapability},
		codec.MsgProgress:        {codec.IEProgressIndicator},
		codec.MsgNotify:          {codec.IENotificationIndicator},
		codec.MsgUserInformation: {codec.IEUserUser},
		codec.MsgStatus:          {codec.IECause, codec.IECallState},
		codec.MsgDisconnect:      {codec.IECause},
		codec.MsgRelease:         {codec.IECause},
		codec.MsgReleaseComplete: {codec.IECause},
	},
	relayedInSetup: []codec.ElementID{
		codec.IEProgressIndicator, codec.IECallingPartyNumber, ieCallingPartySubaddress,
		codec.IECalledPartyNumber, ieCalledPartySubaddress,
		codec.IELowLayerCompatibility, codec.IEHighLayerCompatibility,
	},
	// A progress indicator is how a caller learns that UUS may not get through (1.7.1).
	relayedInResponse: []codec.ElementID{codec.IEProgressIndicator},
	damaged:           codec.CauseInvalidElementContents,
	wrongState:        codec.CauseWrongCallState,
	reportsOptional:   true,
	repeatsSetup:      true,
}

var relayedInNotify = []codec.ElementID{codec.IENotificationIndicator}
