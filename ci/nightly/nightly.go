// Package nightly is the nightly run. It finds every fuzz target and property test (a
// function whose name starts with TestProperty) in the module around the working folder,
// divides a time budget among them, and leaves a minimal repro of each failure.
// It needs the go command.
package nightly

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
)

const (
	// leastShare is what a job gets even when the budget is spent.
	leastShare = time.Second
	// corpusLimit bounds one run through a whole corpus.
	corpusLimit = 10 * time.Minute
	// grace is how long past its time a process may run before it counts as hung.
	grace = 2 * time.Minute
)

// Options say what a night runs, for how long, and where it keeps its files.
type Options struct {
	// Time is the budget for all jobs, from the end of the builds. Each gets at least a second.
	Time time.Duration
	// Corpus is the folder that keeps the inputs from run to run, and Out the one for
	// summary.md, the repros and the logs. Both must be named, and need not exist.
	Corpus, Out string
	// Only, if not nil, selects the jobs whose names it matches.
	Only *regexp.Regexp
	// Seed is that of the properties. Go's fuzzer takes none.
	Seed uint64
	// Parallel is how many processes fuzz at once. 0 means one for each core.
	Parallel int
}

// Run runs the jobs one after another, and writes its progress and the summary to w. It
// reports whether any job failed. If none did, it is an error that one could not be run
// or that ctx ended: only a whole night is green.
func Run(ctx context.Context, w io.Writer, o Options) (failed bool, _ error) {
	if o.Corpus == "" || o.Out == "" {
		return false, errors.New("the options Corpus and Out must name folders")
	}
	path := filepath.Join(o.Out, "summary.md")
	root, jobs, err := findJobs(ctx, o.Only)
	if err = errors.Join(err, summaryKind.CanReplace(path)); err != nil {
		return false, err
	}
	n := &night{Options: o, root: root, stdout: w}
	if err := n.prepare(); err != nil {
		return false, err
	}
	defer os.RemoveAll(n.scratch) //nolint:errcheck // It is temporary.
	outcomes := n.runJobs(ctx, jobs)
	r := resultOf(ctx, outcomes)
	text := n.summary(r, outcomes)
	n.say("\n%s\nThis summary is in %s.\n", text, shown(path))
	err = os.WriteFile(path, []byte(text), 0o666)
	if err == nil && r != green && r != red {
		err = fmt.Errorf("the run was %s", r)
	}
	return r == red, err
}

var summaryKind = report.Kind{Name: "nightly", Opening: regexp.MustCompile(`\A# Nightly run: `)}

// A night is one run of all the jobs.
type night struct {
	Options
	// root is the module's folder, and scratch holds what is built.
	root, scratch string
	stdout        io.Writer
	binaries      map[binaryKey]binary
}

type binaryKey struct {
	pkg  string
	kind kind
}

type binary struct {
	path string
	err  error
}

// An outcome is what came of one job.
type outcome struct {
	job
	took  time.Duration
	cases int64
	// kept and dropped count the corpus of a fuzz target.
	kept, dropped int
	failed        bool
	// note is what the summary should say of a job that passed.
	note string
	// err says why the job could not be run, or run to its end.
	err error
	// repros are scenario files, and input is the file that Go's fuzzer failed on.
	repros []string
	input  string
	// again is a command that repeats the failure.
	again string
	// replayFlags is what replay needs for the repros, with a space after it.
	replayFlags string
}

func (n *night) runJobs(ctx context.Context, jobs []job) (outcomes []*outcome) {
	n.say("Building the tests of %d jobs.\n", len(jobs))
	weights := 0
	for _, j := range jobs {
		n.build(ctx, j)
		weights += j.weight()
	}
	// Each job takes its part of what is left, so one that ends early feeds the rest.
	end := time.Now().Add(n.Time)
	for _, j := range jobs {
		if ctx.Err() != nil {
			break
		}
		share := max(time.Until(end)/time.Duration(weights)*time.Duration(j.weight()), leastShare)
		weights -= j.weight()
		n.say("%s for %v: ", j.name(), share.Round(time.Second))
		o := n.runJob(ctx, j, share)
		n.say("%s\n", o.verdict())
		outcomes = append(outcomes, o)
	}
	return outcomes
}

