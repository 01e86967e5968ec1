package uus

import (
	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/model/internal/rules"
)

// An Activation says whether a service is in effect on a call.
type Activation uint8

// Uncertain is for where the text is silent: transfer and discard both pass.
const (
	Inactive Activation = iota
	Uncertain
	Activated
)

// CarriesService1 reports whether a user may put service 1 data in a message of type t.
func CarriesService1(t codec.MessageType) bool {
	return t == codec.MsgSetup || IsAlertingOrConnect(t) || t.IsClearing()
}

// MayDeliver is [CarriesService1] for the network.
func MayDeliver(t codec.MessageType) bool { return CarriesService1(t) || t == codec.MsgProgress }

// DeliveryRule returns the rule under which the data in a message of type t is delivered.
func DeliveryRule(t codec.MessageType) rules.ID {
	switch t {
	case codec.MsgSetup:
		return rules.S1SetupData
	case codec.MsgAlerting:
		return rules.S1AlertingData
	case codec.MsgConnect:
		return rules.S1ConnectData
	default:
		return rules.S1ClearingData
	}
}

// IsAlertingOrConnect reports whether t is a response that reaches the caller.
func IsAlertingOrConnect(t codec.MessageType) bool {
	return t == codec.MsgAlerting || t == codec.MsgConnect
}

// IsResponse reports whether a called user takes a call with a message of type t.
func IsResponse(t codec.MessageType) bool {
	return t == codec.MsgCallProceeding || IsAlertingOrConnect(t)
}

// IsRepeatable reports whether a timer of basic call control may repeat a message of type t.
func IsRepeatable(t codec.MessageType) bool {
	return t == codec.MsgSetup || t == codec.MsgConnect || t == codec.MsgDisconnect || t == codec.MsgRelease
}

// IsRestatement reports whether a message of type then may say again what one of
// type first said.
func IsRestatement(first, then codec.MessageType) bool {
	return first == then && IsRepeatable(then) || first.IsClearing() && then.IsClearing()
}

// IsLastChance reports whether a message of type t is the last that may answer a request in SETUP for s.
func IsLastChance(t codec.MessageType, s codec.Service) bool {
	return t == codec.MsgConnect || t == codec.MsgAlerting && s == codec.Service2
}

var answerCarriers = [...][]codec.MessageType{
	{codec.MsgFacility},
	codec.Service1: {codec.MsgAlerting, codec.MsgConnect},
	codec.Service2: {codec.MsgAlerting},
	codec.Service3: {codec.MsgConnect},
}

// AnswerCarriers returns the messages, besides those of clearing, that may hold a user's
// answer to a request for s, in SETUP or else in an active call (1.5.2.n.4, 1.5.2.3.6).
func AnswerCarriers(s codec.Service, inSetup bool) []codec.MessageType {
	if !inSetup {
		return answerCarriers[0]
	}
	return answerCarriers[s]
}

var (
	// ChannelCauses end a call, or one attempt at it, for want of a B-channel:
	// unacceptable, none free, not available, nonexistent (5.1.2, 5.2.3).
	ChannelCauses = []codec.CauseValue{6, codec.CauseNoChannelAvailable, codec.CauseChannelNotAvailable, 82}
	// BusyCauses are the reasons for which a network may refuse any call.
	BusyCauses = append([]codec.CauseValue{
		codec.CauseUserBusy, codec.CauseNetworkOutOfOrder, codec.CauseTemporaryFailure, codec.CauseSwitchingCongestion,
	}, ChannelCauses...)
	// UnknownMessageCauses are those of a STATUS for a message that is not known, or not expected (5.8.4).
	UnknownMessageCauses = []codec.CauseValue{codec.CauseMessageTypeUnknown, codec.CauseMessageUnexpected, codec.CauseWrongCallState}
)
