package model

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/profile"
)

// channelCauses end a call, or one attempt at it, for want of a B-channel:
// unacceptable, none free, not available, nonexistent (5.1.2, 5.2.3).
var channelCauses = []codec.CauseValue{6, codec.CauseNoChannelAvailable, codec.CauseChannelNotAvailable, 82}

// busyCauses are the reasons for which a network may refuse any call.
var busyCauses = append([]codec.CauseValue{
	codec.CauseUserBusy, codec.CauseNetworkOutOfOrder, codec.CauseTemporaryFailure, codec.CauseSwitchingCongestion,
}, channelCauses...)

// setup takes a SETUP. It reports false if that made no call, because its
// reference is the network's or may still be in use.
func (j *Judge) setup(in *message) bool {
	offer, old := j.findOffer(in.at), j.legs[userKey(in)]
	if offer == nil && !j.isTakenUp(in) && (in.CallRef.Flag || old != nil && (!old.released || old.strayed || old.call.loose)) {
		return false
	}
	c := &call{usesUUS: in.usesUUS(), loose: in.form == irregular || old != nil && !old.released}
	// Only calls from A are sure to be routed, and no clause covers a double request.
	c.loose = c.loose || repeatsRequest(in) || in.at != codec.A || in.CallRef.Flag
	j.addCall(c, in)
	j.beginInterworking(in)
	if offer != nil {
		j.bindOffer(c, offer)
	}
	j.bindOutputs()
	if !j.config.Settings.Unsubscribed.Has(codec.Service1) {
		c.setupData = cloneData(in.fitting())
	}
	switch {
	case j.config.Profile.Has(profile.CellStation) && j.setupFromCellStation(in, offer):
	case c.loose:
		j.setupLoose(in, offer)
		j.await(in, offer)
	default:
		j.readComponents(in)
		j.judgeOffer(in, offer, j.await(in, offer))
	}
	return true
}

// isTakenUp reports whether the network has answered the SETUP in as one for a new call.
func (j *Judge) isTakenUp(in *message) bool {
	return slices.ContainsFunc(j.out, func(m *message) bool {
		return m.readable && networkKey(m) == userKey(in) && (m.Type == codec.MsgSetupAcknowledge || m.Type == codec.MsgCallProceeding)
	})
}

// judgeOffer judges what the network makes of a caller's SETUP in this step: the offer,
// which may be nil, or a refusal. patient says that it may yet do neither.
func (j *Judge) judgeOffer(setup, offer *message, patient bool) {
	cleared := j.judgeClearingByNetwork(setup)
	if j.config.Settings.ZeroScreening {
		j.judgeScreening(setup, offer)
	}
	switch {
	case offer != nil && setup.leg.call.loose:
		j.setupLoose(setup, offer)
	case offer != nil:
		offer.explained = true
		j.forwardRequests(setup, offer)
		j.offerData(setup, offer, cleared)
	case !cleared && !patient:
		j.judgeStalledSetup(setup)
	}
}

// repeatsRequest reports whether a SETUP requests one service twice.
func repeatsRequest(in *message) bool {
	var seen profile.Services
	for i := range in.components {
		s := in.components[i].request.Service
		if seen.Has(s) {
			return true
		}
		seen |= profile.Explicit(s)
	}
	return false
}

// judgeStalledSetup judges a SETUP that is neither offered nor cleared.
func (j *Judge) judgeStalledSetup(in *message) {
	c := in.leg.call
	defer c.loosen()
	for _, r := range c.requests {
		if r.Required && r.screened {
			return
		}
		if r.Required && r.barred && !r.free {
			j.breachCallGoesOn(r, nil)
			return
		}
	}
	// An announcement may stand in for clearing (5.4).
	if j.find(c.calling, codec.MsgProgress) == nil && !c.hasFreeRequest() {
		j.breach(callContinues, notPassedOn, nil, "SETUP to "+in.at.Other().String()+", or a refusal", j.sentTo(c.calling))
	}
}

