package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mattn/go-shellwords"

	"github.com/uusfuzz/uusfuzz/internal/report"
)

func TestCheckPassesTheExchangeAndLeavesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	uusfuzz(t, "", "check", "--seed", "3", "--runs", "20", "--no-suite").want(t, exitClean,
		"with seed 3", "Exercised ", "s1-setup-data", "Not exercised:", "0 findings in 20 sequences")
	uusfuzz(t, "", "check", "--time", "1s", "--no-suite", "--json", "--out", "a/b").want(t, exitClean, `"findings":[]`)
	if left, err := os.ReadDir("."); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
}

func TestAFindingExplainsItselfAndReplays(t *testing.T) {
	out := filepath.Join(t.TempDir(), "my findings")
	o := uusfuzz(t, "", "check", "--target", adapter("forgets"), "--seed", "1", "--runs", "200", "--out", out)
	o.want(t, exitFindings, "Finding 1. info-more-data: More data dropped (Q.957 1.5.2.3.4)",
		"allowed  USER INFORMATION to B with More data", "came     no More data", "!! |", "1 finding in 200 sequences")

	_, line, _ := strings.Cut(o.stdout, "  uusfuzz replay ")
	line, _, _ = strings.Cut(line, "\n")
	args, err := shellwords.Parse("replay " + line)
	if err != nil {
		t.Fatal(err)
	}
	uusfuzz(t, "", args...).want(t, exitFindings, "1 finding in 3 steps", "Step 3. info-more-data")
	uusfuzz(t, "", "replay", args[len(args)-1]).want(t, exitClean, "0 findings in 3 steps")
}

func TestJSON(t *testing.T) {
	o := uusfuzz(t, "", "check", "--target", adapter("forgets"), "--seed", "1", "--runs", "200", "--out", t.TempDir(), "--json")
	o.want(t, exitFindings)
	var got struct {
		Sequences, Steps int
		Findings         []struct {
			Rule, Clause, Side, File string
			Steps                    int
		}
	}
	if err := json.Unmarshal([]byte(o.stdout), &got); err != nil || got.Sequences != 200 || got.Steps < 200 || len(got.Findings) != 1 {
		t.Fatalf("%v in %s", err, o.stdout)
	}
	f := got.Findings[0]
	if _, err := readScenario(f.File); err != nil || f.Rule != "info-more-data" || f.Clause != "Q.957 1.5.2.3.4" || f.Side != "network" || f.Steps != 3 {
		t.Errorf("%v, %+v", err, f)
	}
}

func TestATargetThatStopsIsAFinding(t *testing.T) {
	args := []string{"check", "--seed", "1", "--runs", "100", "--out", t.TempDir(), "--target"}
	uusfuzz(t, "", append(args, adapter("crashes"))...).want(t, exitFindings,
		"keeps-running", "exit status 3", `stderr   out of buffers\x1b[0m`, "the target exited", "1 finding in 100 sequences")
	uusfuzz(t, "", append(args, adapter("hangs"), "--timeout", "1s")...).want(t, exitFindings,
		"keeps-answering", "the target hung", "--timeout 1s", "1 finding in 100 sequences")
}

