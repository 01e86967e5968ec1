package nightly

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/fuzz"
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

// fuzzer runs Go's fuzzer on j. cache is the folder that holds the function's folder.
func (n *night) fuzzer(ctx context.Context, j job, limit time.Duration, cache string, env []string, args ...string) (execution, error) {
	args = append(args, "-test.run=^$", "-test.fuzz=^"+j.function+"$", "-test.fuzzcachedir="+cache)
	run, err := n.test(ctx, j, limit, env, args...)
	run.failed = run.failed && !onlyTheDeadline(run.output)
	return run, err
}

func (n *night) fuzz(ctx context.Context, o *outcome, share time.Duration) error {
	start, dir := time.Now(), corpus.Dir(n.Corpus)
	if err := dir.Gather(o.target()); err != nil {
		return err
	}
	share = max(share-time.Since(start), leastShare)
	// By default a minute may go into making each new input shorter.
	args := []string{"-test.fuzzminimizetime=50x"}
	if n.Parallel > 0 {
		args = append(args, fmt.Sprint("-test.parallel=", n.Parallel))
	}
	cache := filepath.Dir(dir.Native(o.target()))
	run, err := n.fuzzer(ctx, o.job, share, cache, nil, append(args, fmt.Sprint("-test.fuzztime=", share))...)
	// A job whose time ran out before the end of its corpus has shown nothing yet.
	if match := baseline.FindStringSubmatch(run.output); match != nil && !run.failed && ctx.Err() == nil && !strings.Contains(run.output, "now fuzzing") {
		const leastInputs = 500
		entries, _ := strconv.Atoi(match[1])
		run, err = n.fuzzer(ctx, o.job, corpusLimit, cache, nil, append(args, fmt.Sprintf("-test.fuzztime=%dx", entries+leastInputs))...)
	}
	if err != nil {
		return err
	}
	if counts := executions.FindAllStringSubmatch(run.output, -1); counts != nil {
		o.cases, _ = strconv.ParseInt(counts[len(counts)-1][1], 10, 64)
	}
	if o.failed = run.failed; o.failed {
		o.again = fmt.Sprintf("go test ./%s -run '^%s$'", o.pkg, o.function)
		err = n.shrink(ctx, o, &run)
	} else if ctx.Err() == nil {
		o.dropped, o.note, err = n.prune(ctx, o.job)
	}
	files, _ := os.ReadDir(dir.Native(o.target()))
	o.kept = len(files)
	return errors.Join(err, dir.Share(o.target()), os.WriteFile(n.logFile(o.job), []byte(run.output), 0o666))
}

// takeInput moves the failing input out of the source tree, where the fuzzer puts it
// and where it would stop every later run at once.
func (n *night) takeInput(o *outcome, output string) error {
	match := failingInput.FindStringSubmatch(output)
	if match == nil {
		return nil
	}
	from := filepath.Join(n.root, o.pkg, match[1])
	to := filepath.Join(n.reproDir(o.job), filepath.Base(from))
	if err := copyFile(from, to); err != nil {
		return err
	}
	o.input = to
	err := os.Remove(from)
	for range strings.Count(filepath.ToSlash(match[1]), "/") {
		from = filepath.Dir(from)
		_ = os.Remove(from) // A folder that holds anything stays.
	}
	return err
}

func copyFile(from, to string) error {
	contents, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return errors.Join(os.MkdirAll(filepath.Dir(to), 0o777), os.WriteFile(to, contents, 0o666))
}

// shrink makes sure that a failure ends minimal. Our own targets save a scenario as
// they fail, unless the process crashes or hangs.
func (n *night) shrink(ctx context.Context, o *outcome, run *execution) error {
	if err := n.takeInput(o, run.output); err != nil || o.input == "" || ctx.Err() != nil {
		return err
	}
	if strings.Contains(run.output, n.reproDir(o.job)) {
		return nil
	}
	if !slices.Contains(fuzz.Targets(), o.target()) {
		return n.minimize(ctx, o)
	}
	// In a process of its own the exchange can crash or hang, and be started again.
	program := "uusfuzz"
	if runtime.GOOS == "windows" {
		program += ".exe"
	}
	if _, err := goOutput(ctx, n.root, "build", "-o", filepath.Join(n.scratch, program), "./cmd/uusfuzz"); err != nil {
		return err
	}
	serve := " serve"
	file, _ := os.ReadFile(o.input) // shrink reports a file that cannot be read.
	if input, _, err := corpus.ParseNative(file); err == nil && o.target() == corpus.Sequence && corpus.Decode(input).Role == codec.User {
		serve += " --role user"
	}
	o.replayFlags = "--target 'exec:bin/uusfuzz" + serve + "' "
	shrunk, err := execute(ctx, 0, n.scratch, nil, filepath.Join(n.scratch, program),
		"shrink", "--target", "exec:./"+program+serve, "--fuzz", o.function, "--out", n.reproDir(o.job), o.input)
	run.output += shrunk.output
	return err
}

// minimize has Go's fuzzer shorten an input that is no scenario, with time to spare.
func (n *night) minimize(ctx context.Context, o *outcome) error {
	const limit = 10 * time.Second
	cache, first := filepath.Join(n.scratch, "minimize", o.slug()), o.input
	if err := copyFile(first, filepath.Join(cache, o.function, "input")); err != nil {
		return err
	}
	run, err := n.fuzzer(ctx, o.job, 2*limit, cache, nil, fmt.Sprint("-test.fuzztime=", 2*limit), fmt.Sprint("-test.fuzzminimizetime=", limit))
	if err = errors.Join(err, n.takeInput(o, run.output)); err == nil && o.input != first {
		return os.Remove(first)
	}
	return err
}
