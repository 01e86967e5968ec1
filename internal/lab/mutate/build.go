package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/importer"
	"go/token"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/uusfuzz/uusfuzz/internal/lab/mutant"
)

// output runs a command that must succeed.
func output(ctx context.Context, env []string, name string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), &stderr
	stdout, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s%s", name, strings.Join(args, " "), err, stdout, &stderr)
	}
	return string(stdout), nil
}

// limited runs a program that may hold a mutant, and returns its output and status.
// The limits are 2 GB and two minutes of CPU, so a busy machine changes no verdict.
func limited(ctx context.Context, dir string, env []string, args ...string) (stdout, stderr string, status int, err error) {
	var out, errOut bytes.Buffer
	cmd := exec.CommandContext(ctx, "sh", append([]string{"-c", `ulimit -d 2097152 && ulimit -t 120 && ulimit -c 0 && exec "$@"; exit 127`, "sh"}, args...)...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = dir, append(append(os.Environ(), "GOMAXPROCS=1"), env...), &out, &errOut
	err = cmd.Run()
	const cannotRun = 126 // and above, from the shell
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() < cannotRun {
		status, err = exit.ExitCode(), ctx.Err()
	} else if err != nil {
		err = fmt.Errorf("%s: %w\n%s", args[0], err, &errOut)
	}
	return out.String(), errOut.String(), status, err
}

// load returns the mutants of a package.
func (r *run) load(ctx context.Context, dir string, last mutant.ID) ([]*mutation, error) {
	listings, err := r.list(ctx, dir)
	if err != nil {
		return nil, err
	}
	exports, err := output(ctx, nil, "go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", "./"+dir)
	if err != nil {
		return nil, err
	}
	paths, err := output(ctx, nil, "go", "list", "-f", "{{range .GoFiles}}"+dir+"/{{.}} {{end}}", "./"+dir)
	if err != nil {
		return nil, err
	}
	fset := token.NewFileSet()
	s, err := loadSource(fset, dir, strings.Fields(paths), importer.ForCompiler(fset, "gc", func(path string) (io.ReadCloser, error) {
		_, rest, _ := strings.Cut("\n"+exports, "\n"+path+" ")
		export, _, _ := strings.Cut(rest, "\n")
		return os.Open(export)
	}))
	if err != nil {
		return nil, err
	}
	return s.mutations(listings, last)
}

// A build is a folder with programs made from the tree and some files in place of its own.
type build string

func (b build) path(name string) string { return filepath.Join(string(b), name) }

// newBuild takes the text of each file by its path in the tree.
func newBuild(dir string, files map[string]string) (build, error) {
	b, replace := build(dir), map[string]string{}
	err := os.MkdirAll(dir, 0o777)
	for path, text := range files {
		// Another ending keeps the copy from being taken for a package.
		replace[path] = b.path(strings.ReplaceAll(path, "/", "-") + ".txt")
		err = errors.Join(err, os.WriteFile(replace[path], []byte(text), 0o666))
	}
	overlay, _ := json.Marshal(struct{ Replace map[string]string }{replace})
	return b, errors.Join(err, os.WriteFile(b.path("overlay.json"), overlay, 0o666))
}

// compiled returns the build of m alone, as gremlins would write it.
func (r *run) compiled(m *mutation) (build, error) {
	return newBuild(filepath.Join(r.out, fmt.Sprint("mutant-", m.ID)), map[string]string{m.file.path: m.printed(m.file.File)})
}

// program builds a command, and returns its path.
func (b build) program(ctx context.Context, dir string) (string, error) {
	return b.compile(ctx, dir, filepath.Base(dir), "build")
}

// tests builds the tests of a package, and returns their path.
func (b build) tests(ctx context.Context, dir string) (string, error) {
	return b.compile(ctx, dir, dir+".test", "test", "-c", "-vet=off")
}

func (b build) compile(ctx context.Context, dir, name string, args ...string) (string, error) {
	_, err := output(ctx, nil, "go", append(args, "-ldflags=-s -w", "-overlay", b.path("overlay.json"), "-o", b.path(name), "./"+dir)...)
	return b.path(name), err
}
