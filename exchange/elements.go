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

// wellFormed checks the elements that the exchange acts on or that a message
// must have. The users are the judges of the rest.
func wellFormed(e codec.Element) bool {
	switch e.ID {
	case codec.IECause:
		_, err := e.Cause()
		return err == nil
	case codec.IEBearerCapability, codec.IEProgressIndicator:
		return len(e.Contents) >= 2
	case codec.IECallState, codec.IENotificationIndicator:
		return len(e.Contents) >= 1
	default:
		return true
	}
}

var mandatoryElements = map[codec.MessageType][]codec.ElementID{
	codec.MsgSetup:           {codec.IEBearerCapability},
	codec.MsgProgress:        {codec.IEProgressIndicator},
	codec.MsgNotify:          {codec.IENotificationIndicator},
	codec.MsgUserInformation: {codec.IEUserUser},
	codec.MsgStatus:          {codec.IECause, codec.IECallState},
	codec.MsgDisconnect:      {codec.IECause},
	codec.MsgRelease:         {codec.IECause},
	codec.MsgReleaseComplete: {codec.IECause},
}

// mandatory returns the elements that a message from the user of l must have.
func mandatory(t codec.MessageType, l *leg) []codec.ElementID {
	if t.IsClearing() && t != codec.MsgDisconnect && !l.isUp() {
		// Only as the first clearing message do these two need a cause.
		return nil
	}
	return mandatoryElements[t]
}

// The elements that cross the network unchanged, in ascending order. All of
// them sort after Facility and before User-user.
var (
	relayedInSetup = []codec.ElementID{
		codec.IEProgressIndicator, codec.IECallingPartyNumber, ieCallingPartySubaddress,
		codec.IECalledPartyNumber, ieCalledPartySubaddress,
		codec.IELowLayerCompatibility, codec.IEHighLayerCompatibility,
	}
	// A progress indicator is how a caller learns that UUS may not get through (1.7.1).
	relayedInResponse = []codec.ElementID{codec.IEProgressIndicator}
	relayedInNotify   = []codec.ElementID{codec.IENotificationIndicator}
)
