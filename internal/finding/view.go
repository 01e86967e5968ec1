package finding

import (
	"slices"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// behind returns the hit that f is only a view of, or else f.
func behind(f *Finding, hits []*Finding) *Finding {
	steady := func(f *Finding) bool { return f.Failure == nil && f.replays() }
	for _, other := range hits {
		if other != f && steady(f) && steady(other) && isViewOf(f, other) {
			return other
		}
	}
	return f
}

func isViewOf(f, other *Finding) bool {
	return looksLikeFlow(f, other) || looksLikeOrigin(f, other) || isLossUnderSetting(f, other) || followsLostRequest(f, other)
}

func lastStep(s *scenario.Scenario) *scenario.Step { return &s.Steps[len(s.Steps)-1] }

// plainestTransfer is the steps up to USER INFORMATION: SETUP, a response and itself.
const plainestTransfer = 3

// looksLikeFlow reports whether f is the loss, met just as the allowance may be used up.
func looksLikeFlow(f, loss *Finding) bool {
	last := lastStep(f.Scenario)
	if last.Type != codec.MsgUserInformation || isLoss(f.Symptom) || loss.Symptom != model.DataDropped ||
		slices.ContainsFunc(f.Turns[len(f.Turns)-1].Out, func(out codec.Frame) bool { return out.Interface != last.From }) {
		return false
	}
	// A loss of plain data after the plainest path would explain anything.
	specific := len(loss.Turns) > plainestTransfer || len(trait.Of(loss.Scenario)) > 0
	return specific && f.holds(loss.Scenario) ||
		len(loss.Turns) == 1 && hasStrangeDataOf(loss)(*last)
}

// looksLikeOrigin reports whether f is what the other hit does to its data, on a call
// where the model knows only that the data is not as it was sent.
func looksLikeOrigin(f, other *Finding) bool {
	changesAtOnce := !isStray(other.Symptom) && other.Symptom != model.DataDropped && len(other.Turns) == 1
	return isStray(f.Symptom) && changesAtOnce && slices.ContainsFunc(f.Scenario.Steps, hasStrangeDataOf(other))
}

// hasStrangeDataOf returns the test for a step with the data that trips f, unless that is plain.
func hasStrangeDataOf(f *Finding) func(scenario.Step) bool {
	data := lastStep(f.Scenario).UserUser
	return func(step scenario.Step) bool {
		return data != "" && data != trait.PlainData && data != trait.OtherData && step.UserUser == data
	}
}

// followsLostRequest reports whether f's data is unrequested only because the data of its SETUP is lost.
func followsLostRequest(f, loss *Finding) bool {
	return f.Rule.Name == "s1-not-requested" && loss.Symptom == model.DataDropped && len(loss.Turns) == 1 &&
		trait.Covers(&f.Scenario.Steps[0], lastStep(loss.Scenario))
}

// isLossUnderSetting reports whether f loses the data of a clearing message that is also
// lost on a network without f's settings.
func isLossUnderSetting(f, loss *Finding) bool {
	own, want := f.Scenario, *lastStep(loss.Scenario)
	lostInClearing := loss.Symptom == model.DataDropped && want.Type.IsClearing() && len(loss.Turns) <= 2
	moreSettings := own.Settings != loss.Scenario.Settings && trait.CoversSettings(own.Settings, loss.Scenario.Settings)
	if f.Symptom != model.DataDropped || !lostInClearing || !moreSettings {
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
