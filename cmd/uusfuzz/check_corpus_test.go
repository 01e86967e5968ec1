package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// coveredAdapter returns --target for the Python example, with the lines that the manual adds for coverage.
func coveredAdapter(t *testing.T) string {
	t.Helper()
	needProgram(t, "python3")
	example, err := os.ReadFile("../../examples/adapter.py")
	if err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile("../../docs/write-an-adapter.md")
	if err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile("(?ms)^```python\n(.*?)^```").FindAllStringSubmatch(string(page), -1)
	const loop, wait = "    for line in sys.stdin:\n", `        elif verb == "wait":`
	code := strings.NewReplacer(`\nservices `, `\ncoverage\nservices `, loop, blocks[0][1]+loop,
		wait, "            reached.clear()\n"+blocks[1][1]+wait).Replace(string(example))
	path := filepath.Join(t.TempDir(), "adapter.py")
	if err := os.WriteFile(path, []byte(code), 0o600); err != nil {
		t.Fatal(err)
	}
	return "exec:" + shellLine("python3", path)
}

type guidedRun struct {
	Sequences int
	Corpus    struct{ Replayed int }
	Coverage  *struct{ Edges, Mutants, Kept, Stored, Dropped int }
}

func checkGuided(t *testing.T, args ...string) (run guidedRun) {
	t.Helper()
	o := uusfuzz(t, "", append([]string{"check", "--json", "--no-suite", "--seed", "1", "--runs", "70", "--out", t.TempDir()}, args...)...)
	o.want(t, exitClean)
	if err := json.Unmarshal([]byte(o.stdout), &run); err != nil {
		t.Fatal(err)
	}
	return run
}

func TestAGuidedSearchKeepsAndTrimsItsCorpus(t *testing.T) {
	covered, dir := coveredAdapter(t), filepath.Join(t.TempDir(), "new", "corpus")
	first := checkGuided(t, "--target", covered, "--corpus", dir, "--jobs", "1")
	if c := first.Coverage; first.Sequences != 70 || c == nil || c.Edges < 50 || c.Mutants == 0 || c.Stored < 2 || c.Stored != c.Kept {
		t.Fatalf("the first run: %+v, %+v", first, c)
	}
	if again := checkGuided(t, "--target", covered, "--jobs", "1"); again.Coverage.Mutants != first.Coverage.Mutants || again.Coverage.Kept != first.Coverage.Kept {
		t.Errorf("the same seed gives %+v, and then %+v", first.Coverage, again.Coverage)
	}

	// The user's own scenario reaches nothing new, and the corpus is given twice.
	own := filepath.Join(dir, "guided", "toy-network", "own.uus")
	if err := os.WriteFile(own, []byte("uusfuzz scenario 1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	second := checkGuided(t, "--target", covered, "--corpus", dir, "--corpus", dir, "--jobs", "2")
	if second.Corpus.Replayed != 2*(first.Coverage.Stored+1) || second.Coverage.Dropped == 0 {
		t.Errorf("the second run: %+v, %+v", second, second.Coverage)
	}
	if _, err := os.Stat(own); err != nil {
		t.Error(err)
	}
	third := checkGuided(t, "--target", covered, "--corpus", dir, "--runs", "1", "--jobs", "1")
	if want := first.Coverage.Stored + 1 + second.Coverage.Stored - second.Coverage.Dropped; third.Corpus.Replayed != want || third.Coverage.Edges < second.Coverage.Edges {
		t.Errorf("the trimmed corpus has %d scenarios and %d edges, want %d and %d", third.Corpus.Replayed, third.Coverage.Edges, want, second.Coverage.Edges)
	}
}

func TestAnUnguidedSearchStoresNothing(t *testing.T) {
	covered, dir := coveredAdapter(t), t.TempDir()
	if run := checkGuided(t, "--target", covered, "--no-guidance"); run.Coverage != nil {
		t.Errorf("got %+v", run.Coverage)
	}
	uusfuzz(t, "", "check", "--target", covered, "--no-guidance", "--corpus", dir).want(t, exitError, "holds no scenario")
	uusfuzz(t, "", "check", "--corpus", filepath.Join(dir, "missing")).want(t, exitError, "cannot read the corpus")
}
