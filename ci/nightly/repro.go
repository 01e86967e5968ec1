package nightly

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/internal/report"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
	"github.com/uusfuzz/uusfuzz/scenario"
)

const (
	reproExtension = ".uus"
	// replayLimit is how long a test may take over one scenario before it counts as hung.
	replayLimit = 20 * time.Second
)

// savedDir is where the tests of j save their scenarios. The output may hold an earlier night's.
func (n *night) savedDir(j job) string { return filepath.Join(n.scratch, "saved", j.slug()) }

// asTold returns a test's output with the place where its scenarios end up.
func (n *night) asTold(j job, output string) string {
	return strings.ReplaceAll(output, n.savedDir(j), n.reproDir(j))
}

// explain makes sure that a failure ends minimal, with a command that repeats it. It reports
// whether the job has accepted the failure, and so could go on.
func (n *night) explain(ctx context.Context, o *outcome, f *failure) (accepted bool, err error) {
	repros, err := n.takeRepros(o.job)
	shrunkByTest := len(repros) > 0
	if err == nil && !shrunkByTest && ctx.Err() == nil {
		repros, err = n.shrink(ctx, o, f)
	}
	repeats := false
	for _, r := range repros {
		if r.Command == "" {
			r.Command = n.replayCommand(ctx, o.job, r.Path)
		}
		if repeats = repeats || r.Command != ""; !slices.Contains(o.Repros, r) {
			o.Repros = append(o.Repros, r)
		}
	}
	if !repeats {
		o.failure = f
	}
	return repeats && shrunkByTest && o.callsUUSTest, err
}

// shrink is for a failure that the test has left no scenario of.
func (n *night) shrink(ctx context.Context, o *outcome, f *failure) ([]Repro, error) {
	switch {
	case o.callsUUSTest && targetHasDied(f.output):
		return n.shrinkAsAdapter(ctx, o, f)
	case f.input == "":
		return nil, nil
	case n.isOwnSequenceFuzzer(o.job):
		return n.shrinkOwn(ctx, o, f)
	}
	return nil, n.minimize(ctx, o.job, f)
}

// takeRepros moves the scenarios that the job has saved into the output.
func (n *night) takeRepros(j job) (repros []Repro, _ error) {
	files, _ := os.ReadDir(n.savedDir(j)) // It is made with the first.
	for _, file := range files {
		path, err := keepFile(filepath.Join(n.savedDir(j), file.Name()), n.reproDir(j))
		if err != nil {
			return repros, err
		} else if filepath.Ext(path) == reproExtension {
			repros = append(repros, Repro{Path: path})
		}
	}
	return repros, os.RemoveAll(n.savedDir(j))
}

// keepFile copies a file into dir, where it replaces none, and returns its path there.
func keepFile(from, dir string) (string, error) {
	contents, err := os.ReadFile(from)
	if err = errors.Join(err, os.MkdirAll(dir, 0o777)); err != nil {
		return "", err
	}
	extension := filepath.Ext(from)
	return report.Keep(filepath.Join(dir, strings.TrimSuffix(filepath.Base(from), extension)), extension, string(contents))
}

// keepRepros adds the job's repros to the corpus.
func (n *night) keepRepros(o *outcome) error {
	for _, r := range o.Repros {
		text, err := os.ReadFile(r.Path)
		if err != nil {
			return err
		}
		// The repro of a fault in the parser of scenarios is none itself.
		if _, err := scenario.Parse(bytes.NewReader(text)); err != nil {
			continue
		}
		if _, err := keepFile(r.Path, filepath.Join(n.Corpus, "repros")); err != nil {
			return err
		}
	}
	return nil
}

// replayCommand returns the command by which the job's own test fails on a scenario, or "" if it passes.
func (n *night) replayCommand(ctx context.Context, j job, path string) string {
	if !j.callsUUSTest {
		return n.replayOwn(path)
	}
	env := append([]variable{{name: repro.ReplayVariable, paths: []string{path}}}, n.knownEnv()...)
	run, err := n.test(ctx, j, replayLimit, env, "-test.run=^"+j.function+"$", fmt.Sprint("-test.timeout=", replayLimit))
	switch {
	case strings.Contains(run.output, timedOut):
		return n.goTest(j, env, "-timeout", replayLimit.String())
	case err == nil && !run.failed && ctx.Err() == nil:
		return ""
	}
	return n.goTestAfter(run.output, j, env)
}

// repeatCommand returns the command for a failure that has no scenario.
func (n *night) repeatCommand(j job, f *failure) string {
	if f.input == "" {
		return n.goTestAfter(f.output, j, f.env)
	}
	seeds := fromHere(filepath.Join(n.module.root, j.pkg, "testdata", "fuzz", j.function)) + "/"
	return fmt.Sprintf("%s && %s && %s", report.ShellLine("mkdir", "-p", seeds), report.ShellLine("cp", fromHere(f.input), seeds), n.goTestAfter(f.output, j, n.knownEnv()))
}

// goTest returns the line that runs the job's test from the working folder. It holds in a
// copy of that folder too, such as one with the files of a night in CI.
func (n *night) goTest(j job, env []variable, flags ...string) string {
	var line strings.Builder
	for _, v := range env {
		paths := make([]string, len(v.paths))
		for i, path := range v.paths {
			if paths[i] = report.ShellLine(fromHere(path)); !filepath.IsAbs(fromHere(path)) {
				paths[i] = `"$PWD"/` + paths[i]
			}
		}
		fmt.Fprintf(&line, "%s=%s%s ", v.name, v.value, strings.Join(paths, ":"))
	}
	pkg := fromHere(filepath.Join(n.module.root, j.pkg))
	if !filepath.IsAbs(pkg) && pkg != "." {
		pkg = "./" + pkg
	}
	return line.String() + report.ShellLine(slices.Concat([]string{"go", "test", pkg, "-run", "^" + j.function + "$"}, flags)...)
}

// fromHere returns a path from the working folder, if it lies in there.
func fromHere(path string) string {
	here, _ := os.Getwd()
	if relative, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(relative) && relative[0] != '-' {
		return relative
	}
	return path
}
