package finding

import (
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// views each report whether a hit is only another sight of a fault that is at least as
// grave and as simple: its repro would fail for that fault alone.
var views = []func(h, fault *hit) bool{
	isSameInput, hasItsData, hasItsTraits, isWithoutNeed, holdsItsRepro,
	isOnALaterCall, holdsItsStray, isItsNotice, requiresTheSame, followsItsFlow,
	followsItsLoss, isOtherEndOfStray, isItsDamage, hasAChanceSource, isLossUnderSetting,
}

func (h *hit) isViewOf(fault *hit) bool {
	if h.isOnPath() {
		return h.replays() && fault.replays() && fault.explains(h.Scenario, &h.Fault)
	}
	return h.isSteady() && fault.isSteady() && slices.ContainsFunc(views, func(is func(h, fault *hit) bool) bool { return is(h, fault) })
}

// One input that breaks two rules at once has one cause.
func isSameInput(h, fault *hit) bool {
	return len(h.Turns) == len(fault.Turns) && h.Scenario.String() == fault.Scenario.String()
}

func hasItsData(h, fault *hit) bool {
	if h.trigger == nil || fault.trigger == nil {
		return false
	}
	// Harm that is known in full has a cause of its own.
	isToldApart := h.trigger.values != nil && h.trigger.isSimplest() && isHarm(h.Symptom) && isHarm(fault.Symptom)
	return (!isToldApart || h.isForSize()) && fault.trigger.isIn(h.Scenario)
}

func hasItsTraits(h, fault *hit) bool {
	return fault.cause.kind == oddMessage && !slices.ContainsFunc(fault.traits, func(t trait.Trait) bool { return !slices.Contains(h.traits, t) })
}

// What is unusual in a repro is not the cause of what also happens without it. Only data
// that is harmed for two reasons is common.
func isWithoutNeed(h, fault *hit) bool {
	plain := *h
	if isHarm(h.Symptom) {
		plain.traits = slices.DeleteFunc(slices.Clone(h.traits), trait.Trait.IsDamage)
	} else {
		plain.traits, plain.trigger = nil, nil
	}
	return !h.isPlain() && plain.ownCause() == fault.cause
}

// Under a setting or a further request, the model names another rule for the same deed.
func holdsItsRepro(h, fault *hit) bool {
	return h.Symptom == fault.Symptom && (h.trigger == nil || fault.isPlain()) && fault.trigger == nil && h.holds(fault.Scenario)
}

// A timer that loses the data of a lone call loses that of any.
func isOnALaterCall(h, fault *hit) bool {
	alone := h.cause
	alone.severalCalls = false
	return h.isPlainLoss() && lastStep(h.Scenario).Kind == scenario.Wait && alone == fault.cause
}

// Stray data that takes the place of other data, or is like it, has another symptom.
func holdsItsStray(h, fault *hit) bool {
	isUndue := isStray(h.Symptom) || h.Symptom == model.DataDelivered || isHarm(h.Symptom) && h.Symptom != model.DataDropped
	return isUndue && isStray(fault.Symptom) && setups(fault.Scenario) > 0 && h.Message == fault.Message && h.holds(fault.Scenario)
}

// Data that is wrongly kept or discarded has the notice that goes with that.
func isItsNotice(h, fault *hit) bool {
	isAboutData := fault.Symptom == model.DataDropped || fault.Symptom == model.DataDelivered
	// Odd data may be there to keep clear of the fault.
	if !h.isNotice() || !isAboutData || len(fault.Turns) == 1 || h.evidence.trigger.kind != noTrigger {
		return false
	}
	// Either user may have sent each message of a count.
	n := informationIn(fault.Scenario)
	isSameCount := n > 1 && informationIn(h.Scenario) == n && lastStep(h.Scenario).Type == lastStep(fault.Scenario).Type
	return isSameCount || h.holds(fault.Scenario)
}

// A wrong answer to a required request also lets the call go on.
func requiresTheSame(h, fault *hit) bool {
	if h.Message != fault.Message || h.Message == 0 {
		return false
	}
	preferred := h.Scenario.Clone()
	for i := range preferred.Steps {
		for n := range preferred.Steps[i].Components {
			preferred.Steps[i].Components[n].Required = false
		}
	}
	return preferred.String() == fault.Scenario.String()
}

// restsOnTheBucket reports whether the rule goes by X, Y and T.
func restsOnTheBucket(rule model.RuleName) bool {
	return strings.HasPrefix(string(rule), "flow-") && rule != "flow-from-user"
}

// plainestNotice is the steps up to "receiver ready": SETUP, CONNECT, a burst and a wait.
const plainestNotice = 4

// Once the target's bucket is not the model's, its notices seem wrong too.
func followsItsFlow(h, fault *hit) bool {
	isAboutFlow := restsOnTheBucket(h.Rule.Name)
	if fault.isPlainLoss() && lastStep(fault.Scenario).Type == codec.MsgUserInformation && fault.Rule.Name == "s3-transfer" {
		return isAboutFlow || floods(h.Scenario) && h.Symptom == model.DataDropped
	}
	s := h.Scenario
	standsAlone := h.isPlain() && len(s.Steps) <= plainestNotice && informationIn(s) > s.Settings.Flow(s.Profile).Burst && !floodsTogether(s)
	return isAboutFlow && h.isNotice() && !standsAlone && (fault.cause.kind == sharedBucket || fault.cause.kind == wrongAllowance)
}

// When data is lost, the service that it requests is in doubt. It may turn up later, as a
// lost request may.
func followsItsLoss(h, fault *hit) bool {
	ofData := fault.Symptom == model.DataDropped && (h.Rule.Name == "s1-not-requested" || h.Symptom == model.DataMisplaced)
	ofRequest := fault.Symptom == model.RequestMissing && h.Rule.Name == "request-origin"
	if !ofData && !ofRequest {
		return false
	}
	for earlier := range len(h.Scenario.Steps) - 1 {
		if trait.Explains(fault.Scenario, h.Scenario, earlier) {
			return true
		}
	}
	return false
}

// A buffer that gives one message the data of another also costs a message its own.
func isOtherEndOfStray(h, fault *hit) bool {
	isPair := isStray(h.Symptom) && isHarm(fault.Symptom) || isHarm(h.Symptom) && isStray(fault.Symptom)
	return isPair && h.isPlain() && fault.isPlain() && len(h.Turns) > 2 && shape(h.Scenario) == shape(fault.Scenario)
}

// On a call that the model has lost track of, damaged data is only data that nobody sent.
func isItsDamage(h, fault *hit) bool {
	isInvented := h.Symptom == model.DataInvented || h.evidence.byChance
	return isInvented && fault.cause.kind == damagedData
}

// Stray data is laid to the wrong source if it happens to be like other data.
func hasAChanceSource(h, fault *hit) bool { return h.evidence.byChance && isStray(fault.Symptom) }

// isLossUnderSetting reports whether h loses the data of a clearing message that is also
// lost on a network without h's settings.
func isLossUnderSetting(h, loss *hit) bool {
	own, want := h.Scenario, *lastStep(loss.Scenario)
	lostInClearing := loss.Symptom == model.DataDropped && want.Type.IsClearing() && len(loss.Turns) <= 2
	moreSettings := own.Settings != loss.Scenario.Settings && trait.CoversSettings(own.Settings, loss.Scenario.Settings)
	if h.Symptom != model.DataDropped || !lostInClearing || !moreSettings {
		return false
	}
	for _, step := range slices.Backward(own.Steps) {
		if step.HasUserUser {
			// The shrinker has A send what either user could.
			if want.From == codec.A {
				want.From = step.From
			}
			return trait.Covers(&step, &want)
		}
	}
	return false
}
