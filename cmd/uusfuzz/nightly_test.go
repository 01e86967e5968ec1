//go:build unix

package main

import (
	"bufio"
	"errors"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/uusfuzz/uusfuzz/corpus"
)

// A newUser has the program installed, a folder, and no network.
type newUser struct {
	*testing.T
	dir string
	env []string
}

func install(t *testing.T) (bin string) {
	t.Helper()
	if os.Getenv("CI") == "" {
		t.Skip("it builds and runs fuzzers, so it needs CI to be set")
	}
	bin = t.TempDir()
	shell(t, top, "go install ./cmd/uusfuzz", "GOBIN="+bin)
	return bin
}

// startWith runs init, and returns the user in the kit's folder and the next command, with less time.
func startWith(t *testing.T, bin, kit string) (_ newUser, next string) {
	t.Helper()
	// With -trimpath, what one kit has built serves the next.
	u := newUser{t, t.TempDir(), []string{onPath(bin), "GOPROXY=off", "GOWORK=off", "GOFLAGS=-trimpath"}}
	_, next, ok := strings.Cut(u.run("uusfuzz init "+kit+" 'my stack'"), "Next:\n  cd 'my stack' && ")
	if u.dir = filepath.Join(u.dir, "my stack"); !ok {
		t.Fatal("init prints no next command")
	}
	return u, strings.Replace(strings.TrimSpace(next), "20s", "3s", 1) + " --seed 1 --jobs 1 --out 'last night'"
}

func (u newUser) run(line string) string {
	u.Helper()
	return shell(u.T, u.dir, line, u.env...)
}

func (u newUser) fails(line string) string {
	u.Helper()
	return u.run("(" + line + ") # exits 1")
}

func (u newUser) read(name string) string {
	u.Helper()
	text, err := os.ReadFile(filepath.Join(u.dir, name))
	if err != nil {
		u.Fatal(err)
	}
	return string(text)
}

func (u newUser) write(name, text string) {
	u.Helper()
	if err := os.WriteFile(filepath.Join(u.dir, name), []byte(text), 0o600); err != nil {
		u.Fatal(err)
	}
}

func (u newUser) edit(name, old, replacement string) {
	u.Helper()
	text := u.read(name)
	if !strings.Contains(text, old) {
		u.Fatalf("%s has no %q", name, old)
	}
	u.write(name, strings.Replace(text, old, replacement, 1))
}

var repeatCommand = regexp.MustCompile(`To repeat it:\n\n    (.*)`)

// wantSummary checks the last night's summary, and returns its commands.
func (u newUser) wantSummary(texts ...string) (commands []string) {
	u.Helper()
	summary := u.read("last night/summary.md")
	for _, text := range texts {
		if !strings.Contains(summary, text) {
			u.Fatalf("no %q in:\n%s", text, summary)
		}
	}
	for _, match := range repeatCommand.FindAllStringSubmatch(summary, -1) {
		commands = append(commands, match[1])
	}
	if isRed := strings.HasPrefix(summary, "# Nightly run: red"); isRed != (len(commands) > 0) {
		u.Fatalf("%d commands in:\n%s", len(commands), summary)
	}
	return commands
}

// sources lists the files that are not a night's.
func (u newUser) sources() string {
	return u.run("find . -path ./nightly -prune -o -path './last night' -prune -o ! -name adapter ! -name '*.o' -print | sort")
}

func TestFromInitToARedNightAndAGreenOne(t *testing.T) {
	bin := install(t)
	for _, kit := range []struct{ name, source, finds string }{
		{"go", "stack.go", "testdata/fuzz/FuzzUUS/*"}, {"python", "adapter.py", "repros/*"}, {"c", "stack.c", "guided/*/*"},
	} {
		t.Run(kit.name, func(t *testing.T) {
			u, night := startWith(t, bin, kit.name)
			before := u.sources()
			u.edit(kit.source, " = 129", " = 33")
			u.fails(night)
			commands := u.wantSummary("run: red", "profile q957\n    \n    A SETUP data \"a\"*33\n\n")
			for _, command := range commands {
				u.fails(command)
			}

			u.edit(kit.source, " = 33", " = 129")
			u.run(night)
			u.wantSummary("run: green")
			for _, command := range commands {
				u.run(command)
			}
			for _, pattern := range []string{"repros/s1-setup-data-*.uus", kit.finds} {
				if kept, _ := filepath.Glob(filepath.Join(u.dir, "nightly/corpus", pattern)); len(kept) == 0 {
					t.Errorf("the corpus has no %s", pattern)
				}
			}
			if after := u.sources(); after != before {
				t.Errorf("the nights have changed the tree to:\n%s", after)
			}
		})
	}
}

