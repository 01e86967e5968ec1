package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const pythonAdapter = "../../examples/adapter.py"

// python returns the interpreter itself, as python3 may be a script that is slow to find it.
func python(t *testing.T) string {
	t.Helper()
	needProgram(t, "python3")
	path, err := exec.CommandContext(t.Context(), "python3", "-c", "import sys; print(sys.executable)").Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(string(path))
}

// inPython returns the target for a script. It gets only the standard library, and ignores
// PYTHONUNBUFFERED, which would hide a missing flush.
func inPython(interpreter, path string) string {
	return "exec:" + shellLine(interpreter, "-I", "-S", path)
}

func TestPythonAdapterChecksClean(t *testing.T) {
	o := uusfuzz(t, "", "check", "--target", inPython(python(t), pythonAdapter), "--seed", "1", "--runs", "300", "--jobs", "1", "--out", t.TempDir())
	o.want(t, exitClean, "toy network", "0 findings in 300 sequences")
}

// TestAuthorsMistakes makes each mistake in a copy of the example. The tests of
// internal/report/hint have those that take time to show.
func TestAuthorsMistakes(t *testing.T) {
	interpreter := python(t)
	source, err := os.ReadFile(pythonAdapter)
	if err != nil {
		t.Fatal(err)
	}
	tests := map[string]struct {
		right, wrong string
		status       exitStatus
		said         string
	}{
		"lower case":       {"{interface} {m", "{interface.lower()} {m", exitError, "the interface is a capital letter"},
		"no interface":     {"{interface} {m", "{m", exitError, "the interface and a space come before"},
		"logs":             {"stack.receive(", "print('got it', file=out); stack.receive(", exitError, "a log belongs on standard error"},
		"exits at once":    {"    main()", "    pass", exitError, `ended with exit status 0: expected an answer to "hello 1"`},
		"fails to reset":   {"stack = Stack(transmit)  #", "stack.reset()  #", exitError, "AttributeError"},
		"LAPD header":      {"{interface} {m", "{interface} 02010000{m", exitFindings, "4 octets before the message"},
		"capital in hello": {`\nservices`, `\nProfiles Q957\nServices`, exitClean, ""},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			path := filepath.Join(dir, "adapter.py")
			if err := os.WriteFile(path, []byte(strings.Replace(string(source), tt.right, tt.wrong, 1)), 0o600); err != nil {
				t.Fatal(err)
			}
			o := uusfuzz(t, "", "check", "--target", inPython(interpreter, path), "--seed", "1", "--runs", "5", "--out", dir)
			if o.want(t, tt.status); !strings.Contains(o.stderr, tt.said) {
				t.Errorf("no %q in:\n%s", tt.said, o.stderr)
			}
		})
	}
}

func TestAdapterThatCannotStart(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no execute permission")
	}
	t.Chdir(t.TempDir())
	if err := os.WriteFile("adapter.py", []byte("#!/usr/bin/env python3\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for spec, said := range map[string]string{
		"exec:./adapter.py": "chmod +x", "exec:adapter.py": "write ./adapter.py", "exec:./": "not a folder",
		"./adapter.py": "exec:COMMAND or tcp:HOST:PORT", "tcp:7957": "expected HOST:PORT",
	} {
		uusfuzz(t, "", "check", "--target", spec).want(t, exitError, said)
	}
}
