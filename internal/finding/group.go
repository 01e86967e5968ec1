package finding

import (
	"cmp"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/scenario"
)

// group returns one finding for each cause among the minimal hits.
func group(hits []*Finding) []*Finding {
	keyOf := causesAmong(hits)
	var findings []*Finding
	byCause, byScenario := map[cause]*Finding{}, map[string]cause{}
	for _, f := range hits {
		// One input that breaks two rules at once has one cause.
		key, seen := byScenario[f.Scenario.String()]
		if !seen {
			key = keyOf(behind(f, hits))
			byScenario[f.Scenario.String()] = key
		}
		if known := byCause[key]; known != nil {
			known.absorb(f)
			continue
		}
		first := *f
		byCause[key], findings = &first, append(findings, &first)
	}
	slices.SortStableFunc(findings, func(a, b *Finding) int {
		rules := model.RulesFor(a.Scenario.Profile, a.Scenario.Role)
		return cmp.Or(slices.Index(rules, a.Rule)-slices.Index(rules, b.Rule), strings.Compare(a.Scenario.String(), b.Scenario.String()))
	})
	return findings
}

// causesAmong returns the cause of a hit, in the light of all the others.
func causesAmong(hits []*Finding) func(*Finding) cause {
	// A trait that loses data hides what the target would do with that data. It
	// may so be needed to show another fault, without being its cause.
	var masks []trait.Trait
	for _, f := range hits {
		if traits := trait.Of(f.Scenario); isLoss(f.Symptom) && len(traits) == 1 && f.replays() {
			masks = append(masks, traits[0])
		}
	}
	// A malformed step is not the cause of what also happens without one.
	sound := map[cause]bool{}
	for _, f := range hits {
		if traits := trait.Of(f.Scenario); !slices.ContainsFunc(traits, trait.Trait.IsDamage) {
			sound[causeOf(f, traits, masks)] = true
		}
	}
	return func(f *Finding) cause {
		if key := causeOf(f, slices.DeleteFunc(trait.Of(f.Scenario), trait.Trait.IsDamage), masks); sound[key] && f.Failure == nil {
			return key
		}
		return causeOf(f, trait.Of(f.Scenario), masks)
	}
}

// absorb adds the hits of another fault with the same cause, and keeps the simpler repro.
func (f *Finding) absorb(other *Finding) {
	f.Hits += other.Hits
	f.accepted = slices.Concat(f.accepted, other.accepted)
	rules := slices.Concat(f.Also, []model.Rule{f.Rule, other.Rule})
	size := func(f *Finding) []int {
		return slices.Concat([]int{len(f.Turns)}, trait.Size(f.Scenario), []int{len(f.Scenario.String())})
	}
	if slices.Compare(size(other), size(f)) < 0 {
		f.Fault, f.Scenario, f.Turns = other.Fault, other.Scenario, other.Turns
	}
	f.Also = slices.DeleteFunc(model.RulesFor(f.Scenario.Profile, f.Scenario.Role), func(r model.Rule) bool {
		return r.Name == f.Rule.Name || !hasRule(rules, r.Name)
	})
}

func hasRule(rules []model.Rule, name model.RuleName) bool {
	return slices.ContainsFunc(rules, func(r model.Rule) bool { return r.Name == name })
}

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
