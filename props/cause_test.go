package props

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/internal/finding"
	"github.com/uusfuzz/uusfuzz/internal/lab/faults"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

func causes(r *Report) (words []string) {
	for _, f := range r.Findings {
		words = append(words, f.Severity().String()+": "+f.Cause())
	}
	return words
}

func catalogued(t *testing.T, name faults.Name) target.Target {
	t.Helper()
	f, err := faults.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return f.Target()
}

func TestACauseIsToldOnceAndInWordsWorstFirst(t *testing.T) {
	t.Parallel()
	cutAtDelimiter := onData(func(_ *codec.Message, c []byte) []byte {
		if i := bytes.IndexAny(c[1:], ";,"); i >= 0 {
			return c[:1+i]
		}
		return c
	})
	dropAll := dropData(func(*codec.Message, []byte) bool { return true })
	for name, c := range map[string]struct {
		target target.Target
		want   []string
	}{
		"padding":        {wrap(nil, faults.TrimPadding), []string{"major: only if the data ends in a zero octet, 0x09, 0x0a, 0x0d or a space"}},
		"discriminators": {catalogued(t, "few-discriminators"), []string{"major: only if the discriminator is not 0x00, 0x01 or IA5"}},
		"a setting":      {catalogued(t, "subscription-unchecked"), []string{"major: the setting unsubscribed=1 has no effect"}},
		"everywhere":     {wrap(nil, dropAll), []string{"major: any data is dropped, in many messages"}},
		"four at once": {wrap(nil, neverReady, cutAtNUL, cutAtDelimiter, cutAt20), []string{
			"major: only if the data holds ',' or ';'", "major: cut at 20 octets", "major: only if the data holds a zero octet", "minor: as time passes",
		}},
	} {
		if diff := cmp.Diff(c.want, causes(check(t, c.target, Options{Seed: 1, Runs: 600, Suite: ShortSuite}))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func overrun(*codec.Message) error { panic("overrun") }

func TestCrashesAreGroupedByTheFrameAtFault(t *testing.T) {
	t.Parallel()
	x := wrap(func(m *codec.Message) error {
		e, _ := m.Find(codec.IEUserUser)
		if len(e.Contents) > 64 {
			return overrun(m)
		} else if len(e.Contents) == 1 {
			panic("no data")
		}
		return nil
	})
	got := causes(check(t, x, Options{Seed: 1, Runs: 300}))
	if len(got) != 2 || !slices.ContainsFunc(got, func(s string) bool {
		return strings.HasPrefix(s, "critical: panic: overrun, in props.overrun cause_test.go:")
	}) {
		t.Errorf("got %q", got)
	}
}

func TestABaselineHoldsForOtherSeeds(t *testing.T) {
	t.Parallel()
	for _, name := range []faults.Name{"trim-padding", "few-discriminators", "zero-for-empty", "unchecked-bound", "length-counts-header", "x-one-short"} {
		var known []*KnownFault
		for _, f := range check(t, catalogued(t, name), Options{Seed: 1, Runs: 300, Suite: ShortSuite}).Findings {
			for _, part := range finding.Parts(f) {
				known = append(known, &KnownFault{Rule: part.Rule.Name, Scenario: part.Scenario})
			}
		}
		if r := check(t, catalogued(t, name), Options{Seed: 2, Runs: 400, Known: known}); len(known) == 0 || len(r.Findings) > 0 {
			t.Errorf("%s: %d known, and new: %q", name, len(known), repros(r))
		}
	}
}

// An own network has values of its own, and takes no settings.
type own struct {
	target.Target
	values profile.Settings
}

func (x own) Describe() target.Description {
	return target.Description{Profiles: x.Target.Describe().Profiles}
}

func (x own) Reset(p *profile.Profile, _ profile.Settings) error { return x.Target.Reset(p, x.values) }

func TestAValueThatIsLeftOpenIsANoteUntilItIsDeclared(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		profile       *profile.Profile
		values, wrong profile.Settings
	}{
		{profile.GSM, profile.Settings{Burst: 10, Replenishment: 3}, profile.Settings{Burst: 16, Replenishment: 8}},
		{profile.GSM, profile.Settings{Burst: 24, Replenishment: 12}, profile.Settings{Burst: 16, Replenishment: 8}},
		{profile.PHSAir, profile.Settings{Period: 12300 * time.Millisecond}, profile.Settings{Period: 10 * time.Second}},
		{profile.PHSAir, profile.Settings{T1: 15 * time.Second}, profile.Settings{T1: 10 * time.Second}},
	} {
		run := func(declared profile.Settings) *Report {
			return check(t, own{builtin.New(), c.values}, Options{Profile: c.profile, Settings: declared, Seed: 1, Runs: 300, Suite: ShortSuite})
		}
		if r := run(profile.Settings{}); len(r.Findings) > 0 || len(r.Notes) == 0 {
			t.Errorf("%s undeclared: %d notes, and %q", c.values.Words(), len(r.Notes), repros(r))
		}
		if r := run(c.values); len(r.Findings)+len(r.Notes) > 0 {
			t.Errorf("%s declared: %d notes, and %q", c.values.Words(), len(r.Notes), repros(r))
		}
		if r := run(c.wrong); len(r.Findings) == 0 {
			t.Errorf("%s passes as %s", c.values.Words(), c.wrong.Words())
		}
	}
	// No X or Y explains it.
	if r := check(t, wrap(nil, neverReady), Options{Profile: profile.GSM, Seed: 1, Runs: 1, Suite: ShortSuite}); len(r.Findings) != 1 {
		t.Errorf("got %q", repros(r))
	}
}

func TestALossIsToldOnceThoughDataInSetupIsLostToo(t *testing.T) {
	t.Parallel()
	for _, other := range []codec.MessageType{codec.MsgConnect, codec.MsgDisconnect} {
		x := wrap(nil, dropInSetup, dropData(func(m *codec.Message, _ []byte) bool { return m.Type == other }))
		if r := check(t, x, Options{Seed: 1, Runs: 300, Suite: ShortSuite}); len(r.Findings) != 2 {
			t.Errorf("%s: %q", other, repros(r))
		}
	}
}
