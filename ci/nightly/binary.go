package nightly

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/uusfuzz/uusfuzz/corpus"
	"github.com/uusfuzz/uusfuzz/internal/finding/known"
	"github.com/uusfuzz/uusfuzz/internal/report/repro"
)

// grace is how long past its time a process may run before it counts as hung.
const grace = 2 * time.Minute

type binaryKey struct {
	pkg  string
	kind kind
}

// A binary holds the tests of one package, or says why they do not build.
type binary struct {
	path string
	err  error
}

// buildAll builds the jobs. Its error is that of the other packages, if the night is for them all.
func (n *night) buildAll(ctx context.Context, jobs []job) error {
	built := true
	for _, j := range jobs {
		built = n.build(ctx, j).err == nil && built
	}
	if n.Only != nil || !built {
		return nil
	}
	_, err := goOutput(ctx, n.module.root, "list", "-export", "./...") // It compiles, and writes no program.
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
		_, err := goOutput(ctx, n.module.root, append(args, "./"+j.pkg)...)
		n.binaries[key] = binary{path, err}
	}
	return n.binaries[key]
}

// A variable is one of a test's environment. It has a value, or else a list of paths.
type variable struct {
	name, value string
	paths       []string
}

func (v variable) String() string {
	return v.name + "=" + v.value + strings.Join(v.paths, string(filepath.ListSeparator))
}

// test runs the test binary of j in its package's folder, as go test does.
func (n *night) test(ctx context.Context, j job, limit time.Duration, env []variable, args ...string) (execution, error) {
	// Nothing may go into the source tree, and a test is given only what its job chooses.
	all := []variable{
		{name: repro.Variable, value: n.savedDir(j)}, {name: "RAPID_NOFAILFILE", value: "1"},
		{name: corpus.Variable}, {name: known.AcceptVariable}, {name: repro.ReplayVariable}, hangLimit(),
	}
	environ := os.Environ()
	for _, v := range slices.Concat(all, env) {
		environ = append(environ, v.String())
	}
	return execute(ctx, limit, filepath.Join(n.module.root, j.pkg), environ, n.build(ctx, j).path, args...)
}

// An execution is the end of one process.
type execution struct {
	output string
	failed bool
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
	if exited {
		// A terminal signals the program too, which may die before this one has heard.
		delay := 100 * time.Millisecond
		if wasKilled := !cmd.ProcessState.Exited(); wasKilled {
			delay = 2 * time.Second
		}
		select {
		case <-ctx.Done():
		case <-time.After(delay):
		}
	}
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