// The SETUP of this trace has data that no search would come upon.
const rareData, rareTrace = "open sesame", "0802000105a104038090a37004813130307e0c046f70656e20736573616d65\n"

func TestAGoNightGoesPastAKnownFaultToOneThatATraceShows(t *testing.T) {
	u, night := startWith(t, install(t), "go")
	u.edit("stack.go", " = 129", " = 33")
	u.fails("UUSFUZZ_KNOWN=$PWD/accepted.txt UUSFUZZ_ACCEPT='The buffer is short.' go test -short -run TestUUS")
	night += " --known accepted.txt"
	u.run("rm -r testdata && " + night)
	u.wantSummary("| FuzzUUS | passed")

	// A panic in another goroutine ends the test's process.
	u.edit("element.go", "func element(id identifier, contents ...byte) []byte {", `func element(id identifier, contents ...byte) []byte {
		if len(contents) == 12 && [11]byte(contents[1:]) == [11]byte([]byte("`+rareData+`")) { go panic("caught out"); select {} }`)
	u.write("trace.txt", rareTrace)
	u.run("uusfuzz import --keep-originals --out nightly/corpus trace.txt")
	u.fails(night)
	commands := u.wantSummary("| TestUUS | FAILED", "| FuzzUUS | FAILED", "    A SETUP data \""+rareData+"\"\n\n")
	for _, command := range commands {
		if out := u.fails(command); !strings.Contains(command, "UUSFUZZ_REPLAY") || !strings.Contains(out, "caught out") {
			t.Errorf("%s\n%s", command, out)
		}
	}
}

func TestASignalStillLeavesASummary(t *testing.T) {
	bin := install(t)
	for sent, kit := range map[syscall.Signal]string{syscall.SIGINT: "go", syscall.SIGTERM: "go", syscall.SIGHUP: "python"} {
		if sent == syscall.SIGHUP && signal.Ignored(sent) {
			continue // The program would inherit that.
		}
		u, night := startWith(t, bin, kit)
		cmd := exec.CommandContext(t.Context(), "sh", "-c", "exec "+night+" --time 10m")
		cmd.Dir, cmd.Env, cmd.SysProcAttr = u.dir, append(os.Environ(), u.env...), &syscall.SysProcAttr{Setpgid: true}
		out, err := cmd.StdoutPipe()
		if err = errors.Join(err, cmd.Start()); err != nil {
			t.Fatal(err)
		}
		words := bufio.NewScanner(out)
		for words.Split(bufio.ScanWords); words.Scan() && words.Text() != "for"; { //nolint:revive // It waits for the first job.
		}
		// As from a terminal, it goes to the whole group, and the reader of the pipe is gone.
		if err := errors.Join(out.Close(), syscall.Kill(-cmd.Process.Pid, sent)); err != nil || cmd.Wait() == nil {
			t.Fatalf("%v: %v, or exit status 0", sent, err)
		}
		u.wantSummary("run: interrupted", "| interrupted |")
	}
}

func TestANightOfAnAdapter(t *testing.T) {
	target := adapter("forgets")
	t.Chdir(t.TempDir())
	night := func(more ...string) outcome {
		return uusfuzz(t, "", slices.Concat([]string{"nightly", "--target", target, "--only", "q957", "--time", "1s", "-j", "1", "--timeout", "9s"}, more)...)
	}
	uusfuzz(t, "", "check", "--target", target, "--runs", "100", "-j", "1", "--known", "known.txt", "--accept", "Old.", "--out", "nightly/corpus").want(t, exitFindings)
	night("--known", "known.txt").want(t, exitClean, "run: green", "1 of 1 still present", "Corpus: 1 replayed")
	night().want(t, exitFindings, "run: red", "more-data", "--timeout 9s")
	if files, err := corpus.Dir("nightly/corpus/repros").Scenarios(); len(files) != 1 {
		t.Errorf("the corpus has the repros %v, %v", files, err)
	}
	night("--target", adapter("panics")).want(t, exitFindings, "Cause:\n\n    panic: out of buffers")
	night("--burst", "1").want(t, exitError, "incomplete")
	night("--target", "exec:./missing").want(t, exitError, "missing")
	night("--known", "missing.txt").want(t, exitError, "missing.txt")
	night("--only", "isdn").want(t, exitError, `"q957"`, `"gsm"`)
	uusfuzz(t, "", "nightly", "--burst", "20").want(t, exitError, "needs --target")
	uusfuzz(t, "", "nightly", "--called", "4711").want(t, exitError, "unknown flag")
	uusfuzz(t, "", "nightly").want(t, exitError, "Go module", "--target")
	uusfuzz(t, "", "init", "rust", "x").want(t, exitError, "github go python")
}
