package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/codec"
	"github.com/uusfuzz/uusfuzz/target"
	"github.com/uusfuzz/uusfuzz/target/builtin"
)

// adapterWord makes the test binary act as an adapter, of the kind named next.
const adapterWord = "be-adapter"

// briefProgram is the name under which the test binary acts as the program itself, but
// with each search short.
const briefProgram = "uusfuzz"

// No test may rest on luck, in this process or in one that it starts.
func init() { freshSeed = func() uint64 { return 1 } }

func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == briefProgram {
		os.Args = brief(os.Args)
		main()
	}
	if len(os.Args) != 3 || os.Args[1] != adapterWord {
		os.Exit(m.Run())
	}
	if err := target.Serve(faulty{builtin.New(), os.Args[2]}, os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
}

func brief(args []string) []string {
	if len(args) < 2 || args[1] != "check" {
		return args
	}
	if i := slices.Index(args, "--time"); i >= 0 {
		args[i], args[i+1] = "--runs", "1"
	}
	return append(args, "--runs", "100")
}

// needProgram skips the test where a program is missing, but never in CI.
func needProgram(t *testing.T, name string) {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	}
}

// adapter returns the value of --target for an adapter of the kind.
func adapter(kind string) string { return "exec:" + shellLine(os.Args[0], adapterWord, kind) }

// faulty is the built-in exchange, but for USER INFORMATION with More data, or deaf to all.
type faulty struct {
	target.Target
	kind string
}

func (x faulty) Describe() target.Description {
	d := x.Target.Describe()
	d.Name = x.kind + "\x1b[2J"
	return d
}

func (x faulty) Send(f codec.Frame) ([]codec.Frame, error) {
	if x.kind == "deaf" {
		return nil, nil
	}
	marker := []byte{byte(codec.MsgUserInformation), byte(codec.IEMoreData)}
	if len(f.Octets) > 4 && bytes.HasPrefix(f.Octets[4:], marker) {
		switch x.kind {
		case "forgets":
			f.Octets = bytes.Replace(f.Octets, marker, marker[:1], 1)
		case "crashes":
			fmt.Fprintln(os.Stderr, "out of buffers\x1b[0m")
			os.Exit(3)
		case "panics":
			panic("out of buffers")
		case "hangs":
			time.Sleep(time.Hour)
		case "babbles":
			fmt.Println("debug: more data")
		}
	}
	return x.Target.Send(f)
}

type outcome struct {
	status         exitStatus
	stdout, stderr string
}

func uusfuzz(t *testing.T, stdin string, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	status := run(t.Context(), append([]string{"uusfuzz"}, args...), strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// want checks the exit status, and that the output holds each of the texts.
func (o outcome) want(t *testing.T, status exitStatus, texts ...string) {
	t.Helper()
	output := o.stdout
	if status == exitError {
		output = o.stderr
	}
	if o.status != status || strings.Contains(o.stdout+o.stderr, "\x1b") {
		t.Fatalf("exit status %d, want %d and no escape:\n%s%s", o.status, status, o.stdout, o.stderr)
	}
	for _, text := range texts {
		if !strings.Contains(output, text) {
			t.Errorf("no %q in:\n%s", text, output)
		}
	}
}
