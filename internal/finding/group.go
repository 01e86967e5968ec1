package finding

import (
	"cmp"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/finding/trait"
	"github.com/uusfuzz/uusfuzz/model"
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
