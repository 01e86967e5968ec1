package nightly

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
	"github.com/uusfuzz/uusfuzz/props"
	"github.com/uusfuzz/uusfuzz/target"
)

const (
	// A test that hangs is ended by uustest, by package testing, or by Go's fuzzer.
	hungInCall, timedOut, fuzzerHung = "panic: hung for ", "panic: test timed out", "fuzzing process hung"
	// answerLimit is how long a stack may take over one message, and searchLimit how long the
	// sequence that ends it is searched for.
	answerLimit, searchLimit = 2 * time.Second, time.Minute
)

// lived matches the end of a test that lived to report, and workerDied that of a fuzzer's process that did not.
var lived, workerDied = regexp.MustCompile(`(?m)^FAIL$`), regexp.MustCompile(`fuzzing process (hung or )?terminated`)

// partHung matches a hang in a codec or a limiter, which is no target and cannot be served.
var partHung = regexp.MustCompile(hungInCall + `\S+ in (Encode|Decode|Allow)`)

// targetHasDied reports whether the process of a failed test has exited, hung or met a fatal
// error, for all that is known in a target.
func targetHasDied(output string) bool {
	return (!lived.MatchString(output) || workerDied.MatchString(output)) && !partHung.MatchString(output)
}

// hangLimit has uustest end a test in which one call of the user's code takes too long.
func hangLimit() variable {
	const name = "UUSFUZZ_TIMEOUT"
	return variable{name: name, value: cmp.Or(os.Getenv(name), "5s")}
}

// goTestAfter is goTest for a test that has failed with this output. It does not leave one that
// hangs to the ten minutes of go test.
func (n *night) goTestAfter(output string, j job, env []variable) string {
	mayHang := strings.Contains(output, fuzzerHung)
	switch {
	case strings.Contains(output, hungInCall), mayHang && j.callsUUSTest:
		return n.goTest(j, slices.Concat(env, []variable{hangLimit()}))
	case mayHang:
		return n.goTest(j, env, "-timeout", replayLimit.String())
	}
	return n.goTest(j, env)
}

// shrinkAsAdapter finds and shrinks what has ended a test of uustest. The test serves its
// first target as an adapter, which can be started again.
func (n *night) shrinkAsAdapter(ctx context.Context, o *outcome, f *failure) ([]Repro, error) {
	ctx, cancel := context.WithTimeout(ctx, searchLimit+grace)
	defer cancel()
	serve := fmt.Sprintf(`cd "$1" && shift && %s=1 exec "$@"`, repro.ServeVariable)
	x, err := target.Start([]string{"sh", "-c", serve, "sh", filepath.Join(n.module.root, o.pkg), n.build(ctx, o.job).path, "-test.run=^" + o.function + "$"}, answerLimit)
	if err != nil {
		o.Notes = append(o.Notes, "The failure was not shrunk, as the test does not serve its target: "+err.Error())
		return nil, nil
	}
	defer x.Close() //nolint:errcheck // Its only error says that it is closed already.
	defer context.AfterFunc(ctx, func() { _ = x.Close() })()
	findings, err := n.searchAgain(ctx, x, f)
	for _, found := range findings {
		// Any other may only show that the test's options are missing.
		if found.Failure != nil {
			_, saveErr := repro.Save(n.savedDir(o.job), found)
			err = errors.Join(err, saveErr)
		}
	}
	if err != nil && ctx.Err() == nil {
		o.Notes = append(o.Notes, "The failure may not be shrunk: "+err.Error())
	}
	return n.takeRepros(o.job)
}

// searchAgain plays what the test played before it died: the fuzzer's input, or else its seeds or its round.
func (n *night) searchAgain(ctx context.Context, x target.Target, f *failure) ([]*props.Finding, error) {
	d := x.Describe()
	if file, err := os.ReadFile(f.input); err == nil {
		input, _, err := corpus.ParseNative(file)
		if err != nil {
			return nil, err
		}
		return props.Shrink(ctx, x, corpus.Fit(corpus.Decode(input), d))
	}
	stored, err := corpus.Dir(n.Corpus).Scenarios()
	if err != nil {
		return nil, err
	}
	o := props.Options{Runs: int(max(f.number(runsVariable), firstChecks)), Seed: f.number(seedVariable), Time: searchLimit}
	for _, o.Profile = range corpus.Profiles(d) {
		o.Corpus = nil
		if o.Seed == 0 {
			o.Corpus = corpus.Generated(d)
		}
		for _, file := range stored {
			if file.Profile == o.Profile {
				o.Corpus = append(o.Corpus, file.Scenario)
			}
		}
		result, err := props.Check(ctx, x, o)
		if err != nil || slices.ContainsFunc(result.Findings, func(f *props.Finding) bool { return f.Failure != nil }) {
			return result.Findings, err
		}
	}
	return nil, nil
}

// number returns the value of one of the failure's variables, or 0.
func (f *failure) number(name string) (value uint64) {
	for _, v := range f.env {
		if v.name == name {
			value, _ = strconv.ParseUint(v.value, 10, 64)
		}
	}
	return value
}