// setupLoose takes a SETUP of which the network may have understood any part.
func (j *Judge) setupLoose(in, offer *message) {
	c := in.leg.call
	requests := in.damaged || in.foreign || len(in.components) > 0
	if requests {
		c.services = [...]activation{codec.Service1: uncertain, uncertain, uncertain}
	}
	if offer == nil {
		return
	}
	offer.explained = true
	c.indicated = len(offer.data) > 0 || len(c.setupData) > 0 || requests && len(offer.components) > 0
	c.services[codec.Service1] = inactive
	if (c.indicated || j.requestsDespiteDiscard(in)) && !j.config.Settings.Unsubscribed.Has(codec.Service1) {
		c.services[codec.Service1] = uncertain
	}
	if rule, barred := j.barsSetupData(in); barred {
		j.forbidData(rule, in)
	} else {
		j.permitData(setupData, c.setupData, offer)
	}
}

// requestsDespiteDiscard reports whether the data of a SETUP may request service 1 though
// it is not delivered. GSM 04.87 4.1.1 goes by the caller's SETUP alone.
func (j *Judge) requestsDespiteDiscard(in *message) bool {
	return len(in.data) > 0 && j.config.Profile.Has(profile.ImplicitByCaller)
}

// barsSetupData returns the rule, if any, that bars the data of a SETUP.
func (j *Judge) barsSetupData(in *message) (ruleID, bool) {
	if j.config.Settings.Unsubscribed.Has(codec.Service1) {
		return unsubscribedData, true
	}
	if c := in.leg.call; c.forwarded && !c.loose && j.config.Settings.ForwardedDataBarred {
		return forwardingBarred, true
	}
	return oversizedData, len(in.fitting()) == 0
}

// offerData judges the user data of a SETUP, and works out what becomes of
// service 1. That goes by the SETUP that is delivered (1.5.2.1.4.3).
func (j *Judge) offerData(in, offer *message, cleared bool) {
	c := in.leg.call
	explicit := c.setupRequest(codec.Service1)
	sure := j.declares(profile.Implicit) && !in.damaged
	if explicit != nil {
		sure = !explicit.free && !explicit.screened
	}
	// No clause says what becomes of the data when the service is unavailable.
	sure = sure && !cleared && !j.config.Settings.Unavailable.Has(codec.Service1)

	switch rule, barred := j.barsSetupData(in); {
	case len(in.data) == 0:
	case barred:
		if j.forbidData(rule, in) && sure && in.form == plain {
			j.expectSetupNotice(rule, in)
		}
	case sure && c.forwarded:
		j.expectData(forwardedData, in.data[0], offer)
	case sure:
		j.expectData(setupData, in.data[0], offer)
	default:
		j.permitData(setupData, in.data, offer)
	}

	c.indicated = len(offer.data) > 0 || explicit != nil && explicit.forwarded
	switch {
	case len(j.violations) > 0 || offer.peekData() != nil || in.damaged && len(c.setupData) > 0:
		// What the network sent may not be what it believes that it sent.
		c.services[codec.Service1] = uncertain
	case j.config.Settings.Unsubscribed.Has(codec.Service1):
		c.services[codec.Service1] = inactive
	case !c.indicated && j.requestsDespiteDiscard(in):
		c.services[codec.Service1] = uncertain
	case !c.indicated:
		c.services[codec.Service1] = inactive
	case sure && explicit == nil:
		c.services[codec.Service1] = activated
	default:
		// Data may come before the acceptance, or after a rejection. No clause
		// says whether it then passes.
		c.services[codec.Service1] = uncertain
	}
}

// expectSetupNotice demands that the caller is told that the rule barred its data.
func (j *Judge) expectSetupNotice(rule ruleID, in *message) {
	implicit := in.leg.call.setupRequest(codec.Service1) == nil
	switch {
	case rule == oversizedData:
		j.expectNotice(discardStatus, in.leg, codec.CauseAccessInformationDiscarded)
	case rule == unsubscribedData && implicit && j.config.Profile.Has(profile.UnsubscribedNotice):
		j.expectNotice(unsubscribedNotice, in.leg, codec.CauseFacilityNotSubscribed, codec.CauseAccessInformationDiscarded)
	}
}
