// Package nightly is the nightly run. It divides a time budget among jobs, keeps their corpus
// from run to run, and leaves a minimal repro of each failure. Unless it is given searches, the
// jobs are the tests of the module around the working folder, and it needs the go command:
// each fuzz target, each test that calls package uustest, and each property (a test whose
// name starts with TestProperty).
package nightly

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/finding/known"
	"github.com/uusfuzz/uusfuzz/internal/report"
)

// leastShare is what a job gets even when the budget is spent.
const leastShare = time.Second

// Options say what a night runs, for how long, and where it keeps its files.
type Options struct {
	// Time is the budget for all jobs, from the end of the builds. Each gets at least a second.
	Time time.Duration
	// Corpus is the folder that keeps the inputs from run to run, and Out the one for
	// summary.md, the repros and the logs. Both must be named, and need not exist.
	Corpus, Out string
	// Known, if not "", is a file of known faults for the tests that call uustest.
	Known string
	// Only, if not nil, selects the jobs whose names it matches.
	Only *regexp.Regexp
	// Seed is that of the tests and searches. Go's fuzzer takes none.
	Seed uint64
	// Parallel is how many processes fuzz at once. 0 means one for each core.
	Parallel int
	// Searches, if set, gives the jobs, in place of the module.
	Searches func(context.Context) ([]Search, error)
}

// Defaults returns the options of a night that starts now.
func Defaults() Options {
	now := time.Now()
	return Options{Time: time.Hour, Corpus: "nightly/corpus", Out: "nightly/runs/" + now.Format("2006-01-02-150405"), Seed: uint64(now.Unix())}
}

// SetOnly selects the jobs whose whole name matches the regular expression, or all for "".
func (o *Options) SetOnly(expression string) (err error) {
	if o.Only = nil; expression != "" {
		o.Only, err = regexp.Compile("^(?:" + expression + ")$")
	}
	return err
}

// settle checks the options, and makes their paths hold in each package's folder.
func (o *Options) settle() (err error) {
	switch {
	case o.Time <= 0:
		return errors.New("the time must be more than 0")
	case o.Parallel < 0:
		return errors.New("the number of processes must not be negative")
	case o.Corpus == "" || o.Out == "":
		return errors.New("the corpus and the output must each have a folder")
	}
	for _, path := range []*string{&o.Corpus, &o.Out, &o.Known} {
		if *path != "" && err == nil {
			*path, err = filepath.Abs(*path)
		}
	}
	if o.Known != "" && err == nil {
		_, err = known.Read(o.Known)
	}
	if err != nil {
		return err
	}
	return errors.Join(report.CanSave(o.Corpus), summaryKind.CanReplace(o.summaryFile()))
}

func (o *Options) summaryFile() string { return filepath.Join(o.Out, "summary.md") }

// Run runs the jobs one after another, and writes its progress and the summary to w. It
// reports whether any job failed. If none did, it is an error that one could not be run
// or that ctx ended: only a whole night is green.
func Run(ctx context.Context, w io.Writer, o Options) (failed bool, err error) {
	if err := o.settle(); err != nil {
		return false, err
	}
	n := &night{Options: o, stdout: w, binaries: map[binaryKey]binary{}}
	if n.scratch, err = os.MkdirTemp("", "uusfuzz-nightly"); err != nil {
		return false, err
	}
	outcomes, err := n.run(ctx)
	_ = os.RemoveAll(n.scratch) // A deferred call would not outlive a closed pipe.
	if _, missing := os.Stat(n.Out); err != nil && missing != nil && ctx.Err() == nil {
		return false, err // There is no earlier summary that could be taken for this night's.
	}
	r := resultOf(ctx, outcomes, err)
	text := n.summary(r, outcomes, err)
	// The file comes first, as a closed pipe could end this program as it prints.
	if err := report.WriteFile(n.summaryFile(), []byte(text)); err != nil {
		return r == red, err
	}
	_, _ = fmt.Fprintf(w, "\n%s\nThis summary is in %s.\n", text, shown(n.summaryFile()))
	if r == green || r == red {
		return r == red, nil
	}
	return false, errors.Join(err, fmt.Errorf("the run was %s", r))
}

// A night is one run of all the jobs.
type night struct {
	Options
	module module
	// scratch holds what is built, and what tests save until it is known to be tonight's.
	scratch  string
	stdout   io.Writer
	binaries map[binaryKey]binary
}

// run returns an outcome for each job. Its error is one that no job's outcome tells.
func (n *night) run(ctx context.Context) (outcomes []*outcome, err error) {
	jobs, err := n.findJobs(ctx)
	if len(jobs) == 0 {
		return nil, err
	}
	// One file that cannot be read would fail every job that plays scenarios.
	if _, err := corpus.Dir(n.Corpus).Scenarios(); err != nil {
		return nil, err
	}
	if err := errors.Join(os.MkdirAll(n.Corpus, 0o777), os.MkdirAll(filepath.Join(n.Out, "logs"), 0o777)); err != nil {
		return nil, err
	}
	if n.Searches == nil {
		n.say(ctx, "Building the tests of %s.\n", report.Count(len(jobs), "job"))
		err = cmp.Or(err, n.buildAll(ctx, jobs))
	}
	weights := 0
	for _, j := range jobs {
		weights += j.weight()
	}
	// Each job takes its part of what is left, so one that ends early feeds the rest.
	end := time.Now().Add(n.Time)
	for _, j := range jobs {
		o := &outcome{job: j, stopped: true}
		if outcomes = append(outcomes, o); ctx.Err() != nil {
			continue
		}
		share := max(time.Until(end)/time.Duration(weights)*time.Duration(j.weight()), leastShare)
		weights -= j.weight()
		n.say(ctx, "%s for %v: ", j.name, share.Round(time.Second))
		n.runJob(ctx, o, share)
		n.say(ctx, "%s\n", o.verdict())
	}
	return outcomes, err
}

// say is silent after Ctrl-C, which may also have ended the reader of a pipe.
func (n *night) say(ctx context.Context, format string, args ...any) {
	if ctx.Err() == nil {
		_, _ = fmt.Fprintf(n.stdout, format, args...)
	}
}

func (n *night) runJob(ctx context.Context, o *outcome, share time.Duration) {
	start := time.Now()
	if o.kind == searching {
		o.err = n.search(ctx, o, share)
	} else {
		o.err = n.runTest(ctx, o, share)
	}
	if o.stopped = ctx.Err() != nil; o.stopped {
		o.err = nil // It is most likely of the interrupt's making.
	}
	o.err = errors.Join(o.err, n.keepRepros(o), os.WriteFile(n.logFile(o.job), o.log.Bytes(), 0o666))
	o.took = time.Since(start)
}

func (n *night) reproDir(j job) string { return filepath.Join(n.Out, "repros", j.slug()) }

func (n *night) logFile(j job) string { return filepath.Join(n.Out, "logs", j.slug()+".log") }
