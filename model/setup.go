package model

import (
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
	offer, old := j.findOffer(in), j.legs[userKey(in)]
	if offer == nil && (in.CallRef.Flag || old != nil && (!old.released || old.strayed || old.call.loose)) {
		return false
	}
	c := &call{usesUUS: in.usesUUS(), loose: in.form == irregular || old != nil && !old.released}
	// Only calls from A are sure to be routed, and no clause covers a double request.
	c.loose = c.loose || repeatsRequest(in) || in.at != codec.A || in.CallRef.Flag
	j.calls = append(j.calls, c)
	c.calling = j.newLeg(c, userKey(in))
	in.leg = c.calling
	if offer != nil {
		c.called = j.newLeg(c, networkKey(offer))
		offer.leg = c.called
	}
	j.bindOutputs()
	if !j.config.Settings.Unsubscribed.Has(codec.Service1) {
		c.setupData = keep(j.fitting(in))
	}

	if c.loose {
		j.setupLoose(in, offer)
		return true
	}
	j.readComponents(in)
	cleared := j.judgeClearingByNetwork(in)
	switch {
	case offer != nil:
		j.forwardRequests(in, offer)
		j.offerData(in, offer, cleared)
	case !cleared:
		j.judgeStalledSetup(in)
	}
	return true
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

func (j *Judge) findOffer(in *message) *message {
	for _, m := range j.out {
		if m.readable && m.Type == codec.MsgSetup && m.at != in.at && m.CallRef.IsCall() && !m.CallRef.Flag {
			return m
		}
	}
	return nil
}

// judgeStalledSetup judges a SETUP that is neither offered nor cleared.
func (j *Judge) judgeStalledSetup(in *message) {
	c := in.leg.call
	defer c.loosen()
	for _, r := range c.requests {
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
	c.indicated = len(offer.data) > 0 || len(c.setupData) > 0 || requests && len(offer.components) > 0
	c.services[codec.Service1] = inactive
	if c.indicated && !j.config.Settings.Unsubscribed.Has(codec.Service1) {
		c.services[codec.Service1] = uncertain
	}
	if rule, barred := j.barsSetupData(in); barred {
		j.forbidData(rule, in)
	} else {
		j.permitData(setupData, c.setupData, offer)
	}
}

// barsSetupData returns the rule, if any, that bars the data of a SETUP.
func (j *Judge) barsSetupData(in *message) (ruleID, bool) {
	if j.config.Settings.Unsubscribed.Has(codec.Service1) {
		return unsubscribedData, true
	}
	return oversizedData, len(j.fitting(in)) == 0
}

// offerData judges the user data of a SETUP, and works out what becomes of
// service 1. That goes by the SETUP that is delivered (1.5.2.1.4.3).
func (j *Judge) offerData(in, offer *message, cleared bool) {
	c := in.leg.call
	explicit := c.setupRequest(codec.Service1)
	sure := j.declares(profile.Implicit) && !in.damaged
	if explicit != nil {
		sure = !explicit.free
	}
	// No clause says what becomes of the data when the service is unavailable.
	sure = sure && !cleared && !j.config.Settings.Unavailable.Has(codec.Service1)

	switch rule, barred := j.barsSetupData(in); {
	case len(in.data) == 0:
	case barred:
		if j.forbidData(rule, in) && rule == oversizedData && sure && in.form == plain {
			j.expectStatus(discardStatus, in.leg, codec.CauseAccessInformationDiscarded)
		}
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
	case !c.indicated || j.config.Settings.Unsubscribed.Has(codec.Service1):
		c.services[codec.Service1] = inactive
	case sure && explicit == nil:
		c.services[codec.Service1] = activated
	default:
		// Data may come before the acceptance, or after a rejection. No clause
		// says whether it then passes.
		c.services[codec.Service1] = uncertain
	}
}