func (n *night) say(format string, args ...any) { _, _ = fmt.Fprintf(n.stdout, format, args...) }

// prepare makes the folders. Their paths must hold in each package's folder.
func (n *night) prepare() (err error) {
	for _, dir := range []*string{&n.Corpus, &n.Out} {
		if *dir, err = filepath.Abs(*dir); err != nil {
			return err
		}
	}
	if err := errors.Join(os.MkdirAll(n.Corpus, 0o777), os.MkdirAll(filepath.Join(n.Out, "logs"), 0o777)); err != nil {
		return err
	}
	n.binaries = map[binaryKey]binary{}
	n.scratch, err = os.MkdirTemp("", "uusfuzz-nightly")
	return err
}

// build makes the test binary of j, once. One for fuzzing has coverage counters.
func (n *night) build(ctx context.Context, j job) binary {
	key := binaryKey{j.pkg, j.kind}
	if _, built := n.binaries[key]; !built {
		path := filepath.Join(n.scratch, fmt.Sprintf("%d.test.exe", len(n.binaries)))
		args := []string{"test", "-c", "-vet=off", "-o", path}
		if j.kind == fuzzing {
			args = append(args, "-fuzz=.")
		}
		_, err := goOutput(ctx, n.root, append(args, "./"+j.pkg)...)
		n.binaries[key] = binary{path, err}
	}
	return n.binaries[key]
}

func (n *night) runJob(ctx context.Context, j job, share time.Duration) *outcome {
	o, start := &outcome{job: j}, time.Now()
	if o.err = n.build(ctx, j).err; o.err != nil {
		return o
	}
	if j.kind == fuzzing {
		o.err = n.fuzz(ctx, o, share)
	} else {
		o.err = n.checkProperty(ctx, o, share)
	}
	if files, _ := os.ReadDir(n.reproDir(j)); o.failed {
		for _, file := range files {
			if filepath.Ext(file.Name()) == ".uus" {
				o.repros = append(o.repros, filepath.Join(n.reproDir(j), file.Name()))
			}
		}
	}
	o.took = time.Since(start)
	return o
}

func (n *night) reproDir(j job) string { return filepath.Join(n.Out, "repros", j.slug()) }

func (n *night) logFile(j job) string { return filepath.Join(n.Out, "logs", j.slug()+".log") }

// An execution is the end of one process.
type execution struct {
	output string
	failed bool
}

// test runs the test binary of j in its package's folder, as go test does.
func (n *night) test(ctx context.Context, j job, limit time.Duration, env []string, args ...string) (execution, error) {
	// The corpus reaches the fuzzer as its cache, and must not come a second time as seeds.
	env = slices.Concat(os.Environ(), []string{corpus.Variable + "=", repro.Variable + "=" + n.reproDir(j)}, env)
	return execute(ctx, limit, filepath.Join(n.root, j.pkg), env, n.build(ctx, j).path, args...)
}

// execute runs a program. One that is still running a while after its limit fails.
func execute(ctx context.Context, limit time.Duration, dir string, env []string, program string, args ...string) (execution, error) {
	bounded, cancel := context.WithTimeout(ctx, limit+grace)
	defer cancel()
	var output bytes.Buffer
	cmd := exec.CommandContext(bounded, program, args...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = dir, env, &output, &output
	// On an interrupt Go's fuzzer stops its workers and saves what it has.
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(os.Interrupt) }, 10*time.Second
	err := cmd.Run()
	_, exited := errors.AsType[*exec.ExitError](err)
	switch {
	case ctx.Err() != nil:
		return execution{output.String(), exited && strings.Contains(output.String(), inputWritten)}, nil
	case bounded.Err() != nil:
		return execution{output.String() + fmt.Sprintf("\nIt was still running %v after its time.\n", grace), true}, nil
	case err != nil && !exited:
		return execution{}, err
	}
	return execution{output.String(), exited}, nil
}
