// Package uustest checks a stack that is written in Go from its own tests. Implement
// [target.Target] and call [Check]:
//
//	func TestUUS(t *testing.T) { uustest.Check(t, newStack()) }
//
// Each fault fails the test with its clause and a ladder diagram, and is saved as a
// minimal scenario in testdata/uusfuzz. Every later run plays those first, so a saved
// fault stays a test once it is fixed. The known faults in uus-known.txt, in the package's
// folder or the nearest above it in the module, do not fail a test.
//
// The package adds no flags. It reads these environment variables:
//
//	UUSFUZZ_SEED      the seed, or "random"; by default 1
//	UUSFUZZ_RUNS      how many sequences to play under each profile
//	UUSFUZZ_TIME      how long to search under each profile, at most
//	UUSFUZZ_TIMEOUT   how long one call of your code may take before the test ends as hung
//	UUSFUZZ_FINDINGS  the folder for the scenarios, in place of testdata/uusfuzz
//	UUSFUZZ_CORPUS    further corpora, such as those that uusfuzz import writes
//	UUSFUZZ_KNOWN     further files of known faults
//	UUSFUZZ_ACCEPT    a reason with which to add the new findings to the known faults
//	UUSFUZZ_REPLAY    one scenario file to play, in place of the search
//
// [CheckCodec] and [CheckLimiter] test a User-user codec and a token bucket alone.
package uustest

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
	"github.com/uusfuzz/uusfuzz/profile"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/target"
)

const seedVariable, runsVariable, timeVariable = "UUSFUZZ_SEED", "UUSFUZZ_RUNS", "UUSFUZZ_TIME"

// Check searches x for faults under each profile that it declares. It plays
// [props.DefaultRuns] sequences of a fixed seed under each, or a tenth with -short.
func Check(tb testing.TB, x target.Target) {
	tb.Helper()
	CheckWith(tb, x, props.Options{})
}

// CheckWith is [Check] with options, such as one profile, a higher X and Y, or known
// faults. The environment variables override their seed and runs.
func CheckWith(tb testing.TB, x target.Target, o props.Options) {
	tb.Helper()
	x = watchTarget(tb, x)
	profiles, err := profilesOf(x, o)
	accepted, knownErr := knownFaults()
	if err = errors.Join(err, knownErr, settle(&o)); err != nil {
		tb.Fatal(err)
	}
	if o.Known = slices.Concat(o.Known, accepted); divert(tb, x, o) {
		return
	}
	stored, err := storedScenarios()
	if err != nil {
		tb.Fatal(err)
	}
	for _, p := range profiles {
		o := o
		o.Profile, o.Corpus = p, o.Corpus[:len(o.Corpus):len(o.Corpus)]
		for _, file := range stored {
			if file.Profile.Name == p.Name {
				o.Corpus = append(o.Corpus, file.Scenario)
			}
		}
		result, err := props.Check(tb.Context(), x, o)
		tb.Logf("%s: %d sequences of seed %d, and %d stored scenarios", p.Standard, result.Sequences, o.Seed, result.Replayed)
		for _, note := range result.Notes {
			tb.Log(report.Note(note))
		}
		for _, omission := range result.NotTried {
			tb.Log(omission)
		}
		if logKnown(tb, result.Known); len(result.Findings) > 0 {
			text, saveErr := explain(tb, result.Findings)
			sayer(tb, result.Findings, o)("the target breaks %s:\n\n%s", p.Standard, text)
			err = errors.Join(err, saveErr, result.Untested)
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
}

// sayer returns the function that reports the findings: one that fails the test, if they are grave enough.
func sayer(tb testing.TB, findings []*props.Finding, o props.Options) func(string, ...any) {
	tb.Helper()
	if findings[0].Severity() < o.FailOn {
		return tb.Logf
	}
	return tb.Errorf
}

func profilesOf(x target.Target, o props.Options) ([]*profile.Profile, error) {
	if o.Profile != nil {
		return []*profile.Profile{o.Profile}, nil
	}
	profiles := corpus.Profiles(x.Describe())
	if len(profiles) == 0 {
		return nil, fmt.Errorf("the target declares no service of any known profile: %+v", x.Describe())
	}
	return profiles, nil
}

// settle applies the defaults and the environment.
func settle(o *props.Options) (err error) {
	const randomSeeds = 1_000_000 // few enough to type
	o.Seed = cmp.Or(o.Seed, 1)
	if o.Runs == 0 && o.Time == 0 && testing.Short() {
		o.Runs = props.DefaultRuns / 10
	}
	if text := os.Getenv(seedVariable); text == "random" {
		o.Seed = rand.Uint64N(randomSeeds)
	} else if text != "" {
		if o.Seed, err = strconv.ParseUint(text, 10, 64); err != nil {
			return fmt.Errorf(`%s is %q, not a number or "random"`, seedVariable, text)
		}
	}
	if text := os.Getenv(runsVariable); text != "" {
		if o.Runs, err = strconv.Atoi(text); err != nil || o.Runs < 1 {
			return fmt.Errorf("%s is %q, not a number from 1", runsVariable, text)
		}
		o.Time = 0
	}
	if text := os.Getenv(timeVariable); text != "" {
		if o.Time, err = time.ParseDuration(text); err != nil || o.Time <= 0 {
			return fmt.Errorf("%s is %q, not a time such as 20s", timeVariable, text)
		}
	}
	return nil
}

var usualDir = filepath.Join("testdata", "uusfuzz")

// corpora returns the folders that tests start from.
func corpora() ([]corpus.Dir, error) {
	dirs := []corpus.Dir{corpus.Dir(usualDir)}
	if dir := repro.Dir(usualDir); dir != usualDir {
		dirs = append(dirs, corpus.Dir(dir))
	}
	named, err := corpus.Named()
	return append(dirs, named...), err
}

func storedScenarios() ([]corpus.File, error) {
	dirs, err := corpora()
	var files []corpus.File
	for _, dir := range dirs {
		found, readErr := dir.Scenarios()
		files, err = append(files, found...), errors.Join(err, readErr)
	}
	return files, err
}

// explain saves the findings, and says how to repeat each.
func explain(tb testing.TB, findings []*props.Finding) (string, error) {
	tb.Helper()
	test, _, _ := strings.Cut(tb.Name(), "/")
	text, err := repro.Explain(repro.Dir(usualDir), findings, func(path string) string {
		return fmt.Sprintf("Saved as %s. To repeat it: go test -run '^%s$'", path, regexp.QuoteMeta(test))
	})
	accepted, acceptErr := accept(findings)
	return text + accepted, errors.Join(err, acceptErr)
}
