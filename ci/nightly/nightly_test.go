package nightly

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/uusfuzz/uusfuzz/corpus"
)

func TestOnlyASpuriousDeadlineIsForgiven(t *testing.T) {
	const (
		start    = "fuzz: elapsed: 0s, gathering baseline coverage: 0/3 completed\nfuzz: elapsed: 3s, execs: 9 (3/sec), new interesting: 0 (total: 3)\n"
		failed   = start + "--- FAIL: FuzzX (3.00s)\n"
		deadline = "    context deadline exceeded\n"
	)
	for output, want := range map[string]bool{
		failed + deadline + "FAIL\n": true,
		failed + "FAIL\n":            false,
		failed + deadline + "    " + inputWritten + "testdata/fuzz/FuzzX/01\nFAIL\n":                   false,
		failed + "    --- FAIL: FuzzX (0.00s)\n        x_test.go:9: context deadline exceeded\nFAIL\n": false,
		start + "failure while testing seed corpus entry: FuzzX/seed#0\n" + deadline:                   false,
		"": false,
	} {
		if got := onlyTheDeadline(output); got != want {
			t.Errorf("got %t for\n%s", got, output)
		}
	}
}

func TestAFuzzerThatEndsInAStallIsNotTakenAtItsWord(t *testing.T) {
	for counts, want := range map[string]bool{"0 37 37 37": true, "0 0 0": true, "0 37 90 90": false, "37 37 37 90": false, "9 9": false} {
		if output := "execs: " + strings.ReplaceAll(counts, " ", " (9/sec)\nexecs: "); hasStalled(output) != want {
			t.Errorf("want %t for\n%s", want, output)
		}
	}
}

func TestAFuzzerThatHadTimeOnlyForItsCorpusGoesOn(t *testing.T) {
	const start = "fuzz: elapsed: 0s, gathering baseline coverage: 0/90 completed\n"
	for output, want := range map[string]bool{start: true, start + "execs: 93": true, start + "execs: 93\nexecs: 590": false, "--- SKIP": false} {
		if hasHardlyBegun(output) != want {
			t.Errorf("want %t for\n%s", want, output)
		}
	}
}

const trial = `package trial

var taken int

//go:noinline
func branch(s string) {
	if s == "the one input that goes this way" {
		taken++
	}
}
`

// The module of this night has a job of each outcome. The failing input is stored, so
// that finding it does not depend on luck.
const trialTests = `package trial

import (
	"bytes"
	"fmt"
	"os"
	"testing"
)

func FuzzBroken(f *testing.F) {
	f.Fuzz(func(t *testing.T, b []byte) {
		if bytes.Contains(b, []byte("!?")) {
			t.Fatal("it broke")
		}
	})
}

func FuzzLate(f *testing.F) {
	f.Fuzz(func(*testing.T, []byte) {})
}

func FuzzSound(f *testing.F) {
	f.Add([]byte("seed"))
	f.Fuzz(func(t *testing.T, b []byte) {
		branch(string(b))
	})
}

func FuzzyHelper() {}

// FuzzLate ends as Go 1.26 now and then does.
func TestMain(m *testing.M) {
	if args := fmt.Sprint(os.Args); bytes.Contains([]byte(args), []byte("FuzzLate")) {
		fmt.Print("fuzz: elapsed: 1s, execs: 9\n--- FAIL: FuzzLate (1.00s)\n    context deadline exceeded\nFAIL\n")
		os.Exit(1)
	}
	m.Run()
}
`

func TestANightGoesOnAfterAFailureAndPrunes(t *testing.T) {
	if os.Getenv("CI") == "" {
		t.Skip("it builds and runs fuzzers, so it needs CI to be set")
	}
	inModule(t, map[string]string{"go.mod": "module trial\n\ngo 1.26\n", "trial.go": trial, "trial_test.go": trialTests})
	const useful = "the one input that goes this way"
	dir := corpus.Dir("kept")
	for target, inputs := range map[corpus.Target][]string{"FuzzBroken": {"a long input with !? in it"}, "FuzzSound": {"seed", "idle", "idle too", useful}} {
		for _, input := range inputs {
			if _, err := dir.Add(target, []byte(input)); err != nil {
				t.Fatal(err)
			}
		}
	}
	if failed, err := Run(t.Context(), t.Output(), Options{Time: time.Millisecond, Parallel: 1, Corpus: "kept", Out: "out"}); !failed || err != nil {
		t.Fatalf("got %t, %v", failed, err)
	}
	summary, err := os.ReadFile("out/summary.md")
	for _, want := range []string{"run: red", "| FuzzBroken | FAILED", "| FuzzLate | passed", "| FuzzSound | passed", "it broke", "go test . -run '^FuzzBroken$'"} {
		if !strings.Contains(string(summary), want) {
			t.Errorf("%q is not in the summary (%v):\n%s", want, err, summary)
		}
	}
	repros, _ := filepath.Glob("out/repros/FuzzBroken/*")
	if len(repros) != 1 {
		t.Fatalf("got the repros %q", repros)
	}
	if file, _ := os.ReadFile(repros[0]); !bytes.Contains(file, []byte(`("!?")`)) {
		t.Errorf("the repro is not minimal: %s", file)
	}
	if _, err := os.Stat("testdata"); err == nil {
		t.Error("the failing input was left in the tree")
	}
	if kept, _ := dir.Inputs("FuzzBroken"); !slices.ContainsFunc(kept, func(b []byte) bool { return string(b) == "!?" }) {
		t.Errorf("the next night would not try the failing input: %q", kept)
	}
	command := regexp.MustCompile(`mkdir -p .*`).FindString(string(summary))
	if out, err := exec.CommandContext(t.Context(), "sh", "-c", command).CombinedOutput(); err == nil || !bytes.Contains(out, []byte("it broke")) {
		t.Errorf("%q does not repeat the failure:\n%s", command, out)
	}
	kept, err := dir.Inputs("FuzzSound")
	has := func(input string) bool {
		return slices.ContainsFunc(kept, func(b []byte) bool { return string(b) == input })
	}
	if err != nil || !has(useful) || has("idle too") || has("seed") {
		t.Errorf("kept %q, %v", kept, err)
	}
}