func TestAFindingThatCannotBeSavedIsPrinted(t *testing.T) {
	target := adapter("forgets")
	t.Chdir(t.TempDir())
	if err := os.WriteFile("uusfuzz-findings", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	o := uusfuzz(t, "", "check", "--target", target, "--seed", "1", "--runs", "200")
	if o.want(t, exitError, "cannot save a finding"); !strings.Contains(o.stdout, "uusfuzz scenario 1") {
		t.Errorf("no scenario in:\n%s", o.stdout)
	}
}

func TestCheckCannotRun(t *testing.T) {
	for want, args := range map[string][]string{
		`"debug: more data"`:         {"--target", adapter("babbles"), "--seed", "1"},
		"cannot start":               {"--target", "exec:./no-such-adapter"},
		"command is empty":           {"--target", "exec:"},
		"not run by a shell":         {"--target", "exec:a | b"},
		"do not match":               {"--target", "exec:'a"},
		"expected builtin":           {"--target", "libpri"},
		`unknown profile "x"`:        {"--profile", "x"},
		"not both":                   {"--runs", "1", "--time", "1s"},
		"--runs must be":             {"--runs", "0"},
		"--time must be":             {"--time", "0s"},
		"--timeout must be":          {"--timeout", "0s"},
		"no --burst below 16":        {"--burst", "15"},
		"cannot write into":          {"--out", "check.go/x"},
		"--jobs must be":             {"--jobs", "0"},
		"I from 1 to N":              {"--shard", "0/2"},
		"such as 2/4":                {"--shard", "3/2"},
		"not KEY=VALUE":              {"--set", "t1"},
		`unknown setting "x"`:        {"--set", "x=1"},
		"has no setting setup-limit": {"--set", "setup-limit=40"},
		"is a folder":                {"--html", "."},
		"would replace check.go":     {"--junit", "check.go", "--known", "./check.go"},
		"add --accept":               {"--known", "missing.txt"},
		"--accept needs":             {"--accept", "why"},
		"check.go:1: not a list":     {"--known", "check.go"},
		"cannot read the corpus":     {"--corpus", "missing"},
		"holds no scenario":          {"--corpus", "../../docs"},
		"see uusfuzz check --help":   {"--sede", "1"},
	} {
		t.Run(want, func(t *testing.T) {
			o := uusfuzz(t, "", append([]string{"check", "--json"}, args...)...)
			if o.want(t, exitError, want); o.stdout != "" {
				t.Errorf("printed %s", o.stdout)
			}
		})
	}
}

func put(t *testing.T, path, text string) {
	t.Helper()
	if err := report.WriteFile(path, []byte(text)); err != nil {
		t.Fatal(err)
	}
}

func wantFile(t *testing.T, path string, texts ...string) {
	t.Helper()
	got, err := os.ReadFile(path)
	outcome{stdout: string(got)}.want(t, exitClean, texts...)
	if err != nil {
		t.Error(err)
	}
}

func TestAKnownFaultFromItsFirstRunUntilItHasGone(t *testing.T) {
	forgets := adapter("forgets")
	t.Chdir(t.TempDir())
	put(t, "known.txt", "# Ours.")
	run := func(more ...string) outcome {
		return uusfuzz(t, "", append([]string{"check", "--known", "known.txt", "--html", "ci/r.html", "--junit", "ci/r.xml", "--runs", "100"}, more...)...)
	}
	run("--target", forgets, "--seed", "1", "--accept", "Ticket #7").want(t, exitFindings, "1 finding")
	wantFile(t, "known.txt", "# Ours.\nuusfuzz known faults 1\n\nfault info-more-data", "  reason Ticket #7\n  A SETUP")
	wantFile(t, "ci/r.xml", `failures="1"`)
	wantFile(t, "ci/r.html", "uusfuzz replay --target", `forgets\x1b[2J`)
	if files, err := filepath.Glob("uusfuzz-findings/info-more-data-*.pcap"); len(files) != 1 {
		t.Errorf("pcaps %q, %v", files, err)
	}

	run("--target", forgets, "--seed", "2", "--json").want(t, exitClean, `"findings":[]`, `{"rule":"info-more-data","reason":"Ticket #7","status":"present"}`)
	wantFile(t, "ci/r.xml", `failures="0"`, "Ticket #7")
	run().want(t, exitClean, "Gone: info-more-data (Ticket #7)", "0 new findings")
}

func TestCorpusShardAndSet(t *testing.T) {
	dir := t.TempDir()
	put(t, filepath.Join(dir, "a/b.uus"), "uusfuzz scenario 1\nA SETUP request 3 required\nB CONNECT accept 3\nA USER INFORMATION data \"x\", more-data\n")
	put(t, filepath.Join(dir, "terminal.uus"), "uusfuzz scenario 1\nrole user\nnetwork SETUP\n")
	put(t, filepath.Join(dir, "notes.txt"), "not a scenario")
	uusfuzz(t, "", "check", "--target", adapter("forgets"), "--corpus", dir, "--runs", "1", "--seed", "1", "--out", t.TempDir(), "--set", "burst=20").
		want(t, exitFindings, "Corpus: 1 replayed, 1 skipped", "info-more-data")
	uusfuzz(t, "", "check", "--runs", "10", "--shard", "2/3", "--set", "t1=15000", "--set", "unavailable=1,2").want(t, exitClean, "shard 2/3", "in 3 sequences")
	put(t, filepath.Join(dir, "bad.uus"), "uusfuzz scenario 1\nA SETPU\n")
	uusfuzz(t, "", "check", "--corpus", dir).want(t, exitError, "bad.uus:2: expected a message")
}
