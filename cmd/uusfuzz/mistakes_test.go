package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const pythonAdapter = "../../examples/adapter.py"

func TestPythonAdapterChecksClean(t *testing.T) {
	needProgram(t, "python3")
	o := uusfuzz(t, "", "check", "--target", "exec:python3 "+pythonAdapter, "--seed", "1", "--runs", "300", "--jobs", "1", "--out", t.TempDir())
	o.want(t, exitClean, "toy network", "0 findings in 300 sequences")
}

// TestAuthorsMistakes makes each mistake in a copy of the example. The tests of
// internal/hint have those that take time to show.
func TestAuthorsMistakes(t *testing.T) {
	needProgram(t, "python3")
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
			o := uusfuzz(t, "", "check", "--target", "exec:"+shellLine("python3", path), "--seed", "1", "--runs", "5", "--out", dir)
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
