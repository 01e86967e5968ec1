package props

import (
	"errors"
	"slices"
	"testing"

	"github.com/uusfuzz/uusfuzz/model"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func TestEveryProfileChecksCleanWithEveryRuleExercised(t *testing.T) {
	t.Parallel()
	for _, p := range profile.All() {
		report := check(t, builtin.New(), Options{Profile: p, Seed: 1, Runs: 4000})
		if len(report.Findings) > 0 || report.Sequences != 4000 {
			t.Errorf("%s: %d sequences gave %q", p.Name, report.Sequences, repros(report))
		}
		for _, rule := range model.Rules(p) {
			if report.Exercised[rule.Name] == 0 {
				t.Errorf("%s: %s is not exercised", p.Name, rule.Name)
			}
		}
	}
}

// An impostor follows its own profile, whatever it is told.
type impostor struct {
	target.Target
	own *profile.Profile
}

func (i impostor) Reset(_ *profile.Profile, s profile.Settings) error {
	return i.Target.Reset(i.own, s)
}

func (i impostor) Describe() target.Description {
	d := i.Target.Describe()
	d.Settings = []profile.Key{profile.KeyUnsubscribed, profile.KeyUnavailable}
	return d
}

func TestNoProfilePassesForAnother(t *testing.T) {
	t.Parallel()
	for _, own := range profile.All() {
		for _, judged := range profile.All() {
			// JT-Q957.1-a is Q.957's implicit service, and leaves every operation optional.
			if own == judged || judged == profile.PHSCS && !own.IsGSM() {
				continue
			}
			report, err := Check(t.Context(), impostor{builtin.New(), own}, Options{Profile: judged, Seed: 1, Runs: 60})
			if len(report.Findings) == 0 && !errors.Is(err, ErrNoCall) {
				t.Errorf("%s passes for %s: %v", own.Name, judged.Name, err)
			}
		}
	}
}

// With the codings out of the way, the procedures still tell the standards apart.
func TestTheKnownDifferencesAreFound(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		own, judged *profile.Profile
		want        []model.RuleName
	}{
		{profile.Q957, profile.GSM, []model.RuleName{"s1-size-limit", "required-rejected", "s1-network-rejection"}},
		{profile.Q957, profile.PHSAir, []model.RuleName{"s2-required-refused"}},
		{profile.PHSAir, profile.Q957, []model.RuleName{"s2-required-refused"}},
		{profile.GSM, profile.Q957, []model.RuleName{"s1-setup-data", "s1-discard-status", "s1-discard-cause", "flow-from-user"}},
	} {
		own, judged := *test.own, test.judged
		own.Protocol, own.Operation, own.Request = judged.Protocol, judged.Operation, judged.Request
		own.RejectedByNetwork, own.RejectedByUser, own.MaxInvokeID = judged.RejectedByNetwork, judged.RejectedByUser, judged.MaxInvokeID
		own.Procedures = own.Procedures&^profile.Confirmation | judged.Procedures&profile.Confirmation
		var broken []model.RuleName
		for _, f := range check(t, impostor{builtin.New(), &own}, Options{Profile: judged, Seed: 1, Runs: 800}).Findings {
			for _, rule := range append(f.Also, f.Rule) {
				broken = append(broken, rule.Name)
			}
		}
		for _, want := range test.want {
			if !slices.Contains(broken, want) {
				t.Errorf("%s judged as %s breaks %v, but not %s", own.Name, judged.Name, broken, want)
			}
		}
	}
}
