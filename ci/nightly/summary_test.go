package nightly

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestANightLeavesSomeoneElsesSummary(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "summary.md"), []byte("# Notes\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := Run(t.Context(), io.Discard, Options{Time: 1, Corpus: dir, Out: dir, Only: regexp.MustCompile("^FuzzROSE$")})
	if err == nil || !strings.Contains(err.Error(), "will not replace") {
		t.Errorf("got %v", err)
	}
}

func TestAnExcerptHasTheFailureAndNoCommandOfTheFuzzers(t *testing.T) {
	const (
		start  = "fuzz: elapsed: 0s, execs: 9\n--- FAIL: FuzzX (0.02s)\n"
		advice = "    " + inputWritten + "testdata/fuzz/FuzzX/a5\n    To re-run:\n    go test -run=FuzzX/a5\nFAIL\n"
		cause  = "        testing.go:1927: panic: index out of range\n"
	)
	frames := func(n int) string { return strings.Repeat("frame\n", n) }
	for output, want := range map[string]string{
		start + "it broke\n" + advice:         "--- FAIL: FuzzX (0.02s)\nit broke\nFAIL\n",
		start + cause + frames(99) + advice:   cause + frames(29) + "(The log has more.)",
		frames(99) + "=== RUN   TestX\nend\n": "(The log has more.)\n" + frames(29) + "end",
	} {
		if got := excerpt(output); strings.TrimSpace(got) != strings.TrimSpace(want) {
			t.Errorf("got:\n%s\nwant:\n%s", got, want)
		}
	}
}

func TestOnlyATargetIsShrunkAsAnAdapter(t *testing.T) {
	for output, want := range map[string]bool{
		hungInCall + "5s in Send\n": true, "fatal error: stack overflow\n": true,
		hungInCall + "5s in Decode([7e 00])\n": false, "--- FAIL: TestX\nFAIL\n": false,
	} {
		if targetHasDied(output) != want {
			t.Errorf("want %t for %q", want, output)
		}
	}
}

func TestTheCommandForAHangHasALimit(t *testing.T) {
	t.Setenv(hangLimit().name, "")
	n, plain, calling := &night{module: module{root: "."}}, job{function: "FuzzX"}, job{function: "FuzzX", callsUUSTest: true}
	for _, c := range []struct {
		job          job
		output, want string
	}{
		{plain, "it broke", "go test . -run '^FuzzX$'"},
		{plain, fuzzerHung, "go test . -run '^FuzzX$' -timeout 20s"},
		{calling, fuzzerHung, "UUSFUZZ_TIMEOUT=5s go test . -run '^FuzzX$'"},
		{calling, hungInCall, "UUSFUZZ_TIMEOUT=5s go test . -run '^FuzzX$'"},
	} {
		if got := n.repeatCommand(c.job, &failure{output: c.output}); got != c.want {
			t.Errorf("after %q: got %s", c.output, got)
		}
	}
}
