package conform

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/conform/walk"
	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
)

// The most transitions in one search for a rule, on a virtual clock and in real time.
const searchSize, realTimeSearchSize = 300, 8

// lead searches around each trial for the rules that the target's own choices kept it
// from: an answer that comes later, say, or another timer.
func (s *Suite) lead(ctx context.Context, rig *walk.Rig, trials []*trial) error {
	if !rig.Offered {
		return nil // No path leads anywhere.
	}
	type search struct {
		rule     model.RuleName
		settings profile.Settings
	}
	failed := map[search]bool{}
	for _, t := range trials {
		// A rule that another trial has reached is worth neither real time nor a way round a fault.
		before := rig.Exercised()
		t.rules = slices.DeleteFunc(t.rules, func(rule model.RuleName) bool {
			return failed[search{rule, t.Settings}] || before[rule] > 0 && (rig.RealTime() || t.faulty)
		})
		if len(t.rules) == 0 {
			continue
		}
		w := &walk.Walk{
			Rig: rig, Setup: walk.Setup{Profile: t.Profile, Settings: t.Settings, Bounds: walk.Bounds{Thorough: true, Deviations: 1, Within: searchSize, Flow: true}},
			Symbols: walk.Near(t.Steps), Seed: t.Steps,
		}
		size := searchSize
		if rig.RealTime() {
			// There is time for a few messages, or for one longer wait.
			if size, w.Timeless = realTimeSearchSize, t.waiting() == 0; !w.Timeless {
				size, w.Symbols = 1, w.Symbols[:0]
			}
		}
		w.Visit = func(step *walk.Transition) error {
			if t.strike(before, rig.Exercised(), step.Result); len(t.rules) == 0 || w.Transitions >= size {
				return walk.ErrEnough
			}
			return s.goOn(ctx)
		}
		if err := cmp.Or(s.goOn(ctx), w.Run(ctx)); err != nil {
			return err
		}
		for _, rule := range t.rules {
			failed[search{rule, t.Settings}] = true
		}
	}
	return nil
}

// Inapplicable returns the rules that the target has no service or setting for, each with
// the reason.
func (s *Suite) Inapplicable() (map[model.RuleName]string, error) {
	cases, err := Cases(s.Profile)
	lacks, applies := map[model.RuleName][]string{}, map[model.RuleName]bool{}
	for i := range cases {
		c := &cases[i]
		var missing []string
		if !c.suits(s.Target.Offers(s.Profile)) {
			for _, set := range c.Needs {
				missing = append(missing, serviceWords(set&^s.Target.Offers(s.Profile)))
			}
		} else if _, key := s.settingsFor(c.Scenario.Settings); key != "" {
			missing = append(missing, fmt.Sprintf("the setting %s", key))
		}
		applies[c.Rule] = applies[c.Rule] || missing == nil
		lacks[c.Rule] = append(lacks[c.Rule], missing...)
	}
	reasons := map[model.RuleName]string{}
	for rule, missing := range lacks {
		slices.Sort(missing)
		// A rule that lacks a setting would not gain from another service.
		if i := slices.IndexFunc(missing, func(m string) bool { return strings.HasPrefix(m, "the setting") }); i >= 0 {
			missing = missing[i:]
		}
		if !applies[rule] {
			reasons[rule] = "the target does not declare " + strings.ReplaceAll(strings.Join(slices.Compact(missing), " or "), " or service ", " or ")
		}
	}
	return reasons, err
}

func serviceWords(set profile.Services) string {
	return "service " + strings.Join(set.Words(), " with ")
}
