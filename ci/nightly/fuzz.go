package nightly

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/corpus"
)

// inputWritten is how Go's fuzzer starts the line that names a failing input.
const inputWritten = "Failing input written to "

var (
	failingInput = regexp.MustCompile(inputWritten + `(\S+)`)
	executions   = regexp.MustCompile(`execs: (\d+)`)
	// usualLine matches what the fuzzer prints of any run that fails, whatever the reason.
	usualLine = regexp.MustCompile(`^(fuzz: elapsed: .*|warning: starting with empty corpus|--- FAIL: \S+ \(.*\)|FAIL|)$`)
)

// onlyTheDeadline reports whether a fuzzer failed for no other reason than that its
// time was up, as Go 1.26 may (golang/go#75804).
func onlyTheDeadline(output string) bool {
	deadline := false
	for line := range strings.Lines(output) {
		if line = strings.TrimSpace(line); line == context.DeadlineExceeded.Error() {
			deadline = true
		} else if !usualLine.MatchString(line) {
			return false
		}
	}
	return deadline
}

// leastInputs is how many new inputs a fuzzer tries, however little time its corpus leaves it.
const leastInputs = 500

func hasHardlyBegun(output string) bool {
	entries := lastNumber(baseline, output)
	return entries > 0 && lastNumber(executions, output) < entries+leastInputs
}

// lastNumber returns the number in the last match of the pattern, or 0.
func lastNumber(pattern *regexp.Regexp, output string) (number int64) {
	if matches := pattern.FindAllStringSubmatch(output, -1); matches != nil {
		number, _ = strconv.ParseInt(matches[len(matches)-1][1], 10, 64) // It is all digits.
	}
	return number
}

// timeToSeeHang is enough to come upon a hang again. Go's fuzzer takes ten seconds to call
// it one, and passes if its time is up before.
const timeToSeeHang = 20 * time.Second

// hasStalled reports whether a fuzzer ran no input in the last seconds of its time.
func hasStalled(output string) bool {
	const reports = 3 // two that are seconds apart, and the one at its end
	counts := executions.FindAllString(output, -1)
	return len(counts) >= reports && counts[len(counts)-reports] == counts[len(counts)-1]
}

// corpusLimit bounds one run through a whole corpus.
const corpusLimit = 10 * time.Minute

// fuzzer runs Go's fuzzer on j. cache is the folder that holds the function's folder.
func (n *night) fuzzer(ctx context.Context, j job, limit time.Duration, cache string, env []variable, args ...string) (run fuzzRun, err error) {
	// The folders that the fuzzer would make for a failing input, the deepest first.
	var lacking []string
	for dir := filepath.Join(n.module.root, j.pkg, "testdata", "fuzz", j.function); !exists(dir); dir = filepath.Dir(dir) {
		lacking = append(lacking, dir)
	}
	args = append(args, "-test.run=^$", "-test.fuzz=^"+j.function+"$", "-test.fuzzcachedir="+cache)
	run.execution, err = n.test(ctx, j, limit, append(n.searchEnv(j), env...), args...)
	run.failed = run.failed && !onlyTheDeadline(run.output)
	if match := failingInput.FindStringSubmatch(run.output); match != nil && run.failed {
		from := filepath.Join(n.module.root, j.pkg, match[1])
		if run.input, err = keepFile(from, filepath.Join(n.scratch, "inputs")); err == nil {
			err = os.Remove(from)
		}
		for _, dir := range lacking {
			_ = os.Remove(dir) // A folder that holds anything stays.
		}
	}
	return run, err
}

// A fuzzRun is the end of one fuzzer.
type fuzzRun struct {
	execution
	// input is the file that it failed on, moved out of the source tree, or "".
	input string
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// cacheFor returns a cache for Go's fuzzer in which the function's folder is the job's in the corpus.
func (n *night) cacheFor(j job) (string, error) {
	native := corpus.Dir(n.Corpus).Native(j.target())
	if filepath.Base(native) == j.function {
		return filepath.Dir(native), nil
	}
	cache, err := os.MkdirTemp(n.scratch, "cache")
	return cache, errors.Join(err, os.MkdirAll(native, 0o777), os.Symlink(native, filepath.Join(cache, j.function)))
}

// fuzz runs the fuzzer until it fails or time is up.
func (n *night) fuzz(ctx context.Context, o *outcome, end time.Time) (*failure, error) {
	cache, err := n.cacheFor(o.job)
	if err = errors.Join(err, corpus.Dir(n.Corpus).Gather(o.target())); err != nil {
		return nil, err
	}
	share := max(time.Until(end), leastShare)
	// By default a minute may go into making each new input shorter.
	args := []string{"-test.fuzzminimizetime=50x"}
	if n.Parallel > 0 {
		args = append(args, fmt.Sprint("-test.parallel=", n.Parallel))
	}
	run, err := n.fuzzer(ctx, o.job, share, cache, nil, append(args, fmt.Sprint("-test.fuzztime=", share))...)
	switch {
	case run.failed || ctx.Err() != nil:
	case hasHardlyBegun(run.output):
		run, err = n.fuzzer(ctx, o.job, corpusLimit, cache, nil, append(args, fmt.Sprintf("-test.fuzztime=%dx", lastNumber(baseline, run.output)+leastInputs))...)
	case hasStalled(run.output):
		run, err = n.fuzzer(ctx, o.job, timeToSeeHang, cache, nil, append(args, fmt.Sprint("-test.fuzztime=", timeToSeeHang))...)
	}
	o.log.WriteString(n.asTold(o.job, run.output))
	o.Cases += lastNumber(executions, run.output)
	if o.skipped = !run.failed && !strings.Contains(run.output, "fuzz: elapsed: "); !run.failed {
		return nil, err
	}
	return &failure{output: run.output, env: n.inputsEnv(o.job), input: run.input}, err
}

// minimize has Go's fuzzer shorten an input that is no scenario, with time to spare.
func (n *night) minimize(ctx context.Context, j job, f *failure) error {
	const limit = 10 * time.Second
	cache := filepath.Join(n.scratch, "minimize", j.slug())
	if _, err := keepFile(f.input, filepath.Join(cache, j.function)); err != nil {
		return err
	}
	run, err := n.fuzzer(ctx, j, 2*limit, cache, nil, "-test.parallel=1", fmt.Sprint("-test.fuzztime=", 2*limit), fmt.Sprint("-test.fuzzminimizetime=", limit))
	if run.input != "" {
		f.input, f.output = run.input, run.output
	}
	return err
}

// tidyCorpus trims the corpus of a fuzzer that has passed it. An input that it failed on is
// added, so that it fails each night until the fault is mended.
func (n *night) tidyCorpus(ctx context.Context, o *outcome, passed bool) (err error) {
	dir := corpus.Dir(n.Corpus)
	if f := o.failure; f != nil && f.input != "" {
		if _, err = keepFile(f.input, dir.Native(o.target())); err == nil {
			f.input, err = keepFile(f.input, n.reproDir(o.job))
		}
	} else if passed {
		err = n.prune(ctx, o)
	}
	files, _ := os.ReadDir(dir.Native(o.target())) // There may be none.
	o.Kept = len(files)
	return errors.Join(err, dir.Share(o.target()))
}
