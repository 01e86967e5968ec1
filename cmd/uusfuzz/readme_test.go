//go:build unix

package main

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

const top = "../.."

var (
	shellBlock = regexp.MustCompile("(?ms)^```sh\n(.*?)^```")
	findsFault = regexp.MustCompile(`#.*exits 1`)
	// These lines change the machine, or need another program to be running.
	neverRun = regexp.MustCompile(`^(git|cd|sudo|apt|apt-get) |--listen|--sip|--dial|tcp:`)
	// These are left to make test-install.
	builds = regexp.MustCompile(`^(make|go) |uusfuzz-libpri`)
)

// readmeLines returns the commands in the README's sh blocks.
func readmeLines(t *testing.T) (lines []string) {
	t.Helper()
	readme, err := os.ReadFile(filepath.Join(top, "README.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range shellBlock.FindAllStringSubmatch(strings.ReplaceAll(string(readme), "\\\n", ""), -1) {
		for line := range strings.Lines(block[1]) {
			if line = strings.TrimSpace(line); line != "" && line[0] != '#' && !neverRun.MatchString(line) {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// shell runs a line in dir, checks its exit status, and returns its output.
func shell(t *testing.T, dir, line string, env ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "sh", "-c", line)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	out, err := cmd.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		t.Fatal(err)
	}
	want := 0
	if findsFault.MatchString(line) {
		if want = 1; strings.HasPrefix(line, "make ") {
			want = 2
		}
	}
	if got := cmd.ProcessState.ExitCode(); got != want {
		t.Fatalf("%s\nexit status %d, want %d:\n%s", line, got, want, out)
	}
	return string(out)
}

func onPath(dir string) string { return "PATH=" + dir + ":" + os.Getenv("PATH") }

func TestREADME(t *testing.T) {
	needProgram(t, "python3")
	needProgram(t, "make")
	dir := t.TempDir()
	bin := filepath.Join(dir, "bin")
	self, err := os.Executable()
	if err = errors.Join(err,
		os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(top, "examples"))),
		os.Mkdir(bin, 0o700),
	); err != nil {
		t.Fatal(err)
	}
	// A link, since a script just written may still be open in another test's child.
	if err := os.Symlink(self, filepath.Join(bin, briefProgram)); err != nil {
		t.Fatal(err)
	}
	ran := 0
	for _, line := range readmeLines(t) {
		if rest, ok := strings.CutPrefix(line, "make "); ok {
			shell(t, top, "make -n "+findsFault.ReplaceAllString(rest, "#"))
		} else if !builds.MatchString(line) {
			t.Logf("%s\n%s", line, shell(t, dir, line, onPath(bin)))
			ran++
		}
	}
	if ran == 0 {
		t.Error("the README has no command to run")
	}
}
