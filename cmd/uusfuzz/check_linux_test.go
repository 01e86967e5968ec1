package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// programWord makes the test binary act as the program itself.
const programWord = "be-uusfuzz"

func init() {
	if len(os.Args) > 1 && os.Args[1] == programWord {
		os.Args = os.Args[1:]
		main()
	}
}

// onTerminal runs the program on a pseudo-terminal of its own, and types Ctrl-C when
// the cue, if there is one, holds for what it has shown.
func onTerminal(t *testing.T, env []string, cue func(shown string) bool, args ...string) outcome {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	keyboard, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	must(err)
	defer func() { must(keyboard.Close()) }()
	must(unix.IoctlSetPointerInt(int(keyboard.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(keyboard.Fd()), unix.TIOCGPTN)
	must(err)
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	must(err)

	cmd := exec.CommandContext(t.Context(), os.Args[0], append([]string{programWord}, args...)...)
	cmd.Env = append(append(os.Environ(), "TERM=xterm", "NO_COLOR="), env...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = terminal, terminal, terminal
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	must(errors.Join(cmd.Start(), terminal.Close()))
	var shown []byte
	for buf := make([]byte, 4096); err == nil; {
		var n int
		n, err = keyboard.Read(buf) // It fails once the program has left.
		if shown = append(shown, buf[:n]...); cue != nil && cue(string(shown)) {
			_, err = keyboard.WriteString("\x03")
			cue = nil
		}
	}
	_ = cmd.Wait() // ProcessState says the same.
	return outcome{exitStatus(cmd.ProcessState.ExitCode()), string(shown), string(shown)}
}

func TestProgressAndColourAreForATerminal(t *testing.T) {
	args := []string{"check", "--runs", "20"}
	if o := uusfuzz(t, "", args...); o.stderr != "" || strings.ContainsAny(o.stdout, "\r\x1b") {
		t.Errorf("in a pipe: %+v", o)
	}
	if o := onTerminal(t, nil, nil, args...); !strings.Contains(o.stdout, "\x1b[32m0 findings in 20 sequences") {
		t.Errorf("no colour in %q", o.stdout)
	}
	onTerminal(t, []string{"NO_COLOR=1"}, nil, args...).want(t, exitClean, ", 0 findings, 0s\r", "0 findings in 20 sequences")
	if o := onTerminal(t, []string{"TERM=dumb"}, nil, args...); strings.Contains(o.stdout, "\x1b") || strings.Contains(o.stdout, "findings, ") {
		t.Errorf("on a dumb terminal: %q", o.stdout)
	}
}

func TestCtrlCReportsSavesAndLeavesNoChild(t *testing.T) {
	dir := t.TempDir()
	pids, page := filepath.Join(dir, "pids"), filepath.Join(dir, "r.xml")
	// Each adapter has a child of its own, which would not end with its input.
	script := fmt.Sprintf("sleep 600 & echo $$ $! >> %s; exec %s", shellLine(pids), strings.TrimPrefix(adapter("forgets"), "exec:"))
	started := func() []string {
		text, _ := os.ReadFile(pids) // The first adapter makes it.
		return strings.Fields(string(text))
	}
	isUnderWay := func(shown string) bool { return strings.Contains(shown, " 1 finding, ") && len(started()) >= 6 }
	onTerminal(t, []string{"NO_COLOR=1"}, isUnderWay, "check", "--target", "exec:"+shellLine("sh", "-c", script),
		"--jobs", "3", "--time", "10m", "--seed", "1", "--out", dir, "--junit", page).
		want(t, exitFindings, " of 10m0s", "Finding 1. info-more-data", "did not reach its end", "1 finding in ")
	wantFile(t, page, `failures="1" errors="1"`)
	if saved, err := filepath.Glob(filepath.Join(dir, "info-more-data-*")); len(saved) != 2 {
		t.Errorf("saved %q, %v", saved, err)
	}
	if len(started()) != 6 {
		t.Errorf("processes %q", started())
	}
	for _, word := range started() {
		if pid, err := strconv.Atoi(word); err != nil || !ends(pid) {
			t.Errorf("process %s is left", word)
		}
	}

	hasBegun := func(shown string) bool { return strings.Contains(shown, "0 findings, ") }
	onTerminal(t, []string{"NO_COLOR=1"}, hasBegun, "check", "--time", "10m").want(t, exitError, "interrupted before the end")
}

func TestAHangUpStopsTheAdapters(t *testing.T) {
	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("the program would inherit that hang-ups are ignored")
	}
	pids := filepath.Join(t.TempDir(), "pids")
	script := fmt.Sprintf("sleep 600 & echo $! > %s; kill -HUP $PPID; wait", shellLine(pids))
	onTerminal(t, []string{"NO_COLOR=1"}, nil, "check", "--timeout", "1m", "--target",
		"exec:"+shellLine("sh", "-c", "read hello; echo .; "+script)).want(t, exitError, "interrupted")
	if pid, err := strconv.Atoi(strings.TrimSpace(contentsOf(t, pids))); err != nil || !ends(pid) {
		t.Errorf("process %d is left: %v", pid, err)
	}
}

// ends reports whether the process is dead, or dies of a signal that is on its way.
func ends(pid int) bool {
	const patience = 10000 // ms
	fd, err := unix.PidfdOpen(pid, 0)
	if err != nil {
		return errors.Is(unix.Kill(pid, 0), unix.ESRCH)
	}
	defer unix.Close(fd) //nolint:errcheck // It is only polled.
	for {
		if n, err := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, patience); !errors.Is(err, unix.EINTR) {
			return n == 1
		}
	}
}
