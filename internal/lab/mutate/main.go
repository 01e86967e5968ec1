// Command mutate measures how many faults that nobody chose the harness finds. Gremlins
// lists the mutants of the exchange and the codec, and the harness alone judges them.
// Run it with make mutants; docs/development/mutants.md has the method.
//
// Exit status: 0 done, 1 a label or a verdict did not hold, 2 could not run.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"syscall"

	"github.com/uusfuzz/uusfuzz/internal/lab/mutant"
	"github.com/uusfuzz/uusfuzz/props"
)

const trialDir = "internal/lab/mutate/trial"

var packages = []string{"exchange", "codec"}

type run struct {
	gremlins, out      string
	seed               uint64
	runs, jobs, sample int
	only               *regexp.Regexp
	resume             bool

	// The programs with every switch in them.
	trial string
	tests map[string]*unitTests
}

func main() {
	r := &run{tests: map[string]*unitTests{}}
	flag.StringVar(&r.gremlins, "gremlins", "bin/gremlins", "the `program` that lists the mutants")
	flag.StringVar(&r.out, "out", "bin/mutants", "the `folder` for builds, workloads and results.json")
	flag.Uint64Var(&r.seed, "seed", 1, "the seed of check")
	flag.IntVar(&r.runs, "runs", props.DefaultRuns, "the sequences of check under each profile")
	flag.IntVar(&r.jobs, "jobs", runtime.NumCPU(), "how many mutants to try at once")
	flag.IntVar(&r.sample, "sample", 15, "how many verdicts to confirm on mutants that are compiled one by one")
	flag.BoolVar(&r.resume, "resume", false, "keep the last run's verdicts, but for the mutants that -only names")
	flag.Func("only", "try only the mutants whose name matches this `regexp`", func(s string) (err error) {
		r.only, err = regexp.Compile(s)
		return err
	})
	flag.Parse()
	ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	held, err := r.do(ctx)
	if cancel(); err != nil {
		fmt.Fprintln(os.Stderr, "mutate:", err)
		os.Exit(2)
	} else if !held {
		os.Exit(1)
	}
}

func (r *run) do(ctx context.Context) (held bool, err error) {
	if flag.NArg() > 0 || r.runs < 1 || r.jobs < 1 {
		return false, errors.New("it takes only flags, and -runs and -jobs must be at least 1")
	}
	labels, err := parseLabels(survivorsText)
	if err != nil {
		return false, err
	}
	if r.out, err = filepath.Abs(r.out); err != nil {
		return false, err
	}
	all, files, err := r.listAll(ctx)
	if err != nil {
		return false, err
	}
	if all, err = r.judgeAll(ctx, all, files); err != nil {
		return false, err
	}
	text, held := report(all, labels, r.only == nil || r.resume)
	fmt.Print(text)
	agreed, err := r.confirm(ctx, all)
	return held && agreed, err
}

func progress(format string, args ...any) { fmt.Fprintf(os.Stderr, format+"\n", args...) }

// listAll returns the mutants, and the text of each file with their switches in it.
func (r *run) listAll(ctx context.Context) (all []*mutation, files map[string]string, _ error) {
	if err := os.MkdirAll(r.out, 0o777); err != nil {
		return nil, nil, err
	}
	files = map[string]string{}
	for _, dir := range packages {
		progress("Listing the mutants of %s.", dir)
		found, err := r.load(ctx, dir, mutant.ID(len(all)))
		if all = append(all, found...); err != nil {
			return nil, nil, err
		} else if len(found) == 0 || len(all) >= int(mutant.Limit) {
			return nil, nil, fmt.Errorf("%s has %d mutants: each package needs one, and %d is the most in all", dir, len(found), mutant.Limit-1)
		}
		for _, f := range found[0].file.source.files {
			files[f.path] = f.switched(found)
		}
		files[dir+"/switches_test.go"] = fmt.Sprintf(testMain, dir)
	}
	return all, files, nil
}

// prepare builds the trial and the tests with the switches in them, and records the original.
func (r *run) prepare(ctx context.Context, mutants int, files map[string]string) error {
	progress("Building %d mutants into one program.", mutants)
	b, err := newBuild(filepath.Join(r.out, "switched"), files)
	if err != nil {
		return err
	}
	if r.trial, err = b.program(ctx, trialDir); err != nil {
		return err
	}
	progress("Recording the original.")
	for _, dir := range packages {
		r.tests[dir] = &unitTests{dir: dir}
		if r.tests[dir].program, err = b.tests(ctx, dir); err != nil {
			return err
		} else if err = r.tests[dir].survey(ctx); err != nil {
			return err
		}
	}
	_, err = output(ctx, nil, r.trial, "record", r.out, fmt.Sprint(mutants), fmt.Sprint(r.seed), fmt.Sprint(r.runs))
	return err
}

// judgeAll returns the mutants that have a verdict, and stores those, even after an error.
func (r *run) judgeAll(ctx context.Context, all []*mutation, files map[string]string) ([]*mutation, error) {
	path, earlier := filepath.Join(r.out, "results.json"), []result{}
	if r.resume {
		text, err := os.ReadFile(path)
		if err = errors.Join(err, json.Unmarshal(text, &earlier)); err != nil {
			return nil, fmt.Errorf("cannot resume: %w", err)
		}
	}
	var untried []*mutation
	for _, m := range all {
		named := r.only != nil && r.only.MatchString(m.Name)
		switch at := slices.IndexFunc(earlier, func(e result) bool { return e.Name == m.Name }); {
		case !named && r.only != nil && !r.resume:
		case !m.Viable:
			m.settled = true
		case !named && at >= 0 && earlier[at].Viable:
			m.Outcomes, m.UnitTest, m.settled = earlier[at].Outcomes, earlier[at].UnitTest, true
		default:
			untried = append(untried, m)
		}
	}
	if len(untried) > 0 {
		if err := r.prepare(ctx, len(all), files); err != nil {
			return nil, err
		}
	}
	err := r.each(ctx, untried, func(ctx context.Context, m *mutation) error {
		err := r.judge(ctx, m)
		m.settled = err == nil
		return err
	})
	done := slices.DeleteFunc(all, func(m *mutation) bool { return !m.settled })
	text, jsonErr := json.MarshalIndent(done, "", " ")
	return done, errors.Join(err, jsonErr, os.WriteFile(path, text, 0o666))
}
